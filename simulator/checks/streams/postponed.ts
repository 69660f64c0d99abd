const MOST_WORKS = 8;
const MOST_NUMBERS = 1 << 20;

/**
 * The ranges that work touches while nothing runs beside it matter only if something comes before the host waits, so they
 * are recorded no sooner than that. In a solver's loop, each step covers the ranges of an earlier one and takes its place.
 */
export class PostponedRanges {
  /** For each piece of work, the latest last: the use, start and end of each range. A use that writes is negated. */
  private works: number[][] = [[]];

  constructor(private readonly record: (use: number, writes: boolean, start: number, end: number) => void) {}

  add(use: number, writes: boolean, start: number, end: number): void {
    if (this.works[this.works.length - 1].push(writes ? -use : use, start, end) > MOST_NUMBERS) this.settle();
  }

  endWork(): void {
    const latest = this.works[this.works.length - 1];
    if (latest.length === 0) return;
    const isCovered = (earlier: number[]): boolean =>
      earlier.length === latest.length &&
      earlier.every((number, at) => (at % 3 === 0 ? number < 0 === latest[at] < 0 : number === latest[at]));
    this.works = [...this.works.slice(0, -1).filter((earlier) => !isCovered(earlier)), latest, []];
    if (this.works.length > MOST_WORKS) this.settle();
  }

  settle(): void {
    if (this.works.length === 1 && this.works[0].length === 0) return;
    for (const numbers of this.forget())
      for (let at = 0; at < numbers.length; at += 3)
        this.record(Math.abs(numbers[at]), numbers[at] < 0, numbers[at + 1], numbers[at + 2]);
  }

  forget(): number[][] {
    return this.works.splice(0, Infinity, []);
  }
}
