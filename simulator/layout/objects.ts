// The table of objects, in which every access looks up the bounds and the owner of what its pointer came from.
import { ID_BITS, WASM_PAGE } from './pointers';
import { layOutRecord } from './records';

export type Side = 'host' | 'device';

export const SPACES = [
  'host-static',
  'host-heap',
  'host-stack',
  'host-function',
  'global',
  'constant',
  'shared',
  'local',
  'device-heap',
  'device-function',
  'managed',
  'pinned',
  // What host code gets by naming a device variable: it stands for the variable in API calls, and holds nothing.
  'symbol',
] as const;

export type Space = (typeof SPACES)[number];

/** The table is all that has a fixed address. Address 0 is left unused. */
export const OBJECT_TABLE = WASM_PAGE;
export const MAX_OBJECTS = 1 << ID_BITS;
export const MOST_WORKERS = 16;
/** How many ids there are for the stack variables and shared arrays of the program's thread, and of each worker. */
export const SCOPED_IDS = { program: 1 << 20, worker: 1 << 14 } as const;
/** The ids below this go to such scoped objects. */
export const MAX_SCOPED_OBJECTS = SCOPED_IDS.program + MOST_WORKERS * SCOPED_IDS.worker;

/**
 * An object's entry. An access is allowed where `((owner ^ (identity | kind)) & ownerMask) == 0`: the mask holds the
 * identity bits that must match the owner's, and the bits of the kinds of access that are denied.
 */
export const ENTRY = layOutRecord(
  {
    pointer: 'long',
    size: 'address',
    /** From a byte of the object to its shadow byte; 0 where it has none. */
    shadowDistance: 'address',
    owner: 'word',
    ownerMask: 'word',
    /** A scoped object's description, by index. */
    declaration: 'word',
    /** A scoped object's `LIFE`. */
    live: 'byte',
    /** Who wants to hear of the object's reads. It is 0 unless an instrument sets it. */
    interest: 'byte',
    /** The bits of the size and of the distance that a word has no room for. */
    sizeHigh: 'byte',
    shadowDistanceHigh: 'byte',
  },
  32,
);

export const HEAP_START = OBJECT_TABLE + ENTRY.bytes * MAX_OBJECTS;

export function entryOf(id: number): number {
  return OBJECT_TABLE + id * ENTRY.bytes;
}

/** A dormant variable is outside its braces, but its call goes on and so its id is not free. */
export const LIFE = { ended: 0, live: 1, dormant: 2 } as const;

/** What a shadow in memory holds for a byte that has been written. Untouched pages thus mean "never written". */
export const WRITTEN = 0xff;

export const ACCESS_BITS = {
  host: { read: 1 << 28, write: 1 << 29 },
  device: { read: 1 << 30, write: 1 << 31 },
} as const;
export const ALL_ACCESS = 0xf << 28;

/** A thread's identity is its block's number among the resident blocks, then its index in the block. */
export const THREAD_BITS = 10;
export const THREAD_IDENTITY = (1 << 28) - 1;
export const BLOCK_IDENTITY = THREAD_IDENTITY & ~((1 << THREAD_BITS) - 1);

/** Compiled host code has this identity. An owner mask with the bit set sends host code, and no other, to the machine. */
export const WATCH_BIT = 1 << 27;

const HOST = ACCESS_BITS.host.read | ACCESS_BITS.host.write;
const DEVICE = ACCESS_BITS.device.read | ACCESS_BITS.device.write;
const WRITES = ACCESS_BITS.host.write | ACCESS_BITS.device.write;

const ALLOWED: Record<Space, number> = {
  'host-static': HOST,
  'host-heap': HOST,
  'host-stack': HOST,
  'host-function': 0,
  global: DEVICE,
  constant: ACCESS_BITS.device.read,
  shared: DEVICE,
  local: DEVICE,
  'device-heap': DEVICE,
  'device-function': 0,
  managed: HOST | DEVICE,
  pinned: HOST | DEVICE,
  symbol: 0,
};

/** The bits of an entry's owner mask for the kinds of access that a space denies. */
export function deniedIn(space: Space, readOnly = false): number {
  return ALL_ACCESS & ~(readOnly ? ALLOWED[space] & ~WRITES : ALLOWED[space]);
}

export function isForBothSides(space: Space): boolean {
  return ALLOWED[space] === (HOST | DEVICE);
}
