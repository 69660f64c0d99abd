// Copies and fills.
#pragma once

enum cudaMemcpyKind {
  cudaMemcpyHostToHost, cudaMemcpyHostToDevice, cudaMemcpyDeviceToHost, cudaMemcpyDeviceToDevice, cudaMemcpyDefault
};

struct cudaMemcpy3DParms {
  cudaArray_t srcArray;
  struct cudaPos srcPos;
  struct cudaPitchedPtr srcPtr;
  cudaArray_t dstArray;
  struct cudaPos dstPos;
  struct cudaPitchedPtr dstPtr;
  struct cudaExtent extent;
  enum cudaMemcpyKind kind;
};

// Declares a call and its Async form, which takes a stream as well.
#define __WARPSCOPE_WITH_ASYNC(name, ...) \
  __WARPSCOPE_API name(__VA_ARGS__);      \
  __WARPSCOPE_API name##Async(__VA_ARGS__, __WARPSCOPE_STREAM)

__WARPSCOPE_API cudaMemcpy(void *dst, const void *src, size_t size, enum cudaMemcpyKind kind);
__WARPSCOPE_SHARED_API cudaMemcpyAsync(void *dst, const void *src, size_t size, enum cudaMemcpyKind kind,
                                       __WARPSCOPE_STREAM);
__WARPSCOPE_WITH_ASYNC(cudaMemcpyPeer, void *dst, int dstDevice, const void *src, int srcDevice, size_t size);
__WARPSCOPE_WITH_ASYNC(cudaMemcpy2D, void *dst, size_t dstPitch, const void *src, size_t srcPitch, size_t width,
                       size_t height, enum cudaMemcpyKind kind);
__WARPSCOPE_WITH_ASYNC(cudaMemcpy3D, const struct cudaMemcpy3DParms *parameters);

__WARPSCOPE_API cudaMemcpyToSymbol(const void *symbol, const void *src, size_t size,
                                   size_t offset __WARPSCOPE_DEFAULT(0),
                                   enum cudaMemcpyKind kind __WARPSCOPE_DEFAULT(cudaMemcpyHostToDevice));
__WARPSCOPE_API cudaMemcpyFromSymbol(void *dst, const void *symbol, size_t size, size_t offset __WARPSCOPE_DEFAULT(0),
                                     enum cudaMemcpyKind kind __WARPSCOPE_DEFAULT(cudaMemcpyDeviceToHost));
__WARPSCOPE_API cudaMemcpyToSymbolAsync(const void *symbol, const void *src, size_t size, size_t offset,
                                        enum cudaMemcpyKind kind, __WARPSCOPE_STREAM);
__WARPSCOPE_API cudaMemcpyFromSymbolAsync(void *dst, const void *symbol, size_t size, size_t offset,
                                          enum cudaMemcpyKind kind, __WARPSCOPE_STREAM);

__WARPSCOPE_WITH_ASYNC(cudaMemcpyToArray, cudaArray_t dst, size_t x, size_t y, const void *src, size_t size,
                       enum cudaMemcpyKind kind);
__WARPSCOPE_WITH_ASYNC(cudaMemcpyFromArray, void *dst, cudaArray_const_t src, size_t x, size_t y, size_t size,
                       enum cudaMemcpyKind kind);
__WARPSCOPE_WITH_ASYNC(cudaMemcpy2DToArray, cudaArray_t dst, size_t x, size_t y, const void *src, size_t srcPitch,
                       size_t width, size_t height, enum cudaMemcpyKind kind);
__WARPSCOPE_WITH_ASYNC(cudaMemcpy2DFromArray, void *dst, size_t dstPitch, cudaArray_const_t src, size_t x, size_t y,
                       size_t width, size_t height, enum cudaMemcpyKind kind);
__WARPSCOPE_API cudaMemcpyArrayToArray(cudaArray_t dst, size_t dstX, size_t dstY, cudaArray_const_t src, size_t srcX,
                                       size_t srcY, size_t size,
                                       enum cudaMemcpyKind kind __WARPSCOPE_DEFAULT(cudaMemcpyDeviceToDevice));
__WARPSCOPE_API cudaMemcpy2DArrayToArray(cudaArray_t dst, size_t dstX, size_t dstY, cudaArray_const_t src, size_t srcX,
                                         size_t srcY, size_t width, size_t height,
                                         enum cudaMemcpyKind kind __WARPSCOPE_DEFAULT(cudaMemcpyDeviceToDevice));

__WARPSCOPE_API cudaMemset(void *pointer, int value, size_t size);
__WARPSCOPE_SHARED_API cudaMemsetAsync(void *pointer, int value, size_t size, __WARPSCOPE_STREAM);
__WARPSCOPE_WITH_ASYNC(cudaMemset2D, void *pointer, size_t pitch, int value, size_t width, size_t height);
__WARPSCOPE_WITH_ASYNC(cudaMemset3D, struct cudaPitchedPtr pitched, int value, struct cudaExtent extent);

#undef __WARPSCOPE_WITH_ASYNC
