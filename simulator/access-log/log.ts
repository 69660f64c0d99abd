// Device code appends its accesses to a log, which readers take in batches: far cheaper than a call for each.
import { WARP_SIZE } from '../../common/grid';
import { WIDE_COLUMN } from '../layout/frames';
import type { Pointer } from '../layout/pointers';
import { wordIndex } from '../layout/pointers';
import type { Instruction, LirFunction } from '../lir/lir';
import type { NativeTable } from '../lir/natives';
import type { MemoryObject } from '../machine/contract/objects';
import type { Launch } from '../machine/device/launch';
import type { Warp } from '../machine/device/warp';
import type { Machine } from '../machine/machine';
import type { Plugin } from '../machine/plugin';
import type { Probes } from '../passes/probes';
import { MOST_ACCESSES_IN_SEGMENT } from '../passes/segments';
import type { ProbeTools, Subject } from '../translate/instrument';
import { appendFunction } from './append';
import { ENTRY_BYTES, RUN, SIZE_SHIFT, TRAIT } from './entries';
import { quietSharedReads } from './footprint';
import type { LogOffsets } from './probes';
import { APPEND, DRAIN, logProbes } from './probes';

const SEGMENT_ROOM = WARP_SIZE * MOST_ACCESSES_IN_SEGMENT * ENTRY_BYTES;
const BATCH_BYTES = 1 << 16;
/** Larger accesses of the libraries are logged in pieces. */
const LARGEST_ENTRY = 1 << 16;

export interface AccessReader {
  /** The entries between two indices of `words`, all made by one warp with no barrier or collective between. */
  runs(warp: Warp, words: Int32Array, start: number, end: number): void;
  /** Around the runs of a batch that has all that a block does between two barriers, with no collective. */
  intervalStarts?(words: Int32Array, start: number, end: number): void;
  intervalEnded?(): void;
  /** Otherwise the reads that no write can come near are left out. */
  readonly wantsEveryRead?: boolean;
  wantsEveryReadOf?(kernel: Subject): boolean;
  /** Whether it wants an object's reads even from a launch that does not write the object. */
  wantsReadsOf?(object: MemoryObject): boolean;
  /** Whether it also wants what library functions do for a device thread. */
  readonly wantsLibraryAccesses?: boolean;
  /** Whether it wants the plain accesses of lightly checked blocks. Every reader then gets them. */
  readonly wantsLightBlocks?: boolean;
}

type View = Pick<Machine, 'memory' | 'core' | 'identity' | 'position' | 'userSite' | 'claimInContext'>;

export class AccessLog implements Plugin {
  readonly natives: NativeTable;
  private readonly readers: AccessReader[] = [];
  private readonly start: number;
  private readonly columns: number;
  private readonly offsets: LogOffsets;
  /** The launches under way, innermost last. They share one buffer, which is read whenever another takes over. */
  private readonly launches: Launch[] = [];

  /** Since code last came back to the scheduler. */
  private hasDrained = false;

  /** A log that is read `promptly` is read after each segment. */
  constructor(
    private readonly machine: View,
    private readonly promptly: boolean,
  ) {
    const { memory } = machine;
    this.start = memory.reserve(BATCH_BYTES + SEGMENT_ROOM, 64, 'the access log');
    this.columns = memory.reserve(MOST_ACCESSES_IN_SEGMENT * WIDE_COLUMN, 64, 'the access log');
    const [cursor, limit, columns] = [1, 2, 3].map(() => machine.claimInContext());
    this.offsets = { cursor, limit, columns };
    this.natives = { [DRAIN]: () => this.drain() };
    this.natives[APPEND] = appendFunction(machine.core.environment, cursor).instantiate((name) => this.natives[name]);
  }

  addReader<Reader extends AccessReader>(reader: Reader): Reader {
    this.readers.push(reader);
    return reader;
  }

  /** Whether a reader cares about an object beyond the running launch. */
  isWanted(object: MemoryObject): boolean {
    return this.readers.some((one) => one.wantsReadsOf?.(object));
  }

  wantsEveryReadOf(kernel: Subject): boolean {
    return this.readers.some((one) => one.wantsEveryRead || one.wantsEveryReadOf?.(kernel));
  }

  probes(fn: LirFunction, subject: Subject, tools: ProbeTools): Probes | undefined {
    if (subject.side === 'host') return undefined;
    const leavesReadsOut = subject.isKernel && !this.wantsEveryReadOf(subject);
    const quiet = leavesReadsOut ? quietSharedReads(fn) : new Set<Instruction>();
    return logProbes(tools, this.offsets, quiet, !this.readers.some((one) => one.wantsLightBlocks));
  }

  launchStarted(launch: Launch): void {
    const { context } = launch;
    this.drain();
    this.launches.push(launch);
    context.set(this.offsets.cursor, this.start);
    context.set(this.offsets.columns, this.columns);
    context.set(this.offsets.limit, this.start + (this.promptly ? 0 : BATCH_BYTES));
  }

  launchEnded(): void {
    this.drain();
    this.launches.pop();
  }

  warpPaused(haveAllRun = false): void {
    this.drain(haveAllRun && !this.hasDrained);
    this.hasDrained = false;
  }

  /** What came before a fault is reported before it. */
  recording(): void {
    this.drain();
  }

  gridDependency(): void {
    this.drain();
  }

  synchronizing(): void {
    this.drain();
  }

  /** An entry must be read while its object is still what it was. */
  releasing(): void {
    this.drain();
  }

  touched(pointer: Pointer, size: number, kind: 'read' | 'write', isSignal = false): void {
    const { machine, start } = this;
    if (machine.identity() === undefined || !this.readers.some((one) => one.wantsLibraryAccesses)) return;
    const [position, launch] = [machine.position(), this.launches.at(-1)];
    if (!position || !launch) return;
    const traits = Number(kind === 'write') | (isSignal ? TRAIT.atomic : 0);
    const site = machine.userSite(position.frame, position.site);
    for (let done = 0; done < size; done += LARGEST_ENTRY) {
      this.drain();
      machine.memory.view.setBigInt64(start, pointer + BigInt(done), true);
      const { words } = machine.memory;
      const entry = wordIndex(start);
      words.fill(0, entry + RUN.traits, entry + RUN.words);
      words[entry + RUN.traits] = traits | (Math.min(size - done, LARGEST_ENTRY) << SIZE_SHIFT);
      words[entry + RUN.site] = site;
      words[entry + RUN.lanes] = 1 << position.lane;
      words[entry + RUN.origin] = 2 * position.warp.index + 1;
      launch.context.set(this.offsets.cursor, start + ENTRY_BYTES);
    }
    this.drain();
  }

  private drain(isInterval = false): void {
    const { start, launches } = this;
    if (launches.length === 0) return;
    const { context, runner } = launches[launches.length - 1];
    const end = wordIndex(context.get(this.offsets.cursor));
    const warps = end > wordIndex(start) && runner.current?.block.warps;
    if (!warps) return;
    context.set(this.offsets.cursor, start);
    const { words } = this.machine.memory;
    this.hasDrained = true;
    if (isInterval) for (const reader of this.readers) reader.intervalStarts?.(words, wordIndex(start), end);
    for (let first = wordIndex(start), next = first; first < end; first = next) {
      const index = words[first + RUN.origin] >> 1;
      while (next < end && words[next + RUN.origin] >> 1 === index) next += RUN.words;
      runner.judged = warps[index];
      for (const reader of this.readers) reader.runs(warps[index], words, first, next);
    }
    runner.judged = undefined;
    if (isInterval) for (const reader of this.readers) reader.intervalEnded?.();
  }
}
