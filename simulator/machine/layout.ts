// Where things lie in the simulator's memory. Generated code and the machine both rely on this.

export const WARP_SIZE = 32;

/** Words that generated code and the machine exchange. */
export const CONTROL = {
  /** Loop iterations left before the code must come back to the machine. */
  fuel: 16,
  /** The innermost host frame, and the lowest address that one may have. */
  hostFrame: 20,
  hostStackLimit: 24,
  unwinding: 28,
  /** The sweep that hands out the ids of scoped objects. */
  scopedCursor: 36,
  scopedLimit: 40,
  scopedLive: 44,
  /** Set whenever device code changes memory that another thread could see. */
  changed: 48,
  /** Set whenever device code reads memory as one does to wait for another thread: atomically, or as volatile. */
  polled: 52,
  /** The access log's next free entry, and the point past which it must be read. */
  logCursor: 56,
  logLimit: 60,

  // From here on, the running launch's. A launch from a device thread saves and restores them.
  /** The running warp's record, and the identity of its lane 0. */
  warp: 64,
  identity: 68,
  /** The running block's pointers to its shared variables. */
  sharedTable: 72,
  /** Where device code stands as it suspends, faults or calls out. */
  frame: 76,
  pc: 80,
  mask: 84,
  lane: 88,
  site: 92,
  blockIdx: 96,
  blockDim: 108,
  gridDim: 120,
  warpId: 132,
  dynamicSharedBytes: 136,
  sharedShadowDistance: 140,
  /** The kernel's parameters, eight bytes each. */
  parameters: 144,
} as const;

/** From a kernel's parameter to its shadow. */
export const PARAMETER_SHADOWS = 0x8000;

/** Words that code compiled for a debugger uses. */
export const DEBUG = {
  /** An i64: the lines to start before the debugger is told of each. */
  linesLeft: 0xff00,
  /** Stores to this range are reported. */
  watchStart: 0xff08,
  watchSpan: 0xff0c,
  /** The address of the log of stores, and how many the launch has made. */
  storeLog: 0xff10,
  stores: 0xff14,
} as const;

/** A warp's record holds one column of 32 values for each of these. */
export const WARP = {
  threadIdx: 0,
  laneId: 384,
  /** What each lane brings to a barrier or collective, which leaves its result in `value`. */
  operation: 512,
  memberMask: 640,
  operand: 768,
  width: 896,
  value: 1024,
  valueShadow: 1280,
  bytes: 1536,
} as const;

/** Four times Linux's default, since frames here are not the size that a native compiler makes them. */
export const HOST_STACK_BYTES = 32 << 20;

/** A host frame begins with the site that it is at and its caller's frame. */
export const HOST_FRAME = { site: 0, caller: 4, header: 16 } as const;

/** A device frame serves all the lanes that made one call together. */
export const FRAME = {
  routine: 0,
  /** The caller's frame; in a free frame, the next free one. */
  caller: 4,
  /** The caller's next segment, and the site of its call. */
  returnPc: 8,
  callSite: 12,
  /** The lanes that have not returned. */
  lanes: 16,
  depth: 20,
  /** Where the results go, as columns in the caller's frame. */
  results: 24,
  /** The last entry of `parked`. */
  top: 28,
  /** Groups of lanes that wait their turn, as pc and mask, sorted so that the lowest pc is last. Entry 0 is `NO_PC`. */
  parked: 32,
  /** For library code: the site of the user's line that led to it. */
  userSite: 296,
  /** Columns of 32 values: the parameters, eight bytes a lane, then the other registers. */
  columns: 320,
} as const;

/** An entry of a frame's `parked`. */
export const GROUP = { pc: 0, mask: 4, bytes: 8 } as const;

export const NO_PC = 0x7fffffff;
export const WIDE_COLUMN = 8 * WARP_SIZE;
export const MAX_DEVICE_DEPTH = 2048;

/** Why device code came back to the scheduler. */
export const STATUS = {
  returned: 0,
  plainBarrier: 1,
  barrier: 2,
  collective: 3,
  yielded: 4,
  line: 5,
  exited: 6,
} as const;

/** For each routine: whether host code is compiled, or the first free device frame. */
export const ROUTINE_TABLE = 0x10000;
export const MAX_ROUTINES = 1 << 18;

/** For each line that has code: whether a debugger has armed it. */
export const LINE_TABLE = ROUTINE_TABLE + 4 * MAX_ROUTINES;
export const MAX_LINES = 1 << 20;

export const OBJECT_TABLE = LINE_TABLE + MAX_LINES;
export const MAX_OBJECTS = 1 << 22;
/** The ids below this go to scoped objects: stack variables and shared arrays. */
export const MAX_SCOPED_OBJECTS = 1 << 20;

/**
 * An object's entry. An access is allowed where `((owner ^ (identity | kind)) & ownerMask) == 0`: the mask holds the
 * identity bits that must match the owner's, and the bits of the kinds of access that are denied.
 */
export const ENTRY = {
  pointer: 0,
  size: 8,
  owner: 12,
  ownerMask: 16,
  /** From a byte of the object to its shadow byte; 0 where it has none. */
  shadowDistance: 20,
  /** A scoped object's description, by index. */
  declaration: 24,
  /** One byte each: a scoped object's `LIFE`, and who wants to hear of an object's reads. */
  live: 28,
  interest: 29,
  bytes: 32,
} as const;

/** A dormant variable is outside its braces, but its call goes on and so its id is not free. */
export const LIFE = { ended: 0, live: 1, dormant: 2 } as const;
export const INTEREST = { all: 0, streams: 1, none: 2 } as const;

export const ACCESS_BITS = {
  host: { read: 1 << 28, write: 1 << 29 },
  device: { read: 1 << 30, write: 1 << 31 },
} as const;
export const ALL_ACCESS = 0xf << 28;

/** A thread's identity is its block's place among the resident blocks, then its index in the block. */
export const THREAD_BITS = 10;
export const THREAD_IDENTITY = (1 << 28) - 1;
export const BLOCK_IDENTITY = THREAD_IDENTITY & ~((1 << THREAD_BITS) - 1);

/** Compiled host code has this identity, so that an owner mask with the bit set diverts it, and only it, to the machine. */
export const WATCH_BIT = 1 << 27;

export const ID_SHIFT = 41n;
/** The guard bits start half-way, so that an index may stray far in either direction without changing the id. */
export const GUARD = 1n << 40n;

export const HEAP_START = OBJECT_TABLE + ENTRY.bytes * MAX_OBJECTS;
