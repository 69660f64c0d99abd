// Each limit of docs/limits.md, met by the command under a cap on memory and time.
const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const path = require('node:path');
const { cleanUp, scratchFolder } = require('../debugger/client');

const CLI = path.join(__dirname, '..', '..', 'dist', 'cli.js');

function warpscope(args, files) {
  const options = { cwd: scratchFolder(files), encoding: 'utf8', timeout: 100_000, maxBuffer: 2 ** 27 };
  const result = spawnSync(process.execPath, ['--max-old-space-size=1024', CLI, ...args], options);
  assert.equal(result.signal, null, result.stderr);
  assert.doesNotMatch(result.stdout + result.stderr, /internal error|\n {4}at /);
  return result;
}

const HUNGRY = `#include <stdio.h>
__device__ int down(int n) { return n ? down(n + 1) + 1 : 0; }
__global__ void deep(int *cell) { *cell = down(1); }
__global__ void noisy(int *cell) { *cell = threadIdx.x; }
__global__ void chatty() { for (int i = 0; i < 200000; i++) printf("%9999d\\n", i); }
int fall(int n) { return n ? fall(n + 1) + 1 : 0; }
int main(int, char **argv) {
  int *cell;
  cudaMalloc(&cell, 4);
  switch (argv[1][0]) {
    case 'd': deep<<<1, 1>>>(cell); break;
    case 'h': return fall(1);
    case 'm': puts(cudaGetErrorName(cudaMalloc(&cell, 1ull << 40))); break;
    case 'o': for (int i = 0; i < 400000; i++) printf("%099d\\n", i); break;
    case 'p': chatty<<<1, 1>>>(); break;
    case 'f': noisy<<<1000, 1000>>>(cell); break;
  }
  return cudaDeviceSynchronize();
}`;

const LARGE = `#include <stdio.h>
__global__ void triple(int *to, const int *from, int at) { to[at] = 3 * from[at]; }
int main() {
  const int last = 299999999;
  int *first = new int[last + 1], *second, *third, *small = new int[2];
  first[last] = 7;
  cudaMalloc(&second, 4ull * last + 4);
  cudaMalloc(&third, 4ull * last + 4);
  cudaMemcpy(second + last, first + last, 4, cudaMemcpyHostToDevice);
  triple<<<1, 1>>>(third, second, last);
  cudaMemcpy(small, third + last, 4, cudaMemcpyDeviceToHost);
  first[0] = first[last] + 1;
  printf("%d %d %d\\n", first[last], first[0], small[0]);
  cudaFree(second);
  cudaFree(third);
  if (small[1] == 1) return 1;
}`;

describe('limits', () => {
  afterEach(cleanUp);
  const run = (mode) => warpscope(['run', 'main.cu', '--', mode], { 'main.cu': HUNGRY });
  const nested = (open, close, depth) => `${open.repeat(depth)}1${close.repeat(depth)}`;
  const macros = Array.from({ length: 40 }, (_, level) => `#define M${level + 1} M${level} M${level}\n`).join('');

  for (const [what, flags, text, message] of [
    ['source size', [], `int table[] = {${'1234567,'.repeat(2 ** 20)}};`, /main.cu is larger than 8 MB/],
    ['include depth', [], '#include "main.cu"\n', /nested more than 64 deep[^]*nested too deeply/],
    ['macro expansion', [], `#define M0\n${macros}M40`, /expand to too much text/],
    ['nested macro calls', [], `#define TWICE(x) x x\n${nested('TWICE(', ')', 40)}`, /expand to too much text/],
    ['pasted tokens', [], `#define P(x) x##x\n#define Q(x) P(x)\n${nested('Q(', ')', 40)}`, /expand to too much text/],
    ['nesting', [], `int deep = ${nested('(', ')', 5000)};`, /nesting level exceeded maximum of 1024\n.{248}\n/],
    [
      'nesting, for the rules',
      ['--no-compiler'],
      `\nint deep = ${nested('(', ')', 500)};`,
      /main.cu:2 is nested more than 400 deep/,
    ],
    ['template depth', [], 'template <int N> struct Up { Up<N + 1> up; }; Up<0> up;', /maximum depth of 1024/],
  ]) {
    it(`names the limit on ${what}`, () => {
      const { stdout, status } = warpscope(['lint', ...flags, 'main.cu'], { 'main.cu': text });
      assert.match(stdout, message);
      assert.equal(status, what === 'template depth' ? 1 : 2);
    });
  }

  it('keeps from Clang what is past a limit, in a run too', () => {
    for (const [header, message] of [
      [' '.repeat(9 << 20), /error compile: part.h is larger than 8 MB/],
      [`#define M0 1+\n${macros}#define VALUE M40`, /error compile: the macros .* too much text/],
      [`#define TWICE(x) x x\n#define VALUE ${nested('TWICE(', ')', 40)}`, /too much text/],
      [`#if 1\n#define TWICE(x) x x\n#endif\n#define VALUE ${nested('TWICE(', ')', 40)}`, /too much text/],
      [`#define P(x) x##x\n#define Q(x) P(x)\n#define VALUE ${nested('Q(', ')', 40)}`, /too much text/],
      [`#define M0 1+\n${macros}#if M40 1\n#endif`, /too much text/],
    ]) {
      const files = { 'main.cu': '#include "part.h"\nint main() { return VALUE 1; }', 'part.h': header };
      const { stderr, status } = warpscope(['run', 'main.cu'], files);
      assert.match(stderr, message);
      assert.equal(status, 2);
    }
  });

  it('runs a program whose large macros are never expanded', () => {
    const source = `#define M0 1+\n${macros}#define DROP(x)\n#define NAME(x) #x\n#if 0\nM40\n#endif
      DROP(M40) int main() { return M3 sizeof NAME(M40); }`;
    assert.equal(warpscope(['run', 'main.cu'], { 'main.cu': source }).status, 12);
  });

  it('ends endless recursion on either side', () => {
    assert.match(run('d').stderr, /run.stack-overflow: .* more than 2048 calls deep/);
    assert.match(run('h').stderr, /run.stack-overflow: 'fall' runs out of stack/);
  });

  it("gives cudaMalloc's error for more than the device has", () =>
    assert.equal(run('m').stdout, 'cudaErrorMemoryAllocation\n'));

  it('takes the shadows of large allocations to make room, and still checks the small ones', () => {
    const { stdout, stderr } = warpscope(['run', 'main.cu'], { 'main.cu': LARGE });
    assert.equal(stdout, '7 8 21\n');
    assert.match(stderr, /main.cu:5:\d+: warning run.unchecked: memory is short/);
    assert.deepEqual(stderr.match(/:\d+(?=:\d+: error)/g), [':16']);
    assert.match(stderr, /error run.uninitialized/);
  });

  it('refuses more memory than it has', () => {
    const files = { 'main.cu': '#include <cstdlib>\nint main() { return malloc(3e9) == malloc(2e9); }' };
    assert.match(warpscope(['run', 'main.cu'], files).stderr, /run.unsupported: .* more than 4 GB/);
  });

  it('passes on all of a long output', () => assert.equal(run('o').stdout.length, 40_000_000));

  it("keeps no more of a kernel's output than the device's buffer holds", () => {
    const { stdout, stderr } = run('p');
    assert.ok(stdout.endsWith(' 199999\n'));
    assert.match(stderr, new RegExp(`the first ${2e9 - stdout.length} are lost`));
  });

  it('makes one finding of a fault that a million threads share', () =>
    assert.equal(run('f').stderr.match(/run\.race/g).length, 1));
});
