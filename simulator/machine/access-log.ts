// Device code appends its accesses to a log, which checkers read in batches: far cheaper than a call for each.
import type { Emitter } from '../codegen/emitter';
import type { Access, Scope } from '../lower/lir';
import { BYTES } from '../lower/lir';
import { CONTROL } from './layout';
import type { Memory } from './memory';
import type { Warp } from './warp';

/** An entry is four words: the pointer's halves, these traits with the lane above them, and the site of the user's line. */
export const ENTRY_WORDS = 4;

export const TRAIT = {
  write: 1,
  /** Two bits. A signal is a volatile access that may be a flag; other volatile reads are taken for data. */
  strength: 6,
  volatile: 2,
  signal: 4,
  atomic: 6,
  blockScope: 8,
  /** An atomic that reads as well as writes. */
  update: 16,
  fence: 32,
  /** A write of the value that was there. */
  unchanged: 64,
  /** The thread acts on what it reads here, as one does with a flag, a lock or a ticket. */
  polls: 128,
} as const;

/** The traits that say what may conflict with an access. With the site above them they make its stamp. */
export const KIND_BITS = 4;
export const KIND_MASK = (1 << KIND_BITS) - 1;
const LANE_SHIFT = 8;
const SIZE_SHIFT = 13;
/** Larger accesses of the libraries are logged in pieces. */
const LARGEST_ENTRY = 1 << 16;

export const laneOfEntry = (traits: number): number => (traits >>> LANE_SHIFT) & 31;
export const sizeOfEntry = (traits: number): number => traits >>> SIZE_SHIFT;

/** A segment is cut before it has more accesses than this, so the log needs looking at only between segments. */
export const MOST_ACCESSES_IN_SEGMENT = 512;
const ENTRY_BYTES = 4 * ENTRY_WORDS;
const SEGMENT_ROOM = 32 * MOST_ACCESSES_IN_SEGMENT * ENTRY_BYTES;
const BATCH_BYTES = 1 << 14;

export interface AccessReader {
  /** The entries between two indices of `words`, all made by one warp with no barrier or collective between. */
  accesses(warp: Warp, words: Int32Array, start: number, end: number): void;
}

export function traitsOf(access: Access, isStore: boolean): number {
  const strength =
    access.order === 'plain'
      ? 0
      : access.order !== 'volatile'
        ? TRAIT.atomic
        : isStore || access.signals
          ? TRAIT.signal
          : TRAIT.volatile;
  const scope = access.scope === 'block' && strength === TRAIT.atomic ? TRAIT.blockScope : 0;
  const polls = access.signals || (access.order === 'atomic' && !isStore) ? TRAIT.polls : 0;
  return (
    polls |
    Number(isStore) |
    strength |
    scope |
    (access.order === 'update' ? TRAIT.update : 0) |
    (BYTES[access.width] << SIZE_SHIFT)
  );
}

export function fenceTraits(scope: Scope): number {
  return TRAIT.fence | (scope === 'block' ? TRAIT.blockScope : 0);
}

export interface EntryParts {
  pushPointer(): void;
  pushSite(): void;
  /** Whether a write leaves the value as it was. */
  pushUnchanged?(): void;
}

/** Emits the code that appends an entry at the address in the local `cursor`. */
export function emitEntry({ code }: Emitter, cursor: number, lane: number, traits: number, parts: EntryParts): void {
  code.get(cursor);
  parts.pushPointer();
  code.store('i64').get(cursor).get(lane).i32(LANE_SHIFT).op('i32.shl').i32(traits).op('i32.or');
  if (parts.pushUnchanged) {
    parts.pushUnchanged();
    code.i32(TRAIT.unchanged).op('i32.mul', 'i32.or');
  }
  code.store('i32', 8).get(cursor);
  parts.pushSite();
  code.store('i32', 12).get(cursor).i32(ENTRY_BYTES).op('i32.add').set(cursor);
}

export class AccessLog {
  readonly readers: AccessReader[] = [];
  private readonly start: number;

  /** A debugger has each segment's accesses read at once, so that it stops where a fault is. */
  constructor(
    private readonly memory: Memory,
    private readonly runningWarp: () => Warp | undefined,
    promptly: boolean,
  ) {
    this.start = memory.reserve(BATCH_BYTES + SEGMENT_ROOM, 64, 'the access log');
    memory.set(CONTROL.logCursor, this.start);
    memory.set(CONTROL.logLimit, this.start + (promptly ? 0 : BATCH_BYTES));
  }

  readonly drain = (): void => {
    const { memory, start } = this;
    const end = memory.get(CONTROL.logCursor);
    if (end === start) return;
    memory.set(CONTROL.logCursor, start);
    const warp = this.runningWarp();
    if (warp) for (const reader of this.readers) reader.accesses(warp, memory.words, start >>> 2, end >>> 2);
  };

  /** For an access that a library function makes for a device thread. */
  add(pointer: bigint, size: number, isWrite: boolean, lane: number, site: number): void {
    const { memory, start } = this;
    for (let done = 0; done < size; done += LARGEST_ENTRY) {
      this.drain();
      memory.view.setBigInt64(start, pointer + BigInt(done), true);
      memory.set(
        start + 8,
        Number(isWrite) | (lane << LANE_SHIFT) | (Math.min(size - done, LARGEST_ENTRY) << SIZE_SHIFT),
      );
      memory.set(start + 12, site);
      memory.set(CONTROL.logCursor, start + ENTRY_BYTES);
    }
    this.drain();
  }
}
