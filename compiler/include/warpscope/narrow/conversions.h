// Conversions to and from a 16-bit floating-point type, and moving the parts of its pair. See define.h.

__WARPSCOPE_INLINE One __WARPSCOPE_NAMED(__float2, )(float x) { return One::__nearest(x); }
__WARPSCOPE_INLINE One __WARPSCOPE_NAMED(__double2, )(double x) { return One::__nearest(x); }
__WARPSCOPE_INLINE float __WARPSCOPE_NAMED(__, 2float)(One a) { return a.__value(); }
__WARPSCOPE_INLINE short __WARPSCOPE_NAMED(__, _as_short)(One a) { return a.__x; }
__WARPSCOPE_INLINE unsigned short __WARPSCOPE_NAMED(__, _as_ushort)(One a) { return a.__x; }
__WARPSCOPE_INLINE One __WARPSCOPE_NAMED(__short_as_, )(short bits) { return One::__of_bits(bits); }
__WARPSCOPE_INLINE One __WARPSCOPE_NAMED(__ushort_as_, )(unsigned short bits) { return One::__of_bits(bits); }

#define __WARPSCOPE_FROM(T, name, exactly, mode)                                                  \
  __WARPSCOPE_INLINE One __WARPSCOPE_NAMED(__##name##2, mode)(T x) {                              \
    return One::__of_bits(__warpscope_narrow<__WARPSCOPE_NATIVE>(exactly(x), __warpscope##mode)); \
  }
#define __WARPSCOPE_TO(T, name, mode)                                 \
  __WARPSCOPE_INLINE T __WARPSCOPE_NAMED(__, 2##name##mode)(One a) {  \
    return __warpscope_to_integer<T>(a.__value(), __warpscope##mode); \
  }
#define __WARPSCOPE_INTEGER(T, name, mode)                                                                          \
  __WARPSCOPE_FROM(T, name, __warpscope_widen, mode) __WARPSCOPE_FROM(unsigned T, u##name, __warpscope_widen, mode) \
  __WARPSCOPE_TO(T, name, mode) __WARPSCOPE_TO(unsigned T, u##name, mode)
#define __WARPSCOPE_MODE(mode)                                                   \
  __WARPSCOPE_FROM(float, float, , mode) __WARPSCOPE_INTEGER(short, short, mode) \
  __WARPSCOPE_INTEGER(int, int, mode) __WARPSCOPE_INTEGER(long long, ll, mode)

__WARPSCOPE_MODE(_rn)
__WARPSCOPE_MODE(_rz)
__WARPSCOPE_MODE(_ru)
__WARPSCOPE_MODE(_rd)
__WARPSCOPE_TO(signed char, char, _rz)
__WARPSCOPE_TO(unsigned char, uchar, _rz)

#undef __WARPSCOPE_MODE
#undef __WARPSCOPE_INTEGER
#undef __WARPSCOPE_TO
#undef __WARPSCOPE_FROM

__WARPSCOPE_INLINE Two __WARPSCOPE_NAMED(make_, 2)(One x, One y) { return {x, y}; }
__WARPSCOPE_INLINE Two __WARPSCOPE_NAMED(__halves2, 2)(One x, One y) { return {x, y}; }
__WARPSCOPE_INLINE Two __WARPSCOPE_NAMED_TWICE(__, 2)(One a) { return {a, a}; }
__WARPSCOPE_INLINE Two __WARPSCOPE_NAMED(__floats2, 2_rn)(float x, float y) {
  return {One::__nearest(x), One::__nearest(y)};
}
__WARPSCOPE_INLINE Two __WARPSCOPE_NAMED(__float2, 2_rn)(float x) { return {One::__nearest(x), One::__nearest(x)}; }
__WARPSCOPE_INLINE Two __WARPSCOPE_NAMED(__float22, 2_rn)(float2 v) {
  return {One::__nearest(v.x), One::__nearest(v.y)};
}
__WARPSCOPE_INLINE float2 __WARPSCOPE_NAMED(__, 22float2)(Two a) { return {a.x.__value(), a.y.__value()}; }
__WARPSCOPE_INLINE float __low2float(Two a) { return a.x.__value(); }
__WARPSCOPE_INLINE float __high2float(Two a) { return a.y.__value(); }
__WARPSCOPE_INLINE One __WARPSCOPE_NAMED(__low2, )(Two a) { return a.x; }
__WARPSCOPE_INLINE One __WARPSCOPE_NAMED(__high2, )(Two a) { return a.y; }
__WARPSCOPE_INLINE Two __WARPSCOPE_NAMED(__low2, 2)(Two a) { return {a.x, a.x}; }
__WARPSCOPE_INLINE Two __WARPSCOPE_NAMED(__high2, 2)(Two a) { return {a.y, a.y}; }
__WARPSCOPE_INLINE Two __WARPSCOPE_NAMED(__lows2, 2)(Two a, Two b) { return {a.x, b.x}; }
__WARPSCOPE_INLINE Two __WARPSCOPE_NAMED(__highs2, 2)(Two a, Two b) { return {a.y, b.y}; }
__WARPSCOPE_INLINE Two __lowhigh2highlow(Two a) { return {a.y, a.x}; }
