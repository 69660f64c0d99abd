import type { Pages } from './page';

export const CALLS: Pages = {
  'lang.unroll-not-constant': {
    why: 'Unrolling happens at compile time.',
    wrong: `
      __global__ void sum(int* out, int n) {
      #pragma unroll n
        for (int i = 0; i < 8; ++i) out[i] = i;
      }`,
    right: `
      __global__ void sum(int* out) {
      #pragma unroll 4
        for (int i = 0; i < 8; ++i) out[i] = i;
      }`,
  },
  'lang.shuffle-type-unsupported': {
    why: 'Shuffles move integers, `float`, `double` and the half types. Move a struct field by field.',
    wrong: '__global__ void share(float2* value) { *value = __shfl_sync(~0u, *value, 0); }',
    right: '__global__ void share(float2* value) { value->x = __shfl_sync(~0u, value->x, 0); }',
  },
  'lang.match-type-unsupported': {
    why: 'Matches compare integers, `float` and `double`.',
    wrong: '__global__ void group(float2* value, unsigned* out) { *out = __match_any_sync(~0u, *value); }',
    right: '__global__ void group(float2* value, unsigned* out) { *out = __match_any_sync(~0u, value->x); }',
  },
  'lang.ldg-type-unsupported': {
    why: 'It loads the arithmetic types, and vectors of two or four.',
    wrong: '__global__ void load(const float3* in, float3* out) { *out = __ldg(in); }',
    right: '__global__ void load(const float4* in, float4* out) { *out = __ldg(in); }',
  },
  'lang.atomic-type-unsupported': {
    why: 'Of the classic atomics, only `atomicAdd` and `atomicExch` take floating-point values. Others can be built from `atomicCAS`.',
    wrong: '__global__ void largest(float* top, float value) { atomicMax(top, value); }',
    right: '__global__ void largest(int* top, int value) { atomicMax(top, value); }',
  },
  'lang.wmma-fragment-combination': {
    why: 'Each element type has a few fixed shapes, such as 16x16x16 for `half`.',
    wrong: `
      #include <mma.h>
      using namespace nvcuda::wmma;
      __global__ void multiply() { fragment<matrix_a, 4, 4, 4, half, row_major> a; }`,
    right: `
      #include <mma.h>
      using namespace nvcuda::wmma;
      __global__ void multiply() { fragment<matrix_a, 16, 16, 16, half, row_major> a; }`,
  },
  'lang.wmma-shape-mismatch': {
    why: 'All four name the same m, n and k.',
    wrong: `
      #include <mma.h>
      using namespace nvcuda::wmma;
      __global__ void multiply() {
        fragment<matrix_a, 16, 16, 16, half, row_major> a;
        fragment<matrix_b, 32, 8, 16, half, col_major> b;
        fragment<accumulator, 16, 16, 16, float> c;
        mma_sync(c, a, b, c);
      }`,
    right: `
      #include <mma.h>
      using namespace nvcuda::wmma;
      __global__ void multiply() {
        fragment<matrix_a, 16, 16, 16, half, row_major> a;
        fragment<matrix_b, 16, 16, 16, half, col_major> b;
        fragment<accumulator, 16, 16, 16, float> c;
        mma_sync(c, a, b, c);
      }`,
  },
  'lang.wmma-operand-layout-missing': {
    why: 'Its type says whether the matrix is stored by rows or by columns.',
    wrong: `
      #include <mma.h>
      using namespace nvcuda::wmma;
      __global__ void multiply() { fragment<matrix_a, 16, 16, 16, half> a; }`,
    right: `
      #include <mma.h>
      using namespace nvcuda::wmma;
      __global__ void multiply() { fragment<matrix_a, 16, 16, 16, half, row_major> a; }`,
  },
  'lang.wmma-accumulator-layout': {
    why: 'An accumulator gets its layout when it is loaded or stored.',
    wrong: `
      #include <mma.h>
      using namespace nvcuda::wmma;
      __global__ void multiply() { fragment<accumulator, 16, 16, 16, float, row_major> c; }`,
    right: `
      #include <mma.h>
      using namespace nvcuda::wmma;
      __global__ void multiply() { fragment<accumulator, 16, 16, 16, float> c; }`,
  },
  'lang.wmma-subbyte-layout': {
    why: 'With elements of 4 bits or 1 bit, A is row-major and B is column-major.',
    wrong: `
      #include <mma.h>
      using namespace nvcuda::wmma;
      __global__ void multiply() { fragment<matrix_a, 8, 8, 32, experimental::precision::s4, col_major> a; }`,
    right: `
      #include <mma.h>
      using namespace nvcuda::wmma;
      __global__ void multiply() { fragment<matrix_a, 16, 16, 16, signed char, col_major> a; }`,
  },
  'lang.wmma-stride-multiple': {
    why: 'Fragments are loaded and stored in pieces of 16 bytes.',
    wrong: `
      #include <mma.h>
      using namespace nvcuda::wmma;
      __global__ void load(const half* in) {
        fragment<matrix_a, 16, 16, 16, half, row_major> a;
        load_matrix_sync(a, in, 17);
      }`,
    right: `
      #include <mma.h>
      using namespace nvcuda::wmma;
      __global__ void load(const half* in) {
        fragment<matrix_a, 16, 16, 16, half, row_major> a;
        load_matrix_sync(a, in, 24);
      }`,
  },
  'lang.cg-tile-size': {
    why: 'A block is split into tiles of 1, 2, 4 and so on threads.',
    wrong: `
      #include <cooperative_groups.h>
      namespace cg = cooperative_groups;
      __global__ void split() { cg::tiled_partition<12>(cg::this_thread_block()).sync(); }`,
    right: `
      #include <cooperative_groups.h>
      namespace cg = cooperative_groups;
      __global__ void split() { cg::tiled_partition<16>(cg::this_thread_block()).sync(); }`,
  },
  'lang.cg-shuffle-on-dynamic-tile': {
    why: 'Only a `thread_block_tile`, whose size is a template argument, has those members.',
    wrong: `
      #include <cooperative_groups.h>
      namespace cg = cooperative_groups;
      __global__ void share(int* value) {
        cg::thread_group tile = cg::tiled_partition(cg::this_thread_block(), 8);
        *value = tile.shfl(*value, 0);
      }`,
    right: `
      #include <cooperative_groups.h>
      namespace cg = cooperative_groups;
      __global__ void share(int* value) {
        auto tile = cg::tiled_partition<8>(cg::this_thread_block());
        *value = tile.shfl(*value, 0);
      }`,
  },
  'lang.printf-argument-mismatch': {
    why: 'Nothing checks at run time, and the output is garbage.',
    wrong: `
      #include <cstdio>
      __global__ void show(float value) { printf("%d\\n", value); }`,
    right: `
      #include <cstdio>
      __global__ void show(float value) { printf("%f\\n", value); }`,
  },
  'lang.printf-unsupported-specifier': {
    why: 'It knows the sizes `h`, `l` and `ll`, and has no `%n`.',
    wrong: `
      #include <cstdio>
      __global__ void show(size_t count) { printf("%zu\\n", count); }`,
    right: `
      #include <cstdio>
      __global__ void show(size_t count) { printf("%llu\\n", (unsigned long long)count); }`,
  },
  'lang.texture-texel-type': {
    why: 'A texel has one, two or four integers or floats. The runtime cannot fetch a `double`.',
    wrong: '__global__ void read(cudaTextureObject_t image, double* out) { *out = tex2D<double>(image, 0, 0); }',
    right: '__global__ void read(cudaTextureObject_t image, float* out) { *out = tex2D<float>(image, 0, 0); }',
  },
  'lang.texture-gather-component': {
    why: '0 to 3 stand for x, y, z and w.',
    wrong: `
      __global__ void read(cudaTextureObject_t image, float4* out) { *out = tex2Dgather<float4>(image, 0, 0, 4); }`,
    right: `
      __global__ void read(cudaTextureObject_t image, float4* out) { *out = tex2Dgather<float4>(image, 0, 0, 3); }`,
  },
  'lang.memcpy-direction-mismatch': {
    why: 'The destination comes first. With a direction that does not fit, the result is undefined.',
    wrong: `
      void run() {
        float host[64] = {}, *device;
        cudaMalloc(&device, sizeof host);
        cudaMemcpy(host, device, sizeof host, cudaMemcpyHostToDevice);
      }`,
    right: `
      void run() {
        float host[64] = {}, *device;
        cudaMalloc(&device, sizeof host);
        cudaMemcpy(device, host, sizeof host, cudaMemcpyHostToDevice);
      }`,
  },
  'lang.size-in-elements': {
    why: 'Allocations, copies and fills all count bytes, so only part of the buffer is covered.',
    wrong: `
      void run() {
        float host[64] = {}, *device;
        cudaMalloc(&device, 64 * sizeof(float));
        cudaMemcpy(device, host, 64, cudaMemcpyHostToDevice);
      }`,
    right: `
      void run() {
        float host[64] = {}, *device;
        cudaMalloc(&device, 64 * sizeof(float));
        cudaMemcpy(device, host, 64 * sizeof(float), cudaMemcpyHostToDevice);
      }`,
  },
  'lang.allocator-mismatch': {
    why: "`cudaFree` is for device and managed memory, `cudaFreeHost` for pinned memory, and `free` and `delete` for the host's heap.",
    wrong: `
      void run() {
        float* pinned;
        cudaMallocHost(&pinned, 256);
        cudaFree(pinned);
      }`,
    right: `
      void run() {
        float* pinned;
        cudaMallocHost(&pinned, 256);
        cudaFreeHost(pinned);
      }`,
  },
  'lang.capture-legacy-stream': {
    why: 'That stream waits for all others, so it cannot be recorded into a graph.',
    wrong: 'cudaError_t begin() { return cudaStreamBeginCapture(0, cudaStreamCaptureModeGlobal); }',
    right: `
      cudaError_t begin(cudaStream_t stream) { return cudaStreamBeginCapture(stream, cudaStreamCaptureModeGlobal); }`,
  },
};
