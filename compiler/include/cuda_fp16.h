// half and half2.
#pragma once
#define __CUDA_FP16_H__
#define __CUDA_FP16_TYPES_EXIST__

#include <cuda_runtime.h>

typedef struct __align__(2) { unsigned short x; } __half_raw;
typedef struct __align__(4) { unsigned short x, y; } __half2_raw;

#ifdef __cplusplus
#define __WARPSCOPE_ONE __half
#define __WARPSCOPE_TWO __half2
#define __WARPSCOPE_ONE_RAW __half_raw
#define __WARPSCOPE_TWO_RAW __half2_raw
#define __WARPSCOPE_NATIVE _Float16
#define __WARPSCOPE_NAMED(before, after) before##half##after
#define __WARPSCOPE_NAMED_TWICE(before, after) before##half2half##after
#ifndef __CUDA_NO_HALF_CONVERSIONS__
#define __WARPSCOPE_WITH_CONVERSIONS
#endif
#ifndef __CUDA_NO_HALF_OPERATORS__
#define __WARPSCOPE_WITH_OPERATORS
#endif
#ifndef __CUDA_NO_HALF2_OPERATORS__
#define __WARPSCOPE_WITH_PAIR_OPERATORS
#endif
#include <warpscope/narrow/define.h>

typedef __half half, nv_half, __nv_half;
typedef __half2 half2, nv_half2, __nv_half2;

#define CUDART_ZERO_FP16 __ushort_as_half(0x0000)
#define CUDART_NEG_ZERO_FP16 __ushort_as_half(0x8000)
#define CUDART_ONE_FP16 __ushort_as_half(0x3c00)
#define CUDART_MIN_DENORM_FP16 __ushort_as_half(0x0001)
#define CUDART_MAX_NORMAL_FP16 __ushort_as_half(0x7bff)
#define CUDART_INF_FP16 __ushort_as_half(0x7c00)
#define CUDART_NAN_FP16 __ushort_as_half(0x7fff)
#endif
