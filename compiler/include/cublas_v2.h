// The cuBLAS calls that programs check their kernels against.
#pragma once
#define CUBLAS_V2_H_
#define CUBLAS_API_H_
#define CUBLAS_VER_MAJOR 13
#define CUBLAS_VER_MINOR 1
#define CUBLAS_VERSION 130100

#include <cuComplex.h>
#include <cuda_bf16.h>
#include <stdint.h>

typedef enum {
  CUBLAS_STATUS_SUCCESS = 0, CUBLAS_STATUS_NOT_INITIALIZED = 1, CUBLAS_STATUS_ALLOC_FAILED = 3,
  CUBLAS_STATUS_INVALID_VALUE = 7, CUBLAS_STATUS_ARCH_MISMATCH = 8, CUBLAS_STATUS_MAPPING_ERROR = 11,
  CUBLAS_STATUS_EXECUTION_FAILED = 13, CUBLAS_STATUS_INTERNAL_ERROR = 14, CUBLAS_STATUS_NOT_SUPPORTED = 15,
  CUBLAS_STATUS_LICENSE_ERROR = 16
} cublasStatus_t;
typedef enum {
  CUBLAS_OP_N = 0, CUBLAS_OP_T = 1, CUBLAS_OP_C = 2, CUBLAS_OP_HERMITAN = 2, CUBLAS_OP_CONJG = 3
} cublasOperation_t;
typedef enum { CUBLAS_POINTER_MODE_HOST, CUBLAS_POINTER_MODE_DEVICE } cublasPointerMode_t;
typedef enum { CUBLAS_FILL_MODE_LOWER, CUBLAS_FILL_MODE_UPPER, CUBLAS_FILL_MODE_FULL } cublasFillMode_t;
typedef enum { CUBLAS_DIAG_NON_UNIT, CUBLAS_DIAG_UNIT } cublasDiagType_t;
typedef enum { CUBLAS_SIDE_LEFT, CUBLAS_SIDE_RIGHT } cublasSideMode_t;
typedef enum { CUBLAS_ATOMICS_NOT_ALLOWED, CUBLAS_ATOMICS_ALLOWED } cublasAtomicsMode_t;
typedef enum {
  CUBLAS_DEFAULT_MATH = 0, CUBLAS_TENSOR_OP_MATH = 1, CUBLAS_PEDANTIC_MATH = 2, CUBLAS_TF32_TENSOR_OP_MATH = 3,
  CUBLAS_FP32_EMULATED_BF16X9_MATH = 4, CUBLAS_FP64_EMULATED_FIXEDPOINT_MATH = 8,
  CUBLAS_MATH_DISALLOW_REDUCED_PRECISION_REDUCTION = 16
} cublasMath_t;
typedef enum {
  CUBLAS_COMPUTE_16F = 64, CUBLAS_COMPUTE_16F_PEDANTIC = 65, CUBLAS_COMPUTE_32F = 68, CUBLAS_COMPUTE_32F_PEDANTIC = 69,
  CUBLAS_COMPUTE_32F_FAST_16F = 74, CUBLAS_COMPUTE_32F_FAST_16BF = 75, CUBLAS_COMPUTE_32F_FAST_TF32 = 77,
  CUBLAS_COMPUTE_32F_EMULATED_16BFX9 = 78, CUBLAS_COMPUTE_64F = 70, CUBLAS_COMPUTE_64F_PEDANTIC = 71,
  CUBLAS_COMPUTE_64F_EMULATED_FIXEDPOINT = 79, CUBLAS_COMPUTE_32I = 72, CUBLAS_COMPUTE_32I_PEDANTIC = 73
} cublasComputeType_t;
typedef enum {
  CUBLAS_GEMM_DFALT = -1, CUBLAS_GEMM_DEFAULT = -1, CUBLAS_GEMM_ALGO0 = 0,
  CUBLAS_GEMM_DEFAULT_TENSOR_OP = 99, CUBLAS_GEMM_DFALT_TENSOR_OP = 99, CUBLAS_GEMM_ALGO0_TENSOR_OP = 100
} cublasGemmAlgo_t;
typedef cudaDataType cublasDataType_t;
typedef struct cublasContext *cublasHandle_t;

#define __WARPSCOPE_BLAS(name, ...) __WARPSCOPE_C cublasStatus_t cublas##name(cublasHandle_t handle, ##__VA_ARGS__)

__WARPSCOPE_C cublasStatus_t cublasCreate(cublasHandle_t *handle);
__WARPSCOPE_C const char *cublasGetStatusName(cublasStatus_t status);
__WARPSCOPE_C const char *cublasGetStatusString(cublasStatus_t status);
__WARPSCOPE_BLAS(Destroy);
__WARPSCOPE_BLAS(GetVersion, int *version);
__WARPSCOPE_BLAS(SetStream, cudaStream_t stream);
__WARPSCOPE_BLAS(GetStream, cudaStream_t *stream);
__WARPSCOPE_BLAS(SetPointerMode, cublasPointerMode_t mode);
__WARPSCOPE_BLAS(GetPointerMode, cublasPointerMode_t *mode);
__WARPSCOPE_BLAS(SetMathMode, cublasMath_t mode);
__WARPSCOPE_BLAS(GetMathMode, cublasMath_t *mode);
__WARPSCOPE_BLAS(SetAtomicsMode, cublasAtomicsMode_t mode);
__WARPSCOPE_BLAS(SetWorkspace, void *workspace, size_t size);

#define __WARPSCOPE_TRANSFER(name, ...)                                                                                \
  __WARPSCOPE_C cublasStatus_t cublas##name(__VA_ARGS__, int elementSize, const void *source, int sourceStride,        \
                                            void *target, int targetStride);                                           \
  __WARPSCOPE_C cublasStatus_t cublas##name##Async(__VA_ARGS__, int elementSize, const void *source, int sourceStride, \
                                                   void *target, int targetStride, cudaStream_t stream)
__WARPSCOPE_TRANSFER(SetVector, int n);
__WARPSCOPE_TRANSFER(GetVector, int n);
__WARPSCOPE_TRANSFER(SetMatrix, int rows, int columns);
__WARPSCOPE_TRANSFER(GetMatrix, int rows, int columns);

#define __WARPSCOPE_SHAPE cublasOperation_t transa, cublasOperation_t transb, int m, int n, int k
#define __WARPSCOPE_GEMMS(P, T)                                                                                      \
  __WARPSCOPE_BLAS(P##gemm, __WARPSCOPE_SHAPE, const T *alpha, const T *a, int lda, const T *b, int ldb,             \
                   const T *beta, T *c, int ldc);                                                                    \
  __WARPSCOPE_BLAS(P##gemmBatched, __WARPSCOPE_SHAPE, const T *alpha, const T *const a[], int lda,                   \
                   const T *const b[], int ldb, const T *beta, T *const c[], int ldc, int count);                    \
  __WARPSCOPE_BLAS(P##gemmStridedBatched, __WARPSCOPE_SHAPE, const T *alpha, const T *a, int lda, long long strideA, \
                   const T *b, int ldb, long long strideB, const T *beta, T *c, int ldc, long long strideC, int count)

#define __WARPSCOPE_ROUTINES(P, p, T)                                                                                \
  __WARPSCOPE_BLAS(P##axpy, int n, const T *alpha, const T *x, int incx, T *y, int incy);                            \
  __WARPSCOPE_BLAS(P##scal, int n, const T *alpha, T *x, int incx);                                                  \
  __WARPSCOPE_BLAS(P##copy, int n, const T *x, int incx, T *y, int incy);                                            \
  __WARPSCOPE_BLAS(P##swap, int n, T *x, int incx, T *y, int incy);                                                  \
  __WARPSCOPE_BLAS(P##dot, int n, const T *x, int incx, const T *y, int incy, T *result);                            \
  __WARPSCOPE_BLAS(P##nrm2, int n, const T *x, int incx, T *result);                                                 \
  __WARPSCOPE_BLAS(P##asum, int n, const T *x, int incx, T *result);                                                 \
  __WARPSCOPE_BLAS(I##p##amax, int n, const T *x, int incx, int *result);                                            \
  __WARPSCOPE_BLAS(I##p##amin, int n, const T *x, int incx, int *result);                                            \
  __WARPSCOPE_BLAS(P##gemv, cublasOperation_t trans, int m, int n, const T *alpha, const T *a, int lda, const T *x,  \
                   int incx, const T *beta, T *y, int incy);                                                         \
  __WARPSCOPE_BLAS(P##ger, int m, int n, const T *alpha, const T *x, int incx, const T *y, int incy, T *a, int lda); \
  __WARPSCOPE_BLAS(P##geam, cublasOperation_t transa, cublasOperation_t transb, int m, int n, const T *alpha,        \
                   const T *a, int lda, const T *beta, const T *b, int ldb, T *c, int ldc);                          \
  __WARPSCOPE_GEMMS(P, T)

__WARPSCOPE_ROUTINES(S, s, float);
__WARPSCOPE_ROUTINES(D, d, double);

#define __WARPSCOPE_TYPED(name) void *name, cudaDataType name##Type, int ld##name
#define __WARPSCOPE_GEMM_EX                                                                                       \
  __WARPSCOPE_SHAPE, const void *alpha, const __WARPSCOPE_TYPED(a), const __WARPSCOPE_TYPED(b), const void *beta, \
      __WARPSCOPE_TYPED(c)
#define __WARPSCOPE_STRIDED_GEMM_EX                                                                                \
  __WARPSCOPE_SHAPE, const void *alpha, const __WARPSCOPE_TYPED(a), long long strideA, const __WARPSCOPE_TYPED(b), \
      long long strideB, const void *beta, __WARPSCOPE_TYPED(c), long long strideC, int count

// The compute type is a cublasComputeType_t or, as in older code, a cudaDataType. Their values do not overlap.
__WARPSCOPE_BLAS(GemmEx, __WARPSCOPE_GEMM_EX, int computeType, cublasGemmAlgo_t algorithm);
__WARPSCOPE_BLAS(GemmStridedBatchedEx, __WARPSCOPE_STRIDED_GEMM_EX, int computeType, cublasGemmAlgo_t algorithm);
__WARPSCOPE_BLAS(SgemmEx, __WARPSCOPE_GEMM_EX);
#ifdef __cplusplus
__WARPSCOPE_GEMMS(H, __half);
#endif

#undef __WARPSCOPE_STRIDED_GEMM_EX
#undef __WARPSCOPE_GEMM_EX
#undef __WARPSCOPE_TYPED
#undef __WARPSCOPE_ROUTINES
#undef __WARPSCOPE_GEMMS
#undef __WARPSCOPE_SHAPE
#undef __WARPSCOPE_TRANSFER
#undef __WARPSCOPE_BLAS

// The linker's names, which some programs spell out.
#define cublasCreate_v2 cublasCreate
#define cublasDestroy_v2 cublasDestroy
#define cublasSetStream_v2 cublasSetStream
#define cublasSetPointerMode_v2 cublasSetPointerMode
#define cublasSaxpy_v2 cublasSaxpy
#define cublasSscal_v2 cublasSscal
#define cublasScopy_v2 cublasScopy
#define cublasSdot_v2 cublasSdot
#define cublasSnrm2_v2 cublasSnrm2
#define cublasSgemv_v2 cublasSgemv
#define cublasSgemm_v2 cublasSgemm
#define cublasDaxpy_v2 cublasDaxpy
#define cublasDscal_v2 cublasDscal
#define cublasDcopy_v2 cublasDcopy
#define cublasDdot_v2 cublasDdot
#define cublasDnrm2_v2 cublasDnrm2
#define cublasDgemv_v2 cublasDgemv
#define cublasDgemm_v2 cublasDgemm
