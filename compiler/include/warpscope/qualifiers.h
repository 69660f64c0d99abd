// CUDA's qualifiers, and the shorthands that the other headers declare their functions with.
#pragma once
#define __HOST_DEFINES_H__

#ifdef __CUDACC__
#define __host__ __attribute__((host))
#define __device__ __attribute__((device))
#define __global__ __attribute__((global))
#define __shared__ __attribute__((shared))
#define __constant__ __attribute__((constant))
// Clang ignores its own `managed` attribute outside HIP; an annotation reaches the IR of both sides.
#define __managed__ __attribute__((device, annotate("managed")))
#define __launch_bounds__(...) __attribute__((launch_bounds(__VA_ARGS__)))
#define __cluster_dims__(...) __attribute__((annotate("cluster" __VA_OPT__(, ) __VA_ARGS__)))
#else
#define __host__
#define __device__
#define __global__
#define __shared__
#define __constant__
#define __managed__
#define __launch_bounds__(...)
#define __cluster_dims__(...)
#endif

// The simulator decides what to inline, and the debugger steps into all of it.
#define __forceinline__ inline
#define __inline_hint__
#define __grid_constant__
#define __maxnreg__(registers)
#define __device_builtin__
#define __cudart_builtin__
#define __align__(bytes) __attribute__((aligned(bytes)))
#define __builtin_align__(bytes) __align__(bytes)
#define CUDARTAPI
#define CUDART_CB

#define __WARPSCOPE_WRAPPER __inline__ __attribute__((always_inline, nodebug))

#ifdef __cplusplus
#define __WARPSCOPE_C extern "C"
#define __WARPSCOPE_DEFAULT(value) = value
#define __WARPSCOPE_INLINE __host__ __device__ __WARPSCOPE_WRAPPER
#define __WARPSCOPE_DEVICE __device__ __WARPSCOPE_WRAPPER

// Programs define their own `max`, `rsqrtf` or `atomicAdd`, which nvcc mostly allows. An ordinary function wins over a
// template, so ours are templates, with a parameter that no explicit argument such as `max<int>` can match.
struct __warpscope_overridable;
#define __WARPSCOPE_OVERRIDABLE template <__warpscope_overridable * = nullptr>
#define __WARPSCOPE_INTRINSIC __WARPSCOPE_OVERRIDABLE __WARPSCOPE_DEVICE
#else
#define __WARPSCOPE_C extern
#define __WARPSCOPE_DEFAULT(value)
#define __WARPSCOPE_INLINE static __WARPSCOPE_WRAPPER
#endif

// A runtime call for the host, and one that kernels may make as well.
#define __WARPSCOPE_API __WARPSCOPE_C cudaError_t
#define __WARPSCOPE_SHARED_API __WARPSCOPE_C __host__ __device__ cudaError_t
