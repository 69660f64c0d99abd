// cuRAND's host API.
#pragma once
#define CURAND_H_
#define CURAND_VERSION 10400
#define CURANDAPI

#include <cuda_runtime.h>

typedef enum curandStatus {
  CURAND_STATUS_SUCCESS = 0, CURAND_STATUS_VERSION_MISMATCH = 100, CURAND_STATUS_NOT_INITIALIZED = 101,
  CURAND_STATUS_ALLOCATION_FAILED = 102, CURAND_STATUS_TYPE_ERROR = 103, CURAND_STATUS_OUT_OF_RANGE = 104,
  CURAND_STATUS_LENGTH_NOT_MULTIPLE = 105, CURAND_STATUS_DOUBLE_PRECISION_REQUIRED = 106,
  CURAND_STATUS_LAUNCH_FAILURE = 201, CURAND_STATUS_PREEXISTING_FAILURE = 202,
  CURAND_STATUS_INITIALIZATION_FAILED = 203, CURAND_STATUS_ARCH_MISMATCH = 204, CURAND_STATUS_INTERNAL_ERROR = 999
} curandStatus_t;
typedef enum curandRngType {
  CURAND_RNG_TEST = 0, CURAND_RNG_PSEUDO_DEFAULT = 100, CURAND_RNG_PSEUDO_XORWOW = 101,
  CURAND_RNG_PSEUDO_MRG32K3A = 121, CURAND_RNG_PSEUDO_MTGP32 = 141, CURAND_RNG_PSEUDO_MT19937 = 142,
  CURAND_RNG_PSEUDO_PHILOX4_32_10 = 161, CURAND_RNG_QUASI_DEFAULT = 200, CURAND_RNG_QUASI_SOBOL32 = 201,
  CURAND_RNG_QUASI_SCRAMBLED_SOBOL32 = 202, CURAND_RNG_QUASI_SOBOL64 = 203, CURAND_RNG_QUASI_SCRAMBLED_SOBOL64 = 204
} curandRngType_t;
typedef enum curandOrdering {
  CURAND_ORDERING_PSEUDO_BEST = 100, CURAND_ORDERING_PSEUDO_DEFAULT = 101, CURAND_ORDERING_PSEUDO_SEEDED = 102,
  CURAND_ORDERING_PSEUDO_LEGACY = 103, CURAND_ORDERING_PSEUDO_DYNAMIC = 104, CURAND_ORDERING_QUASI_DEFAULT = 201
} curandOrdering_t;
typedef enum curandDirectionVectorSet {
  CURAND_DIRECTION_VECTORS_32_JOEKUO6 = 101, CURAND_SCRAMBLED_DIRECTION_VECTORS_32_JOEKUO6 = 102,
  CURAND_DIRECTION_VECTORS_64_JOEKUO6 = 103, CURAND_SCRAMBLED_DIRECTION_VECTORS_64_JOEKUO6 = 104
} curandDirectionVectorSet_t;
typedef unsigned int curandDirectionVectors32_t[32];
typedef unsigned long long curandDirectionVectors64_t[64];
typedef struct curandGenerator_st *curandGenerator_t;

#define __WARPSCOPE_CURAND(name, ...) \
  __WARPSCOPE_C curandStatus_t curand##name(curandGenerator_t generator, ##__VA_ARGS__)

__WARPSCOPE_C curandStatus_t curandCreateGenerator(curandGenerator_t *generator, curandRngType_t type);
__WARPSCOPE_C curandStatus_t curandCreateGeneratorHost(curandGenerator_t *generator, curandRngType_t type);
__WARPSCOPE_C curandStatus_t curandGetVersion(int *version);
__WARPSCOPE_C curandStatus_t curandGetDirectionVectors32(curandDirectionVectors32_t *vectors[],
                                                         curandDirectionVectorSet_t set);
__WARPSCOPE_C curandStatus_t curandGetDirectionVectors64(curandDirectionVectors64_t *vectors[],
                                                         curandDirectionVectorSet_t set);
__WARPSCOPE_C curandStatus_t curandGetScrambleConstants32(unsigned int **constants);
__WARPSCOPE_C curandStatus_t curandGetScrambleConstants64(unsigned long long **constants);
__WARPSCOPE_CURAND(DestroyGenerator);
__WARPSCOPE_CURAND(SetStream, cudaStream_t stream);
__WARPSCOPE_CURAND(SetPseudoRandomGeneratorSeed, unsigned long long seed);
__WARPSCOPE_CURAND(SetGeneratorOffset, unsigned long long offset);
__WARPSCOPE_CURAND(SetGeneratorOrdering, curandOrdering_t ordering);
__WARPSCOPE_CURAND(SetQuasiRandomGeneratorDimensions, unsigned int dimensions);
__WARPSCOPE_CURAND(GenerateSeeds);
__WARPSCOPE_CURAND(Generate, unsigned int *out, size_t count);
__WARPSCOPE_CURAND(GenerateLongLong, unsigned long long *out, size_t count);
__WARPSCOPE_CURAND(GenerateUniform, float *out, size_t count);
__WARPSCOPE_CURAND(GenerateUniformDouble, double *out, size_t count);
__WARPSCOPE_CURAND(GenerateNormal, float *out, size_t count, float mean, float deviation);
__WARPSCOPE_CURAND(GenerateNormalDouble, double *out, size_t count, double mean, double deviation);
__WARPSCOPE_CURAND(GenerateLogNormal, float *out, size_t count, float mean, float deviation);
__WARPSCOPE_CURAND(GenerateLogNormalDouble, double *out, size_t count, double mean, double deviation);
__WARPSCOPE_CURAND(GeneratePoisson, unsigned int *out, size_t count, double lambda);

#undef __WARPSCOPE_CURAND
