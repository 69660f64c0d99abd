import type { Pages } from './page';

export const LAUNCHES: Pages = {
  'lang.launch-config-shape': {
    why: 'It takes a grid and a block, then optionally a size of shared memory and a stream.',
    wrong: `
      __global__ void step() {}
      void run() { step<<<4,1,0,0,0>>>(); }`,
    right: `
      __global__ void step() {}
      void run() { step<<<4, 128, 0, 0>>>(); }`,
  },
  'lang.launch-block-too-large': {
    why: 'The limit is on the product of x, y and z. The launch fails, and only `cudaGetLastError` says so.',
    wrong: `
      __global__ void step() {}
      void run() { step<<<1, dim3(64, 32)>>>(); }`,
    right: `
      __global__ void step() {}
      void run() { step<<<2, dim3(32, 32)>>>(); }`,
  },
  'lang.launch-block-dim-limit': {
    why: 'A block may be 1,024 in x and in y, and 64 in z. The launch fails, and only `cudaGetLastError` says so.',
    wrong: `
      __global__ void step() {}
      void run() { step<<<1, dim3(1, 1, 128)>>>(); }`,
    right: `
      __global__ void step() {}
      void run() { step<<<1, 128>>>(); }`,
  },
  'lang.launch-grid-dim-limit': {
    why: 'A grid may be 2,147,483,647 in x, and 65,535 in y and in z. The launch fails, and only `cudaGetLastError` says so.',
    wrong: `
      __global__ void step() {}
      void run() { step<<<dim3(1, 100000), 32>>>(); }`,
    right: `
      __global__ void step() {}
      void run() { step<<<100000, 32>>>(); }`,
  },
  'lang.launch-zero-dim': {
    why: 'The usual cause is a division that rounds down. The launch fails, and only `cudaGetLastError` says so.',
    wrong: `
      __global__ void step() {}
      void run() { step<<<100 / 256, 256>>>(); }`,
    right: `
      __global__ void step() {}
      void run() { step<<<(100 + 255) / 256, 256>>>(); }`,
  },
  'lang.launch-shared-too-large': {
    why: 'Static and dynamic shared memory count together. The launch fails, and only `cudaGetLastError` says so.',
    wrong: `
      __global__ void step() {}
      void run() { step<<<1, 32, 256 * 1024>>>(); }`,
    right: `
      __global__ void step() {}
      void run() { step<<<1, 32, 32 * 1024>>>(); }`,
  },
  'lang.dynamic-shared-no-opt-in': {
    why: 'More than that has to be allowed for each kernel before its launch.',
    wrong: `
      __global__ void step() {}
      void run() { step<<<1, 32, 64 * 1024>>>(); }`,
    right: `
      __global__ void step() {}
      void run() {
        cudaFuncSetAttribute(step, cudaFuncAttributeMaxDynamicSharedMemorySize, 64 * 1024);
        step<<<1, 32, 64 * 1024>>>();
      }`,
  },
  'lang.dynamic-shared-size-missing': {
    why: "An `extern __shared__` array is as large as the launch's third value says, and that is 0 by default.",
    wrong: `
      __global__ void stage(const float* in) {
        extern __shared__ float tile[];
        tile[threadIdx.x] = in[threadIdx.x];
      }
      void run(const float* in) { stage<<<1, 64>>>(in); }`,
    right: `
      __global__ void stage(const float* in) {
        extern __shared__ float tile[];
        tile[threadIdx.x] = in[threadIdx.x];
      }
      void run(const float* in) { stage<<<1, 64, 64 * sizeof(float)>>>(in); }`,
  },
  'lang.launch-exceeds-bounds': {
    why: 'The compiler has spent registers on the strength of the bound, so such a launch fails.',
    wrong: `
      __global__ void __launch_bounds__(128) step() {}
      void run() { step<<<1, 256>>>(); }`,
    right: `
      __global__ void __launch_bounds__(128) step() {}
      void run() { step<<<2, 128>>>(); }`,
  },
  'lang.static-shared-over-48k': {
    why: 'Larger amounts are available only as dynamic shared memory.',
    wrong: `
      __global__ void sum(float* out) {
        __shared__ float tile[128][128];
        tile[threadIdx.x][0] = 1;
        __syncthreads();
        *out = tile[0][threadIdx.x];
      }`,
    right: `
      __global__ void sum(float* out) {
        __shared__ float tile[64][64];
        tile[threadIdx.x][0] = 1;
        __syncthreads();
        *out = tile[0][0];
      }`,
  },
  'lang.cg-grid-sync-plain-launch': {
    why: 'Only a cooperative launch makes sure that all blocks are resident at once.',
    wrong: `
      #include <cooperative_groups.h>
      __global__ void step() { cooperative_groups::this_grid().sync(); }
      void run() { step<<<4, 32>>>(); }`,
    right: `
      #include <cooperative_groups.h>
      __global__ void step() { cooperative_groups::this_grid().sync(); }
      cudaError_t run() { return cudaLaunchCooperativeKernel((void*)step, 4, 32, nullptr); }`,
  },
  'lang.cdp-without-rdc': {
    why: "A launch from the device needs relocatable device code, or the build fails. This is a warning because a source file does not show its build's flags.",
    wrong: `
      __global__ void child() {}
      __global__ void parent() { child<<<1, 1>>>(); }`,
    right: `
      __global__ void child() {}
      void parent() { child<<<1, 1>>>(); }`,
  },
  'lang.cdp-copy-direction': {
    why: 'The device runtime copies only within device memory.',
    flags: '-rdc=true',
    wrong: '__global__ void move(int* to, int* from) { cudaMemcpyAsync(to, from, 4, cudaMemcpyDeviceToHost); }',
    right: '__global__ void move(int* to, int* from) { cudaMemcpyAsync(to, from, 4, cudaMemcpyDeviceToDevice); }',
  },
  'lang.cdp-stream-flag': {
    why: 'The device runtime has only non-blocking streams.',
    flags: '-rdc=true',
    wrong: '__global__ void start(cudaStream_t* stream) { cudaStreamCreateWithFlags(stream, cudaStreamDefault); }',
    right: `
      __global__ void start(cudaStream_t* stream) { cudaStreamCreateWithFlags(stream, cudaStreamNonBlocking); }`,
  },
  'lang.cdp-event-flag': {
    why: "The device runtime's events only order streams.",
    flags: '-rdc=true',
    wrong: '__global__ void mark(cudaEvent_t* event) { cudaEventCreateWithFlags(event, cudaEventDefault); }',
    right: '__global__ void mark(cudaEvent_t* event) { cudaEventCreateWithFlags(event, cudaEventDisableTiming); }',
  },
};
