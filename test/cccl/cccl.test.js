// The real headers cost tens of seconds a compile, so each copy gets one program. The rest uses a tiny stand-in.
const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { DEFAULT_BUILD_OPTIONS } = require('../../common/build/build-options');
const { ccclIn, findCccl, installCommand, parseCccl } = require('../../common/build/cccl');
const { adapted } = require('../../compiler/cccl/adaptations');
const { ccclPreambleOf } = require('../../compiler/cccl/preamble');
const { FileView } = require('../../compiler/clang/file-view');
const { cleanUp, marked, scratchFolder, stoppedAt } = require('../debugger/client');
const { load } = require('../simulator/harness');
const { runProject } = require('../simulator/project-harness');

const CLI = path.join(__dirname, '..', '..', 'dist', 'cli.js');
const PROGRAM = marked(path.join(__dirname, 'program.cu'));

const COPIES = {
  "the toolkit's": ccclIn('/usr/local/cuda/include'),
  "Debian's": ccclIn('/usr/include'),
};

for (const [name, folder] of Object.entries(COPIES)) {
  (folder ? describe : describe.skip)(`${name} CCCL${folder ? '' : ' (skipped: it is not installed)'}`, function () {
    this.timeout(900_000);
    let run;
    before(async () => (run = await load(PROGRAM.file, { cccl: [folder] })));
    afterEach(cleanUp);
    const placed = (findings) => findings.map(({ rule, file, line }) => [rule, file, PROGRAM.markOf(line)]);

    it('finds no fault in atomics or in a look-back scan over several tiles, in any order of blocks', () => {
      for (const seed of [0, 5]) {
        const { stdout, findings } = run({ args: ['scan'], seed });
        assert.deepEqual([stdout, findings], ['391 9000\n', []]);
      }
    });

    it("places a race on temporary storage at the user's two calls", () => {
      const { findings } = run({ args: ['race'] });
      assert.deepEqual(placed(findings), [['run.race', PROGRAM.file, 'second']]);
      assert.equal(PROGRAM.markOf(findings[0].related[0].line), 'first');
    });

    it("places a fault in the library's kernel at the user's call, and names the kernel briefly", () => {
      const [finding] = run({ args: ['short'] }).findings;
      assert.deepEqual(placed([finding]), [['run.out-of-bounds', PROGRAM.file, 'scan']]);
      assert.match(finding.kernel, /^cub::[\w:]*DeviceScanKernel$/);
    });

    it("gives one error for a kernel's fault, although Thrust then throws", () => {
      const { findings } = run({ args: ['freed'] });
      const errors = findings.filter(({ severity }) => severity === 'error');
      assert.deepEqual(placed(errors), [['run.use-after-free', PROGRAM.file, 'scan']]);
    });

    if (folder && fs.existsSync(path.join(folder, 'cuda', 'bit'))) {
      it("makes masks of seeded operands as the library's host code does", () => {
        assert.equal(run({ args: ['masks'] }).stdout, 'equal\n');
      });
    }

    it('is stepped over, and shows the elements of a vector', async () => {
      const client = await stoppedAt(PROGRAM, 'first', { args: ['plain'], nvcc: `nvcc --cccl ${folder}` });
      assert.match(await client.go('stepIn'), /^between /);
      await client.breakAt('scan');
      assert.deepEqual(await client.trail('continue', 'stepIn'), ['scan', 'print']);
      assert.deepEqual(await client.values('totals', 'sums[9]'), ['size 3 {391, 7, 7}', '10']);
    });
  });
}

/** A header with an unchecked call and a division by a constant zero, which the rules and Clang would both report. */
const standIn = (folder, answer) => ({
  [`${folder}/thrust/version.h`]: `#pragma once
    inline int unused() { return 1 / 0; }
    #ifdef __CUDACC__
    inline void unchecked() { cudaFree(0); }
    #endif
    #ifndef __global__
    #define __global__
    #endif
    template <class T> __global__ void kernel() {}
    inline int answer() {
      return ${answer};
    }\n`,
});
const USER =
  '#if __CUDA_ARCH_LIST__ != 800\n#error the libraries name their namespace after it\n#endif\n' +
  '#include <stdio.h>\n#include <thrust/version.h>\nint main() {\n  printf("%d", answer()); // @call\n  return 0; // @end\n}\n';

describe('finding CCCL', () => {
  afterEach(cleanUp);

  it('takes the first of the places where it is installed', () => {
    const places = [
      'usr/local/cuda-11.8/include',
      'toolkit/include/cccl',
      'venv/lib/python3.12/site-packages/nvidia/cuda_cccl/include',
      'conda/targets/x86_64-linux/include',
      'work/.venv/Lib/site-packages/nvidia/cu13/include/cccl',
      'path/include',
      'usr/local/cuda-12.10/include',
      'usr/local/cuda-12.9/include',
      'home/.warpscope/cccl/nvidia/cu13/include/cccl',
      'home/.local/lib/python3.9/site-packages/cuda/cccl/headers/include',
      'usr/include',
    ];
    const root = scratchFolder(Object.assign({ 'path/bin/nvcc': '' }, ...places.map((place) => standIn(place, 0))));
    const at = (name) => path.join(fs.realpathSync(root), name);
    const env = { CUDA_HOME: at('toolkit'), VIRTUAL_ENV: at('venv'), CONDA_PREFIX: at('conda'), PATH: at('path/bin') };
    const find = () => findCccl(at('work/src/a.cu'), 11080, { env, home: at('home'), platform: 'linux', root: at('') });
    for (const place of places) {
      assert.deepEqual(find(), [at(place)]);
      fs.rmSync(at(place), { recursive: true });
    }
    assert.deepEqual(find(), []);
  });

  it('takes a checkout of the repository, and refuses a folder without it', () => {
    const parts = { thrust: 'thrust/version.h', cub: 'cub/cub.cuh', 'libcudacxx/include': 'cuda/std/type_traits' };
    const root = scratchFolder(Object.fromEntries(Object.entries(parts).map((part) => [part.join('/'), ''])));
    assert.deepEqual(
      parseCccl('.', root),
      Object.keys(parts).map((part) => path.join(root, part)),
    );
    assert.throws(() => parseCccl('cub/cub', root), /holds none of Thrust, CUB and libcu\+\+/);
  });

  it('prefers -I to the setting, sees nothing else of the folder, and notices a new version', async () => {
    const folder = scratchFolder({
      ...standIn('chosen', 1),
      ...standIn('included', 2),
      'chosen/stdio.h': '#error another system',
      'warpscope.json': '{ "cccl": "chosen" }',
      'a.cpp': USER,
    });
    const output = async (build) => {
      const { stdout, findings } = await runProject(folder, 'a.cpp', { build });
      return [stdout, findings];
    };
    assert.deepEqual(await output(), ['1', []]);
    assert.deepEqual(await output({ includePaths: [path.join(folder, 'included')] }), ['2', []]);
    fs.writeFileSync(path.join(folder, 'chosen/thrust/version.h'), Object.values(standIn('', 3))[0]);
    assert.deepEqual(await output(), ['3', []]);
  });

  it('gives the command that installs it, or says which copy lacks a header', async () => {
    const source = '#include <thrust/sort.h>\n#ifndef NV_OTHER_H\nint main() { thrust::sort(); }\n#endif';
    const folder = scratchFolder({ ...standIn('old', 0), 'a.cpp': source });
    const errorWith = async (cccl) => (await runProject(folder, 'a.cpp', { build: { cccl } })).findings[0];
    const [none, lacking] = [await errorWith([]), await errorWith([path.join(folder, 'old')])];
    assert.deepEqual(
      [none.rule, none.message, none.help],
      [
        'run.unsupported',
        "'thrust/sort.h' belongs to Thrust, which was not found",
        `install it with: ${installCommand()}`,
      ],
    );
    assert.match(lacking.message, /^'thrust\/sort.h' is not in the Thrust at .*old$/);
  });
});

describe('CCCL as system headers', () => {
  afterEach(cleanUp);

  it('is not linted, even through -I', () => {
    const cwd = scratchFolder({ ...standIn('vendor', 0), 'a.cu': USER });
    const args = [CLI, 'lint', '--profile', 'safety', '--format', 'json', '-I', 'vendor', '--no-compiler', 'a.cu'];
    const { stdout } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
    assert.ok(JSON.parse(stdout));
    assert.doesNotMatch(stdout, /version\.h/);
  });

  it("leaves a project's own folder named cuda to the project", async () => {
    const own = {
      'cuda/own.h': 'inline int own(int *p) { return *p; }',
      'src/a.cpp': '#include <cuda/own.h>\nint main() { own(0); }',
    };
    const folder = scratchFolder({ ...standIn('.', 0), ...own });
    const { errors } = await runProject(folder, 'src/a.cpp', { build: { includePaths: [folder] } });
    assert.match(errors[0], /^cuda.own.h:1 run.invalid-address/);
  });

  it('is stepped into on request', async () => {
    const folder = scratchFolder({ ...standIn('cccl', 0), 'warpscope.json': '{ "cccl": "cccl" }', 'a.cpp': USER });
    const client = await stoppedAt(marked(path.join(folder, 'a.cpp')), 'call', { stepIntoCccl: true });
    await client.go('stepIn');
    assert.equal(client.frames[0].source.path, path.join(folder, 'cccl', 'thrust', 'version.h'));
  });

  it('is precompiled wherever it is sure to be included, with the macros that configure it', () => {
    const headers = { 'thrust/sort.h': '', 'thrust/device_vector.h': '', 'thrust/version.h': '' };
    const folder = scratchFolder({ ...headers, 'src/own.h': '#pragma once\n#include <thrust/sort.h>\n' });
    const linesFor = (text) => {
      const file = path.join(folder, 'src', 'a.cu');
      fs.writeFileSync(file, text);
      return ccclPreambleOf({ file, options: { ...DEFAULT_BUILD_OPTIONS, cccl: [folder] } }, new FileView())?.lines;
    };
    assert.deepEqual(linesFor('int a;\n#include <vector>\n#include "own.h"'), ['vector', 'thrust/sort.h']);
    assert.deepEqual(linesFor('#include "own.h"\n#include <thrust/device_vector.h>'), ['thrust/device_vector.h']);
    assert.deepEqual(linesFor('#define NDEBUG\n#include "own.h"'), [
      '#define NDEBUG',
      'thrust/sort.h',
      '#undef NDEBUG',
    ]);
    assert.equal(linesFor('#ifdef A\n#define CUB_STDERR\n#endif\n#include "own.h"'), undefined);
    assert.equal(linesFor('#define THRUST_DEVICE_SYSTEM MINE\n#include "own.h"'), undefined);
    assert.equal(linesFor('#if A\n#include "own.h"\n#endif'), undefined);
  });

  it("hides only whole kernels' bodies from the host", () => {
    const kernel = (body) => `template <class T>\n__launch_bounds__(T{}.n) __global__ void k(T t = {})\n${body}\n`;
    assert.equal(adapted(kernel('{ if (t) { /* } */ } }')), kernel('{ __WARPSCOPE_ON_DEVICE { if (t) { /* } */ } }}'));
    for (const text of [
      kernel('; void f() {}'),
      kernel('{\n#if A\n{\n#else\n{\n#endif\n}}'),
      '#define K __global__\n{}',
    ])
      assert.equal(adapted(text), text);
  });
});
