// Texture and surface objects, and the references that they replaced.
#pragma once

#define cudaTextureType1D 0x01
#define cudaTextureType2D 0x02
#define cudaTextureType3D 0x03
#define cudaTextureTypeCubemap 0x0C
#define cudaTextureType1DLayered 0xF1
#define cudaTextureType2DLayered 0xF2
#define cudaTextureTypeCubemapLayered 0xFC
#define cudaSurfaceType1D 0x01
#define cudaSurfaceType2D 0x02
#define cudaSurfaceType3D 0x03
#define cudaSurfaceTypeCubemap 0x0C
#define cudaSurfaceType1DLayered 0xF1
#define cudaSurfaceType2DLayered 0xF2
#define cudaSurfaceTypeCubemapLayered 0xFC

enum cudaTextureAddressMode { cudaAddressModeWrap, cudaAddressModeClamp, cudaAddressModeMirror, cudaAddressModeBorder };
enum cudaTextureFilterMode { cudaFilterModePoint, cudaFilterModeLinear };
enum cudaTextureReadMode { cudaReadModeElementType, cudaReadModeNormalizedFloat };
enum cudaSurfaceBoundaryMode { cudaBoundaryModeZero, cudaBoundaryModeClamp, cudaBoundaryModeTrap };
enum cudaResourceType {
  cudaResourceTypeArray, cudaResourceTypeMipmappedArray, cudaResourceTypeLinear, cudaResourceTypePitch2D
};

struct cudaResourceDesc {
  enum cudaResourceType resType;
  union {
    struct {
      cudaArray_t array;
    } array;
    struct {
      cudaMipmappedArray_t mipmap;
    } mipmap;
    struct {
      void *devPtr;
      struct cudaChannelFormatDesc desc;
      size_t sizeInBytes;
    } linear;
    struct {
      void *devPtr;
      struct cudaChannelFormatDesc desc;
      size_t width, height, pitchInBytes;
    } pitch2D;
    int reserved[32];
  } res;
  unsigned int flags;
};

struct cudaTextureDesc {
  enum cudaTextureAddressMode addressMode[3];
  enum cudaTextureFilterMode filterMode;
  enum cudaTextureReadMode readMode;
  int sRGB;
  float borderColor[4];
  int normalizedCoords;
  unsigned int maxAnisotropy;
  enum cudaTextureFilterMode mipmapFilterMode;
  float mipmapLevelBias, minMipmapLevelClamp, maxMipmapLevelClamp;
  int disableTrilinearOptimization, seamlessCubemap;
};

struct cudaResourceViewDesc;

__WARPSCOPE_API cudaCreateTextureObject(cudaTextureObject_t *texture, const struct cudaResourceDesc *resource,
                                        const struct cudaTextureDesc *sampling,
                                        const struct cudaResourceViewDesc *view);
__WARPSCOPE_API cudaDestroyTextureObject(cudaTextureObject_t texture);
__WARPSCOPE_API cudaGetTextureObjectResourceDesc(struct cudaResourceDesc *resource, cudaTextureObject_t texture);
__WARPSCOPE_API cudaGetTextureObjectTextureDesc(struct cudaTextureDesc *sampling, cudaTextureObject_t texture);
__WARPSCOPE_API cudaCreateSurfaceObject(cudaSurfaceObject_t *surface, const struct cudaResourceDesc *resource);
__WARPSCOPE_API cudaDestroySurfaceObject(cudaSurfaceObject_t surface);
__WARPSCOPE_API cudaGetSurfaceObjectResourceDesc(struct cudaResourceDesc *resource, cudaSurfaceObject_t surface);

// Removed in CUDA 12.
struct textureReference {
  int normalized;
  enum cudaTextureFilterMode filterMode;
  enum cudaTextureAddressMode addressMode[3];
  struct cudaChannelFormatDesc channelDesc;
  int sRGB;
  unsigned int maxAnisotropy;
  enum cudaTextureFilterMode mipmapFilterMode;
  float mipmapLevelBias, minMipmapLevelClamp, maxMipmapLevelClamp;
  int disableTrilinearOptimization;
  enum cudaTextureReadMode __readMode;
  int __reserved[13];
};

struct surfaceReference {
  struct cudaChannelFormatDesc channelDesc;
};

__WARPSCOPE_API cudaBindTexture(size_t *offset, const struct textureReference *texture, const void *pointer,
                                const struct cudaChannelFormatDesc *format, size_t size __WARPSCOPE_DEFAULT(UINT_MAX));
__WARPSCOPE_API cudaBindTexture2D(size_t *offset, const struct textureReference *texture, const void *pointer,
                                  const struct cudaChannelFormatDesc *format, size_t width, size_t height,
                                  size_t pitch);
__WARPSCOPE_API cudaBindTextureToArray(const struct textureReference *texture, cudaArray_const_t array,
                                       const struct cudaChannelFormatDesc *format);
__WARPSCOPE_API cudaUnbindTexture(const struct textureReference *texture);
__WARPSCOPE_API cudaGetTextureReference(const struct textureReference **texture, const void *symbol);
__WARPSCOPE_API cudaBindSurfaceToArray(const struct surfaceReference *surface, cudaArray_const_t array,
                                       const struct cudaChannelFormatDesc *format);
