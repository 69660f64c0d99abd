// CUDA arrays: the opaque storage behind textures and surfaces.
#pragma once

#define cudaArrayDefault 0x00
#define cudaArrayLayered 0x01
#define cudaArraySurfaceLoadStore 0x02
#define cudaArrayCubemap 0x04
#define cudaArrayTextureGather 0x08

enum cudaChannelFormatKind {
  cudaChannelFormatKindSigned,
  cudaChannelFormatKindUnsigned,
  cudaChannelFormatKindFloat,
  cudaChannelFormatKindNone
};

struct cudaChannelFormatDesc {
  int x, y, z, w;
  enum cudaChannelFormatKind f;
};

__WARPSCOPE_INLINE struct cudaChannelFormatDesc cudaCreateChannelDesc(int x, int y, int z, int w,
                                                                      enum cudaChannelFormatKind kind) {
  struct cudaChannelFormatDesc format = {x, y, z, w, kind};
  return format;
}

__WARPSCOPE_API cudaMallocArray(cudaArray_t *array, const struct cudaChannelFormatDesc *format, size_t width,
                                size_t height __WARPSCOPE_DEFAULT(0), unsigned int flags __WARPSCOPE_DEFAULT(0));
__WARPSCOPE_API cudaMalloc3DArray(cudaArray_t *array, const struct cudaChannelFormatDesc *format,
                                  struct cudaExtent extent, unsigned int flags __WARPSCOPE_DEFAULT(0));
__WARPSCOPE_API cudaFreeArray(cudaArray_t array);
__WARPSCOPE_API cudaArrayGetInfo(struct cudaChannelFormatDesc *format, struct cudaExtent *extent, unsigned int *flags,
                                 cudaArray_t array);
__WARPSCOPE_API cudaGetChannelDesc(struct cudaChannelFormatDesc *format, cudaArray_const_t array);

__WARPSCOPE_API cudaMallocMipmappedArray(cudaMipmappedArray_t *mipmap, const struct cudaChannelFormatDesc *format,
                                         struct cudaExtent extent, unsigned int levels,
                                         unsigned int flags __WARPSCOPE_DEFAULT(0));
__WARPSCOPE_API cudaGetMipmappedArrayLevel(cudaArray_t *array, cudaMipmappedArray_const_t mipmap, unsigned int level);
__WARPSCOPE_API cudaFreeMipmappedArray(cudaMipmappedArray_t mipmap);
