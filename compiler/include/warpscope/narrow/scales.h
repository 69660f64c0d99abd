// The 8-bit type e8m0, which is an exponent alone: code c stands for 2^(c - 127), and 255 for NaN. Signs are dropped.
#pragma once

__WARPSCOPE_INLINE __nv_fp8_storage_t __nv_cvt_double_to_e8m0(double x, __nv_saturation_t saturate,
                                                              cudaRoundMode rounding) {
  if (x != x) return 255;
  unsigned long long bits;
  __builtin_memcpy(&bits, &x, sizeof bits);
  const int code = (int)(bits >> 52 & 0x7ff) - 1023 + 127 + (rounding == cudaRoundPosInf && bits << 12 != 0);
  const bool staysFinite = saturate || (rounding == cudaRoundZero && !__builtin_isinf(x));
  return code < 0 ? 0 : code < 255 ? code : 255 - staysFinite;
}

__WARPSCOPE_INLINE __nv_fp8_storage_t __nv_cvt_float_to_e8m0(float x, __nv_saturation_t saturate,
                                                             cudaRoundMode rounding) {
  return __nv_cvt_double_to_e8m0(x, saturate, rounding);
}

__WARPSCOPE_INLINE __nv_fp8_storage_t __nv_cvt_bfloat16raw_to_e8m0(__nv_bfloat16_raw x, __nv_saturation_t saturate,
                                                                   cudaRoundMode rounding) {
  return __nv_cvt_double_to_e8m0(__bfloat162float(x), saturate, rounding);
}

#define __WARPSCOPE_TO_SCALES(name, pairName, Two, wrap)                                                       \
  __WARPSCOPE_INLINE __nv_fp8x2_storage_t __nv_cvt_##pairName##_to_e8m0x2(Two x, __nv_saturation_t saturate,   \
                                                                          cudaRoundMode rounding) {            \
    return __nv_cvt_##name##_to_e8m0(wrap{x.x}, saturate, rounding) |                                          \
           __nv_cvt_##name##_to_e8m0(wrap{x.y}, saturate, rounding) << 8;                                      \
  }
__WARPSCOPE_TO_SCALES(double, double2, double2, double)
__WARPSCOPE_TO_SCALES(float, float2, float2, float)
__WARPSCOPE_TO_SCALES(bfloat16raw, bfloat162raw, __nv_bfloat162_raw, __nv_bfloat16_raw)
#undef __WARPSCOPE_TO_SCALES

// The least value is subnormal in a bfloat16.
__WARPSCOPE_INLINE __nv_bfloat16_raw __nv_cvt_e8m0_to_bf16raw(__nv_fp8_storage_t x) {
  return {(unsigned short)(x == 255 ? 0x7fff : x == 0 ? 0x40 : x << 7)};
}

__WARPSCOPE_INLINE __nv_bfloat162_raw __nv_cvt_e8m0x2_to_bf162raw(__nv_fp8x2_storage_t x) {
  return {__nv_cvt_e8m0_to_bf16raw(x).x, __nv_cvt_e8m0_to_bf16raw(x >> 8).x};
}
