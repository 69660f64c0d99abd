// What is remembered of each cell of memory: its last plain write, and since then three sets of accesses that need not
// be ordered among themselves. A set keeps its latest record, and the one most remote from that. With barriers alone
// those two are enough to meet any race; where finer synchronization is at work, the others spill into a list.
//
// While each warp keeps to rows of neighbouring elements of its own, a page has one cell for each row. The lanes of its
// records then stand for the row's elements in order.
import { firstLane } from '../../layout/lanes';
import type { Page } from '../support/shadow-pages';
import { PAGE_BYTES, ShadowPages } from '../support/shadow-pages';

/** A record is four words: a warp, some of its lanes, a time, and the stamp of their access. */
export const RECORD = { warp: 0, lanes: 1, time: 2, stamp: 3, words: 4 } as const;

/** Planes. Each set has its latest record in one, and its remote record in the next. */
export const LAST_WRITE = 0;
export const PLAIN_READS = 1;
export const STRONG_READS = 3;
export const STRONG_WRITES = 5;
/** One word for a cell: when a thread last polled it. */
export const POLLED = 7;
const RECORD_PLANES = 7;

const MOST_SPILLED = 64;

/** The thread that is making an access. */
export interface Viewpoint {
  readonly warp: number;
  lane: number;
  readonly time: number;
  /** All that came before this time is ordered before the access. */
  readonly floor: number;
  /** Whether every record must be kept, as fences can order any one thread after any other. */
  readonly keepsAll: boolean;
  /** The lanes of a record that barriers and `__syncwarp` do not put before this access. */
  unordered(records: Int32Array | number[], at: number): number;
  /** Whether a barrier or a meeting of the whole warp puts a warp's access before those of all the running lanes. */
  isPast(warp: number, time: number): boolean;
  /** 0 for its own warp, 1 for its block, 2 for the rest. */
  distanceTo(warp: number): number;
}

/** A page's note for a set is the time of its latest record, so that a set that is out of date costs one test. */
export class History {
  readonly pages = new ShadowPages([...new Array<number>(RECORD_PLANES).fill(RECORD.words), 1], (page, start, from) => {
    splitRows(page, from);
    this.splitSpills(start, from, page.shift);
  });
  /** By set, then by the cell's address. */
  private readonly spills = Array.from({ length: RECORD_PLANES }, () => new Map<number, number[]>());

  /**
   * The page of an element, with cells that suit the row which starts there and has some bytes. An element by itself
   * gets cells that are no rows.
   */
  pageFor(address: number, size: number, rowBytes: number): Page {
    const page = this.pages.pageFor(address, rowBytes);
    const shift = 31 - Math.clz32(size & -size);
    if (page.elementShift === shift) return page;
    const hasRows = page.shift > page.elementShift;
    if (hasRows) this.pages.pageFor(address, 1 << page.elementShift);
    // Cells that have records and are no rows must not come to be taken for rows.
    if (page.planes.some((plane) => plane)) this.pages.pageFor(address, size);
    page.elementShift = shift;
    return page;
  }

  spilled(set: number, address: number): number[] | undefined {
    return this.spills[set].size === 0 ? undefined : this.spills[set].get(address);
  }

  /** `at` is the index of the cell's record in the page's planes. */
  add(set: number, page: Page, at: number, address: number, from: Viewpoint, stamp: number): void {
    const latest = this.pages.plane(page, set);
    page.notes[set] = from.time;
    if (latest[at + RECORD.time] < from.floor) return write(latest, at, from, stamp);
    if (
      latest[at + RECORD.time] === from.time &&
      latest[at + RECORD.warp] === from.warp &&
      latest[at + RECORD.stamp] === stamp
    ) {
      latest[at + RECORD.lanes] |= 1 << from.lane;
      return;
    }
    // No record could be more remote than one from another block, as is usual for atomics on a result.
    const remote = page.planes[set + 1];
    if (remote && !from.keepsAll && remote[at + RECORD.time] >= from.floor && from.distanceTo(remote[at]) === 2)
      return write(latest, at, from, stamp);
    // What comes before this access can be forgotten: whatever races with it races with this one too.
    const lanes = from.unordered(latest, at);
    if (lanes !== 0) {
      latest[at + RECORD.lanes] = lanes;
      this.demote(set, latest, this.pages.plane(page, set + 1), at, address, from);
    }
    write(latest, at, from, stamp);
  }

  /** A plain write has been checked against everything before it, and now stands for it all. */
  overwrite(page: Page, at: number, address: number, from: Viewpoint, stamp: number): void {
    write(this.pages.plane(page, LAST_WRITE), at, from, stamp);
    page.notes[LAST_WRITE] = from.time;
    for (let set = PLAIN_READS; set < RECORD_PLANES; set += 2)
      if (page.notes[set] >= from.floor) this.empty(set, page, at, address);
  }

  forgetSpills(): void {
    for (const spills of this.spills) if (spills.size > 0) spills.clear();
  }

  private empty(set: number, page: Page, at: number, address: number): void {
    const latest = page.planes[set];
    const remote = page.planes[set + 1];
    if (latest) latest[at + RECORD.time] = 0;
    if (remote) remote[at + RECORD.time] = 0;
    if (this.spills[set].size > 0) this.spills[set].delete(address);
  }

  private demote(
    set: number,
    latest: Int32Array,
    remote: Int32Array,
    at: number,
    address: number,
    from: Viewpoint,
  ): void {
    if (from.unordered(remote, at) === 0) return copy(latest, remote, at);
    if (isSameAccess(latest, at, remote, at)) {
      remote[at + RECORD.lanes] |= latest[at + RECORD.lanes];
      return;
    }
    const newer = from.distanceTo(latest[at]);
    const older = from.distanceTo(remote[at]);
    if (from.keepsAll || newer + older === 0) this.spill(set, newer > older ? remote : latest, at, address, from);
    if (newer > older) copy(latest, remote, at);
  }

  private spill(set: number, records: Int32Array, at: number, address: number, from: Viewpoint): void {
    const list = this.spills[set].get(address) ?? [];
    this.spills[set].set(address, list);
    let free = list.length;
    for (let index = 0; index < list.length; index += RECORD.words) {
      if (isSameAccess(list, index, records, at)) {
        list[index + RECORD.lanes] |= records[at + RECORD.lanes];
        return;
      }
      if (from.unordered(list, index) === 0) free = index;
    }
    if (free < MOST_SPILLED * RECORD.words)
      for (let word = 0; word < RECORD.words; word++) list[free + word] = records[at + word];
  }

  private splitSpills(start: number, from: number, to: number): void {
    for (const spills of this.spills) {
      for (let cell = start; spills.size > 0 && cell < start + PAGE_BYTES; cell += 1 << from) {
        const list = spills.get(cell);
        for (let offset = 1 << to; list && offset < 1 << from; offset += 1 << to) spills.set(cell + offset, [...list]);
      }
    }
  }
}

/** Cells have become smaller, and each has a copy of its larger cell's records. It keeps the lanes of its own elements. */
function splitRows({ planes, shift, elementShift }: Page, from: number): void {
  if (from <= elementShift) return;
  const lanes = -1 >>> (32 - (1 << Math.max(shift - elementShift, 0)));
  for (const records of [planes[LAST_WRITE], planes[PLAIN_READS]]) {
    for (let at = 0; records && at < records.length; at += RECORD.words) {
      const element = (((at / RECORD.words) << shift) & ((1 << from) - 1)) >> elementShift;
      records[at + RECORD.lanes] = lanes << (firstLane(records[at + RECORD.lanes]) + element);
    }
  }
}

function write(records: Int32Array, at: number, from: Viewpoint, stamp: number): void {
  records[at + RECORD.warp] = from.warp;
  records[at + RECORD.lanes] = 1 << from.lane;
  records[at + RECORD.time] = from.time;
  records[at + RECORD.stamp] = stamp;
}

function copy(source: Int32Array, target: Int32Array, at: number): void {
  for (let word = at; word < at + RECORD.words; word++) target[word] = source[word];
}

function isSameAccess(a: Int32Array | number[], atA: number, b: Int32Array, atB: number): boolean {
  return (
    a[atA + RECORD.warp] === b[atB + RECORD.warp] &&
    a[atA + RECORD.time] === b[atB + RECORD.time] &&
    a[atA + RECORD.stamp] === b[atB + RECORD.stamp]
  );
}
