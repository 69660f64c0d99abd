// bfloat16 and its pair.
#pragma once
#define __CUDA_BF16_H__
#define __CUDA_BF16_TYPES_EXIST__

#include <cuda_fp16.h>

typedef struct __align__(2) { unsigned short x; } __nv_bfloat16_raw;
typedef struct __align__(4) { unsigned short x, y; } __nv_bfloat162_raw;

#ifdef __cplusplus
#define __WARPSCOPE_ONE __nv_bfloat16
#define __WARPSCOPE_TWO __nv_bfloat162
#define __WARPSCOPE_ONE_RAW __nv_bfloat16_raw
#define __WARPSCOPE_TWO_RAW __nv_bfloat162_raw
#define __WARPSCOPE_NATIVE __bf16
#define __WARPSCOPE_NAMED(before, after) before##bfloat16##after
#define __WARPSCOPE_NAMED_TWICE(before, after) before##bfloat162bfloat16##after
#ifndef __CUDA_NO_BFLOAT16_CONVERSIONS__
#define __WARPSCOPE_WITH_CONVERSIONS
#endif
#ifndef __CUDA_NO_BFLOAT16_OPERATORS__
#define __WARPSCOPE_WITH_OPERATORS
#endif
#ifndef __CUDA_NO_BFLOAT162_OPERATORS__
#define __WARPSCOPE_WITH_PAIR_OPERATORS
#endif
#include <warpscope/narrow/define.h>

typedef __nv_bfloat16 nv_bfloat16;
typedef __nv_bfloat162 nv_bfloat162;

#define CUDART_ZERO_BF16 __ushort_as_bfloat16(0x0000)
#define CUDART_NEG_ZERO_BF16 __ushort_as_bfloat16(0x8000)
#define CUDART_ONE_BF16 __ushort_as_bfloat16(0x3f80)
#define CUDART_MIN_DENORM_BF16 __ushort_as_bfloat16(0x0001)
#define CUDART_MAX_NORMAL_BF16 __ushort_as_bfloat16(0x7f7f)
#define CUDART_INF_BF16 __ushort_as_bfloat16(0x7f80)
#define CUDART_NAN_BF16 __ushort_as_bfloat16(0x7fff)
#endif
