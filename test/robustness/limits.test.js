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
int fall(int n) { return n ? fall(n + 1) + 1 : 0; }
int main(int, char **argv) {
  int *cell;
  cudaMalloc(&cell, 4);
  switch (argv[1][0]) {
    case 'd': deep<<<1, 1>>>(cell); break;
    case 'h': return fall(1);
    case 'm': puts(cudaGetErrorName(cudaMalloc(&cell, 1ull << 40))); break;
    case 'o': for (int i = 0; i < 400000; i++) printf("%099d\\n", i); break;
    case 'f': noisy<<<1000, 1000>>>(cell); break;
  }
  return cudaDeviceSynchronize();
}`;

describe('limits', () => {
  afterEach(cleanUp);
  const run = (mode) => warpscope(['run', 'main.cu', '--', mode], { 'main.cu': HUNGRY });
  const nested = (open, close, depth) => `${open.repeat(depth)}1${close.repeat(depth)}`;
  const macros = Array.from({ length: 40 }, (_, level) => `#define M${level + 1} M${level} M${level}\n`).join('');

  for (const [what, flags, text, message] of [
    ['source size', ['--no-compiler'], `int table[] = {${'1234567,'.repeat(2 ** 20)}};`, /main.cu is larger than 8 MB/],
    ['include depth', [], '#include "main.cu"\n', /nested more than 64 deep[^]*nested too deeply/],
    ['macro expansion', ['--no-compiler'], `#define M0\n${macros}M40`, /expand to too much text/],
    ['nesting', [], `int deep = ${nested('(', ')', 5000)};`, /nesting level exceeded maximum of 1024\n.{248}\n/],
    ['template depth', [], 'template <int N> struct Up { Up<N + 1> up; }; Up<0> up;', /maximum depth of 1024/],
  ]) {
    it(`names the limit on ${what}`, () =>
      assert.match(warpscope(['lint', ...flags, 'main.cu'], { 'main.cu': text }).stdout, message));
  }

  it('ends endless recursion on either side', () => {
    assert.match(run('d').stderr, /run.stack-overflow: .* more than 2048 calls deep/);
    assert.match(run('h').stderr, /run.stack-overflow: 'fall' runs out of stack/);
  });

  it("gives cudaMalloc's error for more than the device has", () =>
    assert.equal(run('m').stdout, 'cudaErrorMemoryAllocation\n'));

  it('passes on all of a long output', () => assert.equal(run('o').stdout.length, 40_000_000));

  it('makes one finding of a fault that a million threads share', () =>
    assert.equal(run('f').stderr.match(/run\.race/g).length, 1));
});
