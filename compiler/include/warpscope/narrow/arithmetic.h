// Arithmetic, comparisons, functions and atomics of a 16-bit floating-point type and its pair. See define.h.
// A float has more than twice the digits of either format, so working in floats and narrowing rounds correctly.

// Each defines a function from an expression in the floats x, y and z, and the same for both parts of a pair.
#define __WARPSCOPE_UNARY(name, pair, expression) \
  __WARPSCOPE_INLINE One name(One a) {            \
    const float x = a.__value();                  \
    return One::__nearest(expression);            \
  }                                               \
  __WARPSCOPE_INLINE Two pair(Two a) { return {name(a.x), name(a.y)}; }
#define __WARPSCOPE_BINARY(name, pair, expression) \
  __WARPSCOPE_INLINE One name(One a, One b) {      \
    const float x = a.__value(), y = b.__value();  \
    return One::__nearest(expression);             \
  }                                                \
  __WARPSCOPE_INLINE Two pair(Two a, Two b) { return {name(a.x, b.x), name(a.y, b.y)}; }
#define __WARPSCOPE_FUSED(name, pair, expression)                                     \
  __WARPSCOPE_INLINE One name(One a, One b, One c) {                                  \
    const double x = __warpscope_multiply_add(a.__value(), b.__value(), c.__value()); \
    return One::__nearest(expression);                                                \
  }                                                                                   \
  __WARPSCOPE_INLINE Two pair(Two a, Two b, Two c) { return {name(a.x, b.x, c.x), name(a.y, b.y, c.y)}; }

#define __WARPSCOPE_SATURATED(value) ((value) > 1 ? 1 : (value) > 0 ? (value) : 0)
#define __WARPSCOPE_BASIC(name, operator)                           \
  __WARPSCOPE_BINARY(__h##name, __h##name##2, x operator y)         \
  __WARPSCOPE_BINARY(__h##name##_rn, __h##name##2_rn, x operator y) \
  __WARPSCOPE_BINARY(__h##name##_sat, __h##name##2_sat, __WARPSCOPE_SATURATED(x operator y))

__WARPSCOPE_BASIC(add, +)
__WARPSCOPE_BASIC(sub, -)
__WARPSCOPE_BASIC(mul, *)
__WARPSCOPE_BINARY(__hdiv, __h2div, x / y)
// Of two zeros, the positive one is the greater.
__WARPSCOPE_BINARY(__hmax, __hmax2, x != x || x < y || (x == y && a.__x > b.__x) ? y : x)
__WARPSCOPE_BINARY(__hmin, __hmin2, x != x || x > y || (x == y && a.__x < b.__x) ? y : x)
__WARPSCOPE_BINARY(__hmax_nan, __hmax2_nan, x != x ? x : y != y ? y : __hmax(a, b).__value())
__WARPSCOPE_BINARY(__hmin_nan, __hmin2_nan, x != x ? x : y != y ? y : __hmin(a, b).__value())
__WARPSCOPE_UNARY(__hneg, __hneg2, -x)
__WARPSCOPE_UNARY(__habs, __habs2, __builtin_fabsf(x))
__WARPSCOPE_FUSED(__hfma, __hfma2, x)
__WARPSCOPE_FUSED(__hfma_sat, __hfma2_sat, __WARPSCOPE_SATURATED(x))
__WARPSCOPE_FUSED(__hfma_relu, __hfma2_relu, x <= 0 ? 0 : x)

// Complex multiply-add.
__WARPSCOPE_INLINE Two __hcmadd(Two a, Two b, Two c) {
  return {__hfma(__hneg(a.y), b.y, __hfma(a.x, b.x, c.x)), __hfma(a.y, b.x, __hfma(a.x, b.y, c.y))};
}

#define __WARPSCOPE_FUNCTION(name) __WARPSCOPE_UNARY(h##name, h2##name, __builtin_##name##f(x))
__WARPSCOPE_FUNCTION(ceil)
__WARPSCOPE_FUNCTION(floor)
__WARPSCOPE_FUNCTION(rint)
__WARPSCOPE_FUNCTION(trunc)
__WARPSCOPE_FUNCTION(sqrt)
__WARPSCOPE_FUNCTION(sin)
__WARPSCOPE_FUNCTION(cos)
__WARPSCOPE_FUNCTION(tanh)
__WARPSCOPE_FUNCTION(exp)
__WARPSCOPE_FUNCTION(exp2)
__WARPSCOPE_FUNCTION(exp10)
__WARPSCOPE_FUNCTION(log)
__WARPSCOPE_FUNCTION(log2)
__WARPSCOPE_FUNCTION(log10)
__WARPSCOPE_UNARY(htanh_approx, h2tanh_approx, __builtin_tanhf(x))
__WARPSCOPE_UNARY(hrcp, h2rcp, 1 / x)
__WARPSCOPE_UNARY(hrsqrt, h2rsqrt, 1 / __builtin_sqrt(x))

// A comparison, and its forms for pairs: both parts, each part as 1.0 or 0.0, and each part as a mask.
#define __WARPSCOPE_TEST(name, expression)                                                                   \
  __WARPSCOPE_INLINE bool __h##name(One a, One b) {                                                          \
    const float x = a.__value(), y = b.__value();                                                            \
    return expression;                                                                                       \
  }                                                                                                          \
  __WARPSCOPE_INLINE bool __hb##name##2(Two a, Two b) { return __h##name(a.x, b.x) && __h##name(a.y, b.y); } \
  __WARPSCOPE_INLINE Two __h##name##2(Two a, Two b) {                                                        \
    return {One::__nearest((float)__h##name(a.x, b.x)), One::__nearest((float)__h##name(a.y, b.y))};         \
  }                                                                                                          \
  __WARPSCOPE_INLINE unsigned __h##name##2_mask(Two a, Two b) {                                              \
    return __h##name(a.x, b.x) * 0xffffu | __h##name(a.y, b.y) * 0xffff0000u;                                \
  }
#define __WARPSCOPE_COMPARISON(name, expression) \
  __WARPSCOPE_TEST(name, expression) __WARPSCOPE_TEST(name##u, x != x || y != y || expression)

__WARPSCOPE_COMPARISON(eq, x == y)
__WARPSCOPE_COMPARISON(ne, x < y || x > y)
__WARPSCOPE_COMPARISON(lt, x < y)
__WARPSCOPE_COMPARISON(le, x <= y)
__WARPSCOPE_COMPARISON(gt, x > y)
__WARPSCOPE_COMPARISON(ge, x >= y)
__WARPSCOPE_INLINE bool __hisnan(One a) { return __hneu(a, a); }
__WARPSCOPE_INLINE Two __hisnan2(Two a) { return __hneu2(a, a); }
__WARPSCOPE_INLINE int __hisinf(One a) {
  return (a.__value() == __builtin_inff()) - (a.__value() == -__builtin_inff());
}

#define __WARPSCOPE_OPERATOR(T, symbol, function)                                         \
  __WARPSCOPE_INLINE T operator symbol(const T &a, const T &b) { return function(a, b); } \
  __WARPSCOPE_INLINE T &operator symbol##=(T &a, const T &b) { return a = function(a, b); }
#define __WARPSCOPE_STEP(T, symbol, function, unit)                             \
  __WARPSCOPE_INLINE T &operator symbol(T &a) { return a = function(a, unit); } \
  __WARPSCOPE_INLINE T operator symbol(T &a, int) {                             \
    const T before = a;                                                         \
    return symbol a, before;                                                    \
  }
#define __WARPSCOPE_RELATION(T, symbol, function) \
  __WARPSCOPE_INLINE bool operator symbol(const T &a, const T &b) { return function(a, b); }
#define __WARPSCOPE_OPERATORS(T, two, test, divide, unit)                                \
  __WARPSCOPE_OPERATOR(T, +, __hadd##two) __WARPSCOPE_OPERATOR(T, -, __hsub##two)        \
  __WARPSCOPE_OPERATOR(T, *, __hmul##two) __WARPSCOPE_OPERATOR(T, /, divide)             \
  __WARPSCOPE_STEP(T, ++, __hadd##two, unit) __WARPSCOPE_STEP(T, --, __hsub##two, unit)  \
  __WARPSCOPE_RELATION(T, ==, test##eq##two) __WARPSCOPE_RELATION(T, !=, test##neu##two) \
  __WARPSCOPE_RELATION(T, <, test##lt##two) __WARPSCOPE_RELATION(T, <=, test##le##two)   \
  __WARPSCOPE_RELATION(T, >, test##gt##two) __WARPSCOPE_RELATION(T, >=, test##ge##two)   \
  __WARPSCOPE_INLINE T operator+(const T &a) { return a; }                               \
  __WARPSCOPE_INLINE T operator-(const T &a) { return __hneg##two(a); }

#ifdef __WARPSCOPE_WITH_OPERATORS
__WARPSCOPE_OPERATORS(One, , __h, __hdiv, One::__nearest(1.0f))
#endif
#ifdef __WARPSCOPE_WITH_PAIR_OPERATORS
__WARPSCOPE_OPERATORS(Two, 2, __hb, __h2div, __WARPSCOPE_NAMED(__float2, 2_rn)(1))
#endif

#ifdef __CUDACC__
__WARPSCOPE_SHUFFLES(One, unsigned short)
__WARPSCOPE_SHUFFLES(Two, unsigned)

__WARPSCOPE_INTRINSIC One atomicAdd(One *address, One value) {
  // Even the first read is atomic, so that two of these never look like a race.
  unsigned short seen = __warpscope_atomic_or_i16(&address->__x, 0, __warpscope_scope_device), expected;
  do {
    expected = seen;
    const One sum = __hadd(One::__of_bits(expected), value);
    seen = __warpscope_atomic_cas_i16(&address->__x, sum.__x, __warpscope_scope_device, expected);
  } while (seen != expected);
  return One::__of_bits(seen);
}
// Each part is atomic by itself.
__WARPSCOPE_INTRINSIC Two atomicAdd(Two *address, Two value) {
  return {atomicAdd(&address->x, value.x), atomicAdd(&address->y, value.y)};
}
#endif

#undef __WARPSCOPE_OPERATORS
#undef __WARPSCOPE_RELATION
#undef __WARPSCOPE_STEP
#undef __WARPSCOPE_OPERATOR
#undef __WARPSCOPE_COMPARISON
#undef __WARPSCOPE_TEST
#undef __WARPSCOPE_FUNCTION
#undef __WARPSCOPE_BASIC
#undef __WARPSCOPE_SATURATED
#undef __WARPSCOPE_FUSED
#undef __WARPSCOPE_BINARY
#undef __WARPSCOPE_UNARY
