import { addressOf } from '../layout/pointers';
import type { MemoryObject } from '../machine/contract/objects';
import type { Memory } from '../machine/memory/memory';

const PIECE_BYTES = 1 << 20;
/** How many pieces are kept for the next snapshot, since fresh memory takes longer to get than to fill. */
const MOST_SPARE = 256;

/** The contents of some objects and their shadows, to go back to. */
export class Snapshot {
  /** A piece that repeats one byte, as shadows and new objects do, is kept as that byte. */
  private pieces: { place: Uint8Array; contents: Uint8Array | number }[] = [];
  private readonly spare: Uint8Array[] = [];

  take(memory: Memory, objects: readonly MemoryObject[]): void {
    for (const { pointer, size } of objects) {
      const bytes = memory.bytes.subarray(addressOf(pointer), addressOf(pointer) + size);
      for (const whole of [bytes, memory.shadowOf(pointer, size) ?? bytes.subarray(size)])
        for (let start = 0; start < whole.length; start += PIECE_BYTES)
          this.add(whole.subarray(start, start + PIECE_BYTES));
    }
  }

  restore(): void {
    for (const { place, contents } of this.pieces) {
      if (typeof contents === 'number') place.fill(contents);
      else place.set(contents.subarray(0, place.length));
    }
  }

  drop(): void {
    for (const { contents } of this.pieces.splice(0))
      if (typeof contents !== 'number' && contents.length === PIECE_BYTES && this.spare.length < MOST_SPARE)
        this.spare.push(contents);
  }

  private add(place: Uint8Array): void {
    if (Buffer.compare(place.subarray(1), place.subarray(0, -1)) === 0)
      return void this.pieces.push({ place, contents: place[0] });
    const contents = place.length > PIECE_BYTES / 16 ? (this.spare.pop() ?? new Uint8Array(PIECE_BYTES)) : undefined;
    contents?.set(place);
    this.pieces.push({ place, contents: contents ?? place.slice() });
  }
}
