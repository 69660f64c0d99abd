// Channel formats from C++ types.
#pragma once

// What a texture element of type T is made of. `normalized` is the type that cudaReadModeNormalizedFloat gives.
template <class T> struct __warpscope_texel {
  static constexpr int channels = 0;
  static constexpr cudaChannelFormatKind kind = cudaChannelFormatKindNone;
  typedef char channel;
};

#define __WARPSCOPE_TEXEL(T, Channel, count, Kind, Normalized, Gathered)       \
  template <> struct __warpscope_texel<T> {                                    \
    static constexpr int channels = count;                                     \
    static constexpr cudaChannelFormatKind kind = cudaChannelFormatKind##Kind; \
    typedef Channel channel;                                                   \
    typedef Normalized normalized;                                             \
    typedef Gathered gathered;                                                 \
  };
#define __WARPSCOPE_TEXELS(stem, Channel, Kind)                 \
  __WARPSCOPE_TEXEL(Channel, Channel, 1, Kind, float, stem##4)  \
  __WARPSCOPE_TEXEL(stem##1, Channel, 1, Kind, float1, stem##4) \
  __WARPSCOPE_TEXEL(stem##2, Channel, 2, Kind, float2, stem##4) \
  __WARPSCOPE_TEXEL(stem##4, Channel, 4, Kind, float4, stem##4)

__WARPSCOPE_TEXEL(char, char, 1, Signed, float, char4)
__WARPSCOPE_TEXELS(char, signed char, Signed)
__WARPSCOPE_TEXELS(uchar, unsigned char, Unsigned)
__WARPSCOPE_TEXELS(short, short, Signed)
__WARPSCOPE_TEXELS(ushort, unsigned short, Unsigned)
__WARPSCOPE_TEXELS(int, int, Signed)
__WARPSCOPE_TEXELS(uint, unsigned int, Unsigned)
__WARPSCOPE_TEXELS(float, float, Float)

#undef __WARPSCOPE_TEXELS
#undef __WARPSCOPE_TEXEL

__WARPSCOPE_INLINE cudaChannelFormatDesc __warpscope_channels(int count, int bits, cudaChannelFormatKind kind) {
  return {count > 0 ? bits : 0, count > 1 ? bits : 0, count > 2 ? bits : 0, count > 3 ? bits : 0, kind};
}

template <class T> __WARPSCOPE_INLINE cudaChannelFormatDesc cudaCreateChannelDesc() {
  typedef __warpscope_texel<T> texel;
  return __warpscope_channels(texel::channels, 8 * sizeof(typename texel::channel), texel::kind);
}

#define __WARPSCOPE_HALF_CHANNELS(suffix, count)                                 \
  __WARPSCOPE_INLINE cudaChannelFormatDesc cudaCreateChannelDescHalf##suffix() { \
    return __warpscope_channels(count, 16, cudaChannelFormatKindFloat);          \
  }
__WARPSCOPE_HALF_CHANNELS(, 1)
__WARPSCOPE_HALF_CHANNELS(1, 1)
__WARPSCOPE_HALF_CHANNELS(2, 2)
__WARPSCOPE_HALF_CHANNELS(4, 4)
#undef __WARPSCOPE_HALF_CHANNELS

// Programs for today's CUDA may use the names `texture` and `surface` for their own globals, so the references exist
// only in a file that declares one. compiler/nvcc/accommodations.ts sees to that.
#ifdef __WARPSCOPE_TEXTURE_REFERENCES
#include <warpscope/api/texture_references.h>
#endif
