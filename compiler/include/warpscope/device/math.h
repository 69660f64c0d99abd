// What CUDA adds to <math.h>: min and max, more functions, fast approximations, and explicit rounding.
#pragma once

#define __WARPSCOPE_COMMON __WARPSCOPE_OVERRIDABLE __WARPSCOPE_INLINE

#define __WARPSCOPE_MIN_MAX(prefix, Result, A, B)                                                             \
  __WARPSCOPE_COMMON Result prefix##min(A a, B b) { return __builtin_elementwise_min((Result)a, (Result)b); } \
  __WARPSCOPE_COMMON Result prefix##max(A a, B b) { return __builtin_elementwise_max((Result)a, (Result)b); }
// Mixed operands take the second type, which is the unsigned or the wider one.
#define __WARPSCOPE_MIN_MAX_PAIR(A, B) \
  __WARPSCOPE_MIN_MAX(, A, A, A)       \
  __WARPSCOPE_MIN_MAX(, B, B, B) __WARPSCOPE_MIN_MAX(, B, A, B) __WARPSCOPE_MIN_MAX(, B, B, A)

__WARPSCOPE_MIN_MAX_PAIR(int, unsigned)
__WARPSCOPE_MIN_MAX_PAIR(long, unsigned long)
__WARPSCOPE_MIN_MAX_PAIR(long long, unsigned long long)
__WARPSCOPE_MIN_MAX_PAIR(float, double)
__WARPSCOPE_MIN_MAX(u, unsigned, unsigned, unsigned)
__WARPSCOPE_MIN_MAX(ll, long long, long long, long long)
__WARPSCOPE_MIN_MAX(ull, unsigned long long, unsigned long long, unsigned long long)

#undef __WARPSCOPE_MIN_MAX_PAIR
#undef __WARPSCOPE_MIN_MAX

// The runtime implements these under their C names. A program's own function of that name is a C++ one, and distinct.
#define __WARPSCOPE_EXTRA(T, name, parameters, ...)                              \
  extern "C" __host__ __device__ T __warpscope_##name parameters __asm__(#name); \
  __WARPSCOPE_COMMON T name parameters { return __warpscope_##name(__VA_ARGS__); }

// The double function and the float one.
#define __WARPSCOPE_EXTRAS(name, PARAMETERS, ...)                  \
  __WARPSCOPE_EXTRA(double, name, PARAMETERS(double), __VA_ARGS__) \
  __WARPSCOPE_EXTRA(float, name##f, PARAMETERS(float), __VA_ARGS__)
#define __WARPSCOPE_X(T) (T x)
#define __WARPSCOPE_XY(T) (T x, T y)
#define __WARPSCOPE_XYZ(T) (T x, T y, T z)
#define __WARPSCOPE_XYZW(T) (T x, T y, T z, T w)
#define __WARPSCOPE_ARRAY(T) (int count, const T *values)

// The float overload is chosen for a float alone, so that an integer argument is not ambiguous.
#define __WARPSCOPE_FLOAT_ONLY template <class T, std::__enable_if_t<__is_same(T, float), int> = 0> __WARPSCOPE_INLINE
#define __WARPSCOPE_UNARY(name)              \
  __WARPSCOPE_EXTRAS(name, __WARPSCOPE_X, x) \
  __WARPSCOPE_FLOAT_ONLY T name(T x) { return __warpscope_##name##f(x); }

__WARPSCOPE_UNARY(rsqrt)
__WARPSCOPE_UNARY(rcbrt)
__WARPSCOPE_UNARY(sinpi)
__WARPSCOPE_UNARY(cospi)
__WARPSCOPE_UNARY(erfinv)
__WARPSCOPE_UNARY(erfcinv)
__WARPSCOPE_UNARY(erfcx)
__WARPSCOPE_UNARY(normcdf)
__WARPSCOPE_UNARY(normcdfinv)
__WARPSCOPE_UNARY(cyl_bessel_i0)
__WARPSCOPE_UNARY(cyl_bessel_i1)
__WARPSCOPE_EXTRAS(rhypot, __WARPSCOPE_XY, x, y)
__WARPSCOPE_EXTRAS(norm3d, __WARPSCOPE_XYZ, x, y, z)
__WARPSCOPE_EXTRAS(rnorm3d, __WARPSCOPE_XYZ, x, y, z)
__WARPSCOPE_EXTRAS(norm4d, __WARPSCOPE_XYZW, x, y, z, w)
__WARPSCOPE_EXTRAS(rnorm4d, __WARPSCOPE_XYZW, x, y, z, w)
__WARPSCOPE_EXTRAS(norm, __WARPSCOPE_ARRAY, count, values)
__WARPSCOPE_EXTRAS(rnorm, __WARPSCOPE_ARRAY, count, values)

__WARPSCOPE_COMMON void sincospi(double x, double *sine, double *cosine) { *sine = sinpi(x), *cosine = cospi(x); }
__WARPSCOPE_COMMON void sincospif(float x, float *sine, float *cosine) { *sine = sinpif(x), *cosine = cospif(x); }
__WARPSCOPE_COMMON void sincospi(float x, float *sine, float *cosine) { sincospif(x, sine, cosine); }
__WARPSCOPE_COMMON void sincos(float x, float *sine, float *cosine) { sincosf(x, sine, cosine); }
__WARPSCOPE_FLOAT_ONLY T exp10(T x) { return exp10f(x); }
__WARPSCOPE_COMMON float fdividef(float x, float y) { return x / y; }
__WARPSCOPE_COMMON double fdivide(double x, double y) { return x / y; }

#define __WARPSCOPE_CLASSIFY(name, test)                    \
  __WARPSCOPE_COMMON int name(double x) { return test(x); } \
  __WARPSCOPE_COMMON int name##f(float x) { return test(x); }
__WARPSCOPE_CLASSIFY(__isnan, __builtin_isnan)
__WARPSCOPE_CLASSIFY(__isinf, __builtin_isinf)
__WARPSCOPE_CLASSIFY(__finite, __builtin_isfinite)
#undef __WARPSCOPE_CLASSIFY

// Denormals are never flushed here, so these are the plain forms.
#define __fmaf_ieee_rn __fmaf_rn
#define __fmaf_ieee_rz __fmaf_rz
#define __fmaf_ieee_ru __fmaf_ru
#define __fmaf_ieee_rd __fmaf_rd

// Rounding to nearest is the ordinary operation, which the simulator never fuses.
#define __WARPSCOPE_DIRECTED(T, name, parameters) \
  extern "C" __device__ T name##_rz parameters;   \
  extern "C" __device__ T name##_ru parameters;   \
  extern "C" __device__ T name##_rd parameters;
#define __WARPSCOPE_ROUNDED(T, name, parameters, nearest) \
  __WARPSCOPE_DIRECTED(T, name, parameters) __WARPSCOPE_INTRINSIC T name##_rn parameters { return nearest; }
#define __WARPSCOPE_ARITHMETIC(T, letter, suffix)                  \
  __WARPSCOPE_ROUNDED(T, __##letter##add, (T x, T y), x + y)       \
  __WARPSCOPE_ROUNDED(T, __##letter##sub, (T x, T y), x - y)       \
  __WARPSCOPE_ROUNDED(T, __##letter##mul, (T x, T y), x * y)       \
  __WARPSCOPE_ROUNDED(T, __##letter##div, (T x, T y), x / y)       \
  __WARPSCOPE_ROUNDED(T, __##letter##rcp, (T x), 1 / x)            \
  __WARPSCOPE_ROUNDED(T, __##letter##sqrt, (T x), sqrt##suffix(x)) \
  __WARPSCOPE_ROUNDED(T, __fma##suffix, (T x, T y, T z), fma##suffix(x, y, z))

__WARPSCOPE_ARITHMETIC(float, f, f)
__WARPSCOPE_ARITHMETIC(double, d, )

#define __WARPSCOPE_CONVERSION(To, name, From) \
  __WARPSCOPE_DIRECTED(To, name, (From x)) extern "C" __device__ To name##_rn(From x);
#define __WARPSCOPE_INTEGER_CONVERSIONS(T, name)     \
  __WARPSCOPE_CONVERSION(T, __float2##name, float)   \
  __WARPSCOPE_CONVERSION(T, __double2##name, double) \
  __WARPSCOPE_ROUNDED(float, __##name##2float, (T x), x)

__WARPSCOPE_INTEGER_CONVERSIONS(int, int)
__WARPSCOPE_INTEGER_CONVERSIONS(unsigned, uint)
__WARPSCOPE_INTEGER_CONVERSIONS(long long, ll)
__WARPSCOPE_INTEGER_CONVERSIONS(unsigned long long, ull)
__WARPSCOPE_ROUNDED(float, __double2float, (double x), x)
__WARPSCOPE_ROUNDED(double, __ll2double, (long long x), x)
__WARPSCOPE_ROUNDED(double, __ull2double, (unsigned long long x), x)
__WARPSCOPE_INTRINSIC double __int2double_rn(int x) { return x; }
__WARPSCOPE_INTRINSIC double __uint2double_rn(unsigned x) { return x; }

extern "C" {
__device__ float __sinf(float x), __cosf(float x), __tanf(float x), __tanhf(float x);
__device__ float __expf(float x), __exp10f(float x), __powf(float x, float y);
__device__ float __logf(float x), __log2f(float x), __log10f(float x);
__device__ float __fdividef(float x, float y), __saturatef(float x), __frsqrt_rn(float x);
}
__WARPSCOPE_INTRINSIC void __sincosf(float x, float *sine, float *cosine) { *sine = __sinf(x), *cosine = __cosf(x); }
__WARPSCOPE_INTRINSIC float saturate(float x) { return __saturatef(x); }

#undef __WARPSCOPE_INTEGER_CONVERSIONS
#undef __WARPSCOPE_CONVERSION
#undef __WARPSCOPE_ARITHMETIC
#undef __WARPSCOPE_ROUNDED
#undef __WARPSCOPE_DIRECTED
#undef __WARPSCOPE_UNARY
#undef __WARPSCOPE_FLOAT_ONLY
#undef __WARPSCOPE_ARRAY
#undef __WARPSCOPE_XYZW
#undef __WARPSCOPE_XYZ
#undef __WARPSCOPE_XY
#undef __WARPSCOPE_X
#undef __WARPSCOPE_EXTRAS
#undef __WARPSCOPE_EXTRA
#undef __WARPSCOPE_COMMON
