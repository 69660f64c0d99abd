const assert = require('node:assert/strict');
const { useSource } = require('./harness');
const { generate } = require('./race-oracle');

/** RACE_SEED picks another batch of kernels. */
const FIRST_SEED = Number(process.env.RACE_SEED ?? 1);
const KERNELS = 400;

describe('the race checker against a brute-force oracle', () => {
  const { source, kernels } = generate(Array.from({ length: KERNELS }, (_, index) => FIRST_SEED + index));
  const run = useSource(source);

  it('has plenty of kernels of both kinds', () => {
    const racy = kernels.filter(({ races }) => races.size > 0).length;
    assert.ok(racy > KERNELS / 5 && kernels.length - racy > KERNELS / 5, `${racy} of ${kernels.length} have a race`);
  });

  for (const seed of [0, 1, 2]) {
    it(`finds a race in just the kernels that have one, and only true ones, with schedule ${seed}`, () => {
      const { status, findings } = run({ seed, checks: ['race'] });
      assert.equal(status, 0, findings.at(-1)?.message);
      for (const { name, firstLine, races } of kernels) {
        const found = findings.filter(({ rule, kernel }) => rule === 'run.race' && kernel === name);
        const pairs = found.map(({ line, related }) =>
          [line, related[0].line]
            .map((at) => at - firstLine)
            .sort((a, b) => a - b)
            .join(' '),
        );
        const text = `${name}\n${
          source
            .split('\n')
            .slice(firstLine - 1)
            .join('\n')
            .split('out[me]')[0]
        }`;
        assert.deepEqual(
          pairs.filter((pair) => !races.has(pair)),
          [],
          `a false race in ${text}`,
        );
        assert.equal(pairs.length > 0, races.size > 0, `${[...races]} missed in ${text}`);
      }
    });
  }
});
