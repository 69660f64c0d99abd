// Nearly every plain access is to a cell that no other thread has touched lately. Those are recorded here, a row at a
// time, with none of the care that a possible race needs.
import { RUN, sizeOfEntry, TRAIT } from '../../access-log/entries';
import { firstLane, laneCount } from '../../layout/lanes';
import { PAGE_BYTES } from '../support/shadow-pages';
import type { History, Viewpoint } from './history';
import { LAST_WRITE, PLAIN_READS, RECORD, STRONG_READS, STRONG_WRITES } from './history';

const WIDEST_ELEMENT = 8;

function isSameRun(words: Int32Array, a: number, b: number): boolean {
  for (let word = 0; word <= RUN.stride; word++) if (words[a + word] !== words[b + word]) return false;
  return true;
}

/** Whether an entry is of a loop that reads and writes the same elements in each turn, and so adds nothing. */
export function repeats(words: Int32Array, entry: number, first: number): boolean {
  const [before, earlier] = [entry - RUN.words, entry - 2 * RUN.words];
  return earlier > first && isSameRun(words, entry, earlier) && isSameRun(words, before, earlier - RUN.words);
}

/** Whether a record is ordered before the access of some lanes. It is if they made it themselves. */
function isSettled(records: Int32Array, at: number, from: Viewpoint, lanes: number): boolean {
  const time = records[at + RECORD.time];
  const warp = records[at + RECORD.warp];
  return time < from.floor || (warp === from.warp && records[at + RECORD.lanes] === lanes) || from.isPast(warp, time);
}

/**
 * Takes a run of lanes, each of which is at `base` plus its number times `stride`. Returns the lanes from the first on
 * that has to be checked by itself.
 */
export function recordUncontested(
  history: History,
  from: Viewpoint,
  base: number,
  stride: number,
  lanes: number,
  traits: number,
  stamp: number,
): number {
  const size = sizeOfEntry(traits);
  if (size > WIDEST_ELEMENT || (size & (size - 1)) !== 0) return lanes;
  const { floor, warp, time } = from;
  const writes = (traits & TRAIT.write) !== 0;
  const set = writes ? LAST_WRITE : PLAIN_READS;
  while (lanes !== 0) {
    const first = firstLane(lanes);
    const address = base + first * stride;
    const page = history.pageFor(address, size, stride === size ? laneCount(lanes) * size : size | stride);
    const { notes, planes, shift, elementShift } = page;
    if (shift < elementShift || notes[STRONG_WRITES] >= floor || (writes && notes[STRONG_READS] >= floor)) return lanes;
    const own = history.pages.plane(page, set);
    const lastWrite = notes[LAST_WRITE] >= floor || (writes && stride === 0) ? planes[LAST_WRITE] : undefined;
    const reads = notes[PLAIN_READS] >= floor ? planes[PLAIN_READS] : undefined;
    const remoteReads = reads && planes[PLAIN_READS + 1];
    notes[set] = time;

    const perCell = 1 << (shift - elementShift);
    const step = ((perCell * stride) >> shift) * RECORD.words;
    // Lanes that all read one element share a record.
    let cell = stride === 0 && !writes ? lanes : (-1 >>> (32 - perCell)) << first;
    const asOne = stride === 0 && !writes && (lanes & (lanes - 1)) !== 0 ? 0 : -1;
    for (let at = ((address & (PAGE_BYTES - 1)) >> shift) * RECORD.words; at >= 0 && at < own.length; at += step) {
      if (lastWrite && !isSettled(lastWrite, at, from, cell & asOne)) return lanes;
      if (reads) {
        const hasRemote = remoteReads !== undefined && remoteReads[at + RECORD.time] >= floor;
        // Once another block has read a cell, the reads that follow add nothing to what a write would meet.
        const isPopular =
          !writes && hasRemote && !from.keepsAll && from.distanceTo(remoteReads[at + RECORD.warp]) === 2;
        if (!isPopular && ((writes && hasRemote) || !isSettled(reads, at, from, cell))) return lanes;
      }
      own[at + RECORD.warp] = warp;
      own[at + RECORD.lanes] = cell;
      own[at + RECORD.time] = time;
      own[at + RECORD.stamp] = stamp;
      if (reads && writes) reads[at + RECORD.time] = 0;
      if ((lanes ^= cell) === 0) break;
      cell <<= perCell;
    }
  }
  return 0;
}

/** The same for atomic updates, which cannot conflict while the page has had nothing else. */
export function recordFolds(
  history: History,
  from: Viewpoint,
  base: number,
  stride: number,
  lanes: number,
  size: number,
  stamp: number,
): number {
  const { floor } = from;
  const start = base + firstLane(lanes) * stride;
  const page = history.pageFor(start, size | start, size | start);
  const { notes, shift } = page;
  if (1 << shift !== size || stride % size !== 0 || notes[LAST_WRITE] >= floor || notes[PLAIN_READS] >= floor)
    return lanes;
  const pageStart = start - (start & (PAGE_BYTES - 1));
  for (; lanes !== 0; lanes &= lanes - 1) {
    const offset = base + (from.lane = firstLane(lanes)) * stride - pageStart;
    if (offset < 0 || offset >= PAGE_BYTES) break;
    history.add(STRONG_WRITES, page, (offset >> shift) * RECORD.words, pageStart + offset, from, stamp);
  }
  return lanes;
}
