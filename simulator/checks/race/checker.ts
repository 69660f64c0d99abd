// Finds races by happens-before, so a race is found whichever way the threads happened to run.
import { coordinatesOf, WARP_SIZE } from '../../../common/grid';
import { INTEREST, KIND_BITS, KIND_MASK, RUN, sizeOfEntry, TRAIT } from '../../access-log/entries';
import type { AccessReader } from '../../access-log/log';
import { firstLane, lanesOf } from '../../layout/lanes';
import { ENTRY, entryOf, MAX_SCOPED_OBJECTS } from '../../layout/objects';
import { addressInWords, addressOf, idInWords, pointerFor } from '../../layout/pointers';
import type { Fault } from '../../machine/contract/faults';
import type { MemoryObject } from '../../machine/contract/objects';
import type { Block } from '../../machine/device/block';
import type { Meeting } from '../../machine/device/events';
import type { Launch } from '../../machine/device/launch';
import type { Group, Warp } from '../../machine/device/warp';
import type { Machine } from '../../machine/machine';
import type { Plugin } from '../../machine/plugin';
import { subscribe } from '../../machine/plugin';
import type { Page } from '../support/shadow-pages';
import { PAGE_BYTES } from '../support/shadow-pages';
import { describeBytes } from '../support/wording';
import { BlockClock, WarpClock } from './clocks';
import type { Cause } from './conflicts';
import { causeOf, CAUSES } from './conflicts';
import type { GateView } from './gates';
import { gateListener, joinCluster } from './gates';
import type { Order } from './handoffs';
import { Handoffs, ORDER } from './handoffs';
import type { Viewpoint } from './history';
import { History, LAST_WRITE, PLAIN_READS, POLLED, RECORD, STRONG_READS, STRONG_WRITES } from './history';
import { KnownIntervals } from './known-intervals';
import type { ReportingView } from './reports';
import { RaceReports } from './reports';
import { recordFolds, recordUncontested, repeats } from './uncontested';
import type { Party } from './wording';

/** Past this much history the checker starts afresh, and so may miss a race between accesses far apart in time. */
const MOST_HISTORY_BYTES = 3 * 2 ** 30;
const HISTORY_DROPPED = {
  rule: 'run.unchecked',
  severity: 'warning',
  message:
    "the history of accesses has passed 3 GB and starts afresh, so a race between this launch's earlier and later blocks goes unnoticed",
  help: 'the results and the other checks are not affected. A smaller problem is checked in full.',
} as const;
const LATEST_TIME = 2 ** 30;

type View = ReportingView &
  Pick<Machine, 'settings' | 'memory' | 'events' | 'sites' | 'launch' | 'userSite' | 'placeOfSite' | 'report'>;

export class RaceChecker implements Plugin, AccessReader, Viewpoint {
  readonly wantsLibraryAccesses = true;
  warp = 0;
  lane = 0;
  time = 1;
  keepsAll = false;
  /** All that came before this time is ordered before everything now: the launch, or the last grid barrier. */
  private epoch = 1;
  /** The same for the memory being accessed. Shared memory starts anew with each block. */
  floor = 1;
  private block = new BlockClock(0, 0, 0);
  private warpClock = new WarpClock();
  /** The access being checked, and whether it has been counted as a race. */
  private running: Warp | undefined;
  private traits = 0;
  private stamp = 0;
  private id = 0;
  private start = 0;
  /** That of the cell, of which an access may have several. */
  private address = 0;
  private counted = false;
  /** Atomics cannot conflict with each other until a volatile or block-scoped access has been seen. */
  private strongMayConflict = false;
  private readonly history = new History();
  private readonly intervals = new KnownIntervals();
  /** For the barrier interval that is being checked as a whole. */
  private skipsShared = false;
  private isInDoubt = false;
  private readonly handoffs = new Handoffs();
  private readonly clocks = new Map<Block, BlockClock>();
  /** By the two stamps, the distance and the cause: how often a race has been met since it was reported. */
  private readonly seen = new Map<number, { fault: Fault; count: number }>();
  private readonly reports: RaceReports;
  private readonly gates: GateView = {
    handoffs: this.handoffs,
    clockOf: (block) => this.clockOf(block),
    tick: () => ++this.time,
  };

  constructor(
    private readonly machine: View,
    stopsAtFindings: boolean,
  ) {
    this.reports = new RaceReports(machine, stopsAtFindings);
    subscribe(machine.events, gateListener(this.gates));
  }

  allocated({ pointer, size }: MemoryObject): void {
    // Between launches the history is out of date anyway.
    if (this.clocks.size > 0) this.history.pages.clear(addressOf(pointer), size);
  }

  launchStarted({ kernel }: Launch): void {
    this.keepsAll ||= kernel.mayFence || kernel.features.has('gates');
    this.startEpoch();
  }

  launchEnded(launch: Launch): void {
    if (!launch.isParked) for (const block of launch.resident) this.blockEnded(block);
    this.reports.release();
    for (const { fault, count } of this.seen.values()) if (count > 0) this.machine.report({ ...fault, count });
    this.seen.clear();
    if (this.clocks.size === 0) this.keepsAll = this.strongMayConflict = false;
    if (this.clocks.size === 0 && this.time > LATEST_TIME) {
      this.history.pages.forgetAll();
      this.time = 0;
    }
    this.startEpoch();
  }

  blockStarted(block: Block): void {
    this.clocks.set(block, new BlockClock(block.linear, block.warps.length, ++this.time));
    if (this.machine.launch?.kernel.features.has('gates')) joinCluster(this.gates, block);
    const { settings, memory } = this.machine;
    const sharers = memory.isBorrowed ? (settings.jobs ?? 1) : 1;
    if (this.history.pages.bytes * sharers <= (settings.mostHistoryBytes ?? MOST_HISTORY_BYTES)) return;
    this.history.pages.forgetAll();
    // What came before the launch is ordered before all of it, and so is no loss.
    if (this.time > this.epoch + 1 || this.clocks.size > 1) this.machine.report(HISTORY_DROPPED);
  }

  deadlocked(): void {
    this.reports.release();
  }

  blockEnded(block: Block): void {
    this.reports.release();
    this.handoffs.endBlock(this.clockOf(block));
    this.clocks.delete(block);
  }

  barrierOpening(blocks: readonly Block[], inStep?: Group): void {
    this.reports.release();
    if (blocks.length > 1) this.startEpoch();
    for (const block of blocks) {
      const clock = this.clockOf(block);
      this.handoffs.barrier(clock);
      clock.barrier = ++this.time;
      const waiter = inStep ?? block.warps.find((warp) => warp.waiters.length > 0)?.waiters[0];
      clock.barrierSite = waiter ? this.machine.userSite(waiter.frame, waiter.site) : 0;
    }
  }

  meeting(warp: Warp, { collective, lanes, mask }: Meeting): void {
    const clock = this.clockOf(warp.block);
    clock.prepareForMeetings();
    // Lanes that have exited count as having come, as they do at a barrier.
    const covered = lanes | (mask & warp.lanes & ~warp.live);
    const firmly = collective.name === '__syncwarp';
    this.time++;
    clock.soft[warp.index].meet(covered, covered === warp.lanes, this.time);
    if (firmly) clock.firm[warp.index].meet(covered, covered === warp.lanes, this.time);
    this.handoffs.meet(clock, clock.firstWarp + warp.index, lanes, firmly);
  }

  intervalStarts(words: Int32Array, start: number, end: number): void {
    this.skipsShared = !this.keepsAll && this.intervals.has(words, start, end);
    this.isInDoubt = this.keepsAll;
  }

  intervalEnded(): void {
    if (!this.isInDoubt) this.intervals.remember();
    this.skipsShared = false;
  }

  runs(warp: Warp, words: Int32Array, start: number, end: number): void {
    const block = (this.block = this.clockOf(warp.block));
    const { shared, sharedBytes, peers } = warp.block;
    // A block's own barriers do not order the accesses that the rest of its cluster makes.
    const sharedFloor = peers.length > 1 ? block.start : block.barrier;
    const { bytes } = this.machine.memory;
    this.running = warp;
    this.isInDoubt ||= warp.block.isLightlyChecked;
    this.warp = block.firstWarp + warp.index;
    this.warpClock = block.firm[warp.index];
    const isQuiet = this.seen.size === 0 && !this.keepsAll;
    for (let entry = start; entry < end; entry += RUN.words) {
      const address = addressInWords(words, entry);
      const traits = words[entry + RUN.traits];
      const lanes = words[entry + RUN.lanes];
      if (traits & TRAIT.fence) {
        for (this.lane of lanesOf(lanes))
          this.handoffs.fence(block, this.thread, (traits & TRAIT.blockScope) !== 0, ++this.time);
        continue;
      }
      const id = (this.id = idInWords(words, entry));
      if (id < MAX_SCOPED_OBJECTS && this.skipsShared) continue;
      if (isQuiet && !(traits & TRAIT.strength) && repeats(words, entry, start)) continue;
      const isShared =
        (address >= shared && address < shared + sharedBytes) || (peers.length > 1 && !!warp.block.peerAt(address));
      // Any other scoped object is a thread's own variable.
      if (!isShared && id < MAX_SCOPED_OBJECTS) continue;
      if (!(traits & TRAIT.write) && bytes[entryOf(id) + ENTRY.interest] !== INTEREST.all) continue;
      this.floor = isShared ? sharedFloor : this.epoch;
      this.stamp = (words[entry + RUN.site] << KIND_BITS) | (traits & KIND_MASK);
      const stride = words[entry + RUN.stride];
      const isPlain = (traits & TRAIT.strength) === 0;
      if (isPlain && warp.block.isLightlyChecked) continue;
      /** Where lane 0 would be. */
      const base = address - firstLane(lanes) * stride;
      const isFold = traits & TRAIT.folds && !this.strongMayConflict && !this.keepsAll;
      for (let rest = lanes; rest !== 0; rest &= rest - 1) {
        if (isPlain) rest = recordUncontested(this.history, this, base, stride, rest, traits, this.stamp);
        else if (isFold) rest = recordFolds(this.history, this, base, stride, rest, sizeOfEntry(traits), this.stamp);
        if (rest === 0) break;
        this.lane = firstLane(rest);
        this.traits = traits | (words[entry + RUN.unchanged] & rest & -rest ? TRAIT.unchanged : 0);
        this.counted = false;
        if (isPlain) this.access(base + this.lane * stride, sizeOfEntry(traits));
        else this.strongAccess(base + this.lane * stride, sizeOfEntry(traits));
      }
    }
  }

  unordered(records: Int32Array | number[], at: number): number {
    const time = records[at + RECORD.time];
    if (time < this.floor) return 0;
    const warp = records[at + RECORD.warp];
    if (time < this.block.barrier && this.block.hasWarp(warp)) return 0;
    return warp === this.warp
      ? this.warpClock.unknown(this.lane, records[at + RECORD.lanes], time)
      : records[at + RECORD.lanes];
  }

  isPast(warp: number, time: number): boolean {
    if (time < this.block.barrier && this.block.hasWarp(warp)) return true;
    return warp === this.warp && time < this.warpClock.all;
  }

  distanceTo(warp: number): number {
    return warp === this.warp ? 0 : this.block.hasWarp(warp) ? 1 : 2;
  }

  private get thread(): number {
    return this.warp * WARP_SIZE + this.lane;
  }

  private startEpoch(): void {
    this.epoch = ++this.time;
    this.history.forgetSpills();
    this.handoffs.clear();
  }

  private clockOf(block: Block): BlockClock {
    const clock = this.clocks.get(block);
    if (!clock) throw new Error('the race checker has missed the start of a block');
    return clock;
  }

  private strongAccess(address: number, size: number): void {
    const { traits, block, handoffs } = this;
    const blockOnly = (traits & TRAIT.blockScope) !== 0;
    this.strongMayConflict ||= blockOnly || (traits & TRAIT.strength) !== TRAIT.atomic;
    const reads = (traits & (TRAIT.write | TRAIT.update)) !== TRAIT.write;
    if (reads && handoffs.inUse) handoffs.read(block, this.thread, address, blockOnly, this.time);
    this.access(address, size);
    // No one can tell that a write which changes nothing has happened.
    if (handoffs.inUse && (traits & (TRAIT.write | TRAIT.unchanged)) === TRAIT.write)
      handoffs.write(block, this.thread, address, blockOnly, ++this.time);
  }

  private access(start: number, size: number): void {
    const { pages } = this.history;
    this.start = start;
    for (let address = start; address < start + size;) {
      const page = this.history.pageFor(address, size | start, size | start);
      const at = ((address & (PAGE_BYTES - 1)) >> page.shift) * RECORD.words;
      const lastWrite = page.planes[LAST_WRITE];
      this.address = address;
      if (this.traits & TRAIT.polls) pages.plane(page, POLLED)[at / RECORD.words] = this.time;
      if (page.notes[LAST_WRITE] >= this.floor && lastWrite) this.compare(lastWrite, at);
      if (this.traits & TRAIT.strength) this.strongCell(page, at);
      else this.plainCell(page, at);
      address += 1 << page.shift;
    }
  }

  private plainCell(page: Page, at: number): void {
    const { notes } = page;
    if (notes[STRONG_WRITES] >= this.floor) this.compareSet(STRONG_WRITES, page, at);
    if (!(this.traits & TRAIT.write)) return this.history.add(PLAIN_READS, page, at, this.address, this, this.stamp);
    if (notes[PLAIN_READS] >= this.floor) this.compareSet(PLAIN_READS, page, at);
    if (notes[STRONG_READS] >= this.floor) this.compareSet(STRONG_READS, page, at);
    this.history.overwrite(page, at, this.address, this, this.stamp);
  }

  private strongCell(page: Page, at: number): void {
    const writes = (this.traits & TRAIT.write) !== 0;
    if (writes && page.notes[PLAIN_READS] >= this.floor) this.compareSet(PLAIN_READS, page, at);
    if (this.strongMayConflict) this.compareSet(STRONG_WRITES, page, at);
    if (this.strongMayConflict && writes) this.compareSet(STRONG_READS, page, at);
    this.history.add(writes ? STRONG_WRITES : STRONG_READS, page, at, this.address, this, this.stamp);
  }

  private compareSet(set: number, page: Page, at: number): void {
    const latest = page.planes[set];
    if (!latest) return;
    this.compare(latest, at);
    const remote = page.planes[set + 1];
    if (!remote) return;
    this.compare(remote, at);
    const spilled = this.history.spilled(set, this.address);
    for (let index = 0; spilled && index < spilled.length; index += RECORD.words) this.compare(spilled, index);
  }

  private compare(records: Int32Array | number[], at: number): void {
    const lanes = this.unordered(records, at);
    if (lanes !== 0)
      this.judge(records[at + RECORD.warp], lanes, records[at + RECORD.time], records[at + RECORD.stamp]);
  }

  /** A time that a plane holds for the cell being checked. */
  private since(plane: number, stride: number, word: number): number {
    const page = this.history.pages.pageFor(this.address, 0);
    return page.planes[plane]?.[((this.address & (PAGE_BYTES - 1)) >> page.shift) * stride + word] ?? 0;
  }

  /**
   * Whether the thread has drawn the cell's latest ticket, and so has seen every atomic update before it. That is how the
   * last block may reset the counter. Code without fences is not taken to hand anything over.
   */
  private followsOwnTicket(earlier: number): boolean {
    const isUpdate = earlier === (TRAIT.atomic | TRAIT.write) && (this.traits & TRAIT.strength) === 0;
    const latest = (word: number): number => this.since(STRONG_WRITES, RECORD.words, word);
    if (!isUpdate || !this.handoffs.inUse || latest(RECORD.warp) !== this.warp) return false;
    return (latest(RECORD.lanes) & (1 << this.lane)) !== 0 && this.since(POLLED, 1, 0) >= latest(RECORD.time);
  }

  private judge(warp: number, lanes: number, time: number, stamp: number): void {
    const { block, handoffs } = this;
    const pair = {
      earlier: stamp & KIND_MASK,
      later: this.traits,
      distance: this.distanceTo(warp),
      order: ORDER.none as Order,
      metInCollective: false,
      isFlag: this.since(POLLED, 1, 0) >= this.epoch,
      isSeen: this.since(STRONG_READS, RECORD.words, RECORD.time) > time,
    };
    if (!causeOf(pair) || (pair.distance > 0 && this.followsOwnTicket(pair.earlier))) return;
    for (let rest = lanes; rest !== 0; rest &= rest - 1) {
      const thread = warp * WARP_SIZE + firstLane(rest);
      pair.order = handoffs.order(block, this.thread, thread, time);
      pair.metInCollective =
        warp === this.warp && time < block.soft[warp - block.firstWarp].upTo(this.lane, firstLane(rest));
      const cause = causeOf(pair);
      if (cause) return this.report(cause, pair.distance, thread, stamp);
    }
  }

  private report(cause: Cause, distance: number, thread: number, stamp: number): void {
    const { machine, running } = this;
    const key = ((stamp * 2 ** 24 + this.stamp) * CAUSES.length + CAUSES.indexOf(cause)) * 3 + distance;
    const seen = this.seen.get(key);
    const count = Number(!this.counted);
    this.counted = this.isInDoubt = true;
    if (seen) seen.count += count;
    if (seen || !running || !machine.launch) return;
    const [earlier, later] = [this.party(thread, stamp, running), this.party(this.thread, this.stamp, running)];
    // A library's long access is named by the cell that races.
    const pointer = pointerFor(this.id, sizeOfEntry(this.traits) > 16 ? this.address : this.start);
    const what = describeBytes(machine.memory, pointer, sizeOfEntry(this.traits), later.place);
    const lane = { warp: running, lane: this.lane };
    const race = { cause, distance, earlier, later, pointer, what, lane, kernel: machine.launch.kernel };
    const fault = this.reports.add(race, machine.sites.get(this.block.barrierSite).at, count);
    this.seen.set(key, { fault, count: 0 });
  }

  private party(thread: number, stamp: number, { block }: Warp): Party {
    const perBlock = block.warps.length * WARP_SIZE;
    const grid = this.machine.launch?.request.grid ?? [1, 1, 1];
    return {
      traits: stamp & KIND_MASK,
      thread: coordinatesOf(thread % perBlock, block.size),
      block: coordinatesOf(Math.floor(thread / perBlock), grid),
      place: this.machine.placeOfSite(stamp >>> KIND_BITS),
      at: this.machine.sites.get(stamp >>> KIND_BITS).at,
    };
  }
}
