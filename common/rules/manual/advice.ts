import type { Pages } from './page';

const KERNEL = '__global__ void clear(int* data) { data[threadIdx.x] = 0; }';

export const ADVICE: Pages = {
  'compat.removed-api': {
    why: 'The toolkit is the one that "toolkit" or --toolkit names, or that the path of nvcc in compile_commands.json shows. With none chosen, CUDA 13.0 is assumed and the finding is a warning. Code under a test of CUDART_VERSION is judged by the branch that this toolkit takes.',
    wrong: 'cudaError_t finish() { return cudaThreadSynchronize(); }',
    right: 'cudaError_t finish() { return cudaDeviceSynchronize(); }',
  },
  'compat.deprecated-api': {
    why: 'The call still compiles with the chosen toolkit, and a later one may drop it.',
    flags: '--toolkit 11.8',
    wrong: 'cudaError_t finish() { return cudaThreadExit(); }',
    right: 'cudaError_t finish() { return cudaDeviceReset(); }',
  },
  'compat.feature-above-target': {
    why: 'Device code is compiled for every target of a build, so the lowest decides what it may use. The commonest features have lang.arch-* rules of their own.',
    flags: '-arch=sm_60',
    wrong: '__global__ void pause() { __nanosleep(100); }',
    right: `
      __global__ void pause() {
      #if __CUDA_ARCH__ >= 700
        __nanosleep(100);
      #endif
      }`,
  },
  'compat.no-ptx': {
    why: 'A cubin runs on its own generation alone. On a later GPU the driver can only compile PTX, and without that every launch fails. The fault is in the flags: add a code=compute_NN for the newest target. `warpscope targets` lists the GPUs that a build will run on.',
    flags: '-gencode arch=compute_80,code=sm_80',
    rightFlags: '-gencode arch=compute_80,code=[sm_80,compute_80]',
    wrong: KERNEL,
    right: KERNEL,
  },
  'compat.target-unsupported': {
    why: 'Each toolkit builds for a range of generations: CUDA 11 begins with sm_35, 12 with sm_50 and 13 with sm_75. It is checked only where a toolkit is chosen and flags name the targets.',
    flags: '--toolkit 13.0 -arch=sm_60',
    rightFlags: '--toolkit 12.4 -arch=sm_60',
    wrong: KERNEL,
    right: KERNEL,
  },
  'perf.block-size': {
    why: 'A block runs as whole warps, so the lanes that it leaves over take up room and do nothing. Blocks of one thread, and a single block of less than a warp, are not reported.',
    wrong: `
      ${KERNEL}
      void start(int* data) { clear<<<8, 100>>>(data); }`,
    right: `
      ${KERNEL}
      void start(int* data) { clear<<<8, 128>>>(data); }`,
  },
  'perf.double-literal': {
    why: 'A literal with no suffix is a double, and widens the arithmetic around it. Consumer GPUs do that at a small fraction of their speed for floats. It is reported where all other operands are floats or integers, and the result is stored as a float. There is no automatic fix, because the rounding changes.',
    wrong: '__device__ float damp(float speed) { return speed * 0.9; }',
    right: '__device__ float damp(float speed) { return speed * 0.9f; }',
  },
  'perf.bank-conflict': {
    why: "Shared memory has 32 banks of four bytes, and lanes that want different words of one bank take turns. The rule sees a constant stride in a kernel's own body; the profiler counts all conflicts.",
    wrong: `
      __global__ void flip(float* data) {
        __shared__ float tile[32][32];
        tile[threadIdx.y][threadIdx.x] = data[threadIdx.y * 32 + threadIdx.x];
        __syncthreads();
        data[threadIdx.y * 32 + threadIdx.x] = tile[threadIdx.x][threadIdx.y];
      }`,
    right: `
      __global__ void flip(float* data) {
        __shared__ float tile[32][33];
        tile[threadIdx.y][threadIdx.x] = data[threadIdx.y * 32 + threadIdx.x];
        __syncthreads();
        data[threadIdx.y * 32 + threadIdx.x] = tile[threadIdx.x][threadIdx.y];
      }`,
  },
  'perf.uncoalesced': {
    why: "Global memory moves in sectors of 32 bytes. Lanes that are a sector or more apart each fetch their own, and use a fraction of it. The rule sees a constant stride in a kernel's own body; the profiler counts all sectors.",
    wrong: '__global__ void clear(float* matrix) { matrix[threadIdx.x * 64 + blockIdx.x] = 0; }',
    right: '__global__ void clear(float* matrix) { matrix[blockIdx.x * 64 + threadIdx.x] = 0; }',
  },
};
