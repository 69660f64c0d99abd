const assert = require('node:assert/strict');
const { generateProgram } = require('./program-generator');
const { hasGcc, runNatively, simulate } = require('./programs');

const SEEDS = Number(process.env.WARPSCOPE_SEEDS ?? 2);

describe(`generated programs${hasGcc ? '' : ' (skipped: they need g++ on x86-64 Linux)'}`, () => {
  for (let seed = 1; seed <= SEEDS; seed++) {
    (hasGcc ? it : it.skip)(`seed ${seed} prints the same under g++, as host code and as device code`, () => {
      const source = generateProgram(seed);
      const expected = runNatively('generated.cpp', source);
      const { stdout, findings } = simulate('generated.cu', source);
      assert.deepEqual(
        findings.filter(({ severity }) => severity === 'error'),
        [],
      );
      assert.match(expected, /\n39 [\da-f]{16}\n$/);
      assert.equal(stdout, expected + expected);
    });
  }
});
