const SLOT_BITS = 10;

/**
 * Joins the accesses of one use that continue each other, as the rows of neighbouring warps and blocks do. A range waits
 * in the slot that its end picks, until another needs that slot.
 */
export class JoinedRanges {
  private readonly uses = new Int32Array(1 << SLOT_BITS);
  private readonly ids = new Int32Array(1 << SLOT_BITS);
  private readonly starts = new Float64Array(1 << SLOT_BITS);
  private readonly ends = new Float64Array(1 << SLOT_BITS);
  /** The slots that have been filled since the last flush. */
  private readonly filled: number[] = [];
  private readonly isListed = new Uint8Array(1 << SLOT_BITS);
  /** Slots go by the distance from this, so that launches which touch the same ranges have them joined alike. */
  private firstUse = 0;

  constructor(private readonly take: (use: number, id: number, start: number, end: number) => void) {}

  /** A use is not 0. */
  add(use: number, id: number, start: number, end: number): void {
    const { uses, ids, starts, ends } = this;
    if (this.filled.length === 0) this.firstUse = use;
    const before = slotOf(use - this.firstUse, start);
    if (uses[before] === use && ends[before] === start && ids[before] === id) {
      start = starts[before];
      uses[before] = 0;
    }
    const slot = slotOf(use - this.firstUse, end);
    if (uses[slot] === use && ends[slot] === end && ids[slot] === id) start = Math.min(start, starts[slot]);
    else this.empty(slot);
    if (!this.isListed[slot]) this.filled.push(slot);
    this.isListed[slot] = 1;
    uses[slot] = use;
    ids[slot] = id;
    starts[slot] = start;
    ends[slot] = end;
  }

  flush(): void {
    if (this.filled.length === 0) return;
    for (const slot of this.filled.splice(0)) {
      this.isListed[slot] = 0;
      this.empty(slot);
    }
  }

  private empty(slot: number): void {
    const use = this.uses[slot];
    this.uses[slot] = 0;
    if (use !== 0) this.take(use, this.ids[slot], this.starts[slot], this.ends[slot]);
  }
}

function slotOf(use: number, address: number): number {
  return (Math.imul(address, 0x9e3779b1) + Math.imul(use, 0x85ebca6b)) >>> (32 - SLOT_BITS);
}
