const assert = require('node:assert/strict');
const path = require('node:path');
const { useProject } = require('../server/project');
const { runProject } = require('./project-harness');

const printing = (head, value) => `#include <stdio.h>\n${head}\nint main() { printf("%d", ${value}); }\n`;

describe('a project with no set-up', () => {
  const project = useProject();

  it('gets its headers, and the sources that define what it lacks', async () => {
    const folder = project.write({
      'app/main.cu': `#include "lib/api.h"
        #ifdef __linux__
        #include "extra.h"
        #else
        #include "elsewhere.h"
        #endif
        int main() { fill<<<1, 1>>>(); cudaDeviceSynchronize(); printf("%d", twice(counter) + EXTRA); }`,
      'include/lib/api.h': '#include "inner.h"\n__global__ void fill();\nint twice(int);\nextern "C" int counter;',
      'detail/inner.h': '__device__ int seven();',
      'more/extra.h': '#define EXTRA 100',
      'windows/elsewhere.h': '',
      'src/fill.cu': '#include "lib/api.h"\n__global__ void fill() { printf("%d ", seven()); }',
      'src/seven.cu': '__device__ int seven() { return 7; }',
      'src/twice.cpp': 'int twice(int n) { return 2 * n; }',
      'src/overload.cpp': 'float twice(float n) { return 0; }',
      'src/counter.c': 'int counter = 21;',
      'app/other.cpp': 'int twice(int n) { return 0; }\nint main() {}',
    });
    const { stdout, errors, notes } = await runProject(folder, 'app/main.cu');
    assert.deepEqual([stdout, errors], ['7 142', []]);
    assert.deepEqual(notes, [
      'found include/lib/api.h, more/extra.h and detail/inner.h; ' +
        'src/counter.c, src/fill.cu, src/twice.cpp and src/seven.cu, linked with -rdc=true',
    ]);
  });

  it("does not take its own cuda/x.h for libcu++'s", async () => {
    const folder = project.write({
      'app/own.cpp': printing('#include <cuda/size.h>\n#include "cuda/more.cuh"', 'SIZE + MORE'),
      'app/lost.cpp': printing('#include "cuda/lost.h"', 'LOST'),
      'app/library.cpp': printing('#include <cuda/memory_resource>', 'cuda::mr::default_alignment'),
      'src/cuda/size.h': '#define SIZE 40',
      'src/cuda/more.cuh': '#define MORE 2',
      'vendor/cuda/memory_resource': '#error a copy of the library',
    });
    assert.equal((await runProject(folder, 'app/own.cpp')).stdout, '42');
    assert.match((await runProject(folder, 'app/lost.cpp')).errors[0], /compile: .*'cuda\/lost.h'.* not found/);
    const without = { build: { cccl: [] } };
    assert.match((await runProject(folder, 'app/library.cpp', without)).errors[0], /run.unsupported: .*libcu\+\+/);
  });

  it('asks where two files would do, and takes what the user gives', async () => {
    const folder = project.write({
      'main.cpp': printing('#include "size.h"\nint f();', 'f() + SIZE'),
      'a/size.h': '#define SIZE 10',
      'b/size.h': '#define SIZE 20',
      'a/f.cpp': 'int f() { return 1; }',
      'b/f.cpp': 'int f() { return 2; }',
    });
    const first = await runProject(folder, 'main.cpp');
    assert.deepEqual(first.errors, ["main.cpp:2 compile: 'size.h' is ambiguous: it could be in a or b"]);
    const { includePaths } = first.choices[0].alternatives[1];
    const second = await runProject(folder, 'main.cpp', { build: { includePaths } });
    assert.deepEqual(second.errors, [
      "main.cpp:4 compile: undefined reference to 'f', which is ambiguous: it could be defined by a/f.cpp or b/f.cpp",
    ]);
    assert.deepEqual(second.choices[0].alternatives[0], { label: 'a/f.cpp', sources: [path.join(folder, 'a/f.cpp')] });
    assert.equal((await runProject(folder, ['main.cpp', 'a/f.cpp'], { build: { includePaths } })).stdout, '21');
  });

  it('lets its build file choose, under what the user gives', async () => {
    const folder = project.write({
      'CMakeLists.txt': 'add_executable(app main.cpp b/f.cpp)\ntarget_compile_definitions(app PRIVATE A=10 B=100)',
      'main.cpp': printing('int f();', 'f() + A + B'),
      'f.cpp': 'int f() { return 1; }',
      'b/f.cpp': 'int f() { return 2; }',
    });
    const { stdout, notes } = await runProject(folder, 'main.cpp', { build: { defines: ['B=300'] } });
    assert.deepEqual([stdout, notes], ['312', ["found b/f.cpp; -DA=10 for 'app' in CMakeLists.txt"]]);
  });

  it('takes a main only from the same target', async () => {
    const folder = project.write({
      'CMakeLists.txt': 'add_library(f f.cpp)\nadd_executable(app main.cpp)\ntarget_link_libraries(app f)',
      'f.cpp': 'int f() { return 4; }',
      'main.cpp': printing('int f();', 'f()'),
      'unrelated.cpp': printing('int f();', 'f() + 1'),
    });
    assert.equal((await runProject(folder, 'f.cpp')).stdout, '4');
  });

  it('finds members, operators and the instances of a template', async () => {
    const folder = project.write({
      'api.h':
        'struct V { virtual int get(); static int n; };\nint operator+(V &, V &);\ntemplate <int N> int times(int);',
      'main.cpp': printing('#include "api.h"\nV v;', 'v.get() + V::n + (v + v) + times<2>(500)'),
      'get.cpp': '#include "api.h"\nint V::get() { return 1; }',
      'n.cpp': '#include "api.h"\nint V::n = 10;',
      'plus.cpp': '#include "api.h"\nint operator+(V &, V &) { return 100; }',
      'times.cpp': 'template <int N> int times(int n) { return N * n; }\ntemplate int times<2>(int);',
    });
    assert.equal((await runProject(folder, 'main.cpp')).stdout, '1111');
  });

  it('runs what nvcc only warns of, though its build file asks for relocatable code', async () => {
    const folder = project.write({
      'CMakeLists.txt': 'set(CMAKE_CUDA_SEPARABLE_COMPILATION ON)\nadd_executable(app a.cu)',
      'a.cu': `int host() { return 3; }
        __host__ __device__ int both(bool b) { return b ? host() : 0; }
        __global__ void k() { both(false); }
        int main() { k<<<1, 1>>>(); return both(true); }`,
    });
    assert.equal((await runProject(folder, 'a.cu')).status, 3);
  });

  it('links only what an entry reaches', async () => {
    const folder = project.write({
      'k.cuh': `#pragma once
        __device__ int nowhere(); int absent(); int found();
        __global__ void other(int *p) { *p = nowhere(); }
        int unused() { return absent(); }
        __global__ void show(int n) { printf("%d", n); }`,
      'found.cpp': 'int found() { return 5; }',
    });
    const run = await runProject(folder, 'k.cuh', { entry: 'show<<<1, 1>>>(found()); cudaDeviceSynchronize();' });
    assert.deepEqual([run.stdout, run.errors, run.findings], ['5', [], []]);
  });
});
