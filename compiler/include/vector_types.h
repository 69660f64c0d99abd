// The built-in vector types, their make_ functions, and dim3.
#pragma once
#define __VECTOR_TYPES_H__
#define __VECTOR_FUNCTIONS_H__

#include <warpscope/qualifiers.h>

#define __WARPSCOPE_VECTOR(name, type, alignment, parameters, ...) \
  typedef struct __align__(alignment) name {                       \
    type __VA_ARGS__;                                              \
  } name;                                                          \
  __WARPSCOPE_INLINE name make_##name parameters {                 \
    name __vector = {__VA_ARGS__};                                 \
    return __vector;                                               \
  }
#define __WARPSCOPE_VECTOR4(name, T, alignment) __WARPSCOPE_VECTOR(name, T, alignment, (T x, T y, T z, T w), x, y, z, w)

// One and three components align as the scalar; two and four align to their size, up to 16.
#define __WARPSCOPE_VECTORS(stem, T)                                  \
  __WARPSCOPE_VECTOR(stem##1, T, sizeof(T), (T x), x)                 \
  __WARPSCOPE_VECTOR(stem##2, T, 2 * sizeof(T), (T x, T y), x, y)     \
  __WARPSCOPE_VECTOR(stem##3, T, sizeof(T), (T x, T y, T z), x, y, z) \
  __WARPSCOPE_VECTOR4(stem##4, T, sizeof(T) < 4 ? 4 * sizeof(T) : 16)
#define __WARPSCOPE_WIDE_VECTORS(stem, T) \
  __WARPSCOPE_VECTORS(stem, T) __WARPSCOPE_VECTOR4(stem##4_16a, T, 16) __WARPSCOPE_VECTOR4(stem##4_32a, T, 32)

__WARPSCOPE_VECTORS(char, signed char)
__WARPSCOPE_VECTORS(uchar, unsigned char)
__WARPSCOPE_VECTORS(short, short)
__WARPSCOPE_VECTORS(ushort, unsigned short)
__WARPSCOPE_VECTORS(int, int)
__WARPSCOPE_VECTORS(uint, unsigned int)
__WARPSCOPE_VECTORS(float, float)
__WARPSCOPE_WIDE_VECTORS(long, long)
__WARPSCOPE_WIDE_VECTORS(ulong, unsigned long)
__WARPSCOPE_WIDE_VECTORS(longlong, long long)
__WARPSCOPE_WIDE_VECTORS(ulonglong, unsigned long long)
__WARPSCOPE_WIDE_VECTORS(double, double)

#undef __WARPSCOPE_WIDE_VECTORS
#undef __WARPSCOPE_VECTORS
#undef __WARPSCOPE_VECTOR4
#undef __WARPSCOPE_VECTOR

typedef struct dim3 {
  unsigned int x, y, z;
#ifdef __cplusplus
  // With debug information, since Clang describes a class where it emits a constructor.
  __host__ __device__ constexpr dim3(unsigned int x = 1, unsigned int y = 1, unsigned int z = 1) : x(x), y(y), z(z) {}
  __host__ __device__ constexpr dim3(uint3 v) : x(v.x), y(v.y), z(v.z) {}
  __WARPSCOPE_INLINE constexpr operator uint3() const { return uint3{x, y, z}; }
#endif
} dim3;
