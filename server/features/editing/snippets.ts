/** In the snippet syntax that editors share. */
export interface Snippet {
  name: string;
  description: string;
  /** Where it makes sense: outside functions, in host code, or in device code. */
  place: 'file' | 'host' | 'device';
  lines: string[];
}

export const SNIPPETS: readonly Snippet[] = [
  {
    name: 'kernel',
    description: 'A kernel with one thread for each element',
    place: 'file',
    lines: [
      '__global__ void ${1:name}(${2:float *data}, int ${3:count}) {',
      '\tint i = blockIdx.x * blockDim.x + threadIdx.x;',
      '\tif (i >= ${3:count}) return;',
      '\t$0',
      '}',
    ],
  },
  {
    name: 'check',
    description: 'A macro that ends the program when a CUDA call fails',
    place: 'file',
    lines: [
      '#define ${1:CHECK}(call) \\\\',
      '\tdo { \\\\',
      '\t\tcudaError_t status = (call); \\\\',
      '\t\tif (status != cudaSuccess) { \\\\',
      '\t\t\tfprintf(stderr, "%s:%d: %s\\\\n", __FILE__, __LINE__, cudaGetErrorString(status)); \\\\',
      '\t\t\texit(1); \\\\',
      '\t\t} \\\\',
      '\t} while (0)',
    ],
  },
  {
    name: 'launch',
    description: 'A launch with enough blocks for a number of elements',
    place: 'host',
    lines: ['${1:kernel}<<<(${2:count} + ${3:256} - 1) / ${3:256}, ${3:256}>>>(${4:data}, ${2:count});'],
  },
  {
    name: 'index',
    description: "The thread's index in the grid",
    place: 'device',
    lines: ['int ${1:i} = blockIdx.${2:x} * blockDim.${2:x} + threadIdx.${2:x};'],
  },
  {
    name: 'gridstride',
    description: 'A loop that shares any number of elements among the grid',
    place: 'device',
    lines: [
      'for (int ${1:i} = blockIdx.x * blockDim.x + threadIdx.x; ${1:i} < ${2:count}; ${1:i} += blockDim.x * gridDim.x) {',
      '\t$0',
      '}',
    ],
  },
  {
    name: 'warpreduce',
    description: "A sum over a warp's lanes, which ends up in lane 0",
    place: 'device',
    lines: [
      'for (int offset = warpSize / 2; offset > 0; offset /= 2) {',
      '\t${1:sum} += __shfl_down_sync(0xffffffffu, ${1:sum}, offset);',
      '}',
    ],
  },
  {
    name: 'blockreduce',
    description: 'A sum over a shared array, for a block whose size is a power of two',
    place: 'device',
    lines: [
      'for (int stride = blockDim.x / 2; stride > 0; stride /= 2) {',
      '\t__syncthreads();',
      '\tif (threadIdx.x < stride) ${1:partial}[threadIdx.x] += ${1:partial}[threadIdx.x + stride];',
      '}',
    ],
  },
];
