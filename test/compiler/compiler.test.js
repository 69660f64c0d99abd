const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { DEFAULT_BUILD_OPTIONS } = require('../../common/build/build-options');
const { InputError } = require('../../common/errors');
const { DiskCache } = require('../../compiler/cache');
const { Compiler } = require('../../compiler/compiler');

describe('the compiler', () => {
  let folder, cacheFolder, compiler;

  before(() => {
    folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'warpscope test é ')));
    cacheFolder = path.join(folder, 'cache');
    compiler = new Compiler({ cacheFolder });
  });

  after(() => {
    compiler.dispose();
    fs.rmSync(folder, { recursive: true });
  });

  function write(name, content) {
    const file = path.join(folder, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, content);
    return file;
  }

  const requestFor = (file, output = 'ir', options = {}) => ({
    file,
    output,
    options: { ...DEFAULT_BUILD_OPTIONS, ...options },
  });
  const check = async (source) => (await compiler.compile(requestFor(write('check.cu', source), 'findings'))).findings;
  const summary = ({ rule, severity, file, line }) => `${path.basename(file)}:${line} ${severity} ${rule}`;

  it('gives both sides of a CUDA file, and one of a C or C++ file', async () => {
    const source =
      '__global__ void k(int *p) { *p = __CUDA_ARCH_LIST__ + N; }\n#ifdef __CUDA_ARCH__\n__device__ int arch = __CUDA_ARCH__;\n#endif';
    const file = write('both.cu', source);
    const { findings, host, device } = await compiler.compile(requestFor(file, 'ir', { defines: ['N=3', 'T=bad'] }));
    assert.deepEqual(findings, []);
    assert.match(host, /__cudaRegisterFunction/);
    assert.match(device, /@arch = .* 800[^]*store i32 803/);
    for (const [name, symbol] of [
      ['plain.c', '@twice('],
      ['plain.cpp', '@_Z5twicei('],
    ]) {
      const result = await compiler.compile(
        requestFor(write(name, '#include <cuda_runtime.h>\n#include <cuda.h>\nint twice(int x) { return 2 * x; }')),
      );
      assert.deepEqual([result.findings, result.host.includes(symbol), result.device], [[], true, undefined]);
    }
  });

  it('reports an error once, in UTF-16 columns, whatever the encoding', async () => {
    const source = '\ufeff/* é😀 */ __global__ void k() { missing = 1; }';
    for (const encoding of ['utf8', 'utf16le']) {
      const findings = await check(Buffer.from(source, encoding));
      assert.deepEqual(
        findings.map(({ line, column, endColumn }) => [line, column, endColumn]),
        [[1, 33, 40]],
      );
    }
  });

  it("places an error inside a bundled header at the user's line, and notes at related places", async () => {
    const [inside, redefinition] = await check(
      '__global__ void k() {\n  tex2D<double>(0, 1, 2);\n}\nint twice;\nfloat twice;',
    );
    assert.deepEqual([inside, redefinition].map(summary), ['check.cu:2 error compile', 'check.cu:5 error compile']);
    assert.deepEqual(
      redefinition.related.map(({ line }) => line),
      [4],
    );
  });

  it('gives a check one info for a missing header or feature, and a run an error', async () => {
    const source = '#include "absent.h"\nAbsent a = nowhere();';
    assert.deepEqual((await check(source)).map(summary), ['check.cu:1 info compile']);
    const { findings, host } = await compiler.compile(requestFor(write('absent.cu', source)));
    assert.deepEqual([findings.map(summary), host], [['absent.cu:1 error compile'], undefined]);
    assert.deepEqual((await check('cudaIpcMemHandle_t h;\nint x = h.size();')).map(summary), [
      'check.cu:1 info compile',
    ]);
    assert.deepEqual((await check('int x = cudaMaloc(0, 0);')).map(summary), ['check.cu:1 error compile']);
  });

  it('still rejects what nvcc rejects, next to what it accommodates', async () => {
    const findings = await check(`int host();
      __global__ void k(int *p) { *p = sizeof(host()); }
      __global__ void l(int *p) { *p = sizeof(int) + host(); }
      __global__ void m() { __shared__ int cell = 0; }
      int main() { k << <1, 1 >> >(0, 0); }`);
    assert.deepEqual(
      findings.map(({ line, severity }) => `${line} ${severity}`),
      ['3 error', '4 error', '5 error'],
    );
  });

  it("rejects a name whose rival's header the program includes, and an assignment to threadIdx", async () => {
    const findings = await check(`#include <algorithm>
      using namespace std;
      int count;
      int next() { return ++count; }
      __global__ void k(uint3 *p) { threadIdx.x = 1; *p = threadIdx; }`);
    assert.deepEqual(
      findings.map(({ line, rule }) => `${line} ${rule}`),
      ['4 compile', '5 lang.builtin-var-assigned'],
    );
  });

  it('reuses a result until a header changes, is shadowed or is overlaid', async () => {
    const header = write('far/value.h', '#define VALUE 101');
    const request = requestFor(write('cached.cu', '#include "value.h"\n__device__ int v = VALUE;'), 'ir', {
      includePaths: [path.dirname(header)],
    });
    const value = async (using, more) =>
      /@v = .* i32 (\d+)/.exec((await using.compile({ ...request, ...more })).device)[1];
    assert.equal(await value(compiler), '101');
    // This one can run nothing.
    const disposed = new Compiler({ cacheFolder });
    disposed.dispose();
    assert.equal(await value(disposed), '101');
    write('far/value.h', '#define VALUE 102');
    assert.equal(await value(compiler), '102');
    const near = write('value.h', '#define VALUE 103');
    assert.equal(await value(compiler), '103');
    assert.equal(await value(compiler, { overlays: new Map([[near, '#define VALUE 104']]) }), '104');
  });

  it('compiles the same with precompiled leading includes', async () => {
    for (const value of [1, 2, 3]) {
      const file = write(
        'leading.cpp',
        `// note\n#include <bitset>\n#include <climits>\nstd::bitset<CHAR_BIT> bits(${value});`,
      );
      assert.match((await compiler.compile(requestFor(file))).host, new RegExp(`@bits = .*i64 ${value} `));
    }
  });

  it('works with a damaged or unwritable cache', async () => {
    const request = requestFor(write('damaged.c', 'int x = 5;'));
    const { host } = await compiler.compile(request);
    for (const name of fs.readdirSync(cacheFolder)) fs.truncateSync(path.join(cacheFolder, name), 60);
    assert.equal((await compiler.compile(request)).host, host);
    assert.equal((await new Compiler({ cacheFolder: path.join(request.file, 'cache') }).compile(request)).host, host);
  });

  it("ignores a real toolkit's include folder", async () => {
    write('toolkit/crt/host_defines.h', '');
    const includePaths = [path.dirname(write('toolkit/cuda_fp16.h', '#error theirs'))];
    const request = requestFor(write('toolkit.cu', '#include <cuda_fp16.h>\nhalf h;'), 'findings', { includePaths });
    assert.deepEqual((await compiler.compile(request)).findings, []);
  });

  it('turns a crash or a hang into a finding, and can be cancelled', async () => {
    const crash = await compiler.compile(requestFor(write('crash.c', '#pragma clang __debug crash')));
    assert.match(crash.findings[0].message, /compiler crashed/);
    const endless = requestFor(
      write('endless.c', '#if __INCLUDE_LEVEL__ < 60\n#include __FILE__\n#include __FILE__\n#endif'),
    );
    const { findings } = await new Compiler({ cacheFolder, timeoutSeconds: 0.2 }).compile(endless);
    assert.match(findings[0].message, /did not finish/);
    await assert.rejects(compiler.compile(endless, AbortSignal.timeout(100)), { name: 'TimeoutError' });
    assert.deepEqual(await check('int fine;'), []);
  });

  it('names a file that cannot be read', async () => {
    await assert.rejects(compiler.compile(requestFor(path.join(folder, 'none.cu'))), InputError);
  });

  it('takes turns with other users of the cache, and passes over the claim of one that died', async () => {
    const shared = path.join(folder, 'turns');
    const steps = [];
    const work = () =>
      new DiskCache(shared).inTurn('key', async () => {
        steps.push('begins');
        const claims = await fs.promises.readdir(shared);
        steps.push('ends');
        return claims;
      });
    const [[claim]] = await Promise.all([work(), work(), work()]);
    assert.equal(steps.join(' '), 'begins ends begins ends begins ends');
    fs.utimesSync(write(`turns/${claim}`, ''), 0, 0);
    await work();
    assert.deepEqual(fs.readdirSync(shared), []);
  });

  it("keeps the cache within its limit, and leaves others' files alone", async () => {
    const foreign = write('small/notes.txt', 'x'.repeat(5000));
    const cache = new DiskCache(path.dirname(foreign), 2500);
    for (const key of 'abcde') await cache.set(key, Buffer.alloc(1000, key));
    assert.equal(fs.readdirSync(path.dirname(foreign)).length, 3);
    assert.ok(fs.existsSync(foreign));
  });
});
