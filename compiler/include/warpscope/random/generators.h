// Marsaglia's XORWOW, the Philox4x32-10 of Salmon and others, and L'Ecuyer's MRG32k3a, seeded as cuRAND seeds them.
#pragma once

// Box-Muller gives two normal values at a time, and the second waits here.
#define __WARPSCOPE_SPARE_NORMALS            \
  int boxmuller_flag, boxmuller_flag_double; \
  float boxmuller_extra;                     \
  double boxmuller_extra_double;

typedef struct curandStateXORWOW {
  unsigned int d, v[5];
  __WARPSCOPE_SPARE_NORMALS
} curandStateXORWOW_t, curandState_t, curandState;

typedef struct curandStatePhilox4_32_10 {
  uint4 ctr, output;
  uint2 key;
  unsigned int STATE;  // which word of the output comes next
  __WARPSCOPE_SPARE_NORMALS
} curandStatePhilox4_32_10_t;

typedef struct curandStateMRG32k3a {
  unsigned int s1[3], s2[3];
  __WARPSCOPE_SPARE_NORMALS
} curandStateMRG32k3a_t;

#undef __WARPSCOPE_SPARE_NORMALS

#ifdef __CUDACC__
// Each advances a state by count * 2^shift steps. They need large tables or numbers, so the runtime has them.
extern "C" __device__ void __warpscope_xorwow_skip(unsigned int *v, unsigned long long count, int shift);
extern "C" __device__ void __warpscope_mrg32k3a_skip(unsigned int *s, unsigned long long count, int shift);

// XORWOW

__WARPSCOPE_DEVICE unsigned int curand(curandStateXORWOW *state) {
  unsigned int *v = state->v;
  const unsigned int t = v[0] ^ v[0] >> 2, last = v[4], next = last ^ last << 4 ^ t ^ t << 1;
  v[0] = v[1], v[1] = v[2], v[2] = v[3], v[3] = last, v[4] = next;
  return next + (state->d += 362437);
}
__WARPSCOPE_DEVICE void skipahead(unsigned long long count, curandStateXORWOW *state) {
  if (count) __warpscope_xorwow_skip(state->v, count, 0);
  state->d += 362437 * (unsigned int)count;
}
__WARPSCOPE_DEVICE void skipahead_sequence(unsigned long long count, curandStateXORWOW *state) {
  if (count) __warpscope_xorwow_skip(state->v, count, 67);
}
__WARPSCOPE_DEVICE void curand_init(unsigned long long seed, unsigned long long sequence, unsigned long long offset,
                                    curandStateXORWOW *state) {
  const unsigned int a = 1099087573u * ((unsigned int)seed ^ 0xaad26b49u);
  const unsigned int b = 2591861531u * ((unsigned int)(seed >> 32) ^ 0xf7dcefddu);
  *state = {6615241 + a + b, {123456789 + a, 362436069 ^ a, 521288629 + b, 88675123 ^ b, 5783321 + a}};
  skipahead_sequence(sequence, state);
  skipahead(offset, state);
}

// Philox

__WARPSCOPE_DEVICE uint4 curand_Philox4x32_10(uint4 counter, uint2 key) {
  for (int round = 0; round < 10; ++round, key.x += 0x9e3779b9u, key.y += 0xbb67ae85u) {
    const unsigned long long a = 0xd2511f53ull * counter.x, b = 0xcd9e8d57ull * counter.z;
    counter = {(unsigned)(b >> 32) ^ counter.y ^ key.x, (unsigned)b, (unsigned)(a >> 32) ^ counter.w ^ key.y,
               (unsigned)a};
  }
  return counter;
}
__WARPSCOPE_DEVICE void __warpscope_philox_advance(curandStatePhilox4_32_10 *state, unsigned long long low,
                                                   unsigned long long high) {
  const uint4 old = state->ctr;
  const unsigned long long sum = low + ((unsigned long long)old.y << 32 | old.x);
  high += ((unsigned long long)old.w << 32 | old.z) + (sum < low);
  state->ctr = {(unsigned)sum, (unsigned)(sum >> 32), (unsigned)high, (unsigned)(high >> 32)};
  state->output = curand_Philox4x32_10(state->ctr, state->key);
}
__WARPSCOPE_DEVICE unsigned int curand(curandStatePhilox4_32_10 *state) {
  const unsigned int word = state->STATE, result = ((const unsigned int *)&state->output)[word];
  state->STATE = (word + 1) % 4;
  if (word == 3) __warpscope_philox_advance(state, 1, 0);
  return result;
}
__WARPSCOPE_DEVICE uint4 curand4(curandStatePhilox4_32_10 *state) {
  return {curand(state), curand(state), curand(state), curand(state)};
}
__WARPSCOPE_DEVICE void skipahead(unsigned long long count, curandStatePhilox4_32_10 *state) {
  const unsigned int word = state->STATE + count % 4;
  state->STATE = word % 4;
  __warpscope_philox_advance(state, count / 4 + word / 4, 0);
}
__WARPSCOPE_DEVICE void skipahead_sequence(unsigned long long count, curandStatePhilox4_32_10 *state) {
  __warpscope_philox_advance(state, 0, count);
}
__WARPSCOPE_DEVICE void curand_init(unsigned long long seed, unsigned long long sequence, unsigned long long offset,
                                    curandStatePhilox4_32_10 *state) {
  *state = {{}, {}, {(unsigned)seed, (unsigned)(seed >> 32)}, (unsigned)(offset % 4)};
  __warpscope_philox_advance(state, offset / 4, sequence);
}

// MRG32k3a

constexpr long long __warpscope_mrg_m1 = 4294967087, __warpscope_mrg_m2 = 4294944443;

// From 1 to m1.
__WARPSCOPE_DEVICE double curand_MRG32k3a(curandStateMRG32k3a *state) {
  unsigned int *a = state->s1, *b = state->s2;
  const long long p = (1403580ll * a[1] + 810728 * (__warpscope_mrg_m1 - a[0])) % __warpscope_mrg_m1;
  const long long q = (527612ll * b[2] + 1370589 * (__warpscope_mrg_m2 - b[0])) % __warpscope_mrg_m2;
  a[0] = a[1], a[1] = a[2], a[2] = p;
  b[0] = b[1], b[1] = b[2], b[2] = q;
  return p > q ? p - q : p - q + __warpscope_mrg_m1;
}
__WARPSCOPE_DEVICE unsigned int curand(curandStateMRG32k3a *state) {
  return curand_MRG32k3a(state) * 1.000000048662;  // stretches 1 to m1 over 32 bits
}
__WARPSCOPE_DEVICE void skipahead(unsigned long long count, curandStateMRG32k3a *state) {
  if (count) __warpscope_mrg32k3a_skip(state->s1, count, 0);
}
__WARPSCOPE_DEVICE void skipahead_subsequence(unsigned long long count, curandStateMRG32k3a *state) {
  if (count) __warpscope_mrg32k3a_skip(state->s1, count, 76);
}
__WARPSCOPE_DEVICE void skipahead_sequence(unsigned long long count, curandStateMRG32k3a *state) {
  if (count) __warpscope_mrg32k3a_skip(state->s1, count, 127);
}
__WARPSCOPE_DEVICE void curand_init(unsigned long long seed, unsigned long long subsequence, unsigned long long offset,
                                    curandStateMRG32k3a *state) {
  const long long x = 12345ll * (seed ? (unsigned)seed ^ 0x55555555u : 1);
  const long long y = 12345ll * (seed ? (unsigned)(seed >> 32) ^ 0xaaaaaaaau : 1);
  const unsigned x1 = x % __warpscope_mrg_m1, y1 = y % __warpscope_mrg_m1;
  const unsigned x2 = x % __warpscope_mrg_m2, y2 = y % __warpscope_mrg_m2;
  *state = {{x1, y1, x1}, {y2, x2, y2}};
  skipahead_subsequence(subsequence, state);
  skipahead(offset, state);
}
#endif
