// What shortens a long run must not change what it gives.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { Launch } = require('../../simulator/machine/device/launch');
const { describeProgress } = require('../../simulator/supervision');
const { load } = require('./harness');

const FILE = path.join(__dirname, '..', 'fixtures', 'simulator', 'long-runs.cu');
const lineOf = (words) =>
  fs
    .readFileSync(FILE, 'utf8')
    .split('\n')
    .findIndex((line) => line.includes(words)) + 1;

describe('long runs', () => {
  let start;
  before(async () => (start = await load(FILE)));

  /** Also counts the launches that really run. */
  function run(scenario, settings) {
    const original = Launch.prototype.run;
    let launchesRun = 0;
    Launch.prototype.run = function () {
      launchesRun += Number(!this.isRepeat);
      return original.call(this);
    };
    try {
      const { findings, ...result } = start({ args: [scenario], ...settings });
      return { ...result, launchesRun, faults: findings.filter(({ rule }) => !/leak|api-error/.test(rule)) };
    } finally {
      Launch.prototype.run = original;
    }
  }
  const rulesOf = ({ faults }) => faults.map(({ rule, severity }) => `${severity} ${rule}`);

  it('give a repeated launch the results and the coverage of the one before', () => {
    const { stdout, faults, launchesRun, coverage } = run('same_launch');
    assert.deepEqual([stdout, faults, launchesRun], ['done\n', [], 2]);
    assert.deepEqual(coverage, { launches: 10, blocks: 2560, blocksFullyChecked: 2560 });
  });

  it('run every launch for the profiler and for a seed', () => {
    for (const settings of [{ profile: {} }, { seed: 3 }]) assert.equal(run('same_launch', settings).launchesRun, 10);
  });

  it('run a launch whose input has changed, or that prints', () => {
    const { stdout, faults, launchesRun } = run('changing_launches');
    assert.deepEqual([stdout, faults, launchesRun], [`${'hello\n'.repeat(4)}done\n`, [], 16]);
  });

  it('meet a fault in each launch that has it, and in one whose buffer has been freed since', () => {
    const result = run('faulty_launches');
    assert.deepEqual(rulesOf(result), ['error run.race', 'error run.use-after-free']);
    assert.equal(result.faults[0].count, 4 * 255 * 128);
  });

  it('check the last block when they are quick, and say what they spared', () => {
    const result = run('race_in_last_block', { quick: true });
    assert.deepEqual([result.stdout, ...rulesOf(result)], ['done\n', 'info run.unchecked', 'error run.race']);
    assert.equal(result.faults[0].line, lineOf('busy<<<'));
    assert.ok(result.coverage.blocksFullyChecked > 100 && result.coverage.blocksFullyChecked < 200);
  });

  it('check every block unless they are quick', () => {
    assert.deepEqual(rulesOf(run('race_in_spared_block')), ['error run.race']);
    assert.deepEqual(rulesOf(run('race_in_spared_block', { quick: true })), ['info run.unchecked']);
  });

  it('keep the variables and the bounds of a host loop that goes on in optimized code', () => {
    const result = run('long_host_loop');
    assert.deepEqual([result.stdout, ...rulesOf(result)], ['done\n', 'error run.out-of-bounds']);
  });

  it('name the library call in which their time runs out', () => {
    for (const [name, call] of Object.entries({ long_product: 'cublasSgemm', many_numbers: 'curandGenerateNormal' })) {
      const [timeout] = run(name, { timeoutSeconds: 3 }).faults;
      assert.deepEqual([timeout.rule, timeout.line], ['run.timeout', lineOf(call)]);
      assert.match(timeout.message, new RegExp(`in ${call}`));
    }
  });

  it('show a bar and the time left', () => {
    assert.equal(
      describeProgress({ launch: { kernel: 'blur', finishedBlocks: 1000, blocks: 4000, secondsLeft: 299.5 } }),
      'in kernel blur, with 1,000 of 4,000 blocks done [#####---------------] about 5 min left',
    );
  });
});
