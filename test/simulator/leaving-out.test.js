const assert = require('node:assert/strict');
const { useProject } = require('../server/project');
const { runProject } = require('./project-harness');

describe('what is missing or wrong', () => {
  const project = useProject();
  const run = (source, settings, name = 'a.cpp') => runProject(project.write({ [name]: source }), name, settings);

  /** What stands in for each function's body, by the function's name, and the finding that calling it gives. */
  function stoppedIn({ units: [{ host, stoppers }] }) {
    const bodies = host.matchAll(/^define [^@]*@_Z\d+([a-zA-Z]+?)v\(.*\n([^]*?)^\}/gm);
    return Object.fromEntries(
      [...bodies].flatMap(([, name, body]) => {
        const stopper = Object.keys(stoppers).find((each) => body.includes(each));
        return stopper ? [[name, stoppers[stopper].line]] : [];
      }),
    );
  }

  it('does not stop a program that can do without a header', async () => {
    const { stdout, errors, notes } = await run(
      `#include <thrust/device_vector.h>
      #include "logger.h"
      thrust::device_vector<int> pool;
      int total(const thrust::device_vector<int> &v) { return v[0]; }
      int total(int n) { return n; }
      __global__ void logs() { LOG("here"); }
      __global__ void show(int pool) { printf("%d", pool); }
      int main(int argc, char **) { if (argc > 1) logs<<<1, 1>>>(); show<<<1, 1>>>(total(3)); cudaDeviceSynchronize(); }`,
      { build: { cccl: [] } },
      'a.cu',
    );
    assert.deepEqual([stdout, errors], ['3', []]);
    assert.match(
      notes[0],
      /^going on without 'thrust\/device_vector.h' and 'logger.h'; left out 'pool', 'total' and 'logs'/,
    );
  });

  for (const [what, source, error] of [
    ['main needs the header', '#include <mpi.h>\nint main() { MPI_Finalize(); }', /^a.cpp:1 run.unsupported: .*MPI/],
    ['it has an ordinary error', 'int f() { return oops; }\nint main() {}', /^a.cpp:1 compile: .*'oops'/],
    [
      'no library explains an error',
      '#include <mpi.h>\nint f() { return oopsy; }\nint main() {}',
      /^a.cpp:2 .*'oopsy'/,
    ],
    [
      'the header may define a macro',
      '#include "config.h"\n#ifndef N\n#define N 4\n#endif\nint main() { return N; }',
      /^a.cpp:1 compile: 'config.h' was not found, and it may define N/,
    ],
    [
      'the header is part of a declaration',
      'int table[] = {1,\n#include "rest.inc"\n};\nint main() { return sizeof table; }',
      /^a.cpp:2 compile: 'rest.inc' was not found/,
    ],
    [
      'an initializer would be lost',
      '#include "seed.h"\nint state;\nint set(int n) { return state = n; }\nint done = set(SEED);\nint main() { return state; }',
      /^a.cpp:1 compile: 'seed.h' was not found/,
    ],
  ]) {
    it(`stops a program where ${what}`, async () => {
      const { units, errors } = await run(source);
      assert.equal(units, undefined);
      assert.match(errors[0], error);
    });
  }

  it('takes with it all that could have meant something else, and no more', async () => {
    const result = await run(
      `int pick(double) { return 1; }
      int pick(Itn) { return 2; }
      template <class T> struct Traits { static const int size = 1; };
      template <> struct Traits<Flaot> { static const int size = 2; };
      const int limit = 1;
      namespace inner { const int limit = undefined; int shadowed() { return limit; } }
      template <class T> int field(T t) { return t.x; }
      struct Point { int x; int get() { return x; } int bad() { return y; } void worse(Nothing); };
      #define PICK(n) pick(n)
      int overloaded() { return pick(1); }
      int specialized() { return Traits<float>::size; }
      int expanded() { return PICK(1); }
      int instantiated() { return field(1); }
      auto deduced() { return nothing; }
      int sized() { return sizeof(deduced()); }
      int unfinished() { return (1 + ; }
      int fine() { Point p{7}; return field(p) + p.get(); }
      int main() { return broken; }`,
      { entry: 'return fine();' },
    );
    assert.deepEqual([result.status, result.errors], [14, []]);
    assert.deepEqual(stoppedIn(result), {
      overloaded: 2,
      specialized: 4,
      expanded: 2,
      instantiated: 7,
      sized: 14,
      unfinished: 16,
    });
    assert.ok(Object.values(result.units[0].stoppers).some(({ line }) => line === 6));
  });

  it('gives the original error for an entry whose declaration is wrong', async () => {
    const { errors } = await run('int f(Itn n) { return 1; }\nint g() { return other; }', { entry: 'return f(1);' });
    assert.deepEqual(errors, ["a.cpp:1 compile: unknown type name 'Itn'"]);
  });

  it('keeps the bindings for Python that compile', async () => {
    const { status, errors } = await run(
      `#define PYBIND11_MODULE(name, m) void bind(int &m)
      int wrong(Itn) { return 1; }
      int right() { return 2; }
      PYBIND11_MODULE(name, m) { m += wrong(1); m += right(); }`,
      { entry: 'int sum = 0; bind(sum); return sum;' },
    );
    assert.deepEqual([status, errors], [2, []]);
  });
});

describe('a run that comes to code that was left out', () => {
  const project = useProject();

  it('ends with the original error, or the missing header', async () => {
    const folder = project.write({
      'a.cu': `#include <nccl.h>
        __device__ int wrong(float4 v) { return v.q; }
        void reduce() { ncclGroupStart(); }
        __global__ void k(int n) { if (n == 2) wrong({}); }`,
    });
    const entry = 'char *arg = getenv("N"); k<<<1, 1>>>(*arg - 48); cudaDeviceSynchronize(); if (*arg == 51) reduce();';
    const errorsFor = async (N) => (await runProject(folder, 'a.cu', { entry, env: { N } })).errors;
    assert.deepEqual(await errorsFor('1'), []);
    assert.deepEqual(await errorsFor('2'), ["a.cu:2 compile: no member named 'q' in 'float4'"]);
    assert.match((await errorsFor('3')).join(), /^a.cu:1 run.unsupported: 'nccl.h' belongs to NCCL/);
  });
});
