// Surface reads and writes. The runtime finds the element, and the access is then an ordinary, checked one.
#pragma once

// x is in bytes, and z is the depth, layer or face. Gives null where cudaBoundaryModeZero drops the access.
extern "C" __device__ void *__warpscope_surface_element(cudaSurfaceObject_t surface, int size, int x, int y, int z,
                                                        int mode);

// A surface object, or a surface reference's handle.
struct __warpscope_surface {
  cudaSurfaceObject_t handle;
  __WARPSCOPE_DEVICE __warpscope_surface(cudaSurfaceObject_t handle) : handle(handle) {}
#ifdef __WARPSCOPE_TEXTURE_REFERENCES
  template <class T, int type>
  __WARPSCOPE_DEVICE __warpscope_surface(const surface<T, type> &reference)
      : handle(*(const cudaSurfaceObject_t *)&reference) {}
#endif
};

#define __WARPSCOPE_MODE cudaSurfaceBoundaryMode mode = cudaBoundaryModeTrap
#define __WARPSCOPE_SURFACE(kind, Y, Z, ...)                                                                       \
  template <class T> __WARPSCOPE_DEVICE void surf##kind##read(T *out, __warpscope_surface surface, __VA_ARGS__,    \
                                                              __WARPSCOPE_MODE) {                                  \
    const T *element = (T *)__warpscope_surface_element(surface.handle, sizeof(T), x, Y, Z, mode);                 \
    *out = element ? *element : T();                                                                               \
  }                                                                                                                \
  template <class T> __WARPSCOPE_DEVICE T surf##kind##read(__warpscope_surface surface, __VA_ARGS__,               \
                                                           __WARPSCOPE_MODE) {                                     \
    const T *element = (T *)__warpscope_surface_element(surface.handle, sizeof(T), x, Y, Z, mode);                 \
    return element ? *element : T();                                                                               \
  }                                                                                                                \
  template <class T> __WARPSCOPE_DEVICE void surf##kind##write(T value, __warpscope_surface surface, __VA_ARGS__,  \
                                                               __WARPSCOPE_MODE) {                                 \
    if (T *element = (T *)__warpscope_surface_element(surface.handle, sizeof(T), x, Y, Z, mode)) *element = value; \
  }

__WARPSCOPE_SURFACE(1D, 0, 0, int x)
__WARPSCOPE_SURFACE(2D, y, 0, int x, int y)
__WARPSCOPE_SURFACE(3D, y, z, int x, int y, int z)
__WARPSCOPE_SURFACE(1DLayered, 0, layer, int x, int layer)
__WARPSCOPE_SURFACE(2DLayered, y, layer, int x, int y, int layer)
__WARPSCOPE_SURFACE(Cubemap, y, face, int x, int y, int face)
__WARPSCOPE_SURFACE(CubemapLayered, y, layerFace, int x, int y, int layerFace)

#undef __WARPSCOPE_SURFACE
#undef __WARPSCOPE_MODE
