// Uniform, normal, log-normal and Poisson values from any of the generators. A uniform value lies in (0, 1].
#pragma once

#define __WARPSCOPE_DISTRIBUTION template <class State> __WARPSCOPE_DEVICE

__WARPSCOPE_DISTRIBUTION double __warpscope_uniform53(State *state) {
  const unsigned long long low = curand(state), high = curand(state);
  return ((low ^ high << 21) + 0.5) * 0x1p-53;
}
__WARPSCOPE_DEVICE double __warpscope_uniform53(curandStateMRG32k3a *state) {
  return curand_MRG32k3a(state) * 2.3283065498378288e-10;
}

__WARPSCOPE_DISTRIBUTION float curand_uniform(State *state) { return curand(state) * 0x1p-32f + 0x1p-33f; }
__WARPSCOPE_DEVICE float curand_uniform(curandStateMRG32k3a *state) { return __warpscope_uniform53(state); }
__WARPSCOPE_DISTRIBUTION double curand_uniform_double(State *state) { return __warpscope_uniform53(state); }
__WARPSCOPE_DEVICE double curand_uniform_double(curandStatePhilox4_32_10 *state) {
  return (curand(state) + 1.0) * 0x1p-32;
}

__WARPSCOPE_DISTRIBUTION float2 curand_normal2(State *state) {
  const float radius = sqrtf(-2 * logf(curand_uniform(state))), angle = 6.2831855f * curand_uniform(state);
  return {radius * sinf(angle), radius * cosf(angle)};
}
__WARPSCOPE_DISTRIBUTION double2 curand_normal2_double(State *state) {
  const double radius = sqrt(-2 * log(__warpscope_uniform53(state))), turns = 2 * __warpscope_uniform53(state);
  return {radius * sinpi(turns), radius * cospi(turns)};
}

// One value at a time, and the log-normal forms. A spare value serves only the kind of call that left it.
#define __WARPSCOPE_NORMALS(T, suffix)                                                                            \
  __WARPSCOPE_DISTRIBUTION T __warpscope_normal##suffix(State *state, int kind) {                                 \
    const bool hasSpare = state->boxmuller_flag##suffix == kind;                                                  \
    state->boxmuller_flag##suffix = hasSpare ? 0 : kind;                                                          \
    if (hasSpare) return state->boxmuller_extra##suffix;                                                          \
    const T##2 pair = curand_normal2##suffix(state);                                                              \
    state->boxmuller_extra##suffix = pair.y;                                                                      \
    return pair.x;                                                                                                \
  }                                                                                                               \
  __WARPSCOPE_DISTRIBUTION T curand_normal##suffix(State *state) { return __warpscope_normal##suffix(state, 1); } \
  __WARPSCOPE_DISTRIBUTION T curand_log_normal##suffix(State *state, T mean, T deviation) {                       \
    return exp(mean + deviation * __warpscope_normal##suffix(state, 2));                                          \
  }                                                                                                               \
  __WARPSCOPE_DISTRIBUTION T##2 curand_log_normal2##suffix(State *state, T mean, T deviation) {                   \
    const T##2 pair = curand_normal2##suffix(state);                                                              \
    return {exp(mean + deviation * pair.x), exp(mean + deviation * pair.y)};                                      \
  }
__WARPSCOPE_NORMALS(float, )
__WARPSCOPE_NORMALS(double, _double)
#undef __WARPSCOPE_NORMALS

// Inverts the distribution at one uniform value, as the host API does.
extern "C" __device__ unsigned int __warpscope_poisson(double uniform, double lambda);
__WARPSCOPE_DISTRIBUTION unsigned int curand_poisson(State *state, double lambda) {
  return __warpscope_poisson(curand_uniform_double(state), lambda);
}

#undef __WARPSCOPE_DISTRIBUTION

// Philox also gives several values at a time.

__WARPSCOPE_DEVICE float4 curand_uniform4(curandStatePhilox4_32_10 *state) {
  return {curand_uniform(state), curand_uniform(state), curand_uniform(state), curand_uniform(state)};
}
__WARPSCOPE_DEVICE double2 curand_uniform2_double(curandStatePhilox4_32_10 *state) {
  return {__warpscope_uniform53(state), __warpscope_uniform53(state)};
}
__WARPSCOPE_DEVICE float4 curand_normal4(curandStatePhilox4_32_10 *state) {
  const float2 a = curand_normal2(state), b = curand_normal2(state);
  return {a.x, a.y, b.x, b.y};
}
__WARPSCOPE_DEVICE float4 curand_log_normal4(curandStatePhilox4_32_10 *state, float mean, float deviation) {
  const float2 a = curand_log_normal2(state, mean, deviation), b = curand_log_normal2(state, mean, deviation);
  return {a.x, a.y, b.x, b.y};
}
__WARPSCOPE_DEVICE uint4 curand_poisson4(curandStatePhilox4_32_10 *state, double lambda) {
  return {curand_poisson(state, lambda), curand_poisson(state, lambda), curand_poisson(state, lambda),
          curand_poisson(state, lambda)};
}
