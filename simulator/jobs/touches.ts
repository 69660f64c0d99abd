// Which bytes some blocks have touched, and how. Blocks that keep out of each other's bytes give the same results in any
// order, and cannot race with each other.
import { INTEREST, RUN, sizeOfEntry, TRAIT } from '../access-log/entries';
import { laneCount } from '../layout/lanes';
import { ENTRY, entryOf, MAX_SCOPED_OBJECTS } from '../layout/objects';
import { addressInWords, idInWords, stretchOf } from '../layout/pointers';

/** A fold is an atomic update whose result the thread ignores. */
const KIND = { read: 0, write: 1, fold: 2 } as const;
/** By kind: the kinds that other blocks must not have done to the same byte. */
const CONFLICTS: readonly (readonly number[])[] = [
  [KIND.write, KIND.fold],
  [KIND.read, KIND.write, KIND.fold],
  [KIND.read, KIND.write],
];
/** The kinds from this one on are the caller's own, and conflict with nothing. */
export const FIRST_USE = CONFLICTS.length;

const PAGE_SHIFT = 12;
const PAGE_BYTES = 1 << PAGE_SHIFT;
/** A page has a bit for each byte. */
const PAGE_WORDS = PAGE_BYTES / 32;
const PAGES = 2 ** 22;
const RECENT = 256;

const keyOf = (kind: number, page: number): number => kind * PAGES + page;
const kindOf = (key: number): number => Math.floor(key / PAGES);

/** The keys of some pages, and their bits in the same order. */
export interface PackedTouches {
  keys: number[];
  bits: Int32Array<ArrayBuffer>;
}

export class Touches {
  /** By key: where the page starts in `bits`. */
  private readonly starts = new Map<number, number>();
  private bits = new Int32Array(16 * PAGE_WORDS);
  private readonly recentKeys = new Float64Array(RECENT).fill(-1);
  private readonly recentStarts = new Int32Array(RECENT);

  /** Takes entries of the access log. Objects that the launch only reads are left out, and so are those of one block. */
  addRuns(memory: Uint8Array, words: Int32Array, start: number, end: number): void {
    for (let entry = start; entry < end; entry += RUN.words) {
      const id = idInWords(words, entry);
      if (id < MAX_SCOPED_OBJECTS) continue;
      const traits = words[entry + RUN.traits];
      if (traits & TRAIT.write) this.addRun(traits & TRAIT.folds ? KIND.fold : KIND.write, words, entry);
      else if (memory[entryOf(id) + ENTRY.interest] === INTEREST.all) this.addRun(KIND.read, words, entry);
    }
  }

  addRun(kind: number, words: Int32Array, entry: number): void {
    const size = sizeOfEntry(words[entry + RUN.traits]);
    const stride = words[entry + RUN.stride];
    let lanes = stride === 0 ? 1 : laneCount(words[entry + RUN.lanes]);
    let address = addressInWords(words, entry);
    if (stride === size) return this.add(kind, address, lanes * size);
    for (; lanes > 0; lanes--, address += stride) this.add(kind, address, size);
  }

  /** Leaves nothing behind. */
  pack(): PackedTouches {
    const packed = { keys: [...this.starts.keys()], bits: this.bits.slice(0, this.starts.size * PAGE_WORDS) };
    this.clear();
    return packed;
  }

  clear(): void {
    if (this.starts.size === 0) return;
    this.bits.fill(0, 0, this.starts.size * PAGE_WORDS);
    this.starts.clear();
    this.recentKeys.fill(-1);
  }

  /** Takes in the touches of other blocks, whose own kinds get new numbers. Returns whether they conflict with none. */
  join(others: PackedTouches, renumbered: readonly number[]): boolean {
    if (this.meets(others, () => true)) return false;
    others.keys.forEach((key, index) => {
      const kind = kindOf(key);
      const start = this.startOf(kind < FIRST_USE ? kind : renumbered[kind - FIRST_USE], key % PAGES);
      const { bits } = this;
      for (let word = 0; word < PAGE_WORDS; word++) bits[start + word] |= others.bits[index * PAGE_WORDS + word];
    });
    // Folds are put off, so not even their own block may look at them.
    return !this.meets(others, (kind) => kind === KIND.fold);
  }

  /** Visits the ranges of the caller's own kinds. */
  forEachUse(visit: (kind: number, start: number, end: number) => void): void {
    for (const [key, first] of this.starts) {
      const [kind, base] = [kindOf(key), (key % PAGES) * PAGE_BYTES];
      for (let byte = 0, start = -1; kind >= FIRST_USE && byte <= PAGE_BYTES;) {
        const word = byte < PAGE_BYTES ? this.bits[first + (byte >> 5)] : 0;
        const isSet = (word >>> (byte & 31)) & 1;
        if (isSet && start < 0) start = byte;
        else if (!isSet && start >= 0) {
          visit(kind, base + start, base + byte);
          start = -1;
        }
        byte += word === 0 || word === -1 ? 32 : 1;
      }
    }
  }

  private meets({ keys, bits }: PackedTouches, counts: (kind: number) => boolean): boolean {
    return keys.some((key, index) => {
      const kind = kindOf(key);
      if (kind >= FIRST_USE || !counts(kind)) return false;
      return CONFLICTS[kind].some((other) => {
        const start = this.starts.get(keyOf(other, key % PAGES));
        for (let word = 0; start !== undefined && word < PAGE_WORDS; word++)
          if (this.bits[start + word] & bits[index * PAGE_WORDS + word]) return true;
        return false;
      });
    });
  }

  private add(kind: number, address: number, size: number): void {
    while (size > 0) {
      const start = this.startOf(kind, stretchOf(address, PAGE_SHIFT));
      const { bits } = this;
      const first = address & (PAGE_BYTES - 1);
      const last = Math.min(first + size, PAGE_BYTES) - 1;
      let mask = -1 << first;
      for (let word = first >> 5; word < last >> 5; word++, mask = -1) bits[start + word] |= mask;
      bits[start + (last >> 5)] |= mask & (-1 >>> ~last);
      address += last + 1 - first;
      size -= last + 1 - first;
    }
  }

  private startOf(kind: number, page: number): number {
    const key = keyOf(kind, page);
    const slot = (page + (page >> 8) + 85 * kind) & (RECENT - 1);
    if (this.recentKeys[slot] === key) return this.recentStarts[slot];
    const start = this.starts.get(key) ?? this.allocate(key);
    this.recentKeys[slot] = key;
    return (this.recentStarts[slot] = start);
  }

  private allocate(key: number): number {
    const start = this.starts.size * PAGE_WORDS;
    if (start === this.bits.length) {
      const larger = new Int32Array(2 * start);
      larger.set(this.bits);
      this.bits = larger;
    }
    this.starts.set(key, start);
    return start;
  }
}
