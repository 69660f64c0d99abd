// Atomic functions, in their device, block and system scopes.
#pragma once

// `Bits` is the type that the engine's operation takes.
#define __WARPSCOPE_ATOMIC(name, scope, T, Bits, operation)               \
  __WARPSCOPE_INTRINSIC T name(T *address, T value) {                     \
    return __warpscope_atomic_##operation((Bits *)address, value, scope); \
  }
#define __WARPSCOPE_CAS(name, scope, T, Bits, size)                                \
  __WARPSCOPE_INTRINSIC T name(T *address, T expected, T value) {                  \
    return __warpscope_atomic_cas_##size((Bits *)address, value, scope, expected); \
  }

#define __WARPSCOPE_ORDERED_ATOMICS(suffix, scope, T, Bits, size, sign)   \
  __WARPSCOPE_ATOMIC(atomicMin##suffix, scope, T, Bits, sign##min_##size) \
  __WARPSCOPE_ATOMIC(atomicMax##suffix, scope, T, Bits, sign##max_##size) \
  __WARPSCOPE_ATOMIC(atomicAnd##suffix, scope, T, Bits, and_##size)       \
  __WARPSCOPE_ATOMIC(atomicOr##suffix, scope, T, Bits, or_##size)         \
  __WARPSCOPE_ATOMIC(atomicXor##suffix, scope, T, Bits, xor_##size)

#define __WARPSCOPE_INTEGER_ATOMICS(suffix, scope, T, Bits, size, sign) \
  __WARPSCOPE_ORDERED_ATOMICS(suffix, scope, T, Bits, size, sign)       \
  __WARPSCOPE_ATOMIC(atomicAdd##suffix, scope, T, Bits, add_##size)     \
  __WARPSCOPE_ATOMIC(atomicExch##suffix, scope, T, Bits, xchg_##size)   \
  __WARPSCOPE_CAS(atomicCAS##suffix, scope, T, Bits, size)

#define __WARPSCOPE_ATOMICS(suffix, scope)                                                                \
  __WARPSCOPE_INTEGER_ATOMICS(suffix, scope, int, unsigned, i32, )                                        \
  __WARPSCOPE_INTEGER_ATOMICS(suffix, scope, unsigned, unsigned, i32, u)                                  \
  __WARPSCOPE_INTEGER_ATOMICS(suffix, scope, unsigned long long, unsigned long long, i64, u)              \
  __WARPSCOPE_ORDERED_ATOMICS(suffix, scope, long long, unsigned long long, i64, )                        \
  __WARPSCOPE_ATOMIC(atomicSub##suffix, scope, int, unsigned, sub_i32)                                    \
  __WARPSCOPE_ATOMIC(atomicSub##suffix, scope, unsigned, unsigned, sub_i32)                               \
  __WARPSCOPE_ATOMIC(atomicInc##suffix, scope, unsigned, unsigned, uinc_wrap_i32)                         \
  __WARPSCOPE_ATOMIC(atomicDec##suffix, scope, unsigned, unsigned, udec_wrap_i32)                         \
  __WARPSCOPE_ATOMIC(atomicAdd##suffix, scope, float, float, fadd_f32)                                    \
  __WARPSCOPE_INTRINSIC float atomicExch##suffix(float *address, float value) {                           \
    return __builtin_bit_cast(float, atomicExch##suffix((int *)address, __builtin_bit_cast(int, value))); \
  }

__WARPSCOPE_ATOMICS(, __warpscope_scope_device)

#if __WARPSCOPE_SINCE(600)
__WARPSCOPE_ATOMICS(_block, __warpscope_scope_block)
__WARPSCOPE_ATOMICS(_system, __warpscope_scope_system)
__WARPSCOPE_ATOMIC(atomicAdd, __warpscope_scope_device, double, double, fadd_f64)
__WARPSCOPE_ATOMIC(atomicAdd_block, __warpscope_scope_block, double, double, fadd_f64)
__WARPSCOPE_ATOMIC(atomicAdd_system, __warpscope_scope_system, double, double, fadd_f64)
#endif

#if __WARPSCOPE_SINCE(700)
__WARPSCOPE_CAS(atomicCAS, __warpscope_scope_device, unsigned short, unsigned short, i16)
#endif

#if __WARPSCOPE_SINCE(900)
// Each component is atomic by itself.
__WARPSCOPE_INTRINSIC float2 atomicAdd(float2 *address, float2 value) {
  return {atomicAdd(&address->x, value.x), atomicAdd(&address->y, value.y)};
}
__WARPSCOPE_INTRINSIC float4 atomicAdd(float4 *address, float4 value) {
  return {atomicAdd(&address->x, value.x), atomicAdd(&address->y, value.y), atomicAdd(&address->z, value.z),
          atomicAdd(&address->w, value.w)};
}
#endif

#undef __WARPSCOPE_ATOMICS
#undef __WARPSCOPE_INTEGER_ATOMICS
#undef __WARPSCOPE_ORDERED_ATOMICS
#undef __WARPSCOPE_CAS
#undef __WARPSCOPE_ATOMIC
