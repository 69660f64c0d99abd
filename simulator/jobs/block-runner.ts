// A worker's side of a split launch. It has a machine of its own, with the same checks, on the program's memory.
import type { Place } from '../../common/findings';
import { RUN, TRAIT, KIND_BITS, KIND_MASK } from '../access-log/entries';
import type { AccessReader } from '../access-log/log';
import { IrFunction } from '../ir/module';
import type { IrSymbol } from '../ir/module';
import { idInWords, ID_BITS } from '../layout/pointers';
import type { Fault } from '../machine/contract/faults';
import type { RunningThread } from '../machine/contract/library-machine';
import type { DeviceUse } from '../machine/device/events';
import type { Launch } from '../machine/device/launch';
import type { Warp } from '../machine/device/warp';
import { keyOf } from '../machine/findings';
import type { Machine } from '../machine/machine';
import type { Plugin } from '../machine/plugin';
import type { Assignment, Report, Stretch, SymbolKey, WorkerStart } from './protocol';
import { POLL_MILLISECONDS, SIGNAL } from './protocol';
import { FIRST_USE, Touches } from './touches';
import type { DeferredUpdates } from './updates';

/** How far the workers may get ahead of the thread that takes their results, in longest stretches for each. */
const MOST_AHEAD = 8;

export function send({ port, signals }: WorkerStart, report: Report): void {
  const arrays = 'stretch' in report ? [report.stretch.touches.bits, ...report.stretch.updates] : [];
  port.postMessage(
    report,
    arrays.map(({ buffer }) => buffer),
  );
  showLife(signals);
}

function showLife(signals: Int32Array): void {
  Atomics.add(signals, SIGNAL.mail, 1);
  Atomics.notify(signals, SIGNAL.mail);
}

export class BlockRunner implements Plugin, AccessReader {
  readonly wantsLibraryAccesses = true;
  readonly wantsLightBlocks = true;
  private readonly touches = new Touches();
  private claims = { shortest: 1, longest: 1 };
  private watched = new Set<number>();
  private stretch: { first: number; end: number; clock: number; start: number } | undefined;
  private readonly uses: DeviceUse[] = [];
  /** The kinds of the stretch's uses, by site, traits and object. */
  private readonly kinds = new Map<number, number>();
  private readonly faults = new Map<string, Stretch['faults'][number]>();

  constructor(
    private readonly machine: Machine,
    private readonly updates: DeferredUpdates,
    private readonly start: WorkerStart,
  ) {}

  /** Throws where the blocks have to run in order. The machine is then of no further use. */
  work(assignment: Assignment): void {
    const { machine } = this;
    const symbolOf = ([module, name]: SymbolKey): IrSymbol | undefined =>
      machine.program.sides.device.modules[module]?.symbols.get(name);
    machine.memory.mirror(assignment.objects);
    for (const [module, name, pointer] of assignment.symbols) {
      const symbol = symbolOf([module, name]);
      if (symbol) machine.globals.place(symbol, 'device', pointer);
    }
    machine.outermostPlace = assignment.place;
    for (const hear of machine.events.briefed) hear(assignment.briefing);
    this.claims = assignment;
    this.watched = new Set(assignment.watched);
    // Code that NVRTC has compiled is unknown here.
    const fn = symbolOf(assignment.kernel);
    if (!(fn instanceof IrFunction)) return machine.needsOrder();
    const kernel = machine.kernelFor(fn);
    if (machine.device.start(kernel, { ...assignment.request, kernel }, assignment)(false)) machine.needsOrder();
  }

  betweenBlocks(launch: Launch): void {
    if (launch.position === this.stretch?.end) this.finishStretch(launch, this.stretch);
    this.stretch ??= this.claim(launch);
    if (!this.stretch) launch.finishedBlocks = launch.blockCount;
  }

  launchEnded(launch: Launch): void {
    // One worker may have run every block.
    if (launch.position === this.stretch?.end && launch.resident.length === 0) this.finishStretch(launch, this.stretch);
  }

  /** A block that waits for others has the next one started beside it. */
  blockStarted(): void {
    if (this.machine.launch?.resident.length !== 1) this.machine.needsOrder();
  }

  gridDependency(): void {
    this.machine.needsOrder();
  }

  poll(): void {
    const { signals } = this.start;
    Atomics.add(signals, SIGNAL.mail, 1);
    if (Atomics.load(signals, SIGNAL.stop)) this.machine.needsOrder();
  }

  recording(fault: Fault, place: Place, running: RunningThread | undefined): void {
    if (!fault.isOwnToBlock || !running) return this.machine.needsOrder();
    const key = keyOf(fault, place);
    const known = this.faults.get(key) ?? {
      fault: { ...fault, count: 0 },
      place,
      block: running.block,
      thread: running.thread,
    };
    known.fault.count = (known.fault.count ?? 0) + (fault.count ?? 1);
    this.faults.set(key, known);
  }

  runs({ block }: Warp, words: Int32Array, start: number, end: number): void {
    this.touches.addRuns(this.machine.memory.bytes, words, start, end);
    for (let entry = start; this.watched.size > 0 && entry < end; entry += RUN.words) {
      const [id, traits] = [idInWords(words, entry), words[entry + RUN.traits]];
      if (this.watched.has(id) && (!block.isLightlyChecked || traits & TRAIT.strength))
        this.touches.addRun(this.kindOf(id, words[entry + RUN.site], traits), words, entry);
    }
  }

  private kindOf(id: number, site: number, traits: number): number {
    const key = ((site << KIND_BITS) | (traits & KIND_MASK)) * 2 ** ID_BITS + id;
    let kind = this.kinds.get(key);
    if (kind === undefined)
      this.kinds.set(
        key,
        (kind = FIRST_USE + this.uses.push({ id, traits, place: this.machine.placeOfSite(site) }) - 1),
      );
    return kind;
  }

  /** Stretches get shorter towards the launch's end. */
  private claim(launch: Launch): BlockRunner['stretch'] {
    const { signals, settings } = this.start;
    const { shortest, longest } = this.claims;
    const jobs = settings.jobs ?? 1;
    const left = (): number => launch.blockCount - Atomics.load(signals, SIGNAL.unclaimed);
    for (let untaken; left() > 0; Atomics.wait(signals, SIGNAL.untaken, untaken, POLL_MILLISECONDS)) {
      this.poll();
      untaken = Atomics.load(signals, SIGNAL.untaken);
      if (launch.blockCount - left() - untaken <= MOST_AHEAD * jobs * Math.max(longest, 1)) break;
    }
    const length = Math.max(Math.min(Math.floor(left() / (2 * jobs)), longest), Math.min(shortest, left()), 1);
    const first = (launch.position = Atomics.add(signals, SIGNAL.unclaimed, length));
    if (first >= launch.blockCount) return undefined;
    const end = Math.min(first + length, launch.blockCount);
    return { first, end, clock: this.machine.device.clock(false), start: performance.now() };
  }

  private finishStretch(launch: Launch, { first, end, clock, start }: NonNullable<BlockRunner['stretch']>): void {
    const stretch: Stretch = {
      first,
      end,
      ticks: this.machine.device.clock(false) - clock,
      milliseconds: performance.now() - start,
      lightBlocks: launch.lightBlocks,
      touches: this.touches.pack(),
      uses: this.uses.splice(0),
      updates: this.updates.take(),
      faults: [...this.faults.values()],
    };
    send(this.start, { stretch });
    this.stretch = undefined;
    launch.lightBlocks = 0;
    this.kinds.clear();
    this.faults.clear();
  }
}
