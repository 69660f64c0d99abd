// The primitives of asynchronous copies. A copy is made at once, so there is nothing to commit or wait for.
#pragma once

#ifdef __CUDACC__
__WARPSCOPE_DEVICE void __pipeline_memcpy_async(void *target, const void *source, size_t size, size_t zeros = 0) {
  __builtin_memcpy(target, source, size - zeros);
  if (zeros) __builtin_memset((char *)target + size - zeros, 0, zeros);
}
__WARPSCOPE_DEVICE void __pipeline_commit() {}
__WARPSCOPE_DEVICE void __pipeline_wait_prior(size_t) {}
#endif
