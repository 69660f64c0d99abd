// What every CUDA file sees without an #include, as under nvcc.
#pragma once

#define __NVCC__ 1
#define __CUDACC_VER_MAJOR__ 13
#define __CUDACC_VER_MINOR__ 0
#define __CUDACC_VER_BUILD__ 88
#define __CUDA_API_VER_MAJOR__ 13
#define __CUDA_API_VER_MINOR__ 0
#define __CUDACC_EXTENDED_LAMBDA__ 1
#define __CUDACC_RELAXED_CONSTEXPR__ 1
#define __NVCC_DIAG_PRAGMA_SUPPORT__ 1
#define __WARPSCOPE__ 1

// For the adapted text of Thrust, CUB and libcu++.
#define __WARPSCOPE_IS_NVCC_LAMBDA(...) false
#ifdef __CUDA_ARCH__
#define __WARPSCOPE_ON_DEVICE
#else
#define __WARPSCOPE_ON_DEVICE if constexpr (false)
#endif

#include <warpscope/qualifiers.h>

// This must come before anything else that includes the standard library.
#include <warpscope/device/standard_library.h>

#include <cuda_runtime.h>
#include <warpscope/engine.h>

#include <warpscope/device/builtin_variables.h>
#include <warpscope/device/asynchronous.h>
#include <warpscope/device/atomics.h>
#include <warpscope/device/integers.h>
#include <warpscope/device/math.h>
#include <warpscope/device/memory.h>
#include <warpscope/device/simd.h>
#include <warpscope/device/surfaces.h>
#include <warpscope/device/synchronization.h>
#include <warpscope/device/textures.h>
