import { deviceProfile } from '../../common/devices';
import { alignUp } from '../../common/numbers';
import type { Instrumentation } from '../checks/install';
import type { Support } from '../codegen/support';
import { partsOf } from '../lower/parts';
import type { DeviceListener } from './events';
import type { DeviceKernel } from './kernels';
import { Launch } from './launch';
import { CONTROL, FRAME, PARAMETER_SHADOWS, WARP_SIZE } from './layout';
import type { KernelFailure, LaunchRequest, RunningThread, RunSettings, StartedGrid } from './machine';
import type { Memory } from './memory';
import type { Pointer } from './objects';
import { addressOf } from './objects';
import { QUANTUM } from './progress';
import type { Routines } from './routines';
import type { Site, Sites } from './sites';
import type { Group, Warp } from './warp';

/** The clock's ticks for one turn of a loop. */
const TICKS_PER_ITERATION = 16;
const FRAME_CHUNK = 1 << 20;

/** Thrown through generated code to end the running kernel. */
export class KernelEnded {
  constructor(readonly failure: KernelFailure) {}
}

export interface DeviceDebugHooks {
  /** Lanes are parked at the start of a line. Returns whether the program was stopped there. */
  atLine(warp: Warp, group: Group): boolean;
  /** Runs the warp that the debugger prefers, for as long as it can progress. */
  runPreferred(launch: Launch): void;
  launchStarted(): void;
  launchEnded(): void;
}

export interface DeviceOwner {
  readonly memory: Memory;
  readonly support: Support;
  readonly routines: Routines;
  readonly sites: Sites;
  readonly instrumentation: Instrumentation;
  /** Called many times a second. */
  poll(): void;
  /** The threads that are left cannot finish. */
  deadlock(launch: Launch): never;
}

/** For each of a kernel's arguments that is not wholly written. */
type Shadows = (Uint8Array | undefined)[];

/** One lane at a point in its code. */
export interface Position {
  warp: Warp;
  lane: number;
  frame: number;
  site: number;
}

export class Device {
  readonly memory: Memory;
  readonly support: Support;
  readonly routines: Routines;
  readonly listeners: DeviceListener[] = [];
  readonly lockStep: boolean;
  readonly seed: number;
  readonly sampledBlocks: number;
  readonly instrumentation: Instrumentation;
  debugHooks: DeviceDebugHooks | undefined;
  /** The innermost launch that is running. */
  current: Launch | undefined;
  private launches = 0;
  private seats = 0;
  private readonly freeSeats: number[] = [];
  private ticks = 0;
  private spareFrames = { next: 0, end: 0 };

  constructor(
    private readonly owner: DeviceOwner,
    { build, seed, sampledBlocks = Infinity }: RunSettings,
  ) {
    this.seed = seed;
    this.sampledBlocks = sampledBlocks;
    ({
      memory: this.memory,
      support: this.support,
      routines: this.routines,
      instrumentation: this.instrumentation,
    } = owner);
    this.lockStep = deviceProfile(build.arch).lockStep;
  }

  start(kernel: DeviceKernel, request: LaunchRequest): StartedGrid {
    const shadows = request.args.map((bytes) => this.instrumentation.init?.shadowOfSnapshot(bytes));
    const needsShadows = shadows.some((shadow, index) => shadow && !kernel.fn.header.parameters[index].byValue);
    if (needsShadows)
      kernel.shadowedRoutine ??= this.routines.add('device', { fn: kernel.fn, unwrittenArguments: true });
    const launch = new Launch(
      this,
      ++this.launches,
      kernel,
      request,
      (needsShadows && kernel.shadowedRoutine) || kernel.routine,
    );
    const copies = this.copyStructs(launch, shadows);
    return (mayPark) => {
      const { memory, current: outer } = this;
      const saved =
        outer && memory.bytes.slice(CONTROL.warp, CONTROL.parameters + 16 * outer.kernel.parameterSizes.length);
      this.passArguments(launch, shadows, copies);
      memory.set(CONTROL.fuel, QUANTUM);
      this.current = launch;
      const outcome = this.run(launch, mayPark);
      if (!launch.isParked) this.dispose(launch, copies);
      this.ticks = this.clock(false);
      memory.set(CONTROL.fuel, QUANTUM);
      this.current = outer;
      if (saved) memory.bytes.set(saved, CONTROL.warp);
      this.debugHooks?.launchEnded();
      return outcome;
    };
  }

  /** A number that no other resident block has. */
  takeSeat(): number {
    return this.freeSeats.pop() ?? ++this.seats;
  }

  leaveSeat(seat: number): void {
    this.freeSeats.push(seat);
  }

  refuel(): void {
    this.ticks = this.clock(false);
    this.memory.set(CONTROL.fuel, QUANTUM);
    this.owner.poll();
  }

  /** A reading by device code takes a tick itself, so that two never agree. */
  clock(isReading = this.current !== undefined): number {
    if (isReading) this.ticks++;
    return this.ticks + (this.current ? (QUANTUM - (this.memory.get(CONTROL.fuel) | 0)) * TICKS_PER_ITERATION : 0);
  }

  /** Frames are never given back to the heap; generated code keeps each routine's free ones in a list. */
  newFrame(routine: number): number {
    const { size, align } = this.routines.at(routine).compiled.frame ?? { size: FRAME.columns, align: 64 };
    if (alignUp(this.spareFrames.next, align) + size > this.spareFrames.end) {
      const bytes = Math.max(size, FRAME_CHUNK);
      const next = this.memory.reserve(bytes, Math.max(align, 1024), `the threads' registers and local variables`);
      this.spareFrames = { next, end: next + bytes };
    }
    const frame = alignUp(this.spareFrames.next, align);
    this.spareFrames.next = frame + size;
    return frame;
  }

  /** The lane whose code has called out, or else the first of those that ran last. */
  position(): Position | undefined {
    const runner = this.current?.runner;
    if (!runner?.current) return undefined;
    const { frame, site, mask } = runner.runningGroup();
    const lane = runner.inCode ? this.memory.get(CONTROL.lane) % WARP_SIZE : Math.max(31 - Math.clz32(mask & -mask), 0);
    return { warp: runner.current, lane, frame, site };
  }

  threadAt({ warp, lane }: Pick<Position, 'warp' | 'lane'>): RunningThread | undefined {
    return this.current && { kernel: this.current.kernel, block: warp.block.index, thread: warp.threadOf(lane) };
  }

  /** The site itself, or for library code that of the user's line which led there. */
  userSite(frame: number, site: number): number {
    return this.owner.sites.get(site).at ? site : this.memory.get(frame + FRAME.userSite);
  }

  /** A site and the sites of the calls that led to it, innermost first, each with its frame. */
  *callChain(frame: number, site: number): Generator<{ frame: number; site: Site }> {
    for (; frame !== 0; frame = this.memory.get(frame + FRAME.caller)) {
      yield { frame, site: this.owner.sites.get(site) };
      site = this.memory.get(frame + FRAME.callSite);
    }
  }

  /** To listeners, a launch that parks ends, and starts again when it goes on. */
  private run(launch: Launch, mayPark: boolean): ReturnType<StartedGrid> {
    const { progress } = launch;
    const changes = progress.changes;
    let failure: KernelFailure | undefined;
    try {
      for (const listener of this.listeners) listener.launchStarted?.(launch);
      this.debugHooks?.launchStarted();
      launch.isParked = false;
      if (!launch.run()) launch.isParked = (mayPark && progress.hasPolled) || this.owner.deadlock(launch);
    } catch (error) {
      if (!(error instanceof KernelEnded)) throw error;
      failure = error.failure;
      launch.runner.inCode = false;
    }
    for (const listener of this.listeners) listener.launchEnded?.(launch);
    return launch.isParked ? { progressed: progress.changes > changes } : failure;
  }

  private dispose(launch: Launch, copies: (Pointer | undefined)[]): void {
    launch.dispose();
    for (const object of copies.flatMap((pointer) => this.memory.objectOf(pointer ?? 0n) ?? []))
      this.memory.release(object);
  }

  /** A struct argument goes in constant memory, from which each thread copies it. */
  private copyStructs({ kernel, request }: Launch, shadows: Shadows): (Pointer | undefined)[] {
    const { memory } = this;
    return kernel.fn.header.parameters.map(({ byValue, name }, index) => {
      if (!byValue) return undefined;
      const [bytes, shadow] = [request.args[index], shadows[index]];
      const pointer = memory.allocateStatic({ space: 'constant', size: bytes.length, name });
      memory.bytes.set(bytes, addressOf(pointer));
      if (shadow) memory.shadowOf(pointer, bytes.length)?.set(shadow);
      return pointer;
    });
  }

  private passArguments({ kernel, request }: Launch, shadows: Shadows, copies: (Pointer | undefined)[]): void {
    const { memory } = this;
    let address: number = CONTROL.parameters;
    kernel.fn.header.parameters.forEach(({ byValue, type }, index) => {
      for (const { offset, bytes } of partsOf(type)) {
        const partOf = (whole: Uint8Array | undefined): Uint8Array =>
          whole && !byValue ? whole.subarray(offset, offset + bytes) : new Uint8Array();
        memory.view.setBigInt64(address, copies[index] ?? 0n, true);
        memory.bytes.set(partOf(request.args[index]), address);
        memory.view.setBigInt64(address + PARAMETER_SHADOWS, 0n);
        memory.bytes.set(
          partOf(shadows[index]).map((byte) => ~byte),
          address + PARAMETER_SHADOWS,
        );
        address += 8;
      }
    });
    for (let axis = 0; axis < 3; axis++) {
      memory.set(CONTROL.gridDim + 4 * axis, request.grid[axis]);
      memory.set(CONTROL.blockDim + 4 * axis, request.block[axis]);
    }
    memory.set(CONTROL.dynamicSharedBytes, request.dynamicSharedBytes);
  }
}
