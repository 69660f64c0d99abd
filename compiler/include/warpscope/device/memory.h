// Loads and stores with cache hints, and questions about address spaces.
#pragma once

// The simulator has no caches, so each of these is a plain access. Those that bypass a cache really happen each time,
// as every access here does.
#define __WARPSCOPE_LOAD(name) \
  template <class T> __WARPSCOPE_DEVICE T name(const T *address) { return *address; }
#define __WARPSCOPE_STORE(name) \
  template <class T> __WARPSCOPE_DEVICE void name(T *address, std::__type_identity_t<T> value) { *address = value; }

__WARPSCOPE_LOAD(__ldg)
__WARPSCOPE_LOAD(__ldca)
__WARPSCOPE_LOAD(__ldcg)
__WARPSCOPE_LOAD(__ldcs)
__WARPSCOPE_LOAD(__ldlu)
__WARPSCOPE_LOAD(__ldcv)
__WARPSCOPE_STORE(__stwb)
__WARPSCOPE_STORE(__stcg)
__WARPSCOPE_STORE(__stcs)
__WARPSCOPE_STORE(__stwt)

#undef __WARPSCOPE_STORE
#undef __WARPSCOPE_LOAD

extern "C" {
__device__ unsigned __isGlobal(const void *pointer);
__device__ unsigned __isShared(const void *pointer);
__device__ unsigned __isConstant(const void *pointer);
__device__ unsigned __isLocal(const void *pointer);
}

// All spaces share one range of addresses.
#define __WARPSCOPE_SPACE(space)                                                                          \
  __WARPSCOPE_INTRINSIC size_t __cvta_generic_to_##space(const void *pointer) { return (size_t)pointer; } \
  __WARPSCOPE_INTRINSIC void *__cvta_##space##_to_generic(size_t address) { return (void *)address; }
__WARPSCOPE_SPACE(global)
__WARPSCOPE_SPACE(constant)
__WARPSCOPE_SPACE(local)
#undef __WARPSCOPE_SPACE
// A hint about caches, which libcu++'s annotated pointers give.
__WARPSCOPE_INTRINSIC void *__nv_associate_access_property(const void *pointer, unsigned long long) {
  return (void *)pointer;
}

__WARPSCOPE_INTRINSIC size_t __cvta_generic_to_shared(const void *pointer) { return (size_t)pointer; }
// A shared address is often held in 32 bits, which leaves out its variable.
__WARPSCOPE_INTRINSIC void *__cvta_shared_to_generic(size_t address) {
  void *pointer;
  asm("cvta.shared.u64 %0, %1;" : "=l"(pointer) : "l"(address));
  return pointer;
}

// A __shared__ object whose constructor is not to run. compiler/nvcc/declarations.ts has made its declaration a
// typedef. The storage gets the object's name too, in a scope of its own, for findings and the debugger to show.
template <class T> union __warpscope_unconstructed {
  T value;
  __device__ __warpscope_unconstructed() {}
  __device__ ~__warpscope_unconstructed() {}
};
#define __WARPSCOPE_UNCONSTRUCTED(name, ...) \
  __type_of_##name &name = *({ __VA_ARGS__ __shared__ __warpscope_unconstructed<__type_of_##name> name; &name.value; })
