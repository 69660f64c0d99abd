// Decides when the rest of a launch goes to the workers. It goes by the clock, which is safe since no result depends on it.
import { volumeOf } from '../../common/grid';
import type { AccessReader } from '../access-log/log';
import type { ReadOnlyObjects } from '../access-log/read-only';
import { ACCESS_BITS, deniedIn, MAX_SCOPED_OBJECTS } from '../layout/objects';
import type { MemoryObject } from '../machine/contract/objects';
import type { DeviceKernel } from '../machine/device/kernels';
import type { Launch } from '../machine/device/launch';
import type { Warp } from '../machine/device/warp';
import type { Machine } from '../machine/machine';
import type { Plugin } from '../machine/plugin';
import { Pool } from './pool';
import { Snapshot } from './snapshot';
import { splitLaunch } from './split';
import { Touches } from './touches';

// All times are in milliseconds.
/** Each worker has to start, translate the kernel and warm up. They start once so much is done, and so much is in sight. */
const START_AFTER = 250;
const START_FOR = 1200;
/** What a split costs, in all and for each object and each byte that the launch may write. */
const COST = { split: 2, object: 0.01, byte: 5e-7 };
/** A pace is believed once blocks have run for this long. */
const SHORTEST_SAMPLE = 2;
/** The share of a run's time that may go into splits that fail. */
const MOST_WASTED = 0.1;
const MOST_SNAPSHOT_BYTES = 2 ** 31;
const LONGEST_START = 60_000;

interface History {
  /** The time for one thread, in its last launch. */
  pace?: number;
  /** After each split that fails, four times as many launches go without. */
  failures: number;
  launchesToSkip: number;
}

interface Candidate {
  launch: Launch;
  history: History;
  start: number;
}

export class Jobs implements Plugin, AccessReader {
  readonly wantsLibraryAccesses = true;
  /** How many blocks the workers have run. */
  blocks = 0;
  private readonly histories = new Map<DeviceKernel, History>();
  private readonly touches = new Touches();
  private readonly before = new Snapshot();
  private pool: Pool | undefined;
  /** The running launch if its kernel is of a kind that can be split, and whether that may still happen. */
  private candidate: Candidate | undefined;
  private isOpen = false;
  /** The time that launches have taken which were worth a split. */
  private spent = 0;
  private wasted = 0;
  private readonly start = performance.now();

  constructor(
    private readonly machine: Machine,
    private readonly count: number,
    private readonly readOnly: ReadOnlyObjects,
    private readonly isWatched: (object: MemoryObject) => boolean,
  ) {}

  launchStarted(launch: Launch): void {
    const isNested = this.candidate !== undefined;
    this.candidate = undefined;
    this.isOpen = false;
    if (isNested || !this.canSplit(launch)) return;
    const history = this.histories.get(launch.kernel) ?? { failures: 0, launchesToSkip: 0 };
    this.histories.set(launch.kernel, history);
    if (history.launchesToSkip-- > 0) return;
    this.candidate = { launch, history, start: performance.now() };
    const expected = (history.pace ?? Infinity) * launch.blockCount * volumeOf(launch.request.block);
    this.isOpen = expected > COST.split || this.isEager;
    this.touches.clear();
  }

  launchEnded(launch: Launch): void {
    const { candidate } = this;
    this.candidate = undefined;
    this.isOpen = false;
    if (candidate?.launch !== launch || launch.isRepeat) return;
    const elapsed = performance.now() - candidate.start;
    candidate.history.pace = elapsed / (launch.blockCount * volumeOf(launch.request.block));
    if (elapsed > COST.split) this.spent += elapsed;
  }

  /** A block that runs here may race with one that a worker runs later. */
  runs(_warp: Warp, words: Int32Array, start: number, end: number): void {
    if (this.isOpen) this.touches.addRuns(this.machine.memory.bytes, words, start, end);
  }

  betweenBlocks(launch: Launch): void {
    const { candidate, machine } = this;
    const [done, left] = [launch.finishedBlocks, launch.blockCount - launch.finishedBlocks];
    if (!this.isOpen || candidate?.launch !== launch || left < 2) return;
    const { history, start } = candidate;
    const threads = volumeOf(launch.request.block);
    const elapsed = performance.now() - start;
    const perBlock = done > 0 && elapsed > SHORTEST_SAMPLE ? elapsed / done : (history.pace ?? 0) * threads;
    if (!this.hasWorkers(elapsed, perBlock * left, done)) return;
    if (machine.events.holdsLaunch.some((asks) => asks(launch))) return;

    this.isOpen = false;
    const written = this.writtenBy(launch);
    if (!this.pool || !this.isWorthSplitting(written, perBlock * left)) return;
    const { pool, before: snapshot, touches, isWatched } = this;
    const millisecondsPerBlock = this.isEager ? Infinity : perBlock;
    const busy = splitLaunch(machine, launch, { pool, snapshot, touches, written, isWatched, millisecondsPerBlock });
    touches.clear();
    if (busy === undefined) this.wasted += performance.now() - start - elapsed;
    if (busy === undefined) return void (history.launchesToSkip = 4 ** ++history.failures);
    this.blocks += left;
    this.candidate = undefined;
    history.pace = busy / (left * threads);
  }

  close(): void {
    this.pool?.close();
  }

  private get isEager(): boolean {
    return this.machine.settings.splitsAtOnce === true;
  }

  /** Blocks that fence, wait for each other or have work in flight are left to run in order. */
  private canSplit({ kernel, routine, request, blockCount, isParked }: Launch): boolean {
    const isPlain = !kernel.mayFence && kernel.features.size === 0 && !request.cooperative && !request.cluster;
    return isPlain && !isParked && routine === kernel.routine && blockCount > 1 && blockCount < 2 ** 30;
  }

  private hasWorkers(elapsed: number, ahead: number, done: number): boolean {
    const spent = this.spent + elapsed;
    if (!this.isEager && this.wasted > MOST_WASTED * (performance.now() - this.start)) return false;
    if (this.isEager ? done === 0 : ahead < COST.split) return false;
    if (this.isEager || (spent > START_AFTER && spent + ahead > START_FOR))
      this.pool ??= new Pool(this.machine, this.count);
    return this.pool?.isReady(this.isEager ? LONGEST_START : 0) ?? false;
  }

  private writtenBy(launch: Launch): MemoryObject[] {
    const objects = this.readOnly.writtenBy(launch) ?? this.machine.memory.objectsOnDevice();
    return objects.filter(({ live, space }) => live && !(deniedIn(space) & ACCESS_BITS.device.write));
  }

  private isWorthSplitting(written: readonly MemoryObject[], ahead: number): boolean {
    const { onDevice } = this.machine.memory;
    const bytes = written.reduce((sum, { size }) => sum + size, 0);
    const cost = COST.split + COST.object * onDevice.size + COST.byte * bytes;
    // Workers take a stack variable for some block's own, which one that the host has page-locked is not.
    const hasLockedVariable = [...onDevice].some((id) => id < MAX_SCOPED_OBJECTS);
    return (ahead > cost || this.isEager) && bytes <= MOST_SNAPSHOT_BYTES && !hasLockedVariable;
  }
}
