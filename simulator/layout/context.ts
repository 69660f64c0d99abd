// The execution context: all that belongs to one running piece of code. The host has one, and so has each launch that
// is under way. Generated code gets its address as an argument.
import { layOutRecord } from './records';

/** The most scalars that a kernel's parameters can come to. */
const MAX_PARAMETERS = 4096;

export const CONTEXT = layOutRecord({
  /** Loop iterations left before the code must come back to the machine. */
  fuel: 'word',

  // For host code.
  /** The innermost frame, and the lowest address that one may have. */
  hostFrame: 'address',
  hostStackLimit: 'address',
  /** Whether an exception is in flight. */
  unwinding: 'word',
  /** Set while a thread's functions leave so that it can wait, or come back; and the latest record that one has saved. */
  switching: 'word',
  savedCalls: 'address',
  /** Set while a function calls itself to go on at one of its loops: that loop's number, from 1. */
  resumedLoop: 'word',
  /** The table that has a word for each routine, which is not 0 once the routine is compiled. */
  compiledRoutines: 'address',

  // For device code.
  /** Set whenever the code changes memory that another thread could see. */
  changed: 'word',
  /** Set whenever the code reads memory as one does to wait for another thread: atomically, or as volatile. */
  polled: 'word',
  /** The running warp's record, its index in the block, and the identity of its lane 0. */
  warp: 'address',
  warpId: 'word',
  identity: 'word',
  /** Where the code stands as it suspends, faults or calls out. */
  frame: 'address',
  pc: 'word',
  mask: 'word',
  lane: 'word',
  site: 'word',
  /** The running block's pointers to its shared variables, and the distance from those variables to their shadows. */
  sharedTable: 'address',
  sharedShadowDistance: 'address',
  blockIdx: ['word', 3],
  blockDim: ['word', 3],
  gridDim: ['word', 3],
  dynamicSharedBytes: 'word',
  /** Whether instruments may spare the running block their costly work. */
  isLightlyChecked: 'word',

  /** Room that instruments may claim. */
  spare: ['long', 16],
  /** The kernel's parameters, eight bytes for each scalar, and their shadows. */
  parameters: ['long', MAX_PARAMETERS],
  parameterShadows: ['long', MAX_PARAMETERS],
});

export const MAX_ROUTINES = 1 << 18;

/** What the contexts that take turns on one thread of the simulator have in common. */
export const CORE = layOutRecord({
  /** The ids of scoped objects are handed out in a circle: the latest, the circle's ends, and how many are in use. */
  scopedCursor: 'word',
  scopedFirst: 'word',
  scopedLimit: 'word',
  scopedLive: 'word',
  /** For each routine: whether it is compiled, and the first of its free device frames. */
  compiledRoutines: ['word', MAX_ROUTINES],
  freeFrames: ['address', MAX_ROUTINES],
});
