const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const Ajv = require('ajv');
const SARIF_SCHEMA = require('@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json');
const { useProject } = require('../server/project');

const CLI = path.join(__dirname, '..', '..', 'dist', 'cli.js');

const FAULTY = `int twice(int x) { return 2 * x; }
__global__ void grow(int* p) { *p = twice(*p); }
void stop() { cudaDeviceReset(); } // warpscope-deviation CUDA 1.3: a <b> | c
`;

describe('warpscope lint and rules', () => {
  const project = useProject();
  const warpscope = (cwd, ...args) => spawnSync(process.execPath, [CLI, ...args], { cwd, encoding: 'utf8' });
  const lint = (cwd, ...args) => warpscope(cwd, 'lint', '--no-compiler', ...args);

  it('prints findings with their source line, and exits with 1 only for an error', () => {
    const folder = project.write({ 'a.cu': FAULTY, 'b.cu': 'void stop() { cudaDeviceReset(); }' });
    const { status, stdout } = lint(folder, '.');
    assert.equal(status, 1);
    assert.match(stdout, /^a.cu:2:37: error share.function: .*\n {4}2 \| __global__ .*\n {6}\| {37}\^{9}\n/);
    assert.match(stdout, /\n1 error, 1 info in 2 files, 1 more covered by deviations\n$/);
    assert.equal(lint(folder, 'b.cu').status, 0);
  });

  it('exits with 2, and one line, where it cannot do its job', () => {
    const folder = project.write({ 'data.cu': Buffer.from('\x7fELF\x02\x01\x01\0\0\0\0\0'), 'empty/notes.txt': '' });
    for (const [args, message] of [
      [[], /needs a file or a folder/],
      [['absent.cu'], /cannot read absent.cu/],
      [['empty'], /no CUDA file under empty/],
      [['data.cu'], /not a text file/],
      [['data.cu', '--compliance', 'report.pdf'], /must end in .html or .md/],
    ]) {
      const { status, stderr } = lint(folder, ...args);
      assert.deepEqual([status, stderr.split('\n').length], [2, 2]);
      assert.match(stderr, message);
    }
  });

  it('writes SARIF that passes its schema', () => {
    const log = JSON.parse(lint(project.write({ 'my kernels/a.cu': FAULTY }), '--format', 'sarif', '.').stdout);
    const formats = { uri: (text) => URL.canParse(text), 'uri-reference': /^\S*$/, 'date-time': true };
    // The schema is draft 4, and differs from Ajv's dialect only in how it names itself.
    const schema = { ...SARIF_SCHEMA, $schema: undefined, id: undefined };
    const validate = new Ajv({ strict: false, unicodeRegExp: false, formats }).compile(schema);
    assert.ok(validate(log), JSON.stringify(validate.errors));
    const [{ results, tool }] = log.runs;
    assert.deepEqual(
      results.map(({ level, ruleIndex }) => [level, tool.driver.rules[ruleIndex].id]),
      [
        ['error', 'share.function'],
        ['note', 'error.interface'],
      ],
    );
    assert.equal(results[0].locations[0].physicalLocation.artifactLocation.uri, 'my%20kernels/a.cu');
    assert.equal(results[0].fixes.length, 1);
    assert.equal(results[1].suppressions[0].justification, 'a <b> | c');
  });

  it('writes a compliance report as Markdown or HTML', () => {
    const folder = project.write({ 'a.cu': FAULTY });
    const [markdown, html] = ['report.md', 'report.html'].map((name) => {
      lint(folder, '--compliance', name, 'a.cu');
      return fs.readFileSync(path.join(folder, name), 'utf8');
    });
    assert.equal(markdown.match(/^How it is checked: /gm).length, 41);
    assert.match(markdown, /\| CUDA 3.1 \| share.function \| Required \| Violated \| 1 \| 0 \|/);
    assert.match(markdown, /\| CUDA 1.3 \| error.interface \| Advisory \| Deviated \| 0 \| 1 \|/);
    assert.match(markdown, /\| raii \| Directive \| Not checked \|/);
    assert.match(markdown, /\| a.cu:3 \| .* \| a \\<b> \\\| c \|/);
    assert.match(html, /<td>a &#60;b&#62; \| c<\/td>/);
  });

  const UNFIXED = `#include <vector>
__device__ int next(int x);
int next(int x) { return x + 1; }
static int twice(int x) { return 2 * x; }
__global__ void step(int* p) {
  *p = __shfl(twice(next(*p)), 0);
  if (threadIdx.x < 8) *p = __any(*p);
}
int main(int argc, char**) {
  int* p;
  cudaMalloc(&p, sizeof(int));  // héllo
  if (argc > 1) step<<<1, 32>>>(p);
  step<<<1, 32>>>(p);  // again
  return 0;
}
`;

  it('makes every safe fix, and leaves code that compiles with no finding', async () => {
    const folder = project.write({ 'a.cu': UNFIXED });
    assert.equal(lint(folder, '--fix', 'a.cu').status, 0);
    const fixed = fs.readFileSync(path.join(folder, 'a.cu'), 'utf8');
    assert.equal(
      fixed.slice(fixed.indexOf('__device__')),
      `__device__ int next(int x);
__device__ int next(int x) { return x + 1; }
__host__ __device__ static int twice(int x) { return 2 * x; }
__global__ void step(int* p) {
  *p = __shfl_sync(0xffffffffu, twice(next(*p)), 0);
  if (threadIdx.x < 8) *p = __any_sync(__activemask(), *p);
}
int main(int argc, char**) {
  int* p;
  CUDA_CHECK(cudaMalloc(&p, sizeof(int)));  // héllo
  if (argc > 1) { step<<<1, 32>>>(p); CUDA_CHECK(cudaGetLastError()); }
  step<<<1, 32>>>(p);  // again
  CUDA_CHECK(cudaGetLastError());
  CUDA_CHECK(cudaDeviceSynchronize());
  return 0;
}
`,
    );
    assert.deepEqual((await project.check([folder], { usesCompiler: true })).findings, []);
  });

  it("fixes with the file's own check, in its encoding and line ends, and leaves other files alone", () => {
    const header = 'inline void stop() { cudaDeviceReset(); }\n';
    const lines = [
      '#include "lib.h"',
      '#define gpuCheck(call) if (call) throw 1 // é',
      'void f() {',
      '\tgpuCheck(cudaFree(0));',
      '\tcudaFree(0);',
      '}',
    ];
    const folder = project.write({ 'a.cu': Buffer.from(lines.join('\r\n'), 'latin1'), 'lib.h': header });
    lint(folder, '--fix', 'a.cu');
    assert.equal(
      fs.readFileSync(path.join(folder, 'a.cu'), 'latin1'),
      lines.with(4, '\tgpuCheck(cudaFree(0));').join('\r\n'),
    );
    assert.equal(fs.readFileSync(path.join(folder, 'lib.h'), 'utf8'), header);
  });

  it('lists the rules, and explains one by its id or number', () => {
    const listed = JSON.parse(warpscope('.', 'rules', '--format', 'json').stdout);
    assert.equal(listed.filter(({ number }) => number).length, 41);
    assert.match(
      warpscope('.', 'rules', 'CUDA', '1.14').stdout,
      /^# synchronize.active_threads\n[^]*## Wrong[^]*## Right/,
    );
    assert.match(warpscope('.', 'rules', 'nope').stderr, /there is no rule 'nope'/);
  });
});
