import type { Side } from '../../layout/objects';
import { ACCESS_BITS, ENTRY, entryOf } from '../../layout/objects';
import type { Pointer } from '../../layout/pointers';
import { addressOf, idOf } from '../../layout/pointers';
import type { Handlers } from '../contract/handlers';
import type { CheckedMemory } from '../contract/library-machine';
import type { Memory } from './memory';

export interface Attempt {
  pointer: Pointer;
  size: number;
  kind: 'read' | 'write';
  side: Side;
}

/** The code on whose behalf a library function touches memory. */
export interface Accessor {
  /** The running device thread's; nothing on the host. */
  identity(): number | undefined;
  refuse(attempt: Attempt): never;
  /** Whether the attempt is a fault, now reported, after which the run can go on. */
  survives(attempt: Attempt): boolean;
}

/** What library functions do to memory. */
export interface LibraryListener {
  /** Any access. A signal is a volatile or atomic one. */
  touched?(pointer: Pointer, size: number, kind: 'read' | 'write', isSignal?: boolean): void;
  /** The bytes have been given values of the library's own. */
  written?(pointer: Pointer, size: number): void;
  /** Their values matter. Raw bytes are of no particular type. */
  used?(pointer: Pointer, size: number, isRaw: boolean): void;
  copied?(target: Pointer, source: Pointer, size: number): void;
  snapshot?(pointer: Pointer, bytes: Uint8Array): void;
}

/** The same test as generated code makes, for the libraries. */
export class LibraryMemory implements CheckedMemory {
  constructor(
    private readonly memory: Memory,
    private readonly accessor: Accessor,
    private readonly events: Handlers<LibraryListener>,
  ) {}

  check(pointer: Pointer, size: number, kind: 'read' | 'write', side?: Side): number {
    const address = this.touch(pointer, size, kind, side);
    if (kind === 'write' && size > 0) for (const hear of this.events.written) hear(pointer, size);
    return address;
  }

  /** The test alone, whatever is then done with the bytes. */
  touch(pointer: Pointer, size: number, kind: 'read' | 'write', asked?: Side, isSignal = false): number {
    if (size === 0) return addressOf(pointer);
    const identity = this.accessor.identity();
    const side = asked ?? (identity === undefined ? 'host' : 'device');
    const fits = size > 0 && this.roomAt(pointer, identity ?? 0, ACCESS_BITS[side][kind]) >= size;
    if (!fits && !(identity === undefined && side === 'device' && this.isConstantUpload(pointer, size))) {
      this.accessor.refuse({ pointer, size, kind, side });
    }
    for (const hear of this.events.touched) hear(pointer, size, kind, isSignal);
    return addressOf(pointer);
  }

  read(pointer: Pointer, size: number): Uint8Array {
    const part = this.partInside(pointer, size, 'read');
    const address = this.use(pointer, part, true);
    const bytes = this.memory.bytes.subarray(address, address + part);
    return part === size ? bytes : Buffer.concat([bytes], size);
  }

  snapshot(pointer: Pointer, size: number): Uint8Array {
    const address = this.touch(pointer, size, 'read');
    const bytes = this.memory.bytes.slice(address, address + size);
    for (const hear of this.events.snapshot) hear(pointer, bytes);
    return bytes;
  }

  write(pointer: Pointer, bytes: Uint8Array): void {
    const part = this.partInside(pointer, bytes.length, 'write');
    if (part > 0) this.memory.bytes.set(bytes.subarray(0, part), this.check(pointer, part, 'write'));
  }

  readString(pointer: Pointer, limit = Infinity): string {
    const identity = this.accessor.identity();
    const room = this.roomAt(pointer, identity ?? 0, ACCESS_BITS[identity === undefined ? 'host' : 'device'].read);
    const start = addressOf(pointer);
    const reach = Math.max(Math.min(room, limit), 0);
    const end = this.memory.bytes.subarray(start, start + reach).indexOf(0);
    this.use(pointer, this.partInside(pointer, Math.min((end < 0 ? reach : end) + 1, limit), 'read'));
    return Buffer.from(this.memory.bytes.buffer, start, end < 0 ? reach : end).toString('latin1');
  }

  readInt32(pointer: Pointer): number {
    return this.memory.view.getInt32(this.use(pointer, 4), true);
  }

  readInt64(pointer: Pointer): bigint {
    return this.memory.view.getBigInt64(this.use(pointer, 8), true);
  }

  writeInt32(pointer: Pointer, value: number): void {
    this.memory.view.setInt32(this.check(pointer, 4, 'write'), value, true);
  }

  writeInt64(pointer: Pointer, value: bigint): void {
    this.memory.view.setBigInt64(this.check(pointer, 8, 'write'), value, true);
  }

  writeFloat32(pointer: Pointer, value: number): void {
    this.memory.view.setFloat32(this.check(pointer, 4, 'write'), value, true);
  }

  writeFloat64(pointer: Pointer, value: number): void {
    this.memory.view.setFloat64(this.check(pointer, 8, 'write'), value, true);
  }

  copy(target: Pointer, source: Pointer, size: number, sides?: { target: Side; source: Side }): void {
    const readable = this.partInside(source, size, 'read', sides?.source);
    const from = this.touch(source, readable, 'read', sides?.source);
    const writable = this.partInside(target, size, 'write', sides?.target);
    const part = Math.min(readable, writable);
    this.memory.bytes.copyWithin(this.touch(target, writable, 'write', sides?.target), from, from + part);
    if (part > 0) for (const hear of this.events.copied) hear(target, source, part);
    if (part < writable) this.fill(target + BigInt(part), 0, writable - part, sides?.target);
  }

  fill(target: Pointer, byte: number, size: number, side?: Side): void {
    const part = this.partInside(target, size, 'write', side);
    const address = this.check(target, part, 'write', side);
    this.memory.bytes.fill(byte, address, address + part);
  }

  /** The size, or after a small overrun of the host's the part that fits. What is read beyond that counts as zeros. */
  private partInside(pointer: Pointer, size: number, kind: 'read' | 'write', side: Side = 'host'): number {
    if (side !== 'host' || this.accessor.identity() !== undefined) return size;
    const room = this.roomAt(pointer, 0, ACCESS_BITS.host[kind]);
    return room >= 0 && room < size && this.accessor.survives({ pointer, size, kind, side }) ? room : size;
  }

  private use(pointer: Pointer, size: number, isRaw = false): number {
    const address = this.touch(pointer, size, 'read');
    if (size > 0) for (const hear of this.events.used) hear(pointer, size, isRaw);
    return address;
  }

  /** How many bytes from a pointer on may be touched; negative where none. */
  private roomAt(pointer: Pointer, identity: number, accessBit: number): number {
    const { memory } = this;
    const entry = entryOf(idOf(pointer));
    const offset = Number(pointer - memory.view.getBigInt64(entry + ENTRY.pointer, true));
    const denied = (memory.get(entry + ENTRY.owner) ^ (identity | accessBit)) & memory.get(entry + ENTRY.ownerMask);
    return denied !== 0 || offset < 0 ? -1 : memory.extent(entry, 'size') - offset;
  }

  /** The host may write constant memory through the runtime, though no kernel may. */
  private isConstantUpload(pointer: Pointer, size: number): boolean {
    return (
      this.memory.objectOf(pointer)?.space === 'constant' &&
      size > 0 &&
      this.roomAt(pointer, 0, ACCESS_BITS.device.read) >= size
    );
  }
}
