// The 8-bit floating-point types e4m3, e5m2 and e8m0, singly, in pairs and in fours.
#pragma once
#define __CUDA_FP8_H__
#define __CUDA_FP8_TYPES_EXIST__

#include <cuda_bf16.h>
#include <cuda_fp16.h>

typedef unsigned char __nv_fp8_storage_t;
typedef unsigned short __nv_fp8x2_storage_t;
typedef unsigned int __nv_fp8x4_storage_t;
typedef enum __nv_saturation_t { __NV_NOSAT, __NV_SATFINITE } __nv_saturation_t;
typedef enum __nv_fp8_interpretation_t { __NV_E4M3, __NV_E5M2 } __nv_fp8_interpretation_t;

#ifdef __cplusplus
extern "C++" {
#include <warpscope/narrow/eight_bits.h>
#include <warpscope/narrow/scales.h>

#define __WARPSCOPE_TO_FP8(name, pairName, One, Two, first, second, widen)                                          \
  __WARPSCOPE_INLINE __nv_fp8_storage_t __nv_cvt_##name##_to_fp8(One x, __nv_saturation_t saturate,                 \
                                                                 __nv_fp8_interpretation_t interpretation) {        \
    return __warpscope_to_fp8(widen(x), interpretation, saturate);                                                  \
  }                                                                                                                 \
  __WARPSCOPE_INLINE __nv_fp8x2_storage_t __nv_cvt_##pairName##_to_fp8x2(Two x, __nv_saturation_t saturate,         \
                                                                         __nv_fp8_interpretation_t interpretation) { \
    return __nv_cvt_##name##_to_fp8(first, saturate, interpretation) |                                              \
           __nv_cvt_##name##_to_fp8(second, saturate, interpretation) << 8;                                         \
  }
__WARPSCOPE_TO_FP8(double, double2, double, double2, x.x, x.y, )
__WARPSCOPE_TO_FP8(float, float2, float, float2, x.x, x.y, )
__WARPSCOPE_TO_FP8(halfraw, halfraw2, __half_raw, __half2_raw, __half_raw{x.x}, __half_raw{x.y}, __half2float)
__WARPSCOPE_TO_FP8(bfloat16raw, bfloat16raw2, __nv_bfloat16_raw, __nv_bfloat162_raw, __nv_bfloat16_raw{x.x},
                   __nv_bfloat16_raw{x.y}, __bfloat162float)
#undef __WARPSCOPE_TO_FP8

__WARPSCOPE_INLINE __half_raw __nv_cvt_fp8_to_halfraw(__nv_fp8_storage_t x, __nv_fp8_interpretation_t interpretation) {
  return __float2half(__warpscope_from_fp8(x, interpretation));
}

__WARPSCOPE_INLINE __half2_raw __nv_cvt_fp8x2_to_halfraw2(__nv_fp8x2_storage_t x,
                                                          __nv_fp8_interpretation_t interpretation) {
  return {__nv_cvt_fp8_to_halfraw(x, interpretation).x, __nv_cvt_fp8_to_halfraw(x >> 8, interpretation).x};
}

// What the three types differ in. A format is an interpretation, or this.
#define __WARPSCOPE_E8M0 2

__WARPSCOPE_INLINE __nv_fp8_storage_t __warpscope_encode(double x, int format) {
  return format == __WARPSCOPE_E8M0 ? __nv_cvt_double_to_e8m0(x, __NV_SATFINITE, cudaRoundPosInf)
                                    : __warpscope_to_fp8(x, format, true);
}

__WARPSCOPE_INLINE float __warpscope_decode(__nv_fp8_storage_t x, int format) {
  return format == __WARPSCOPE_E8M0 ? __bfloat162float(__nv_cvt_e8m0_to_bf16raw(x)) : __warpscope_from_fp8(x, format);
}

#define __WARPSCOPE_FP8_INTEGER(T) \
  __WARPSCOPE_INLINE explicit operator T() const { return __warpscope_to_integer<T>(float(*this), __warpscope_rz); }
#define __WARPSCOPE_FP8_INTEGERS(Type, T)                            \
  __WARPSCOPE_INLINE explicit Type(T x) : Type((float)x) {}          \
  __WARPSCOPE_INLINE explicit Type(unsigned T x) : Type((float)x) {}                                                 \
  __WARPSCOPE_FP8_INTEGER(T) __WARPSCOPE_FP8_INTEGER(unsigned T)

// Constructors saturate.
#define __WARPSCOPE_FP8(One, Two, Four, format, Bits)                                                                \
  struct __align__(1) __attribute__((standalone_debug)) One {                                                        \
    Bits __x;                                                                                                        \
    One() = default;                                                                                                 \
    __WARPSCOPE_INLINE explicit One(double x) : __x(__warpscope_encode(x, format)) {}                                \
    __WARPSCOPE_INLINE explicit One(float x) : One((double)x) {}                                                     \
    __WARPSCOPE_INLINE explicit One(__half x) : One(__half2float(x)) {}                                              \
    __WARPSCOPE_INLINE explicit One(__nv_bfloat16 x) : One(__bfloat162float(x)) {}                                   \
    __WARPSCOPE_INLINE explicit operator float() const { return __warpscope_decode(__x, format); }                   \
    __WARPSCOPE_INLINE explicit operator double() const { return float(*this); }                                     \
    __WARPSCOPE_INLINE explicit operator __half() const { return __float2half(float(*this)); }                       \
    __WARPSCOPE_INLINE explicit operator __nv_bfloat16() const { return __float2bfloat16(float(*this)); }            \
    __WARPSCOPE_INLINE explicit operator bool() const { return float(*this) != 0; }                                  \
    __WARPSCOPE_FP8_INTEGERS(One, short) __WARPSCOPE_FP8_INTEGERS(One, int) __WARPSCOPE_FP8_INTEGERS(One, long)      \
    __WARPSCOPE_FP8_INTEGERS(One, long long) __WARPSCOPE_FP8_INTEGER(char) __WARPSCOPE_FP8_INTEGER(signed char)      \
    __WARPSCOPE_FP8_INTEGER(unsigned char)                                                                           \
  };                                                                                                                 \
  struct __align__(2) __attribute__((standalone_debug)) Two {                                                        \
    __nv_fp8x2_storage_t __x;                                                                                        \
    Two() = default;                                                                                                 \
    __WARPSCOPE_INLINE explicit Two(double2 x) : __x(One(x.x).__x | One(x.y).__x << 8) {}                            \
    __WARPSCOPE_INLINE explicit Two(float2 x) : Two(double2{x.x, x.y}) {}          \
    __WARPSCOPE_INLINE explicit Two(__half2 x) : Two(__half22float2(x)) {}                                           \
    __WARPSCOPE_INLINE explicit Two(__nv_bfloat162 x) : Two(__bfloat1622float2(x)) {}                                \
    __WARPSCOPE_INLINE explicit operator __half2() const { return __float22half2_rn(float2(*this)); }                \
    __WARPSCOPE_INLINE explicit operator __nv_bfloat162() const { return __float22bfloat162_rn(float2(*this)); }     \
    __WARPSCOPE_INLINE explicit operator float2() const {                                                            \
      return {__warpscope_decode(__x, format), __warpscope_decode(__x >> 8, format)};                                \
    }                                                                                                                \
  };                                                                                                                 \
  struct __align__(4) __attribute__((standalone_debug)) Four {                                                       \
    __nv_fp8x4_storage_t __x;                                                                                        \
    Four() = default;                                                                                                \
    __WARPSCOPE_INLINE explicit Four(double4 x) : Four(Two(double2{x.x, x.y}), Two(double2{x.z, x.w})) {}            \
    __WARPSCOPE_INLINE explicit Four(float4 x) : Four(Two(float2{x.x, x.y}), Two(float2{x.z, x.w})) {}               \
    __WARPSCOPE_INLINE explicit Four(__half2 low, __half2 high) : Four(Two(low), Two(high)) {}                       \
    __WARPSCOPE_INLINE explicit Four(__nv_bfloat162 low, __nv_bfloat162 high) : Four(Two(low), Two(high)) {}         \
    __WARPSCOPE_INLINE explicit operator float4() const {                                                            \
      return {__warpscope_decode(__x, format), __warpscope_decode(__x >> 8, format),                                 \
              __warpscope_decode(__x >> 16, format), __warpscope_decode(__x >> 24, format)};                         \
    }                                                                                                                \
                                                                                                                     \
  private:                                                                                                           \
    __WARPSCOPE_INLINE Four(Two low, Two high) : __x(low.__x | (unsigned)high.__x << 16) {}                          \
  };

__WARPSCOPE_FP8(__nv_fp8_e4m3, __nv_fp8x2_e4m3, __nv_fp8x4_e4m3, __NV_E4M3, __warpscope_e4m3)
__WARPSCOPE_FP8(__nv_fp8_e5m2, __nv_fp8x2_e5m2, __nv_fp8x4_e5m2, __NV_E5M2, __warpscope_e5m2)
__WARPSCOPE_FP8(__nv_fp8_e8m0, __nv_fp8x2_e8m0, __nv_fp8x4_e8m0, __WARPSCOPE_E8M0, __nv_fp8_storage_t)

#undef __WARPSCOPE_E8M0
#undef __WARPSCOPE_FP8
#undef __WARPSCOPE_FP8_INTEGERS
#undef __WARPSCOPE_FP8_INTEGER
}
#endif
