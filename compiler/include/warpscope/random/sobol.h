// Sobol's quasi-random generators. Each value is one point of the sequence, so a normal one is that point's quantile.
#pragma once

#define __WARPSCOPE_SOBOL_STATE(name, Word)            \
  typedef struct name {                                \
    Word i, x, c, direction_vectors[8 * sizeof(Word)]; \
  } name##_t;
__WARPSCOPE_SOBOL_STATE(curandStateSobol32, unsigned int)
__WARPSCOPE_SOBOL_STATE(curandStateScrambledSobol32, unsigned int)
__WARPSCOPE_SOBOL_STATE(curandStateSobol64, unsigned long long)
__WARPSCOPE_SOBOL_STATE(curandStateScrambledSobol64, unsigned long long)
#undef __WARPSCOPE_SOBOL_STATE

#ifdef __CUDACC__
// The points come in Gray-code order, in which one direction vector leads from each to the next.
template <class State> __WARPSCOPE_DEVICE void __warpscope_sobol_seek(State *state, decltype(State::i) index) {
  state->i = index;
  state->x = state->c;
  for (unsigned long long gray = index ^ index >> 1; gray; gray &= gray - 1)
    state->x ^= state->direction_vectors[__ffsll(gray) - 1];
}

template <class State, class Word>
__WARPSCOPE_DEVICE void __warpscope_sobol_start(State *state, const Word *vectors, Word scramble, Word offset) {
  __builtin_memcpy(state->direction_vectors, vectors, sizeof state->direction_vectors);
  state->c = scramble;
  __warpscope_sobol_seek(state, offset);
}

__WARPSCOPE_DEVICE double __warpscope_fraction(unsigned int point) { return (point + 1.0) * 0x1p-32; }
__WARPSCOPE_DEVICE double __warpscope_fraction(unsigned long long point) { return ((point >> 11) + 0.5) * 0x1p-53; }
__WARPSCOPE_DEVICE double __warpscope_quantile(unsigned int point) { return normcdfinv((point + 0.5) * 0x1p-32); }
__WARPSCOPE_DEVICE double __warpscope_quantile(unsigned long long point) {
  return normcdfinv(((point >> 12) + 0.5) * 0x1p-52);
}

#define __WARPSCOPE_SOBOL(State, Word)                                                                             \
  __WARPSCOPE_DEVICE Word curand(State *state) {                                                                   \
    const Word point = state->x;                                                                                   \
    state->x ^= state->direction_vectors[(__ffsll(~(unsigned long long)state->i++) - 1) % (8 * sizeof(Word))];     \
    return point;                                                                                                  \
  }                                                                                                                \
  __WARPSCOPE_DEVICE void skipahead(Word count, State *state) { __warpscope_sobol_seek(state, state->i + count); } \
  __WARPSCOPE_DEVICE float curand_uniform(State *state) {                                                          \
    return (unsigned int)(curand(state) >> (8 * sizeof(Word) - 32)) * 0x1p-32f + 0x1p-33f;                         \
  }                                                                                                                \
  __WARPSCOPE_DEVICE double curand_uniform_double(State *state) { return __warpscope_fraction(curand(state)); }    \
  __WARPSCOPE_DEVICE double curand_normal_double(State *state) { return __warpscope_quantile(curand(state)); }     \
  __WARPSCOPE_DEVICE float curand_normal(State *state) { return curand_normal_double(state); }                     \
  __WARPSCOPE_DEVICE double curand_log_normal_double(State *state, double mean, double deviation) {                \
    return exp(mean + deviation * curand_normal_double(state));                                                    \
  }                                                                                                                \
  __WARPSCOPE_DEVICE float curand_log_normal(State *state, float mean, float deviation) {                          \
    return curand_log_normal_double(state, mean, deviation);                                                       \
  }

#define __WARPSCOPE_SOBOLS(bits, Word)                                                                   \
  __WARPSCOPE_SOBOL(curandStateSobol##bits, Word)                                                        \
  __WARPSCOPE_SOBOL(curandStateScrambledSobol##bits, Word)                                               \
  __WARPSCOPE_DEVICE void curand_init(const Word *vectors, Word offset, curandStateSobol##bits *state) { \
    __warpscope_sobol_start(state, vectors, (Word)0, offset);                                            \
  }                                                                                                      \
  __WARPSCOPE_DEVICE void curand_init(const Word *vectors, Word scramble, Word offset,                   \
                                      curandStateScrambledSobol##bits *state) {                          \
    __warpscope_sobol_start(state, vectors, scramble, offset);                                           \
  }

__WARPSCOPE_SOBOLS(32, unsigned int)
__WARPSCOPE_SOBOLS(64, unsigned long long)
#undef __WARPSCOPE_SOBOLS
#undef __WARPSCOPE_SOBOL
#endif
