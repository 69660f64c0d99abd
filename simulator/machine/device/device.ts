import { deviceProfile } from '../../../common/devices';
import { WARP_SIZE } from '../../../common/grid';
import { CONTEXT } from '../../layout/context';
import { FRAME } from '../../layout/frames';
import type { Support } from '../../lir/natives';
import type { Site, Sites } from '../../lir/sites';
import type { RunSettings } from '../../settings/run-settings';
import type { Routine, Routines } from '../../translate/routines';
import type { KernelFailure } from '../contract/faults';
import { KernelEnded, ProgramEnded } from '../contract/faults';
import type { Handlers } from '../contract/handlers';
import type { LaunchRequest, RunningThread, StartedGrid } from '../contract/library-machine';
import { Context } from '../memory/context';
import type { Core } from '../memory/core';
import type { Memory } from '../memory/memory';
import { passArguments } from './arguments';
import type { DeviceListener, Steering } from './events';
import type { RequestServer } from './gates';
import type { Round } from './in-step';
import { createRound } from './in-step';
import type { DeviceKernel } from './kernels';
import { Launch } from './launch';
import { QUANTUM } from './progress';
import type { Warp } from './warp';

/** The clock's ticks for one turn of a loop. */
const TICKS_PER_ITERATION = 16;
/** And those for which a test of an mbarrier waits before it fails. */
const TICKS_PER_SLEEP = 1 << 20;

/** A routine gets SIMD code once it has been found running this often. */
const HOT = 8;

export interface DeviceOwner {
  readonly core: Core;
  readonly memory: Memory;
  readonly support: Support;
  readonly routines: Routines;
  readonly sites: Sites;
  readonly events: Handlers<DeviceListener>;
  readonly hostContext: Context;
  readonly requests: RequestServer;
  /** Called many times a second. */
  poll(): void;
}

export type Lane = Pick<Position, 'warp' | 'lane'>;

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
  readonly sites: Sites;
  readonly events: Handlers<DeviceListener>;
  readonly requests: RequestServer;
  readonly round: Round;
  readonly lockStep: boolean;
  readonly seed: number;
  readonly sampledBlocks: number;
  steering: Steering | undefined;
  /** The innermost launch that is running. */
  current: Launch | undefined;
  private launches = 0;
  private blockNumbers = 0;
  private readonly freeBlockNumbers: number[] = [];
  private readonly freeContexts: Context[] = [];
  private ticks = 0;
  /** When the owner is next polled. */
  private nextVisit = 0;

  constructor(
    private readonly owner: DeviceOwner,
    { build, seed, sampledBlocks = Infinity }: RunSettings,
  ) {
    this.seed = seed;
    this.sampledBlocks = sampledBlocks;
    ({ memory: this.memory, support: this.support, routines: this.routines, events: this.events } = owner);
    this.requests = owner.requests;
    this.sites = owner.sites;
    this.round = createRound(owner.core.environment);
    this.lockStep = deviceProfile(build.arch).lockStep;
  }

  /** On a worker, a launch goes on with one that the program's thread has begun. */
  start(kernel: DeviceKernel, request: LaunchRequest, begun?: Pick<Launch, 'id' | 'structCopies'>): StartedGrid {
    const context = this.freeContexts.pop() ?? new Context(this.memory);
    const launch = new Launch(this, begun?.id ?? ++this.launches, kernel, request, context);
    launch.structCopies.push(...(begun?.structCopies ?? []));
    passArguments(this.memory, launch);
    for (const hear of this.events.launchPrepared) hear(launch);
    return (mayPark) => {
      const outer = this.current;
      context.set(CONTEXT.fuel, QUANTUM);
      this.current = launch;
      const outcome = this.run(launch, mayPark);
      if (!launch.isParked) this.dispose(launch);
      this.ticks = this.clock(false);
      this.current = outer;
      (outer?.context ?? this.owner.hostContext).set(CONTEXT.fuel, QUANTUM);
      for (const hear of this.events.launchLeft) hear();
      return outcome;
    };
  }

  /** A number that no other resident block has. It goes into the identities of the block's threads. */
  claimBlockNumber(): number {
    return this.freeBlockNumbers.pop() ?? ++this.blockNumbers;
  }

  releaseBlockNumber(number: number): void {
    this.freeBlockNumbers.push(number);
  }

  refuel(context: Context): void {
    this.ticks = this.clock(false);
    context.set(CONTEXT.fuel, QUANTUM);
    // Until a warp has run, there is no line at which a run could be ended.
    if (this.ticks < this.nextVisit || !this.current?.runner.current) return;
    this.nextVisit = this.ticks + QUANTUM * TICKS_PER_ITERATION;
    this.warm(this.current?.routine);
    const frame = this.current?.runner.current?.frames.at(-1);
    if (frame) this.warm(this.routines.at(this.memory.get(frame + FRAME.routine)));
    this.owner.poll();
  }

  sleep(context: Context): void {
    this.ticks += TICKS_PER_SLEEP;
    this.refuel(context);
  }

  passTime(ticks: number): void {
    this.ticks += ticks;
  }

  /** A reading by device code takes a tick itself, so that two never agree. */
  clock(isReading = this.current !== undefined): number {
    if (isReading) this.ticks++;
    const fuel = this.current ? this.current.context.get(CONTEXT.fuel) | 0 : QUANTUM;
    return this.ticks + (QUANTUM - fuel) * TICKS_PER_ITERATION;
  }

  /** The lane whose code has called out, or else the first of those that ran last. */
  position(): Position | undefined {
    const runner = this.current?.runner;
    if (!runner?.current) return undefined;
    const { frame, site, mask } = runner.runningGroup();
    const lane = runner.inCode
      ? runner.context.get(CONTEXT.lane) % WARP_SIZE
      : Math.max(31 - Math.clz32(mask & -mask), 0);
    return { warp: runner.current, lane, frame, site };
  }

  threadAt({ warp, lane }: Lane): RunningThread | undefined {
    return this.current && { kernel: this.current.kernel, block: warp.block.index, thread: warp.threadOf(lane) };
  }

  /** A site and the sites of the calls that led to it, innermost first, each with its frame. */
  *callChain(frame: number, site: number): Generator<{ frame: number; site: Site }> {
    for (; frame !== 0; frame = this.memory.get(frame + FRAME.caller)) {
      yield { frame, site: this.sites.get(site) };
      site = this.memory.get(frame + FRAME.callSite);
    }
  }

  private warm(routine: Routine | undefined): void {
    if (routine && ++routine.heat >= HOT) routine.vectorize(this.current?.request.block[0]);
  }

  private run(launch: Launch, mayPark: boolean): ReturnType<StartedGrid> {
    const { progress } = launch;
    const changes = progress.changes;
    let failure: KernelFailure | undefined;
    try {
      for (const hear of this.events.launchStarted) hear(launch);
      launch.isParked = false;
      if (!launch.run()) launch.isParked = (mayPark && progress.hasPolled) || this.deadlock(launch);
    } catch (error) {
      if (!(error instanceof KernelEnded)) throw error;
      failure = error.failure;
      launch.runner.inCode = false;
    }
    for (const hear of this.events.launchEnded) hear(launch);
    return launch.isParked ? { progressed: progress.changes > changes } : failure;
  }

  private deadlock(launch: Launch): never {
    for (const hear of this.events.deadlocked) hear(launch);
    throw new ProgramEnded();
  }

  private dispose(launch: Launch): void {
    launch.dispose();
    const copies = this.memory.isBorrowed ? [] : launch.structCopies;
    for (const object of copies.flatMap((pointer) => this.memory.objectOf(pointer ?? 0n) ?? []))
      this.memory.release(object);
    this.freeContexts.push(launch.context);
  }
}
