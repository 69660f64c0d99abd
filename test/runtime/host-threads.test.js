// What threads do with the device, and their deadlocks, are among the simulator's scenarios.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { OPENMP_MACRO } = require('../../common/build/build-options');
const { load } = require('../simulator/harness');
const { hasGcc, runNatively } = require('./programs');

const fixture = (name) => path.join(__dirname, '..', 'fixtures', 'threads', name);
const textOf = (name) => fs.readFileSync(fixture(name), 'utf8');

const PROGRAMS = [
  { name: 'waiting', build: { standard: 'c++20' }, flags: ['-std=c++20'], rules: [] },
  { name: 'openmp', build: { defines: [OPENMP_MACRO] }, flags: ['-fopenmp'], rules: ['run.unchecked'] },
];

describe('host threads', () => {
  for (const { name, build, flags, rules } of PROGRAMS) {
    it(`print ${name}.out, whatever the seed`, async () => {
      const run = await load(fixture(`${name}.cpp`), build);
      for (const settings of [{}, { seed: 5, checks: [] }]) {
        const { status, stdout, findings } = run(settings);
        assert.deepEqual([status, stdout, findings.map(({ rule }) => rule)], [0, textOf(`${name}.out`), rules]);
      }
    });

    it(`print ${name}.out under g++ too`, function () {
      if (!hasGcc) this.skip();
      assert.equal(runNatively(`${name}.cpp`, textOf(`${name}.cpp`), '', flags), textOf(`${name}.out`));
    });
  }

  it('take their turns as the seed says, in a team of the size that the environment gives', async () => {
    const run = await load(fixture('order.c'), { defines: [OPENMP_MACRO] });
    const orderWith = (seed) => run({ seed, env: { OMP_NUM_THREADS: '3' } }).stdout;
    assert.equal(orderWith(0), '012012012');
    const orders = [1, 2, 3].map(orderWith);
    assert.deepEqual([1, 2, 3].map(orderWith), orders);
    assert.equal(new Set(orders).size, 3);
  });
});
