const assert = require('node:assert/strict');
const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const CLI = path.join(__dirname, '..', '..', 'dist', 'cli.js');

const FILES = {
  'modes.cu': `#include <stdio.h>
__global__ void race(int *cell) { *cell = threadIdx.x; }
__global__ void intended(int *cell) { *cell = threadIdx.x; }  // warpscope-deviation run.race: any winner will do
__global__ void count_for_ever(int *cell) { for (;;) ++*cell; } __global__ void race_for_ever(int *cell) { for (int n = 0;; n++) *cell = n + threadIdx.x; }
__global__ void order(int *log) { if (threadIdx.x == 0) log[1 + atomicAdd(log, 1)] = blockIdx.x; }
int main(int argc, char **argv) {
  int *cells, number = 0;
  cudaMallocManaged(&cells, 400);
  cudaMemset(cells, 0, 400);
  switch (argv[1][0]) {
    case 'r': race<<<1, 2>>>(cells); break;
    case 'i': intended<<<1, 2>>>(cells); break;
    case 'k': count_for_ever<<<1, 1>>>(cells); break;
    case 'h': puts("looping"); for (volatile int *cell = cells;;) ++*cell;
    case 's': scanf("%d", &number); printf("%d %s\\n", number + 1, argv[2]); break;
    case 'w': for (int turns = 0; !*(volatile int *)cells; turns++) {}
    case 'o': order<<<9, 64>>>(cells); break;
    case 't': for (int turn = 0; turn < 3; turn++) race<<<1, 2>>>(cells), fputs("launched\\n", stderr); break;
    case 'b': race<<<1, 1>>>(cells); order<<<2, 32>>>(cells); break;
    case 'a': cudaSetDevice(99); getchar();
    case 'e': race_for_ever<<<1, 64>>>(cells); break;
  }
  cudaDeviceSynchronize();
  if (argv[1][0] == 'o') for (int i = 1; i <= cells[0]; i++) printf("%d", cells[i]);
  cudaFree(cells);
  return number;
}`,
  'forced.h': '#define ANSWER 42\n',
  'forced.cu': '#include <vector>\nint main() { return ANSWER + std::string().size(); }\n',
  'broken.cu': 'int main() {\n  return missing;\n}\n',
  'caller.cu': 'int scale(int);\nint main() {\n  return scale(std::min(2, 3));\n}\n',
  'callee.cpp': 'int scale(int x) { return 3 * x; }\n',
  'again.cpp': 'int scale(int x) { return 4 * x; }\n',
  'forks.cu': '#include <unistd.h>\nint main() {\n  return fork();\n}\n',
};

describe('warpscope run', () => {
  let cwd;
  before(() => {
    cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'warpscope-test-'));
    for (const [name, text] of Object.entries(FILES)) fs.writeFileSync(path.join(cwd, name), text);
  });
  after(() => fs.rmSync(cwd, { recursive: true }));

  function warpscope(line, input = '') {
    const [command, ...args] = line.split(' ');
    const result = spawnSync(process.execPath, [CLI, command, '--report', 'report.json', ...args], {
      cwd,
      input,
      encoding: 'utf8',
      timeout: 100_000,
    });
    assert.doesNotMatch(result.stderr, /^\s+at /m);
    const { findings, outcome, coverage } = JSON.parse(fs.readFileSync(path.join(cwd, 'report.json'), 'utf8'));
    return { ...result, findings, outcome, coverage, places: findings.map(({ rule, line }) => `${rule}:${line}`) };
  }

  it("gives the program its arguments and standard streams, and exits with the program's status", () => {
    const { status, stdout, stderr } = warpscope('run modes.cu -- s word', '41\n');
    assert.deepEqual({ status, stdout, stderr }, { status: 41, stdout: '42 word\n', stderr: '' });
  });

  it('reads the headers that -include names before the file', () =>
    assert.equal(warpscope('run -include forced.h --pre-include=string forced.cu').status, 42));

  it('exits with 1, or the status asked for, after an error finding', () => {
    const { status, findings, stderr, outcome, coverage } = warpscope('run modes.cu -- r');
    assert.deepEqual([outcome, coverage], ['finished', { launches: 1, blocks: 1, blocksFullyChecked: 1 }]);
    assert.equal(status, 1);
    assert.match(stderr, /^modes\.cu:2:35: error run\.race: thread \(1,0,0\) writes/);
    const [{ kernel, block, thread, count, related }] = findings;
    assert.deepEqual([kernel, block, thread, count, related[0].line], ['race', [0, 0, 0], [1, 0, 0], 1, 2]);
    assert.equal(warpscope('run --error-exitcode 9 modes.cu -- r').status, 9);
    assert.equal(warpscope('run --check memory,init modes.cu -- r').status, 0);
  });

  it('prints a finding once, when its launch ends, and its whole count at the end', () => {
    const lines = warpscope('run modes.cu -- t').stderr.match(/^\S.*/gm);
    assert.match(lines[0], /error run\.race/);
    assert.deepEqual(lines.slice(1), [
      ...Array(3).fill('launched'),
      'warpscope: run.race at modes.cu:2 was seen 3 times in all',
      'warpscope: 1 error',
    ]);
  });

  it('prints findings while the program waits or a kernel goes on, and keeps them on Ctrl+C', async function () {
    if (process.platform === 'win32') this.skip();
    for (const [mode, rule] of Object.entries({ a: 'run.api-error', e: 'run.race' })) {
      const child = spawn(process.execPath, [CLI, 'run', '--report', 'report.json', 'modes.cu', '--', mode], { cwd });
      let stderr = '';
      child.stderr.on('data', (text) => (stderr += text).includes(rule) && !child.killed && child.kill('SIGINT'));
      await once(child, 'close');
      const { findings } = JSON.parse(fs.readFileSync(path.join(cwd, 'report.json'), 'utf8'));
      assert.deepEqual(
        findings.map((finding) => finding.rule),
        [rule, 'run.timeout'],
      );
      assert.equal(stderr.split(` ${rule}: `).length, 2);
    }
  });

  it('lets a deviation silence an intended race', () => {
    const { status, places } = warpscope('run modes.cu -- i');
    assert.deepEqual([status, places], [0, []]);
  });

  it('shuffles blocks by the seed, repeatably', () => {
    const order = (seed) => warpscope(`run --seed ${seed} modes.cu -- o`).stdout;
    const shuffled = order(5);
    assert.equal(order(0), '012345678');
    assert.notEqual(shuffled, '012345678');
    assert.equal([...shuffled].sort().join(''), '012345678');
    assert.equal(order(5), shuffled);
  });

  it('runs a sample of a grid, and says that the results are incomplete', () => {
    const { stdout, findings, coverage } = warpscope('run --sample-blocks 3 modes.cu -- o');
    assert.deepEqual(coverage, { launches: 1, blocks: 9, blocksFullyChecked: 3 });
    assert.equal(stdout, '048');
    assert.match(findings[0].message, /only 3 of the 9 blocks .* incomplete/);
  });

  it('says where a program that never ends was when its time ran out', () => {
    const kernel = warpscope('run --timeout 0.5 modes.cu -- k');
    assert.deepEqual([kernel.status, kernel.places], [2, ['run.timeout:4']]);
    assert.deepEqual([kernel.outcome, kernel.coverage], ['timeout', { launches: 1, blocks: 1, blocksFullyChecked: 0 }]);
    assert.match(kernel.stderr, /in kernel count_for_ever, with 0 of 1 blocks done/);
    const host = warpscope('run --timeout 0.5 modes.cu -- h');
    assert.deepEqual([host.status, host.stdout, host.places], [2, 'looping\n', ['run.timeout:14']]);
  });

  it('ends a host loop that waits for what cannot come', () => {
    const { status, places } = warpscope('run modes.cu -- w');
    assert.deepEqual([status, places], [2, ['run.deadlock:16']]);
  });

  it('says the same on Ctrl+C, and ends a program that waits for input', async function () {
    if (process.platform === 'win32') this.skip();
    const ending = async (args, interrupt) => {
      const child = spawn(process.execPath, [CLI, 'run', ...args], { cwd });
      let stderr = '';
      child.stderr.on('data', (text) => (stderr += text));
      if (interrupt) child.stdout.once('data', () => child.kill('SIGINT'));
      return `${(await once(child, 'close'))[0]} ${stderr}`;
    };
    assert.match(await ending(['modes.cu', '--', 'h'], true), /^2 modes\.cu:14.*was interrupted, in host code/);
    assert.match(await ending(['--timeout', '0.2', 'modes.cu', '--', 's']), /^2 .*waited for input/);
  });

  it('exits with 2 and names the cause where the program does not compile, link or is unsupported', () => {
    const cases = {
      'broken.cu': ['compile:2', /undeclared identifier 'missing'/],
      'caller.cu': ['compile:3', /undefined reference to 'scale'/],
      'callee.cpp': ['compile:1', /no 'main'/],
      'caller.cu callee.cpp again.cpp': ['compile:1', /'scale' is defined in two files/],
      'forks.cu': ['run.unsupported:3', /fork/],
    };
    for (const [files, [place, words]] of Object.entries(cases)) {
      const { status, places, stderr, outcome } = warpscope(`run ${files}`);
      assert.equal(outcome, place.startsWith('compile') ? 'failed' : 'stopped');
      assert.deepEqual([status, places], [2, [place]], files);
      assert.match(stderr, words);
    }
    assert.equal(warpscope('run caller.cu callee.cpp').status, 6);
  });

  it('adds up the folders of several --allow-files', () => {
    const folders = [__dirname, path.dirname(CLI)];
    fs.writeFileSync(
      path.join(cwd, 'opens.c'),
      '#include <stdio.h>\nint main(int n, char **a) { return 5 * !!fopen(a[1], "r") + !!fopen(a[2], "r"); }',
    );
    const flags = folders.flatMap((folder) => ['--allow-files', folder]);
    assert.equal(
      spawnSync(process.execPath, [CLI, 'run', ...flags, 'opens.c', '--', __filename, CLI], { cwd }).status,
      6,
    );
  });

  it('refuses bad arguments by name', () => {
    const cases = {
      'absent.cu': /cannot read .*absent\.cu/,
      '--check races modes.cu': /'races' is not one of/,
      '--seed x modes.cu': /--seed/,
      '--timeout 0 modes.cu': /--timeout/,
      '--no-such-option modes.cu': /unknown option/,
    };
    for (const [args, words] of Object.entries(cases)) {
      const { status, stderr, outcome, findings } = warpscope(`run ${args}`);
      assert.deepEqual([status, outcome, findings[0].severity], [2, 'failed', 'error']);
      assert.match(findings[0].message, words);
      assert.match(stderr, words);
    }
  });

  it('profiles as text after the output, or as JSON alone', () => {
    assert.match(
      warpscope('profile modes.cu -- o').stdout,
      /^012345678\nmodes\.cu:5: kernel order on sm_80, 1 launch, 576 threads\n {2}occupancy 100%/,
    );
    assert.match(
      warpscope('profile --check none modes.cu -- b').stdout,
      /^\n +threads +occupancy .* kernel\n +1 +50% .* race\n +64 +50% .* order\n\nmodes\.cu:2/,
    );
    const { stdout, stderr } = warpscope('profile --format json modes.cu -- o');
    assert.equal(stderr, '012345678');
    assert.deepEqual(JSON.parse(stdout).kernels[0].lines[0].branches, { executed: 18, divergent: 9 });
  });
});
