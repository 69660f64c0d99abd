import { alignUp } from '../../../common/numbers';

const UNIT = 16;
const LARGEST_SMALL = 1024;
const CHUNK = 1 << 16;

/** Hands out ranges of addresses. Pointers carry an id, so a range can be used again at once without hiding a fault. */
export class Heap {
  /** Free small blocks, by their size in units. */
  private readonly small: number[][] = Array.from({ length: LARGEST_SMALL / UNIT + 1 }, () => []);
  private chunk = { next: 0, end: 0 };
  /** The other free ranges, in order of address. The last reaches the end of the address space. */
  private readonly ranges: { start: number; end: number }[];

  /** Where the range that has never been handed out begins. */
  untouched = 0;

  constructor(start: number, end: number) {
    this.ranges = [{ start, end }];
  }

  /** Returns 0 where there is no room. */
  allocate(size: number, align: number): number {
    const rounded = alignUp(Math.max(size, 1), UNIT);
    if (rounded > LARGEST_SMALL || align > UNIT) return this.carve(rounded, align);
    const reused = this.small[rounded / UNIT].pop();
    if (reused !== undefined) return reused;
    if (this.chunk.next + rounded > this.chunk.end) {
      const next = this.carve(CHUNK, UNIT);
      if (next === 0) return 0;
      this.chunk = { next, end: next + CHUNK };
    }
    return (this.chunk.next += rounded) - rounded;
  }

  /** Takes the size and alignment that the range was allocated with. */
  free(start: number, size: number, align: number): void {
    const rounded = alignUp(Math.max(size, 1), UNIT);
    if (rounded <= LARGEST_SMALL && align <= UNIT) return void this.small[rounded / UNIT].push(start);
    this.release(start, start + alignUp(rounded, align));
  }

  /** Frees the end of a range that is not small, and stays so. */
  shrink(start: number, size: number, newSize: number, align: number): void {
    const endAt = (length: number): number => start + alignUp(alignUp(length, UNIT), align);
    this.release(endAt(newSize), endAt(size));
  }

  private release(start: number, end: number): void {
    const { ranges } = this;
    const freed = { start, end };
    let index = ranges.findIndex((range) => range.start > start);
    if (index < 0) index = ranges.length;
    if (ranges[index]?.start === freed.end) freed.end = ranges.splice(index, 1)[0].end;
    if (ranges[index - 1]?.end === start) ranges[index - 1].end = freed.end;
    else ranges.splice(index, 0, freed);
  }

  private carve(size: number, align: number): number {
    // Rounding the size too keeps a run of like allocations from leaving a gap after each.
    const length = alignUp(size, align);
    const index = this.ranges.findIndex((range) => alignUp(range.start, align) + length <= range.end);
    if (index < 0) return 0;
    const { start, end } = this.ranges[index];
    const address = alignUp(start, align);
    const rest = [
      { start, end: address },
      { start: address + length, end },
    ];
    this.ranges.splice(index, 1, ...rest.filter((range) => range.end > range.start));
    this.untouched = Math.max(this.untouched, address + length);
    return address;
  }
}
