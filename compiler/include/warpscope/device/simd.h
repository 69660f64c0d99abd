// Intrinsics that work on the two halves or the four bytes of a word.
#pragma once

// One part of a word, widened. `Part` is signed char, short or their unsigned kin.
template <class Part> __WARPSCOPE_DEVICE int __warpscope_part(unsigned word, int index) {
  return (Part)(word >> 8 * sizeof(Part) * index);
}

template <class Part> __WARPSCOPE_DEVICE int __warpscope_clamp(int x) {
  return max((int)std::numeric_limits<Part>::min(), min(x, (int)std::numeric_limits<Part>::max()));
}

// Applies `expression` to each part's x, y and z.
#define __WARPSCOPE_PARTWISE(name, Part, parameters, B, C, expression)                                       \
  __WARPSCOPE_INTRINSIC unsigned name parameters {                                                           \
    typedef Part P;                                                                                          \
    unsigned word = 0;                                                                                       \
    for (int i = 0; i < 4 / (int)sizeof(P); ++i) {                                                           \
      const int x = __warpscope_part<P>(a, i), y = __warpscope_part<P>(B, i), z = __warpscope_part<P>(C, i); \
      word |= ((unsigned)(expression) & ((1u << 8 * sizeof(P)) - 1)) << 8 * sizeof(P) * i;                   \
    }                                                                                                        \
    return word;                                                                                             \
  }
#define __WARPSCOPE_BOTH_WIDTHS(name, sign, parameters, B, expression)    \
  __WARPSCOPE_PARTWISE(name##2, sign short, parameters, B, 0, expression) \
  __WARPSCOPE_PARTWISE(name##4, sign char, parameters, B, 0, expression)
#define __WARPSCOPE_UNARY(name, expression) __WARPSCOPE_BOTH_WIDTHS(name, signed, (unsigned a), 0, expression)
#define __WARPSCOPE_BINARY(name, sign, expression) \
  __WARPSCOPE_BOTH_WIDTHS(name, sign, (unsigned a, unsigned b), b, expression)
#define __WARPSCOPE_BOTH_SIGNS(name, expression) \
  __WARPSCOPE_BINARY(name##s, signed, expression) __WARPSCOPE_BINARY(name##u, unsigned, expression)
#define __WARPSCOPE_ORDER(name, operator) \
  __WARPSCOPE_BOTH_SIGNS(__vcmp##name, -(x operator y)) __WARPSCOPE_BOTH_SIGNS(__vset##name, x operator y)

__WARPSCOPE_UNARY(__vabs, x < 0 ? -x : x)
__WARPSCOPE_UNARY(__vabsss, __warpscope_clamp<P>(x < 0 ? -x : x))
__WARPSCOPE_UNARY(__vneg, -x)
__WARPSCOPE_UNARY(__vnegss, __warpscope_clamp<P>(-x))
__WARPSCOPE_BINARY(__vadd, unsigned, x + y)
__WARPSCOPE_BINARY(__vaddss, signed, __warpscope_clamp<P>(x + y))
__WARPSCOPE_BINARY(__vaddus, unsigned, __warpscope_clamp<P>(x + y))
__WARPSCOPE_BINARY(__vsub, unsigned, x - y)
__WARPSCOPE_BINARY(__vsubss, signed, __warpscope_clamp<P>(x - y))
__WARPSCOPE_BINARY(__vsubus, unsigned, __warpscope_clamp<P>(x - y))
__WARPSCOPE_BINARY(__vhaddu, unsigned, (x + y) >> 1)
__WARPSCOPE_BOTH_SIGNS(__vavg, (x + y + (x + y >= 0)) >> 1)
__WARPSCOPE_BOTH_SIGNS(__vabsdiff, x > y ? x - y : y - x)
__WARPSCOPE_BOTH_SIGNS(__vmin, min(x, y))
__WARPSCOPE_BOTH_SIGNS(__vmax, max(x, y))
__WARPSCOPE_BINARY(__vcmpeq, unsigned, -(x == y))
__WARPSCOPE_BINARY(__vcmpne, unsigned, -(x != y))
__WARPSCOPE_BINARY(__vseteq, unsigned, x == y)
__WARPSCOPE_BINARY(__vsetne, unsigned, x != y)
__WARPSCOPE_ORDER(lt, <)
__WARPSCOPE_ORDER(le, <=)
__WARPSCOPE_ORDER(gt, >)
__WARPSCOPE_ORDER(ge, >=)

// The sum of x[i] * y[first + i], with wrap-around.
template <class X, class Y> __WARPSCOPE_DEVICE unsigned __warpscope_dot(unsigned x, unsigned y, int first) {
  unsigned sum = 0;
  for (int i = 0; i < 4 / (int)sizeof(X); ++i) sum += __warpscope_part<X>(x, i) * __warpscope_part<Y>(y, first + i);
  return sum;
}

#define __WARPSCOPE_SUM_OF_DIFFERENCES(suffix, Part)                                      \
  __WARPSCOPE_INTRINSIC unsigned __vsad##suffix(unsigned a, unsigned b) {                 \
    return __warpscope_dot<Part, unsigned char>(__vabsdiff##suffix(a, b), 0x01010101, 0); \
  }
__WARPSCOPE_SUM_OF_DIFFERENCES(s2, unsigned short)
__WARPSCOPE_SUM_OF_DIFFERENCES(u2, unsigned short)
__WARPSCOPE_SUM_OF_DIFFERENCES(s4, unsigned char)
__WARPSCOPE_SUM_OF_DIFFERENCES(u4, unsigned char)

#if __WARPSCOPE_SINCE(610)
#define __WARPSCOPE_DOT(name, sign, Part, first, A, B)                                \
  __WARPSCOPE_INTRINSIC sign int name(sign int a, sign int b, sign int c) {           \
    return c + __warpscope_dot<sign Part, sign char>(a, b, first);                    \
  }                                                                                   \
  __WARPSCOPE_INTRINSIC sign int name(A a, B b, sign int c) {                         \
    return name(__builtin_bit_cast(sign int, a), __builtin_bit_cast(sign int, b), c); \
  }
__WARPSCOPE_DOT(__dp4a, signed, char, 0, char4, char4)
__WARPSCOPE_DOT(__dp4a, unsigned, char, 0, uchar4, uchar4)
__WARPSCOPE_DOT(__dp2a_lo, signed, short, 0, short2, char4)
__WARPSCOPE_DOT(__dp2a_lo, unsigned, short, 0, ushort2, uchar4)
__WARPSCOPE_DOT(__dp2a_hi, signed, short, 2, short2, char4)
__WARPSCOPE_DOT(__dp2a_hi, unsigned, short, 2, ushort2, uchar4)
#undef __WARPSCOPE_DOT
#endif

// The DPX instructions: minima and maxima of three values, or of a sum and a value.
#define __WARPSCOPE_DPX(name, expression)                                                                           \
  __WARPSCOPE_INTRINSIC int name##_s32(int x, int y, int z) { return expression(int); }                             \
  __WARPSCOPE_INTRINSIC int name##_s32_relu(int x, int y, int z) { return max(expression(int), 0); }                \
  __WARPSCOPE_INTRINSIC unsigned name##_u32(unsigned x, unsigned y, unsigned z) { return expression(unsigned); }    \
  __WARPSCOPE_PARTWISE(name##_s16x2, short, (unsigned a, unsigned b, unsigned c), b, c, expression(P))              \
  __WARPSCOPE_PARTWISE(name##_s16x2_relu, short, (unsigned a, unsigned b, unsigned c), b, c, max(expression(P), 0)) \
  __WARPSCOPE_PARTWISE(name##_u16x2, unsigned short, (unsigned a, unsigned b, unsigned c), b, c, expression(P))
#define __WARPSCOPE_MAX3(T) max(max(x, y), z)
#define __WARPSCOPE_MIN3(T) min(min(x, y), z)
#define __WARPSCOPE_ADD_MAX(T) max((T)((unsigned)x + y), z)
#define __WARPSCOPE_ADD_MIN(T) min((T)((unsigned)x + y), z)
__WARPSCOPE_DPX(__vimax3, __WARPSCOPE_MAX3)
__WARPSCOPE_DPX(__vimin3, __WARPSCOPE_MIN3)
__WARPSCOPE_DPX(__viaddmax, __WARPSCOPE_ADD_MAX)
__WARPSCOPE_DPX(__viaddmin, __WARPSCOPE_ADD_MIN)

// The same of two values, at least zero or with word of whether the first was chosen.
#define __WARPSCOPE_CHOICE(name, T, suffix) \
  __WARPSCOPE_INTRINSIC T __vib##name##suffix(T a, T b, bool *first) { return *first = name(a, b) == a, name(a, b); }
#define __WARPSCOPE_DPX_PAIR(name)                                                                          \
  __WARPSCOPE_CHOICE(name, int, _s32)                                                                       \
  __WARPSCOPE_CHOICE(name, unsigned, _u32)                                                                  \
  __WARPSCOPE_INTRINSIC int __vi##name##_s32_relu(int a, int b) { return __vi##name##3_s32_relu(a, b, b); } \
  __WARPSCOPE_INTRINSIC unsigned __vi##name##_s16x2_relu(unsigned a, unsigned b) {                          \
    return __vi##name##3_s16x2_relu(a, b, b);                                                               \
  }
__WARPSCOPE_DPX_PAIR(max)
__WARPSCOPE_DPX_PAIR(min)

#undef __WARPSCOPE_DPX_PAIR
#undef __WARPSCOPE_CHOICE
#undef __WARPSCOPE_ADD_MIN
#undef __WARPSCOPE_ADD_MAX
#undef __WARPSCOPE_MIN3
#undef __WARPSCOPE_MAX3
#undef __WARPSCOPE_DPX
#undef __WARPSCOPE_SUM_OF_DIFFERENCES
#undef __WARPSCOPE_ORDER
#undef __WARPSCOPE_BOTH_SIGNS
#undef __WARPSCOPE_BINARY
#undef __WARPSCOPE_UNARY
#undef __WARPSCOPE_BOTH_WIDTHS
#undef __WARPSCOPE_PARTWISE
