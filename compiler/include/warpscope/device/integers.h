// Integer intrinsics, and reinterpreting bits.
#pragma once

__WARPSCOPE_INTRINSIC int __popc(unsigned x) { return __builtin_popcount(x); }
__WARPSCOPE_INTRINSIC int __popcll(unsigned long long x) { return __builtin_popcountll(x); }
__WARPSCOPE_INTRINSIC int __clz(int x) { return __builtin_clzg((unsigned)x, 32); }
__WARPSCOPE_INTRINSIC int __clzll(long long x) { return __builtin_clzg((unsigned long long)x, 64); }
__WARPSCOPE_INTRINSIC int __ffs(int x) { return __builtin_ffs(x); }
__WARPSCOPE_INTRINSIC int __ffsll(long long x) { return __builtin_ffsll(x); }
__WARPSCOPE_INTRINSIC unsigned __brev(unsigned x) { return __builtin_bitreverse32(x); }
__WARPSCOPE_INTRINSIC unsigned long long __brevll(unsigned long long x) { return __builtin_bitreverse64(x); }

// The position of the offset-th set bit, counted from `base` upward or, for a negative offset, downward.
__WARPSCOPE_INTRINSIC unsigned __fns(unsigned mask, unsigned base, int offset) {
  if (offset == 0) return base < 32 && (mask >> base & 1) ? base : ~0u;
  const int step = offset > 0 ? 1 : -1;
  for (unsigned bit = base; bit < 32; bit += step)
    if ((mask >> bit & 1) && (offset -= step) == 0) return bit;
  return ~0u;
}

__WARPSCOPE_INTRINSIC unsigned __byte_perm(unsigned x, unsigned y, unsigned selector) {
  const unsigned long long bytes = (unsigned long long)y << 32 | x;
  unsigned result = 0;
  for (int i = 0; i < 4; ++i) result |= (unsigned)(bytes >> 8 * (selector >> 4 * i & 7) & 0xff) << 8 * i;
  return result;
}

__WARPSCOPE_INTRINSIC unsigned __funnelshift_lc(unsigned low, unsigned high, unsigned shift) {
  return ((unsigned long long)high << 32 | low) << (shift < 32 ? shift : 32) >> 32;
}
__WARPSCOPE_INTRINSIC unsigned __funnelshift_rc(unsigned low, unsigned high, unsigned shift) {
  return ((unsigned long long)high << 32 | low) >> (shift < 32 ? shift : 32);
}
__WARPSCOPE_INTRINSIC unsigned __funnelshift_l(unsigned low, unsigned high, unsigned shift) {
  return __funnelshift_lc(low, high, shift & 31);
}
__WARPSCOPE_INTRINSIC unsigned __funnelshift_r(unsigned low, unsigned high, unsigned shift) {
  return __funnelshift_rc(low, high, shift & 31);
}

__WARPSCOPE_INTRINSIC int __mul24(int x, int y) {
  return (unsigned)((int)((unsigned)x << 8) >> 8) * (unsigned)((int)((unsigned)y << 8) >> 8);
}
__WARPSCOPE_INTRINSIC unsigned __umul24(unsigned x, unsigned y) { return (x & 0xffffff) * (y & 0xffffff); }
__WARPSCOPE_INTRINSIC int __mulhi(int x, int y) { return (long long)x * y >> 32; }
__WARPSCOPE_INTRINSIC unsigned __umulhi(unsigned x, unsigned y) { return (unsigned long long)x * y >> 32; }
__WARPSCOPE_INTRINSIC long long __mul64hi(long long x, long long y) { return (__int128)x * y >> 64; }
__WARPSCOPE_INTRINSIC unsigned long long __umul64hi(unsigned long long x, unsigned long long y) {
  return (unsigned __int128)x * y >> 64;
}

__WARPSCOPE_INTRINSIC unsigned __sad(int x, int y, unsigned sum) {
  return sum + (x > y ? (unsigned)x - y : (unsigned)y - x);
}
__WARPSCOPE_INTRINSIC unsigned __usad(unsigned x, unsigned y, unsigned sum) { return sum + (x > y ? x - y : y - x); }
__WARPSCOPE_INTRINSIC int __hadd(int x, int y) { return ((long long)x + y) >> 1; }
__WARPSCOPE_INTRINSIC int __rhadd(int x, int y) { return ((long long)x + y + 1) >> 1; }
__WARPSCOPE_INTRINSIC unsigned __uhadd(unsigned x, unsigned y) { return ((unsigned long long)x + y) >> 1; }
__WARPSCOPE_INTRINSIC unsigned __urhadd(unsigned x, unsigned y) { return ((unsigned long long)x + y + 1) >> 1; }

__WARPSCOPE_INTRINSIC int __float_as_int(float x) { return __builtin_bit_cast(int, x); }
__WARPSCOPE_INTRINSIC unsigned __float_as_uint(float x) { return __builtin_bit_cast(unsigned, x); }
__WARPSCOPE_INTRINSIC float __int_as_float(int x) { return __builtin_bit_cast(float, x); }
__WARPSCOPE_INTRINSIC float __uint_as_float(unsigned x) { return __builtin_bit_cast(float, x); }
__WARPSCOPE_INTRINSIC long long __double_as_longlong(double x) { return __builtin_bit_cast(long long, x); }
__WARPSCOPE_INTRINSIC double __longlong_as_double(long long x) { return __builtin_bit_cast(double, x); }
__WARPSCOPE_INTRINSIC int __double2hiint(double x) { return __double_as_longlong(x) >> 32; }
__WARPSCOPE_INTRINSIC int __double2loint(double x) { return (int)__double_as_longlong(x); }
__WARPSCOPE_INTRINSIC double __hiloint2double(int high, int low) {
  return __longlong_as_double((unsigned long long)high << 32 | (unsigned)low);
}
