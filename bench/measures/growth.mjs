// How cost grows with the size of a source and of a run: at a large size, and at ten times that.
// The time at the smallest size is start-up, and is taken off both.
import fs from 'node:fs';
import path from 'node:path';
import { writeSource } from '../linting.mjs';
import { commandSeconds, scratch, WARPSCOPE } from '../processes.mjs';
import { figure, table } from '../tables.mjs';

const repeated = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('\n');
const kernel = (name, body) =>
  `__global__ void ${name}(float *p) {\n  float x = p[threadIdx.x];\n${body}\n  *p = x;\n}\n`;

function write(name, text) {
  const file = path.join(scratch, name);
  fs.writeFileSync(file, text);
  return file;
}

const rules = (text) => ['lint', '--no-compiler', write('growth.cu', text)];
const run = (text) => ['run', write('growth.cu', `#include <stdio.h>\n${text}`)];

function includeChains(depth) {
  const link = (chain, level) => `#include "chain${chain}-${level}.h"\n`;
  return repeated(30, (chain) => {
    for (let level = 0; level < depth; level++)
      write(`chain${chain}-${level}.h`, `${level + 1 < depth ? link(chain, level + 1) : ''}int f${chain}_${level}();`);
    return link(chain, 0);
  });
}

const templateChains = (depth) =>
  `template <int Id, int N> struct Up { Up<Id, N - 1> up; };\ntemplate <int Id> struct Up<Id, 0> {};\n` +
  repeated(20, (id) => `Up<${id}, ${depth}> up${id};`);

const recursion = (depth) => `__device__ int down(int n) { return n ? down(n - 1) + 1 : 0; }
__global__ void deep(int *p) { p[blockIdx.x] = down(${depth}); }
int main() { int *p; cudaMalloc(&p, 80000); deep<<<20000, 1>>>(p); return cudaFree(p); }`;

/** What grows, its first size, and the arguments that do the work for a size. */
const SIZES = [
  [
    'Lines, for the rules',
    2000,
    (lines) => ['lint', '--no-compiler', writeSource('growth', 0, Math.ceil(lines / 100))],
  ],
  ['Lines, with Clang', 2000, (lines) => ['lint', writeSource('growth', 0, Math.ceil(lines / 100))]],
  [
    'Branches in one kernel',
    500,
    (count) =>
      rules(
        kernel(
          'k',
          repeated(count, (at) => `if (x > ${at}) x += p[${at}];`),
        ),
      ),
  ],
  [
    'Launches in one function',
    200,
    (count) =>
      rules(
        `${kernel('k', '')}int main() { float *p;\n${repeated(count, () => 'cudaMalloc(&p, 400); k<<<1, 32>>>(p); cudaFree(p);')}}`,
      ),
  ],
  ['Depth of 30 chains of includes', 6, (depth) => rules(includeChains(depth))],
  [
    'Tokens from macros',
    100_000,
    (count) =>
      rules(
        `#define A 1,1,1,1,1,\n#define B ${'A '.repeat(100)}\n${repeated(Math.ceil(count / 1000), (at) => `int t${at}[] = {B};`)}`,
      ),
  ],
  [
    'Nested blocks in 50 kernels',
    18,
    (depth) =>
      rules(repeated(50, (at) => kernel(`k${at}`, `${'if (x > 1) { x--;'.repeat(depth)}${'}'.repeat(depth)}`))),
  ],
  ['Depth of 20 templates, with Clang', 90, (depth) => ['lint', write('growth.cu', templateChains(depth))]],
  ['Findings', 500, (count) => rules(repeated(count, (at) => kernel(`k${at}`, 'x *= 0.1;')))],
  ['Depth of calls in 20,000 threads', 200, (depth) => run(recursion(depth))],
  [
    'Lines of output',
    40_000,
    (lines) => run(`int main() { for (int i = 0; i < ${lines}; i++) printf("%099d\\n", i); }`),
  ],
];

const NOISE_SECONDS = 0.1;

/** Small differences of times need the noise taken out. */
const least = (time) => Math.min(time(), time(), time());

export function measure([only = '']) {
  const seconds = (args) =>
    commandSeconds([...WARPSCOPE, ...args], { WARPSCOPE_CACHE: fs.mkdtempSync(path.join(scratch, 'cache')) });
  const rows = SIZES.filter(([name]) => name.includes(only)).map(([name, size, argumentsFor]) => {
    const [startUp, ...totals] = [1, size, 10 * size].map((each) => least(() => seconds(argumentsFor(each))));
    const [small, large] = totals.map((total) => total - startUp);
    return [
      name,
      ...[size, startUp, small, large].map(figure),
      small < NOISE_SECONDS ? 'unknown' : figure(large / small),
    ];
  });
  return table([
    ['What grows', 'Size', 'Start-up, in seconds', 'Seconds more', 'At ten times the size', 'Ratio'],
    ...rows,
  ]);
}
