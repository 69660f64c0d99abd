/** The families of allocation. Memory goes back through the one that it came from. */
export type Allocator = 'device' | 'managed' | 'pinned' | 'malloc' | 'new' | 'new[]' | 'std::vector';

/** These store the pointer through their first argument. */
export const CUDA_ALLOCATORS: ReadonlyMap<string, Allocator> = new Map([
  ['cudaMalloc', 'device'],
  ['cudaMallocPitch', 'device'],
  ['cudaMallocAsync', 'device'],
  ['cudaMallocManaged', 'managed'],
  ['cudaMallocHost', 'pinned'],
  ['cudaHostAlloc', 'pinned'],
]);

export const DEALLOCATORS: Record<Allocator, readonly string[]> = {
  device: ['cudaFree', 'cudaFreeAsync'],
  managed: ['cudaFree', 'cudaFreeAsync'],
  pinned: ['cudaFreeHost'],
  malloc: ['free'],
  new: ['delete'],
  'new[]': ['delete[]'],
  'std::vector': [],
};

/** The positions of a transfer's arguments. */
export interface Transfer {
  to?: number;
  from?: number;
  bytes?: number;
  kind?: number;
}

const LINEAR: Transfer = { to: 0, from: 1, bytes: 2, kind: 3 };
const PITCHED: Transfer = { to: 0, from: 2, kind: 6 };

export const TRANSFERS: ReadonlyMap<string, Transfer> = new Map([
  ['cudaMemcpy', LINEAR],
  ['cudaMemcpyAsync', LINEAR],
  ['cudaMemcpy2D', PITCHED],
  ['cudaMemcpy2DAsync', PITCHED],
  ['cudaMemcpyToSymbol', { from: 1, bytes: 2 }],
  ['cudaMemcpyFromSymbol', { to: 0, bytes: 2 }],
  ['cudaMemset', { to: 0, bytes: 2 }],
  ['cudaMemsetAsync', { to: 0, bytes: 2 }],
]);

/** The C functions that follow their pointer arguments on the calling side: which they write, and which they read. */
export const C_ACCESSES: ReadonlyMap<string, { writes: number[]; reads: number[] }> = new Map([
  ['memcpy', { writes: [0], reads: [1] }],
  ['memmove', { writes: [0], reads: [1] }],
  ['memset', { writes: [0], reads: [] }],
  ['memcmp', { writes: [], reads: [0, 1] }],
  ['fread', { writes: [0], reads: [] }],
  ['fwrite', { writes: [], reads: [0] }],
  ['__ldg', { writes: [], reads: [0] }],
]);

/** The argument that names a device variable, and does not read it. */
export const SYMBOL_ARGUMENTS: ReadonlyMap<string, number> = new Map([
  ['cudaMemcpyToSymbol', 0],
  ['cudaMemcpyToSymbolAsync', 0],
  ['cudaMemcpyFromSymbol', 1],
  ['cudaMemcpyFromSymbolAsync', 1],
  ['cudaGetSymbolAddress', 1],
  ['cudaGetSymbolSize', 1],
  ['cudaGraphAddMemcpyNodeToSymbol', 4],
  ['cudaGraphAddMemcpyNodeFromSymbol', 5],
  ['cudaGraphMemcpyNodeSetParamsToSymbol', 1],
  ['cudaGraphMemcpyNodeSetParamsFromSymbol', 2],
  ['cudaGraphExecMemcpyNodeSetParamsToSymbol', 2],
  ['cudaGraphExecMemcpyNodeSetParamsFromSymbol', 3],
]);
