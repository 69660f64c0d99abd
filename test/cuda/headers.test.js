const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { DEFAULT_BUILD_OPTIONS } = require('../../common/build/build-options');
const { ABSENT_FEATURES } = require('../../compiler/missing-names');
const { createLibraries } = require('../../simulator/libraries');
const { simulate } = require('../runtime/programs');

const hasToolkit = process.platform === 'linux' && /release 13\.0/.test(spawnSync('nvcc', ['--version']).stdout ?? '');

/** Implemented by the code generator. */
const BUILT_IN = /^__warpscope_(atomic|collective|barrier|activemask|fence|grid_dependency|check_matrix)/;

describe('the CUDA headers', () => {
  let headers, functionsIn;

  before(async () => {
    const declarations = await import('../../scripts/declarations.mjs');
    headers = await declarations.preprocessedHeaders();
    ({ functionsIn } = declarations);
  });

  it('declare no function that the runtime lacks', () => {
    const runtime = createLibraries({
      settings: { files: [__filename], cwd: __dirname, env: {}, build: DEFAULT_BUILD_OPTIONS },
      unwinder: {},
      mentions: () => false,
      threads: { main: { id: 1 } },
    });
    const declared = [...headers.values()].flatMap((text) => functionsIn(text).external);
    assert.ok(declared.length > 400);
    const missing = declared.flatMap(({ name, sides }) =>
      sides.filter((side) => !BUILT_IN.test(name) && !runtime[side][name]).map((side) => `${side} ${name}`),
    );
    // Clang calls vprintf and cudaLaunchDevice in their place.
    assert.deepEqual(missing, ['device printf', 'device __cudaPushCallConfiguration']);
  });

  it('are described by docs/supported.md', async () => {
    const { SUPPORT_PAGE, supportPage } = await import('../../scripts/support-table.mjs');
    assert.ok(fs.readFileSync(SUPPORT_PAGE, 'utf8') === (await supportPage()), 'run `npm run docs:supported`');
  });

  describe(`against the toolkit${hasToolkit ? '' : ' (skipped: nvcc 13.0 is not installed)'}`, () => {
    const INCLUDES = ['stdio', 'stddef', 'cuda', 'cuda_fp8', 'cuComplex', 'math_constants']
      .map((name) => `#include <${name}.h>\n`)
      .join('');
    let folder, ours, theirs;

    function nvcc(source, ...flags) {
      fs.writeFileSync(path.join(folder, 'probe.cu'), source);
      const { status, stdout, stderr } = spawnSync('nvcc', ['-w', ...flags, 'probe.cu'], {
        cwd: folder,
        encoding: 'utf8',
        maxBuffer: 1 << 26,
      });
      assert.equal(status, 0, stderr);
      return stdout;
    }

    before(function () {
      if (!hasToolkit) this.skip();
      folder = fs.mkdtempSync(path.join(os.tmpdir(), 'warpscope-test-'));
      const comparable = [...headers].filter(
        ([name]) => !/blas|rand|nvrtc|nvTools|groups|mma|torch|narrow\/types/.test(name),
      );
      ours = comparable.map(([, text]) => text).join('\n');
      theirs = nvcc(INCLUDES, '-E', '-Xcompiler', '-dD');
    });

    after(() => folder && fs.rmSync(folder, { recursive: true }));

    it('have the same constants, layouts and error names', () => {
      const known = new Set(theirs.match(/\w+/g));
      const enumerators = [...ours.matchAll(/\benum \w* ?\{([^}]*)\}/g)].flatMap(
        (match) => match[1].match(/\b[A-Za-z]\w+/g) ?? [],
      );
      const macros = [...ours.matchAll(/^#define ((?:cuda|CU_|CUDA(?:RT)?_VERSION)\w*) .*\d/gm)].map(
        (match) => match[1],
      );
      const values = [...enumerators, ...macros].filter((name) => known.has(name));
      const constants = [...ours.matchAll(/^#define (CUDART_(?!VERSION|CB|NAN)\w+) (?!__ushort)/gm)].map(
        (match) => match[1],
      );

      const STRUCT =
        /\b(?:struct|union) (?:__attribute__\(\(aligned\([^{]*\)\)\) )?([a-zA-Z]\w+) \{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}/g;
      const theirBodies = new Map(
        [
          ...theirs
            .replace(/^#.*/gm, '')
            .replace(/\s+/g, ' ')
            .matchAll(/(\w+) ?\{(?=((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\})/g),
        ].map((match) => [match[1], match[2]]),
      );
      const layouts = [...ours.matchAll(STRUCT)].flatMap(([, type, body]) => {
        if (!theirBodies.has(type)) return [];
        const members = body.replace(/\{(?:[^{}]|\{[^{}]*\})*\}|\([^()]*\)/g, '').match(/\w+(?=(?:\[\d+\])?[,;])/g);
        const shared = members.filter(
          (name) => name !== 'reserved' && type !== 'dim3' && new RegExp(`\\b${name}\\b`).test(theirBodies.get(type)),
        );
        return [`sizeof(${type})`, `alignof(${type})`, ...shared.map((name) => `offsetof(${type}, ${name})`)];
      });
      for (const type of ['half', 'half2', 'nv_bfloat16', 'nv_bfloat162', 'cuDoubleComplex'])
        layouts.push(`sizeof(${type})`, `alignof(${type})`);
      assert.ok(
        values.length > 700 && layouts.length > 400 && constants.length > 50,
        [values, layouts, constants].map(({ length }) => length),
      );

      const row = (expression) => `{"${expression}", (double)(long long)${expression}},`;
      const source = `${INCLUDES}
        int main() {
          const struct { const char *name; double value; } rows[] = {
            ${[...values, ...layouts].map(row).join('\n')}
          };
          for (const auto &row : rows) printf("%s %.0f\\n", row.name, row.value);
          ${constants
            .filter((name) => !/_INF(_F)?$|^CUDART_(MIN_DENORM|MAX_NORMAL|NEG_ZERO)(_F)?$/.test(name))
            .map((name) => `printf("${name} %a\\n", (double)${name});`)
            .join('\n')}
          for (int code = 0; code < 1000; ++code) puts(cudaGetErrorName((cudaError_t)code));
          for (int code : {0, 1, 2, 9, 13, 98, 101, 400, 700, 710, 716, 900}) puts(cudaGetErrorString((cudaError_t)code));
        }`;
      nvcc(source, '-o', 'probe');
      const expected = spawnSync(path.join(folder, 'probe'), { encoding: 'utf8' }).stdout;
      const { stdout, stderr } = simulate('probe.cu', source);
      assert.equal(stderr, '');
      assert.deepEqual(stdout.split('\n'), expected.split('\n'));
    });

    it('declare each runtime function, or know it as unsupported', () => {
      const declared = new Set(ours.match(/\w+/g));
      const functions = [...theirs.matchAll(/^extern .*\bcudaError_t +(cuda[A-Z][A-Za-z0-9]+)\(/gm)].map(
        (match) => match[1],
      );
      assert.ok(functions.length > 250);
      const internal = /^cuda(CG|LaunchDeviceV2)/;
      const unknown = functions.filter(
        (name) => !declared.has(name) && !internal.test(name) && !ABSENT_FEATURES.some(({ names }) => names.test(name)),
      );
      assert.deepEqual(unknown, []);
    });
  });
});
