// Generated code names the functions outside it that it calls, and holds none of them. Each is looked up by its name
// when the module is instantiated. A name such as `machine.unsupported:setjmp` has a detail after its colon: the table
// then has `machine.unsupported:`, which takes the detail and returns the function.
import type { Pointer } from '../layout/pointers';

/** Integers of up to 32 bits and floats arrive as numbers, 64-bit integers and pointers as bigints. All are signed. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each entry of a table declares its own parameters
export type NativeFunction = (...args: any[]) => unknown;

export type NativeTable = Record<string, NativeFunction>;

export function findNative(tables: readonly NativeTable[], name: string): NativeFunction | undefined {
  const entryFor = (key: string): NativeFunction | undefined =>
    tables.find((table) => Object.hasOwn(table, key))?.[key];
  const detail = name.indexOf(':') + 1;
  if (detail === 0) return entryFor(name);
  return entryFor(name.slice(0, detail))?.(name.slice(detail)) as NativeFunction | undefined;
}

/** The same functions, each named `prefix.name`. No library's name has a dot. */
export function withPrefix(prefix: string, natives: object): NativeTable {
  return Object.fromEntries(Object.entries(natives).map(([name, native]) => [`${prefix}.${name}`, native]));
}

/** The machine's hot bookkeeping, which is itself WebAssembly. */
export interface Support {
  /** Sets lanes aside at a segment, with any that are already there. Returns the lowest parked segment. */
  park(frame: number, pc: number, mask: number): number;
  /** A frame for a call, with the lanes parked at its start. */
  pushFrame(routine: number, caller: number, returnPc: number, callSite: number, mask: number, results: number): number;
  popFrame(frame: number): void;
  /** Gives a stack or shared variable an id. */
  enterObject(
    address: number,
    size: number,
    declaration: number,
    owner: number,
    ownerMask: number,
    shadowDistance: number,
  ): Pointer;
  leaveObject(pointer: Pointer): void;
  /** Whether all lanes of a warp ask for one collective, with the full mask and width and with nothing unwritten. */
  askAlike(warp: number): number;
  /** Performs the shuffle that they have asked for. */
  shuffle(warp: number): void;
  /** JavaScript fills memory that threads share one byte at a time. */
  zero(address: number, size: number): void;
}

/** For clusters and asynchronous copies. A copy with a null barrier joins the thread's group, and a mask of -1 is none. */
export interface AsyncNatives {
  /** The detail is the operation of a reduction, which may be empty, a space, and the type of the elements. */
  'bulkCopy:'(
    detail: string,
  ): (target: Pointer, source: Pointer, bytes: number, barrier: Pointer, mask: number) => void;
  'tensorCopy:'(
    operation: string,
  ): (shared: Pointer, map: Pointer, barrier: Pointer, mask: number, ...corner: number[]) => void;
  /** A `cp.async` has a wrong size or alignment. */
  badCopy(target: Pointer, source: Pointer, size: number, taken: number): never;
  'clusterRegister:'(name: string): () => number;
  mapShared(pointer: Pointer, rank: number): Pointer;
  /** -1 for a pointer into no shared memory of the cluster. */
  rankOfShared(pointer: Pointer): number;
}

/** All that translated code asks of whatever runs it. */
export interface MachineNatives extends Support, AsyncNatives {
  /** Takes the pointer, or the offset into a variable that is known statically. */
  accessFault(site: number, where: bigint): never;
  /** The same, but where the memory is only watched or the run can go on, it returns the address to use. */
  hostAccessFault(site: number, where: bigint, address: number | bigint): number | bigint;
  'unsupported:'(feature: string): () => never;
  'divisionByZero:'(operation: 'division' | 'remainder'): () => never;
  trap(): never;
  falseAssumption(): void;
  copy(target: Pointer, source: Pointer, bytes: bigint): void;
  fill(target: Pointer, byte: number, bytes: bigint): void;
  /** Turns a function pointer into the index of a routine that has the signature. */
  'routineAt:'(signature: string): (pointer: Pointer) => number;

  // For host code.
  compile(routine: number): void;
  hostStackOverflow(routine: number): never;
  /** The code has used up its fuel. */
  poll(): void;
  /** The code is in a loop that only something else can end. */
  spin(): void;
  atLine(site: number): void;
  /** Takes the main thread's copy of a `thread_local` variable, and returns the running thread's. */
  threadLocal(pointer: Pointer): Pointer;
  /** Storage for variable-length arrays. */
  saveStack(): bigint;
  allocateOnStack(size: bigint): Pointer;
  restoreStack(mark: bigint): void;
  raise(exception: Pointer): void;
  /** Takes over the exception in flight, and returns it with the selector of the `LandingClause` that catches it. */
  'land:'(clausesAsJson: string): () => [Pointer, number];

  // For device code.
  /** Compiles the routine if need be, and returns a fresh frame for it. */
  newFrame(routine: number): number;
  deviceStackOverflow(caller: number, callSite: number, mask: number): never;
  /** The thread waits for the grid before its own, or else lets the next one start. */
  gridDependency(waits: number): void;
  /** The search for a free id has come to the end of the circle. */
  scopedIdsWrapped(): void;
  clock(): bigint;
  readCarry(): number;
  writeCarry(carry: number): void;
  /** The pointer for a shared address that may have lost its upper half. */
  sharedPointer(address: bigint): Pointer;
  /** Whether a pointer's object is in one of some spaces, which have commas between them. */
  'isInSpace:'(spaces: string): (pointer: Pointer) => number;
}

export interface LandingClause {
  /** A filter catches what is of none of its types. */
  filter: boolean;
  /** Pointers to the types' descriptions, in decimal. */
  types: string[];
}

/** The name by which code imports one of the machine's functions. */
export function machineNative(name: keyof MachineNatives, detail = ''): string {
  return `machine.${name}${detail}`;
}

/** What host code asks of the C library in a program with threads. The first two stand in for `poll` and `spin`. */
export const THREAD_NATIVES = {
  turn: 'threads.turn',
  /** Takes whether the loop has come round before. */
  spin: 'threads.spin',
  /** Takes the pointer of an atomic or volatile access, and whether that is a store. */
  signal: 'threads.signal',
} as const;

/** Judges what one lane gives to a wmma load or store. Its arguments are in compiler/include/warpscope/engine.h. */
export const CHECK_MATRIX = 'memory.checkMatrix';
