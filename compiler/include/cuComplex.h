// Complex numbers as pairs of floats or doubles.
#pragma once
#define CU_COMPLEX_H_

#include <math.h>
#include <vector_types.h>

typedef float2 cuFloatComplex, cuComplex;
typedef double2 cuDoubleComplex;

// The quotient scales its operands first, so that the divisor's square neither overflows nor vanishes.
#define __WARPSCOPE_COMPLEX(C, T, f)                                                                          \
  __WARPSCOPE_INLINE C make_##C(T real, T imaginary) { return make_##T##2(real, imaginary); }                 \
  __WARPSCOPE_INLINE T cuCreal##f(C a) { return a.x; }                                                        \
  __WARPSCOPE_INLINE T cuCimag##f(C a) { return a.y; }                                                        \
  __WARPSCOPE_INLINE T cuCabs##f(C a) { return hypot##f(a.x, a.y); }                                          \
  __WARPSCOPE_INLINE C cuConj##f(C a) { return make_##C(a.x, -a.y); }                                         \
  __WARPSCOPE_INLINE C cuCadd##f(C a, C b) { return make_##C(a.x + b.x, a.y + b.y); }                         \
  __WARPSCOPE_INLINE C cuCsub##f(C a, C b) { return make_##C(a.x - b.x, a.y - b.y); }                         \
  __WARPSCOPE_INLINE C cuCmul##f(C a, C b) { return make_##C(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x); } \
  __WARPSCOPE_INLINE C cuCfma##f(C a, C b, C c) { return cuCadd##f(cuCmul##f(a, b), c); }                     \
  __WARPSCOPE_INLINE C cuCdiv##f(C a, C b) {                                                                  \
    const T scale = fabs##f(b.x) + fabs##f(b.y);                                                              \
    const C unit = make_##C(b.x / scale, -b.y / scale);                                                       \
    const C product = cuCmul##f(make_##C(a.x / scale, a.y / scale), unit);                                    \
    const T square = unit.x * unit.x + unit.y * unit.y;                                                       \
    return make_##C(product.x / square, product.y / square);                                                  \
  }

__WARPSCOPE_COMPLEX(cuFloatComplex, float, f)
__WARPSCOPE_COMPLEX(cuDoubleComplex, double, )
#undef __WARPSCOPE_COMPLEX

__WARPSCOPE_INLINE cuComplex make_cuComplex(float real, float imaginary) { return make_float2(real, imaginary); }
__WARPSCOPE_INLINE cuDoubleComplex cuComplexFloatToDouble(cuFloatComplex a) { return make_double2(a.x, a.y); }
__WARPSCOPE_INLINE cuFloatComplex cuComplexDoubleToFloat(cuDoubleComplex a) { return make_float2(a.x, a.y); }
