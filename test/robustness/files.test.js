// One program, saved in each way that people save files, must lint, run and debug as the clean copy does.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { writeFile } = require('../../common/source');
const { Client, cleanUp } = require('../debugger/client');
const { useProject } = require('../server/project');
const { load } = require('../simulator/harness');

const HEADER = 'constexpr int COUNT = 4;\n';
/** Each NOTE is as long as this word, so the columns after it stay. */
const PROGRAM = `#include <stdio.h>
#include "inc/count.h"
// NOTE
__global__ void fill(int *cells) {
  /* NOTE */ cells[threadIdx.x + 1] = 7;
}
int main() {
  int *cells;
  puts("NOTE");
  /* NOTE */ cudaMalloc(&cells, COUNT * sizeof(int));
  /* NOTE */ fill<<<1, COUNT>>>(cells);
  /* NOTE */ int narrow = 5000000000;
  return cudaDeviceSynchronize();
}
`;
const STORE_LINE = 5;

const noted = (note) => PROGRAM.replaceAll('NOTE', note);
const legacy = (note, hex) => ({
  note,
  bytes: Buffer.from(noted(Buffer.from(hex, 'hex').toString('latin1')), 'latin1'),
});

const VARIANTS = {
  'UTF-8': { note: 'é矩😀', bytes: noted('é矩😀') },
  'UTF-8 with a mark': { bytes: `\ufeff${PROGRAM}` },
  'UTF-16': { note: 'größ', bytes: Buffer.from(`\ufeff${noted('größ')}`, 'utf16le') },
  'Windows-1252': legacy('5€ é', '358020e9'),
  GBK: legacy('矩阵乘法', 'bed8d5f3b3cbb7a8'),
  // The last character's second byte is a backslash's.
  'Shift-JIS': legacy('これは表', '82b182ea82cd955c'),
  CRLF: { bytes: PROGRAM.replaceAll('\n', '\r\n') },
  'lone CRs': { bytes: PROGRAM.replaceAll('\n', '\r') },
  'tabs and no final newline': { bytes: PROGRAM.replace(/^ {2}/gm, '\t\t').trimEnd() },
  'an upper-case extension': { name: 'MAIN.CU' },
  'spaces and accents in its path': { name: 'mes données/été 1.cu' },
  'backslashes in #include': { bytes: PROGRAM.replace('inc/count.h', 'inc\\count.h') },
};

const places = (findings) => findings.map(({ rule, line, column }) => `${line}:${column} ${rule}`);

describe('files as people save them', () => {
  const project = useProject();
  let clean;
  afterEach(cleanUp);

  function save({ name = 'main.cu', bytes = PROGRAM }) {
    return path.join(project.write({ [name]: bytes, [path.join(name, '..', 'inc', 'count.h')]: HEADER }), name);
  }

  async function behaviourOf(file) {
    const linted = await project.check([path.dirname(file)], { usesCompiler: true });
    const run = (await load(file))();
    const client = await new Client({ file, line: Number, markOf: String }).load();
    await client.breakAt({ at: STORE_LINE });
    const stop = await client.go('configurationDone');
    const isShown = client.frames[0].source.path === file;
    return { lint: places(linted.findings), run: places(run.findings), stdout: run.stdout, stop, isShown };
  }

  before(async () => (clean = await behaviourOf(save({}))));

  it('has something to compare', () => {
    assert.ok(clean.lint.includes('10:14 error.interface') && clean.lint.includes('12:27 compile'), clean.lint.join());
    assert.ok(clean.run.includes('5:14 run.out-of-bounds'), clean.run.join());
    assert.deepEqual([clean.stdout, clean.stop, clean.isShown], ['NOTE\n', '5 0,0,0 0,0,0', true]);
  });

  for (const [what, variant] of Object.entries(VARIANTS)) {
    it(`takes one with ${what}`, async () =>
      assert.deepEqual(await behaviourOf(save(variant)), { ...clean, stdout: `${variant.note ?? 'NOTE'}\n` }));
  }

  it('takes one through a linked folder', async function () {
    if (process.platform === 'win32') this.skip();
    const link = path.join(project.write({ 'other.txt': '' }), 'link');
    fs.symlinkSync(path.dirname(save({})), link);
    assert.deepEqual(await behaviourOf(path.join(link, 'main.cu')), clean);
  });

  for (const [name, code] of [
    ['a typographic quote', 'const char *text = “hello”;'],
    ['a typographic quote', 'char letter = ‘a’;'],
    ['a non-breaking space', 'int\u00a0count;'],
    ['a dash', 'int less = 3 – 1;'],
  ]) {
    it(`names ${name} in ${code}`, async () => {
      const { findings } = await project.lint({ 'main.cu': code }, { usesCompiler: true });
      assert.match(findings[0].message, new RegExp(name));
      assert.equal(findings[0].column, code.search(/[^ -~]/) + 1);
    });
  }

  it('replaces a file whole, and keeps its link and permissions', function () {
    if (process.platform === 'win32') this.skip();
    const folder = project.write({ 'real.cu': 'old' });
    const [real, link] = ['real.cu', 'link.cu'].map((name) => path.join(folder, name));
    fs.chmodSync(real, 0o640);
    fs.symlinkSync(real, link);
    const reader = fs.openSync(real);
    writeFile(link, 'new', { atomic: true });
    assert.deepEqual([fs.readFileSync(reader, 'utf8'), fs.readFileSync(real, 'utf8')], ['old', 'new']);
    fs.closeSync(reader);
    assert.equal(fs.statSync(real).mode & 0o777, 0o640);
    assert.deepEqual(fs.readdirSync(folder).sort(), ['link.cu', 'real.cu']);
    assert.ok(fs.lstatSync(link).isSymbolicLink());
  });
});
