const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { RULES } = require('../../common/rules/catalogue');
const { exampleText } = require('../../common/rules/manual/page');
const { PAGES } = require('../../common/rules/manual/pages');
const { DETECTORS } = require('../../server/rules/detectors');
const { FIXTURES } = require('./fixtures');
const { useProject } = require('./project');

const FLAGS = [
  '-arch=sm_80',
  '-std=c++17',
  '--extended-lambda',
  '--expt-relaxed-constexpr',
  '-w',
  '-Xcudafe',
  '--error_limit=1000',
];

/** Those for other flags are left out, since current toolkits have dropped the old targets. */
const EXAMPLES = RULES.filter(({ id }) => !PAGES[id].flags);

const compileErrors = ({ findings }) =>
  findings.filter(({ rule, severity }) => severity === 'error' && /^(compile$|lang\.)/.test(rule));

/** Many examples as one file, each in a namespace and under a file name of its own. */
function together(examples) {
  const includes = new Set(examples.flatMap(([, text]) => text.match(/^#include .*\n/gm) ?? []));
  const parts = examples.map(
    ([id, text], index) => `namespace example${index} {\n#line 1 "${id}"\n${text.replace(/^#include .*/gm, '')}}\n`,
  );
  return [...includes, ...parts].join('');
}

describe('against nvcc', () => {
  const project = useProject();

  before(function () {
    if (spawnSync('nvcc', ['--version']).status === 0) return;
    console.log('\n  nvcc is not installed, so the comparison with it is skipped');
    this.skip();
  });

  function nvcc(file) {
    const output = path.join(project.write({ placeholder: '' }), 'out.o');
    const { status, stderr, stdout } = spawnSync('nvcc', [...FLAGS, '-c', '-o', output, file], { encoding: 'utf8' });
    return { accepts: status === 0, messages: stdout + stderr };
  }

  const fileWith = (text) => path.join(project.write({ 'example.cu': text }), 'example.cu');

  it("accepts the manual's right examples, as it does", async () => {
    const file = fileWith(together(EXAMPLES.map(({ id }) => [id, exampleText(PAGES[id].right)])));
    const { accepts, messages } = nvcc(file);
    assert.ok(accepts, messages);
    assert.deepEqual(compileErrors(await project.check([file], { usesCompiler: true })), []);
  });

  it('gives a wrong example a compile or lang error only where it rejects that', async function () {
    this.timeout(600_000);
    const rejected = [];
    for (const { id, severity } of EXAMPLES.filter(({ id }) => /^(compile$|lang\.)/.test(id))) {
      const text = exampleText(PAGES[id].wrong);
      const usesCompiler = severity.recommended !== 'error' || !DETECTORS.some((detector) => detector.id === id);
      if (compileErrors(await project.check([fileWith(text)], { usesCompiler })).length > 0) rejected.push([id, text]);
    }
    assert.ok(rejected.length > 50);
    // Its front end reports most of them in one run. The rest fail in later stages, and are tried alone.
    const { messages } = nvcc(fileWith(together(rejected)));
    const unconfirmed = rejected.filter(
      ([id]) => !messages.split('\n').some((line) => line.startsWith(`${id}(`) && line.includes('): error')),
    );
    assert.deepEqual(
      unconfirmed.filter(([, text]) => nvcc(fileWith(text)).accepts).map(([id]) => id),
      [],
    );
  });

  for (const { name, file } of FIXTURES.filter(({ flags }) => flags.length === 0)) {
    it(`gives ${name} a compile or lang error only if it rejects the file`, async () => {
      // The large standard headers take Clang many seconds, and have no bearing on the result.
      const usesCompiler = !/^#include <(vector|memory|algorithm|stdexcept)>/m.test(fs.readFileSync(file, 'utf8'));
      const errors = compileErrors(await project.check([file], { usesCompiler }));
      if (errors.length > 0 && nvcc(file).accepts) assert.deepEqual(errors, []);
    });
  }
});
