// Pointers and addresses. The machine's own records, the stacks and shared memory always lie in the first 4 GB, and have
// 32-bit addresses. Only the program's other objects can lie higher, in a run with large memory.

/** The WebAssembly type of an address in the first 4 GB, and of a size. */
export const ADDRESS = 'i32';
/** The operator that widens an address to a pointer without an object. */
export const WIDEN_ADDRESS = 'i64.extend_i32_u';
/** The bits of a pointer that are its address. */
const ADDRESS_BITS = 34;
export const ADDRESS_MASK = (1n << BigInt(ADDRESS_BITS)) - 1n;

/** WebAssembly's unit of memory. */
export const WASM_PAGE = 1 << 16;
/** The most bytes that the simulator can have with 32-bit WebAssembly memory, and with 64-bit. */
export const SMALL_SPACE = 2 ** 32 - WASM_PAGE;
export const LARGE_SPACE = 2 ** ADDRESS_BITS - WASM_PAGE;

/** The simulator's memory cannot hold what the simulator itself needs. */
export class OutOfMemory extends Error {}

/**
 * A pointer as the program holds it. From the top it has its object's id, guard bits that a wild index disturbs before
 * the id, and an address in the simulator's memory. Arithmetic on it is ordinary 64-bit arithmetic.
 */
export type Pointer = bigint;

export const ID_BITS = 22;
export const ID_SHIFT = BigInt(63 - ID_BITS);
/** The guard bits start half-way, so that an index may stray far in either direction without changing the id. */
export const GUARD = 1n << (ID_SHIFT - 1n);

const ADDRESS_IN_HIGH_WORD = Number(ADDRESS_MASK >> 32n);
const ID_IN_HIGH_WORD = Number(ID_SHIFT) - 32;

export function pointerFor(id: number, address: number): Pointer {
  return (BigInt(id) << ID_SHIFT) | GUARD | BigInt(address);
}

export function idOf(pointer: Pointer): number {
  return Number(pointer >> ID_SHIFT) & ((1 << ID_BITS) - 1);
}

/** The index into the simulator's memory that a pointer stands for. */
export function addressOf(pointer: Pointer): number {
  return Number(pointer & ADDRESS_MASK);
}

/** WebAssembly hands integers to JavaScript as signed. */
export function addressFromWasm(value: number): number {
  return value >>> 0;
}

/** The index of an address of the first 4 GB in an array of 32-bit words. */
export function wordIndex(address: number): number {
  return address >>> 2;
}

/** Hot code avoids bigints by taking a pointer as two words of memory, the low one at `index`. */
export function addressInWords(words: Int32Array, index: number): number {
  const high = words[index + 1] & ADDRESS_IN_HIGH_WORD;
  return high === 0 ? words[index] >>> 0 : high * 2 ** 32 + (words[index] >>> 0);
}

/** The number of the stretch of `1 << shift` bytes that an address is in. */
export function stretchOf(address: number, shift: number): number {
  return address < 2 ** 32 ? address >>> shift : Math.floor(address / (1 << shift));
}

export function idInWords(words: Int32Array, index: number): number {
  return words[index + 1] >>> ID_IN_HIGH_WORD;
}

export function formatPointer(pointer: Pointer): string {
  return `0x${BigInt.asUintN(64, pointer).toString(16)}`;
}
