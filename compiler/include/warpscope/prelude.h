// What every CUDA file sees without an #include, as under nvcc.
#pragma once
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <warpscope/engine.h>
#define __host__ __attribute__((host))
#define __device__ __attribute__((device))
#define __global__ __attribute__((global))
#define __shared__ __attribute__((shared))
#define __constant__ __attribute__((constant))
struct uint3 { unsigned x, y, z; };
struct dim3 { unsigned x, y, z; constexpr dim3(unsigned x = 1, unsigned y = 1, unsigned z = 1) : x(x), y(y), z(z) {} };
#define __WARPSCOPE_INDEX(name, reg) \
  struct __warpscope_##name { \
    __declspec(property(get = __x)) unsigned x; \
    __declspec(property(get = __y)) unsigned y; \
    __declspec(property(get = __z)) unsigned z; \
    static __device__ unsigned __x() { return __nvvm_read_ptx_sreg_##reg##_x(); } \
    static __device__ unsigned __y() { return __nvvm_read_ptx_sreg_##reg##_y(); } \
    static __device__ unsigned __z() { return __nvvm_read_ptx_sreg_##reg##_z(); } \
  }; \
  extern const __device__ __attribute__((weak)) __warpscope_##name name;
__WARPSCOPE_INDEX(threadIdx, tid) __WARPSCOPE_INDEX(blockIdx, ctaid) __WARPSCOPE_INDEX(blockDim, ntid) __WARPSCOPE_INDEX(gridDim, nctaid)
enum cudaError_t { cudaSuccess };
enum cudaMemcpyKind { cudaMemcpyHostToHost, cudaMemcpyHostToDevice, cudaMemcpyDeviceToHost, cudaMemcpyDeviceToDevice };
typedef struct CUstream_st *cudaStream_t;
extern "C" {
__device__ int printf(const char *, ...);
unsigned __cudaPushCallConfiguration(dim3, dim3, size_t = 0, cudaStream_t = 0);
cudaError_t cudaLaunchKernel(const void *, dim3, dim3, void **, size_t, cudaStream_t);
cudaError_t cudaMalloc(void **, size_t);
cudaError_t cudaFree(void *);
cudaError_t cudaMemcpy(void *, const void *, size_t, cudaMemcpyKind);
cudaError_t cudaDeviceSynchronize();
}
template <class T> cudaError_t cudaMalloc(T **p, size_t n) { return cudaMalloc((void **)p, n); }
