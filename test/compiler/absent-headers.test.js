const assert = require('node:assert/strict');
const path = require('node:path');
const { DEFAULT_BUILD_OPTIONS } = require('../../common/build/build-options');
const { Compiler } = require('../../compiler/compiler');

/** In each, exactly the marked lines have an error. */
const CASES = {
  'a known library': `#include <thrust/device_vector.h>
    #include <mpi.h>
    #define CHECK(call) if ((call) != MPI_SUCCESS) return
    struct Job : thrust::unary_function<int, int> { MPI_Comm comm; };
    struct Part : Job {};
    void host(thrust::device_vector<float> &in, int n) {
      thrust::device_vector<float> v(n), w;
      v[0] = w[0] + in[0] + n;
      for (thrust::device_vector<float>::iterator it = v.begin(); it != v.end(); ++it) *it = 0;
      MPI_Status status;
      CHECK(MPI_Wait(0, &status));
      std::vector<int> list(3);
      list[0] = sizeof(half);
      Part part;
      part.inherited = 1;
    }
    __global__ void k(float *out, float4 v) {
      out[0] = undefined_name; // error
      out[1] = v.q; // error
      out[2] = 1 // error
      out[3] = 2;
    }`,
  'an unknown header': `__global__ void early() { before = 1; } // error
    #include "mine.h"
    #ifdef THREE
    typedef float3 Vec;
    #else
    typedef float2 Vec;
    #endif
    #ifndef N
    #error N is needed
    #endif
    struct Box { MEMBERS(Box) };
    typedef real scalar;
    float v;
    __device__ float twice(float);
    EXPORT void exported(int n ALIGNED);
    __device__ float depth(Vec p) { return p.z; }
    __device__ void others(Box b, scalar s, float *out) {
      *out = b.width + s.x + twice(1, 2);
      printf("%" FORMAT, 1);
      my::Point v;
      *out = v.x;
    }
    __global__ void k(Thing t, float *out, float4 v) {
      *out = undefined_name + v.q; // error
      if (v.x > 0) out[0] = 2 * undefined_name * v.q; // error
      out[1] = undefined_name + t.q;
    }`,
  'a library whose namespace is opened': `#include <cute/tensor.hpp>
    using namespace cute;
    __global__ void k(float *out, const int n) {
      auto shape = make_shape(Int<4>{}, n);
      *out = size<0>(shape);
      n = 1; // error
    }`,
};

describe('a check that lacks a header', () => {
  const compiler = new Compiler();
  after(() => compiler.dispose());

  for (const [name, source] of Object.entries(CASES)) {
    it(`reports only what ${name} cannot explain`, async () => {
      const file = path.resolve('absent', 'a.cu');
      const overlays = new Map([[file, source]]);
      const { findings } = await compiler.compile({
        file,
        overlays,
        options: { ...DEFAULT_BUILD_OPTIONS, cccl: [] },
        output: 'findings',
      });
      const marked = source.split('\n').flatMap((row, index) => (row.endsWith('// error') ? index + 1 : []));
      const [info, ...rest] = findings;
      assert.equal(info.severity, 'info');
      assert.deepEqual(
        rest.map(({ line }) => line),
        marked,
        rest.map(({ message }) => message).join('\n'),
      );
    });
  }
});
