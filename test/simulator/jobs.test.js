const assert = require('node:assert/strict');
const path = require('node:path');
const { load, useSource } = require('./harness');
const { generate } = require('./jobs-kernels');

/** JOBS_SEED picks another batch of kernels. */
const SEED = Number(process.env.JOBS_SEED ?? 1);

/** Asserts that the numbers of jobs give what one job gives. Returns that, with the blocks that the workers last ran. */
function compare(run, settings, counts = [2]) {
  const expected = run({ ...settings, jobs: 1 });
  const results = counts.map((jobs) => run({ ...settings, jobs, splitsAtOnce: true }));
  for (const result of results) assert.deepEqual({ ...result, blocksOnWorkers: undefined }, expected);
  return results.at(-1);
}

const rulesOf = ({ findings }) => findings.map(({ rule }) => rule);

describe('blocks on worker threads', () => {
  describe('with generated kernels', () => {
    const { source, independent } = generate(SEED, 32);
    const run = useSource(source);

    it('runs all but the first of independent blocks there, with the same results for 1, 2 and 8 jobs', () => {
      const { status, coverage, blocksOnWorkers } = compare(run, {}, [2, 8]);
      assert.deepEqual([status, blocksOnWorkers], [0, coverage.blocks - independent]);
    });

    it('keeps a shuffled order of blocks, in SIMD code', () =>
      assert.ok(compare(run, { seed: 7, vectorizesAtOnce: true }).blocksOnWorkers > 0));

    it('gives the same findings and counts where blocks depend on each other, for 1, 2 and 8 jobs', () => {
      const rules = rulesOf(compare(run, { args: ['dependent'] }, [2, 8]));
      for (const rule of ['run.race', 'run.uninitialized']) assert.ok(rules.includes(rule), rule);
    });

    it('gives the same wrong results with the checks off', () =>
      assert.equal(compare(run, { args: ['dependent'], checks: [] }).status, 0));
  });

  describe('with a fault in a later block', () => {
    let run;
    before(async () => (run = await load(path.join(__dirname, '..', 'fixtures', 'jobs.cu'))));

    it("counts a block's own warning without going back", () => {
      const { findings, blocksOnWorkers } = compare(run, { args: ['e'] });
      assert.deepEqual([findings[0].count, findings[0].block, blocksOnWorkers], [5, [2, 0, 0], 15]);
    });

    it('leaves memory as the failing kernel would', () =>
      assert.equal(compare(run, { args: ['o'] }).stdout, '2046 cudaErrorIllegalAddress\n'));

    it('names the line of a worker that host code did not wait for', () => {
      const { findings, blocksOnWorkers } = compare(run, { args: ['m'] });
      assert.deepEqual([findings[0].rule, findings[0].related[0].line, blocksOnWorkers], ['run.stream-race', 14, 15]);
    });

    it('lets a block wait for a later one', () => assert.equal(compare(run, { args: ['w'] }).status, 0));

    it('follows restricted pointers through all blocks', () =>
      assert.deepEqual(rulesOf(compare(run, { args: ['r'] })), ['restricted_pointers']));

    it('spares the same blocks in a quick run', () => {
      const { coverage, blocksOnWorkers } = compare(run, { args: ['q'], quick: true });
      assert.ok(blocksOnWorkers > 0 && coverage.blocksFullyChecked < coverage.blocks);
    });

    it('ends at the time limit', () =>
      assert.deepEqual(rulesOf(run({ args: ['s'], jobs: 2, splitsAtOnce: true, timeoutSeconds: 2 })), ['run.timeout']));
  });
});
