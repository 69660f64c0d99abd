import { ENTRY, entryOf } from '../layout/objects';
import { addressOf, idOf } from '../layout/pointers';
import type { MemoryObject } from '../machine/contract/objects';
import type { Launch } from '../machine/device/launch';
import type { Memory } from '../machine/memory/memory';

const same = (a: Uint8Array, b: Uint8Array): boolean => a === b || Buffer.compare(a, b) === 0;

/** All the memory that a kernel could touch: each object's bounds and rights, its bytes and their shadow. */
export class DeviceState {
  readonly bytes: number;

  private constructor(
    readonly objects: readonly MemoryObject[],
    private readonly pieces: readonly Uint8Array[],
  ) {
    this.bytes = pieces.reduce((sum, piece) => sum + piece.length, 0);
  }

  /** A view, which is good until memory next grows. */
  static of(memory: Memory, { structCopies }: Launch): DeviceState {
    const objects = memory.objectsOnDevice();
    const pieces = objects.flatMap(({ pointer, size }) => {
      const [entry, address] = [entryOf(idOf(pointer)), addressOf(pointer)];
      const shadow = memory.shadowOf(pointer, size);
      const contents = [memory.bytes.subarray(address, address + size), ...(shadow ? [shadow] : [])];
      // Each launch has new copies of its struct arguments.
      return structCopies.includes(pointer)
        ? contents
        : [memory.bytes.subarray(entry, entry + ENTRY.live), ...contents];
    });
    return new DeviceState(objects, pieces);
  }

  /** It shares the pieces that an earlier copy has already. */
  copy(earlier?: DeviceState): DeviceState {
    const pieces = this.pieces.map((piece, index) => {
      const known = earlier?.pieces[index];
      return known && same(known, piece) ? known : piece.slice();
    });
    return new DeviceState(this.objects, pieces);
  }

  equals({ pieces }: DeviceState): boolean {
    return pieces.length === this.pieces.length && this.pieces.every((piece, index) => same(piece, pieces[index]));
  }

  /** For a view that equals `before`, from which `after` was copied. */
  change(before: DeviceState, after: DeviceState): void {
    after.pieces.forEach((piece, index) => piece !== before.pieces[index] && this.pieces[index].set(piece));
  }
}
