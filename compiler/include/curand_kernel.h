// cuRAND's device API.
#pragma once
#define CURAND_KERNEL_H_

#include <curand.h>
#include <math.h>

#include <warpscope/random/generators.h>
#ifdef __CUDACC__
#include <warpscope/random/distributions.h>
#endif
#include <warpscope/random/sobol.h>
