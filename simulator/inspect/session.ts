// Joins a debugger's observer to the machine.
import type { Dim3, Finding, Place } from '../../common/findings';
import { linearOf } from '../../common/grid';
import type { Location } from '../ir/locations';
import { isUserFunction, locationOf, userFileOf } from '../ir/locations';
import { IrFunction, IrVariable } from '../ir/module';
import { sourceName } from '../ir/names';
import { WRITTEN } from '../layout/objects';
import type { Pointer } from '../layout/pointers';
import { addressOf } from '../layout/pointers';
import type { Site } from '../lir/sites';
import { ProgramEnded } from '../machine/contract/faults';
import type { Block } from '../machine/device/block';
import type { Lane, Position } from '../machine/device/device';
import type { Steering } from '../machine/device/events';
import type { Launch } from '../machine/device/launch';
import type { Group, Warp } from '../machine/device/warp';
import type { Machine } from '../machine/machine';
import type { Memory } from '../machine/memory/memory';
import type { Plugin } from '../machine/plugin';
import type { Routine } from '../translate/routines';
import { instructionAt } from './disassembly';
import { CallFrame, pointerToVariable } from './frames';
import type { Inspected } from './inspected';
import type {
  BlockView,
  HostThreadView,
  Inspector,
  Lanes,
  LaunchView,
  ListedInstruction,
  Observer,
  StackFrame,
  Storage,
  Writer,
} from './inspection';
import { Macros } from './macros';
import type { DebugInstrument } from './probes';
import { DEBUG, WATCHED_STORE } from './probes';
import type { StoreLog } from './store-log';
import { blockView, launchView, residentBlock, transfersTo } from './views';

const NEVER = 2 ** 52;
/** A store is tested by its first byte, so the watched range starts this much early. */
const WIDEST_STORE = 8;

function lanesOf(lane: Lane | undefined): Lanes | undefined {
  return lane && { block: lane.warp.block.index, warp: lane.warp.index, mask: (1 << lane.lane) >>> 0 };
}

type View = Omit<Inspected, 'listings' | 'statements'> &
  Pick<Machine, 'settings' | 'sites' | 'hostStack' | 'attach' | 'place' | 'placeOfSite' | 'position' | 'runningThread'>;

class Session implements Inspector, Plugin, Steering {
  readonly natives = { [WATCHED_STORE]: (address: bigint, size: number) => this.stored(Number(address), size) };
  readonly memory: Memory;
  private readonly inspected: Inspected;
  private preferred: Lanes | undefined;
  /** Whether the observer has been told that the preferred warp cannot go on. */
  private toldOfYield = false;
  private readonly armed = new Map<string, readonly number[]>();
  private readonly markers = new Map<Routine, Location[]>();
  private readonly storeLog: StoreLog;
  private readonly macros: Macros;
  private tracing = false;
  private tracingFrom = NEVER;
  /** The time that generated code counts down to. */
  private alarm = 0;

  constructor(
    private readonly machine: View,
    private readonly instrument: DebugInstrument,
    private readonly observer: Observer,
    readonly flushOutput: () => void,
  ) {
    const { memory, source, program, globals, routines, device, threads } = machine;
    const { listings, statements } = instrument;
    this.memory = memory;
    this.inspected = { memory, source, program, globals, routines, device, threads, listings, statements };
    this.macros = new Macros(machine.settings.files, machine.settings.build);
    this.storeLog = instrument.storeLog;
    this.setAlarm();
    this.placeEverything();
  }

  get time(): number {
    return this.alarm - Number(this.memory.view.getBigInt64(this.instrument.record + DEBUG.linesLeft, true));
  }

  linesWithCode(file: string): number[] {
    const markers = this.userRoutines()
      .filter(({ fn }) => locationOf(fn?.debugInfo)?.file === file)
      .flatMap((routine) => this.markersOf(routine));
    return [...new Set(markers.filter((at) => at.file === file).map((at) => at.line))].sort((a, b) => a - b);
  }

  functionEntries(): { name: string; place: Place }[] {
    return this.userRoutines().flatMap((routine) =>
      this.markersOf(routine)
        .slice(0, 1)
        .map((at) => ({ name: routine.name, place: this.machine.source.placeOf(at) })),
    );
  }

  arm(file: string, lines: readonly number[]): void {
    for (const line of this.armed.get(file) ?? []) this.memory.bytes[this.instrument.flagOf({ file, line })] = 0;
    for (const line of lines) this.memory.bytes[this.instrument.flagOf({ file, line })] = 1;
    this.armed.set(file, [...lines]);
  }

  traceLines(on: boolean): void {
    this.tracing = on;
    this.setAlarm();
  }

  traceFrom(time: number): void {
    this.tracingFrom = Math.min(time, NEVER);
    this.setAlarm();
  }

  watch(start: number, end: number): void {
    this.memory.setLong(this.instrument.record + DEBUG.watchStart, start - WIDEST_STORE);
    this.memory.setLong(this.instrument.record + DEBUG.watchSpan, end > start ? end - start + WIDEST_STORE : 0);
  }

  lastWriters(address: number, cellSize: number, cells: number): (Writer | undefined)[] {
    return this.storeLog.lastWriters(address, cellSize, cells);
  }

  linesInFlight(address: number, cellSize: number, cells: number): (number | undefined)[] {
    const transfers = transfersTo(this.inspected, address, cellSize, cells);
    return transfers.map((transfer) => transfer && this.machine.placeOfSite(transfer.site).line);
  }

  isUnwritten({ pointer, shadow }: Storage, size: number): boolean {
    const { memory } = this;
    if (!memory.shadowed) return false;
    if (pointer === undefined) return shadow !== undefined && memory.bytes[shadow] !== 0;
    return memory.shadowOf(pointer, size)?.includes(WRITTEN) === false;
  }

  write({ address, pointer, shadow }: Storage, bytes: Uint8Array): void {
    this.memory.bytes.set(bytes, address);
    if (pointer !== undefined) this.memory.shadowOf(pointer, bytes.length)?.fill(WRITTEN);
    else if (shadow !== undefined) this.memory.bytes.fill(0, shadow, shadow + Math.max(bytes.length, 4));
  }

  instructionAt(address: number): ListedInstruction | undefined {
    return instructionAt(this.inspected, address);
  }

  abandon(): never {
    throw new ProgramEnded();
  }

  prefer(lanes: Lanes | undefined): void {
    this.preferred = lanes;
    this.toldOfYield = false;
  }

  get hostThread(): number {
    return this.machine.threads.current.id;
  }

  hostThreads(): HostThreadView[] {
    return [...this.machine.threads.live.values()].flatMap((thread) => {
      const activity = thread.activity();
      return activity === undefined ? [] : { id: thread.id, name: thread.name, activity };
    });
  }

  hostStack(thread = this.hostThread): StackFrame[] {
    const { machine } = this;
    return [...machine.threads.framesOf(thread)].flatMap(({ address, site: { at, routine } }) =>
      at ? new CallFrame(this.inspected, { routine: machine.routines.at(routine), address, at, thread }) : [],
    );
  }

  launch(): LaunchView | undefined {
    const { current } = this.machine.device;
    return current && launchView(this.inspected, current);
  }

  startBlock(index: Dim3): BlockView | undefined {
    const { current } = this.machine.device;
    const block = current && this.blockAt(current, index);
    return block && blockView(this.inspected, current, block);
  }

  functionName(pointer: Pointer): string | undefined {
    const symbol = this.machine.globals.symbolAt(pointer)?.symbol;
    return symbol instanceof IrFunction ? sourceName(symbol).replace('__device_stub__', '') : undefined;
  }

  macroBody(name: string): string | undefined {
    return this.macros.bodyOf(name);
  }

  poll(): void {
    this.observer.poll();
  }

  hostAtLine(site: Site): void {
    this.arrive(site, () => [...this.machine.hostStack.frames()].length);
  }

  atLine(warp: Warp, { frame, site, mask }: Group): boolean {
    const depth = (): number => [...this.machine.device.callChain(frame, site)].filter((link) => link.site.at).length;
    return this.arrive(this.machine.sites.get(site), depth, {
      block: warp.block.index,
      warp: warp.index,
      mask: mask >>> 0,
    });
  }

  runPreferred(launch: Launch): void {
    while (this.preferred) {
      const block = this.blockAt(launch, this.preferred.block);
      let warp = block?.warps[this.preferred.warp];
      if (warp?.readyFrame()) this.toldOfYield = false;
      else if (!this.toldOfYield) {
        this.toldOfYield = true;
        this.observer.yielded();
        continue;
      } else {
        // Only its own block can end a wait at a barrier, so other blocks stay where the user left them.
        warp = warp?.live ? block?.warps.find((other) => other.readyFrame()) : undefined;
        if (!warp) return;
      }
      // A warp that spins needs the others to run.
      if (launch.runner.turn(warp) === 'yielded' && launch.runner.spinning) return;
    }
  }

  codeLoaded(): void {
    this.placeEverything();
    this.observer.codeLoaded();
  }

  launchStarted(): void {
    this.storeLog.clear();
    this.observer.launchStarted();
  }

  launchLeft(): void {
    this.preferred = undefined;
    this.storeLog.clear();
    this.observer.launchEnded();
  }

  found(finding: Finding, lane: Lane | undefined): void {
    this.flushOutput();
    this.observer.found(finding, lanesOf(lane));
  }

  touched(pointer: Pointer, size: number, kind: 'read' | 'write'): void {
    if (kind !== 'write') return;
    const { memory } = this;
    const { record } = this.instrument;
    const [address, position] = [addressOf(pointer), this.runningLane()];
    if (position) this.storeLog.add(position, address, size);
    const [start, span] = [memory.getLong(record + DEBUG.watchStart), memory.getLong(record + DEBUG.watchSpan)];
    if (span > 0 && address < start + span && address + size > start) this.stored(address, size);
  }

  private stored(address: number, size: number): void {
    this.observer.wrote(address, size, lanesOf(this.runningLane()), this.machine.place());
  }

  private runningLane(): Position | undefined {
    return this.machine.runningThread() && this.machine.position();
  }

  private arrive({ at, armable, midLine = false }: Site, depthOf: () => number, lanes?: Lanes): boolean {
    if (!at) return false;
    const armed = armable === true && this.memory.bytes[this.instrument.flagOf(at)] !== 0;
    const { source } = this.machine;
    // Both are costly, and a breakpoint with a condition often asks for neither.
    const arrival = {
      enters: armable === true && this.instrument.statements.startOf(at) === at,
      midLine,
      armed,
      lanes,
      get place() {
        return source.placeOf(at);
      },
      get depth() {
        return depthOf();
      },
    };
    if (!this.observer.arrived(arrival)) return false;
    this.flushOutput();
    this.observer.stopped();
    return true;
  }

  private setAlarm(): void {
    const { time } = this;
    this.alarm = this.tracing ? 0 : this.tracingFrom;
    this.memory.view.setBigInt64(this.instrument.record + DEBUG.linesLeft, BigInt(this.alarm - time), true);
  }

  /** A variable gets its address when it is first used. Looking at one must not change the run, so all get theirs now. */
  private placeEverything(): void {
    const { program, globals } = this.machine;
    for (const routine of this.userRoutines()) this.markersOf(routine);
    for (const side of ['host', 'device'] as const) {
      for (const symbol of program.userModules[side].flatMap((module) => [...module.symbols.values()])) {
        const node = symbol instanceof IrVariable && !globals.shared.has(symbol) && symbol.debugInfo?.node('var');
        if (node && userFileOf(node)) pointerToVariable(this.inspected, symbol, side);
      }
    }
  }

  /** Starts the block where it is pending. */
  private blockAt(launch: Launch, index: Dim3): Block | undefined {
    const { grid } = launch.request;
    if (index.some((value, axis) => value < 0 || value >= grid[axis])) return undefined;
    const linear = linearOf(index, grid);
    return launch.hasStarted(linear) ? residentBlock(launch, index) : launch.startBlock(linear);
  }

  private userRoutines(): Routine[] {
    const { program, routines } = this.machine;
    return (['host', 'device'] as const).flatMap((side) =>
      program.userModules[side]
        .flatMap((module) => [...module.symbols.values()])
        .flatMap((symbol) =>
          symbol instanceof IrFunction && symbol.defined && isUserFunction(symbol) ? routines.of(symbol, side) : [],
        ),
    );
  }

  private markersOf(routine: Routine): Location[] {
    let markers = this.markers.get(routine);
    if (!markers) {
      const instructions = routine.lowered().blocks.flatMap((block) => block.instructions);
      this.markers.set(
        routine,
        (markers = instructions.flatMap((one) => (one.op === 'line' && one.armable && one.at) || [])),
      );
    }
    return markers;
  }
}

/** The session hears of each event after the checks, so that the observer sees their state up to date. */
export function attachObserver(
  machine: View,
  instrument: DebugInstrument,
  observer: Observer,
  flushOutput: () => void,
): void {
  const session = machine.attach(new Session(machine, instrument, observer, flushOutput));
  machine.device.steering = session;
  observer.attach(session);
}
