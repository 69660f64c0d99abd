// The texture<> and surface<> references that CUDA 12 removed. With Clang's attributes, a variable of such a type has
// eight bytes on the device, where binding it stores the handle of a texture or surface object.
#pragma once

template <class T, int type = cudaTextureType1D, cudaTextureReadMode mode = cudaReadModeElementType>
struct __attribute__((device_builtin_texture_type)) texture : textureReference {
  __host__ texture(int normalized = 0, cudaTextureFilterMode filter = cudaFilterModePoint,
                   cudaTextureAddressMode address = cudaAddressModeClamp,
                   cudaChannelFormatDesc format = cudaCreateChannelDesc<T>())
      : textureReference{normalized, filter, {address, address, address}, format} {
    __readMode = mode;
  }
};

template <class T, int type = cudaSurfaceType1D>
struct __attribute__((device_builtin_surface_type)) surface : surfaceReference {};

__WARPSCOPE_OVERLOAD cudaBindTexture(size_t *offset, const textureReference &texture, const void *pointer,
                                     const cudaChannelFormatDesc &format, size_t size = UINT_MAX) {
  return ::cudaBindTexture(offset, &texture, pointer, &format, size);
}
__WARPSCOPE_OVERLOAD cudaBindTexture(size_t *offset, const textureReference &texture, const void *pointer,
                                     size_t size = UINT_MAX) {
  return ::cudaBindTexture(offset, &texture, pointer, &texture.channelDesc, size);
}
__WARPSCOPE_OVERLOAD cudaBindTexture2D(size_t *offset, const textureReference &texture, const void *pointer,
                                       const cudaChannelFormatDesc &format, size_t width, size_t height, size_t pitch) {
  return ::cudaBindTexture2D(offset, &texture, pointer, &format, width, height, pitch);
}
__WARPSCOPE_OVERLOAD cudaBindTexture2D(size_t *offset, const textureReference &texture, const void *pointer,
                                       size_t width, size_t height, size_t pitch) {
  return ::cudaBindTexture2D(offset, &texture, pointer, &texture.channelDesc, width, height, pitch);
}
__WARPSCOPE_OVERLOAD cudaBindTextureToArray(const textureReference &texture, cudaArray_const_t array,
                                            const cudaChannelFormatDesc &format) {
  return ::cudaBindTextureToArray(&texture, array, &format);
}
__WARPSCOPE_OVERLOAD cudaBindTextureToArray(const textureReference &texture, cudaArray_const_t array) {
  return ::cudaBindTextureToArray(&texture, array, &texture.channelDesc);
}
__WARPSCOPE_OVERLOAD cudaUnbindTexture(const textureReference &texture) { return ::cudaUnbindTexture(&texture); }
__WARPSCOPE_OVERLOAD cudaBindSurfaceToArray(const surfaceReference &surface, cudaArray_const_t array,
                                            const cudaChannelFormatDesc &format) {
  return ::cudaBindSurfaceToArray(&surface, array, &format);
}
__WARPSCOPE_OVERLOAD cudaBindSurfaceToArray(const surfaceReference &surface, cudaArray_const_t array) {
  return ::cudaBindSurfaceToArray(&surface, array, &surface.channelDesc);
}
