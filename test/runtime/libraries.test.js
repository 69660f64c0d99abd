const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { hasGcc, runNatively, simulate } = require('./programs');

const FIXTURES = path.join(__dirname, '..', 'fixtures', 'library');
const INPUT = '1 2\n3 and the rest\n';

describe('C and C++ libraries', () => {
  for (const name of fs.readdirSync(FIXTURES).filter((file) => !file.endsWith('.out'))) {
    const source = fs.readFileSync(path.join(FIXTURES, name), 'utf8');
    const expected = fs.readFileSync(path.join(FIXTURES, `${path.parse(name).name}.out`), 'utf8');

    it(`runs ${name} as Linux does`, () => {
      const { status, stdout, findings } = simulate(name, source, { input: INPUT });
      assert.deepEqual(
        findings.filter(({ severity }) => severity === 'error'),
        [],
      );
      assert.equal(stdout, expected);
      assert.equal(status, 0);
    });

    (hasGcc ? it : it.skip)(`expects of ${name} what gcc gives (needs g++ on x86-64 Linux)`, () => {
      assert.equal(runNatively(name, source, INPUT), expected);
    });
  }
});
