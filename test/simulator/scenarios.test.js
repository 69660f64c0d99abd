// Each `// --- title` in a fixture starts a scenario. `// error: RULE, words` or `// warning:` or `// info:` marks a finding's
// line and part of its message, `// related` one of its related places, and `// either` two lines that may swap those roles.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { DEFAULT_BUILD_OPTIONS, OPENMP_MACRO } = require('../../common/build/build-options');
const { formatFindings } = require('../../common/finding-text');
const { load } = require('./harness');

const FIXTURES = path.join(__dirname, '..', 'fixtures', 'simulator');
const WAYS = {
  'as it is': {},
  'under a debugger': { debugging: true },
  'with a seed, in SIMD': { seed: 7, vectorizesAtOnce: true },
};
const TWO_WAYS = {
  'in SIMD': { vectorizesAtOnce: true },
  'under a debugger, with a seed': { debugging: true, seed: 7 },
};
/** What the runtime does with streams depends on neither a debugger nor a seed. The others are many, so they share a run. */
const FEWER_WAYS = { streams: { 'as it is': {} }, pipelines: TWO_WAYS, hopper: TWO_WAYS, threads: { 'as it is': {} } };
const BUILDS = { streams: { arch: 90 }, hopper: { arch: 90 }, threads: { defines: [OPENMP_MACRO] } };

function scenariosOf(file) {
  const scenarios = [];
  fs.readFileSync(file, 'utf8')
    .split('\n')
    .forEach((text, index) => {
      const title = /^\/\/ --- (.*)/.exec(text)?.[1];
      if (title) scenarios.push({ title, finishes: !title.endsWith('(does not finish)'), marks: [], related: [] });
      const scenario = scenarios.at(-1);
      const [, kind, rule, words] = /\/\/ (error|warning|info|either|related)(?:: ([^,]+), (.*))?$/.exec(text) ?? [];
      if (rule)
        scenario.marks.push({
          severity: kind === 'either' ? 'error' : kind,
          rule,
          words,
          line: kind === 'either' ? undefined : index + 1,
        });
      if (kind === 'either' || kind === 'related') scenario.related.push(index + 1);
      if (text.startsWith('SCENARIO(')) scenario.name = /\((\w+)\)/.exec(text)[1];
    });
  return scenarios;
}

function verify({ status, stdout, findings }, { finishes, marks, related }, way) {
  const faults = findings.filter(({ rule }) => rule !== 'run.leak' && rule !== 'run.api-error');
  const context = `${way}:\n${formatFindings(faults)}`;
  assert.equal(stdout, finishes ? 'done\n' : '', context + stdout);
  assert.equal(status, finishes ? 0 : undefined, context);
  assert.equal(faults.length, marks.length, context);
  for (const { severity, rule, words, line } of marks) {
    const fits = (found) => found.rule === rule && found.severity === severity && found.message.includes(words);
    assert.ok(
      faults.some((found) => fits(found) && found.line === (line ?? found.line)),
      `no ${rule} with "${words}", ${context}`,
    );
  }
  const places = faults.flatMap((found) => [found, ...found.related]).map(({ line }) => line);
  for (const line of related) assert.ok(places.includes(line), `line ${line} is not named, ${context}`);
}

for (const fixture of 'warps memory races unwritten numeric ptx streams pipelines hopper threads'.split(' ')) {
  describe(`the simulator: ${fixture}`, () => {
    const file = path.join(FIXTURES, `${fixture}.cu`);
    let run;
    before(async () => {
      const start = await load(file, BUILDS[fixture]);
      run = (settings) => start({ devices: ['streams', 'threads'].includes(fixture) ? 2 : 1, ...settings });
    });
    for (const scenario of scenariosOf(file)) {
      it(scenario.title, () => {
        for (const [way, settings] of Object.entries(FEWER_WAYS[fixture] ?? WAYS))
          verify(run({ args: [scenario.name], ...settings }), scenario, way);
        if (scenario.marks.length === 0)
          verify(run({ args: [scenario.name], checks: [], vectorizesAtOnce: true }), scenario, 'without checks');
      });
    }
  });
}

describe('the simulator: choosing checks', () => {
  const rulesOf = ({ findings }) => findings.filter(({ severity }) => severity === 'error').map(({ rule }) => rule);

  it('makes only those asked for, and always stops at a bad address', async () => {
    const [races, unwritten, memory] = await Promise.all(
      ['races', 'unwritten', 'memory'].map((name) => load(path.join(FIXTURES, `${name}.cu`))),
    );
    assert.deepEqual(rulesOf(races({ args: ['lost_update'], checks: ['race'] })), ['run.race']);
    assert.deepEqual(rulesOf(races({ args: ['lost_update'], checks: ['memory', 'init', 'sync'] })), []);
    assert.deepEqual(rulesOf(unwritten({ args: ['branch'], checks: ['init'] })), ['run.uninitialized']);
    assert.deepEqual(rulesOf(unwritten({ args: ['branch'], checks: ['memory', 'race', 'sync'] })), []);
    assert.deepEqual(rulesOf(memory({ args: ['wrapped_index'], checks: [] })), ['run.out-of-bounds']);
  });

  it('says so when the history of accesses is dropped, and counts no block after that as checked', async () => {
    const run = await load(path.join(FIXTURES, 'numeric.cu'));
    const outcomeWith = (mostHistoryBytes) => {
      const { findings, coverage } = run({ args: ['two_blocks'], mostHistoryBytes });
      return [findings.filter(({ rule }) => rule !== 'run.leak').map(({ rule }) => rule), coverage.blocksFullyChecked];
    };
    assert.deepEqual(outcomeWith(undefined), [['run.race'], 2]);
    assert.deepEqual(outcomeWith(0), [['run.unchecked'], 1]);
  });

  it('runs warps in lock-step below sm_70, where a lock within a warp hangs', async () => {
    const run = await load(path.join(FIXTURES, 'warps.cu'));
    const { status, findings } = run({ args: ['spin_lock'], build: { ...DEFAULT_BUILD_OPTIONS, arch: 60 } });
    assert.equal(status, undefined);
    assert.match(findings.find(({ rule }) => rule === 'run.deadlock').help, /lock-step/);
  });
});
