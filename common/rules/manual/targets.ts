import type { Pages } from './page';

export const TARGETS: Pages = {
  'lang.arch-dependent-kernel-signature': {
    why: "The host launches a kernel by a name that includes its parameter types, and the device's pass has built another.",
    wrong: `
      #ifdef __CUDA_ARCH__
      typedef float real;
      #else
      typedef double real;
      #endif
      __global__ void scale(real* data) {}`,
    right: `
      typedef float real;
      __global__ void scale(real* data) {}`,
  },
  'lang.arch-dependent-variable-type': {
    why: 'The host copies bytes of one type into an object of another.',
    wrong: `
      #if __CUDA_ARCH__ >= 800
      #define SLOTS 64
      #else
      #define SLOTS 32
      #endif
      __device__ int table[SLOTS];`,
    right: `
      #define SLOTS 64
      __device__ int table[SLOTS];`,
  },
  'lang.arch-dependent-instantiation': {
    why: "The device's pass then builds no code for it, and the launch fails.",
    wrong: `
      template <class T> __global__ void fill(T* data) {}
      void run(int* data) {
      #ifndef __CUDA_ARCH__
        fill<<<1, 1>>>(data);
      #endif
      }`,
    right: `
      template <class T> __global__ void fill(T* data) {}
      void run(int* data) { fill<<<1, 1>>>(data); }`,
  },
  'lang.arch-dependent-definition': {
    why: 'Other files link against it, and expect it on every target.',
    flags: '-rdc=true',
    wrong: `
      #if __CUDA_ARCH__ >= 800
      __device__ int fast() { return 1; }
      #endif`,
    right: `
      #if __CUDA_ARCH__ >= 800
      static __device__ int fast() { return 1; }
      #endif`,
  },
  'lang.arch-macro-in-launch-config': {
    why: 'Host code has no `__CUDA_ARCH__`, so it always takes the last branch.',
    wrong: `
      #if __CUDA_ARCH__ >= 800
      #define THREADS 256
      #else
      #define THREADS 128
      #endif
      __global__ void step() {}
      void run() { step<<<1, THREADS>>>(); }`,
    right: `
      __global__ void step() {}
      void run(const cudaDeviceProp& device) { step<<<1, device.major >= 8 ? 256 : 128>>>(); }`,
  },
  'lang.legacy-warp-vote': {
    why: '`__any`, `__all` and `__ballot` assume that a warp moves in lock-step. They are gone from sm_70 on.',
    wrong: '__global__ void vote(int* flag) { *flag = __any(*flag); }',
    right: '__global__ void vote(int* flag) { *flag = __any_sync(0xffffffffu, *flag); }',
  },
  'lang.legacy-warp-shuffle': {
    why: 'The shuffles without `_sync` assume that a warp moves in lock-step. They are gone from sm_70 on.',
    wrong: '__global__ void share(int* value) { *value = __shfl(*value, 0); }',
    right: '__global__ void share(int* value) { *value = __shfl_sync(0xffffffffu, *value, 0); }',
  },
  'lang.arch-half-arithmetic': {
    why: 'It needs compute capability 5.3. Build for that, or guard it and give older targets another way.',
    flags: '-arch=sm_52',
    wrong: `
      #include <cuda_fp16.h>
      __global__ void step(__half* x) {
        *x = __hadd(*x, *x);
      }`,
    right: `
      #include <cuda_fp16.h>
      __global__ void step(__half* x) {
      #if __CUDA_ARCH__ >= 530
        *x = __hadd(*x, *x);
      #endif
      }`,
  },
  'lang.arch-atomic-add-double': {
    why: 'It needs compute capability 6.0. Build for that, or guard it and give older targets another way.',
    flags: '-arch=sm_52',
    wrong: `
      __global__ void step(double* x) {
        atomicAdd(x, 1.0);
      }`,
    right: `
      __global__ void step(double* x) {
      #if __CUDA_ARCH__ >= 600
        atomicAdd(x, 1.0);
      #endif
      }`,
  },
  'lang.arch-atomic-add-half2': {
    why: 'It needs compute capability 6.0. Build for that, or guard it and give older targets another way.',
    flags: '-arch=sm_53',
    wrong: `
      #include <cuda_fp16.h>
      __global__ void step(__half2* x) {
        atomicAdd(x, x[1]);
      }`,
    right: `
      #include <cuda_fp16.h>
      __global__ void step(__half2* x) {
      #if __CUDA_ARCH__ >= 600
        atomicAdd(x, x[1]);
      #endif
      }`,
  },
  'lang.arch-scoped-atomics': {
    why: 'It needs compute capability 6.0. Build for that, or guard it and give older targets another way.',
    flags: '-arch=sm_52',
    wrong: `
      __global__ void step(int* x) {
        atomicAdd_block(x, 1);
      }`,
    right: `
      __global__ void step(int* x) {
      #if __CUDA_ARCH__ >= 600
        atomicAdd_block(x, 1);
      #endif
      }`,
  },
  'lang.arch-cooperative-launch': {
    why: 'It needs compute capability 6.0. Build for that, or guard it and give older targets another way.',
    flags: '-arch=sm_52',
    wrong: `
      #include <cooperative_groups.h>
      __global__ void step() {
        cooperative_groups::this_grid().sync();
      }`,
    right: `
      #include <cooperative_groups.h>
      __global__ void step() {
      #if __CUDA_ARCH__ >= 600
        cooperative_groups::this_grid().sync();
      #endif
      }`,
  },
  'lang.arch-atomic-add-half': {
    why: 'It needs compute capability 7.0. Build for that, or guard it and give older targets another way.',
    flags: '-arch=sm_60',
    wrong: `
      #include <cuda_fp16.h>
      __global__ void step(__half* x) {
        atomicAdd(x, x[1]);
      }`,
    right: `
      #include <cuda_fp16.h>
      __global__ void step(__half* x) {
      #if __CUDA_ARCH__ >= 700
        atomicAdd(x, x[1]);
      #endif
      }`,
  },
  'lang.arch-warp-match': {
    why: 'It needs compute capability 7.0. Build for that, or guard it and give older targets another way.',
    flags: '-arch=sm_60',
    wrong: `
      __global__ void step(unsigned* x) {
        *x = __match_any_sync(0xffffffffu, *x);
      }`,
    right: `
      __global__ void step(unsigned* x) {
      #if __CUDA_ARCH__ >= 700
        *x = __match_any_sync(0xffffffffu, *x);
      #endif
      }`,
  },
  'lang.arch-wmma': {
    why: 'It needs compute capability 7.0. Build for that, or guard it and give older targets another way.',
    flags: '-arch=sm_60',
    wrong: `
      #include <mma.h>
      __global__ void step() {
        nvcuda::wmma::fragment<nvcuda::wmma::accumulator, 16, 16, 16, float> sum;
        nvcuda::wmma::fill_fragment(sum, 0.0f);
      }`,
    right: `
      #include <mma.h>
      __global__ void step() {
      #if __CUDA_ARCH__ >= 700
        nvcuda::wmma::fragment<nvcuda::wmma::accumulator, 16, 16, 16, float> sum;
        nvcuda::wmma::fill_fragment(sum, 0.0f);
      #endif
      }`,
  },
  'lang.arch-warp-reduce': {
    why: 'It needs compute capability 8.0. Build for that, or guard it and give older targets another way.',
    flags: '-arch=sm_75',
    wrong: `
      __global__ void step(int* x) {
        *x = __reduce_add_sync(0xffffffffu, *x);
      }`,
    right: `
      __global__ void step(int* x) {
      #if __CUDA_ARCH__ >= 800
        *x = __reduce_add_sync(0xffffffffu, *x);
      #endif
      }`,
  },
  'lang.arch-clusters': {
    why: 'It needs compute capability 9.0. Build for that, or guard it and give older targets another way.',
    flags: '-arch=sm_80',
    wrong: `
      #include <cooperative_groups.h>
      __global__ void step() {
        cooperative_groups::this_cluster().sync();
      }`,
    right: `
      #include <cooperative_groups.h>
      __global__ void step() {
      #if __CUDA_ARCH__ >= 900
        cooperative_groups::this_cluster().sync();
      #endif
      }`,
  },
};
