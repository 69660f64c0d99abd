// threadIdx and its kin: empty objects whose members read the thread's special registers.
#pragma once

#define __WARPSCOPE_AXIS(axis, sreg)                      \
  __declspec(property(get = __##axis)) unsigned int axis; \
  static __WARPSCOPE_DEVICE unsigned int __##axis() { return __nvvm_read_ptx_sreg_##sreg##_##axis(); }

#define __WARPSCOPE_INDEX(name, sreg)                                           \
  struct __warpscope_##name {                                                   \
    __WARPSCOPE_AXIS(x, sreg)                                                   \
    __WARPSCOPE_AXIS(y, sreg)                                                   \
    __WARPSCOPE_AXIS(z, sreg)                                                   \
    __WARPSCOPE_DEVICE operator uint3() const { return {__x(), __y(), __z()}; } \
    __WARPSCOPE_DEVICE operator dim3() const { return {__x(), __y(), __z()}; }  \
  };                                                                            \
  static const __device__ __attribute__((nodebug)) __warpscope_##name name = {};

__WARPSCOPE_INDEX(threadIdx, tid)
__WARPSCOPE_INDEX(blockIdx, ctaid)
__WARPSCOPE_INDEX(blockDim, ntid)
__WARPSCOPE_INDEX(gridDim, nctaid)

#undef __WARPSCOPE_INDEX
#undef __WARPSCOPE_AXIS

constexpr __attribute__((nodebug)) int warpSize = 32;

// Whether the target has a feature. As under nvcc, the host pass sees every declaration.
#ifdef __CUDA_ARCH__
#define __WARPSCOPE_SINCE(arch) (__CUDA_ARCH__ >= (arch))
#else
#define __WARPSCOPE_SINCE(arch) 1
#endif
