// From one barrier to the next, most blocks use their shared memory exactly as an earlier block did. Nothing else can
// order or meet those accesses, so a pattern that had no race once has none again.
import { RUN, TRAIT } from '../../access-log/entries';
import { MAX_SCOPED_OBJECTS } from '../../layout/objects';
import { idInWords } from '../../layout/pointers';

const SLOT_BITS = 10;
/** Of an entry: its address, traits, lanes, stride and warp. */
const WORDS = [0, RUN.traits, RUN.lanes, RUN.stride, RUN.origin];

export class KnownIntervals {
  private readonly patterns = new Array<Int32Array | undefined>(1 << SLOT_BITS).fill(undefined);
  private pattern = new Int32Array(256);
  private length = 0;
  private slot = 0;

  /** Takes all of an interval's entries. Returns whether their accesses to shared memory are known to have no race. */
  has(words: Int32Array, start: number, end: number): boolean {
    if (this.pattern.length < end - start) this.pattern = new Int32Array(2 * (end - start));
    const { pattern } = this;
    let [length, hash] = [0, 0];
    this.length = 0;
    for (let entry = start; entry < end; entry += RUN.words) {
      if (idInWords(words, entry) >= MAX_SCOPED_OBJECTS) continue;
      // Fences and atomics also tell the checker about global memory.
      if (words[entry + RUN.traits] & (TRAIT.strength | TRAIT.fence)) return false;
      for (let index = 0; index < WORDS.length; index++)
        hash = Math.imul(hash + (pattern[length++] = words[entry + WORDS[index]]), 0x9e3779b1) ^ (hash >>> 15);
    }
    const known = this.patterns[(this.slot = hash >>> (32 - SLOT_BITS))];
    let index = 0;
    if (known?.length === length) while (index < length && known[index] === pattern[index]) index++;
    if (index < length) this.length = length;
    return index === length;
  }

  /** The interval that was last asked about has had no race. */
  remember(): void {
    if (this.length > 0) this.patterns[this.slot] = this.pattern.slice(0, this.length);
  }
}
