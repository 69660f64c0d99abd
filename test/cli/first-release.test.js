// What commit e527be1 offered stays, and what users stored for it means the same. Its answers are in the fixture.
const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const released = require('../fixtures/first-release/answers.json');
const { Client, cleanUp, marked } = require('../debugger/client');
const { surfaceOf } = require('./surface');

const ROOT = path.join(__dirname, '..', '..');
const cwd = path.join(ROOT, 'test', 'fixtures', 'first-release');
const warpscope = (...args) =>
  spawnSync(process.execPath, [path.join(ROOT, 'dist', 'cli.js'), ...args], { cwd, encoding: 'utf8' });

/** The wording may change, and fields may be added. */
function assertMeansTheSame(status, { version, findings }, before) {
  const gist = ({ rule, severity, file, line }) => `${file}:${line} ${severity} ${rule}`;
  assert.deepEqual([status, version, findings.map(gist)], [before.status, 1, before.findings.map(gist)]);
  findings.forEach((finding, index) => {
    for (const [field, value] of Object.entries(before.findings[index]))
      assert.equal(typeof finding[field], typeof value, `the field ${field}`);
  });
}

describe('the first release', () => {
  it('has no name that is gone', () => {
    const now = surfaceOf(ROOT);
    for (const [kind, names] of Object.entries(released.surface))
      assert.deepEqual(
        names.filter((name) => !now[kind].includes(name)),
        [],
        kind,
      );
  });

  it('has its warpscope.json and deviations read alike by lint', () => {
    const { status, stdout } = warpscope('lint', '--format', 'json', 'stored.cu');
    assertMeansTheSame(status, JSON.parse(stdout), released.lint);
  });

  it('has them read alike by run', () => {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'warpscope-test-'));
    const report = path.join(folder, 'report.json');
    const { status } = warpscope('run', '--report', report, 'stored.cu');
    const written = JSON.parse(fs.readFileSync(report, 'utf8'));
    fs.rmSync(folder, { recursive: true });
    assertMeansTheSame(status, written, released.run);
  });

  describe('has its launch.json read alike', () => {
    afterEach(cleanUp);
    const stored = fs.readFileSync(path.join(cwd, 'launched', 'launch.json'), 'utf8');
    const folder = JSON.stringify(path.join(cwd, 'launched')).slice(1, -1);
    const { configurations } = JSON.parse(stored.replaceAll('${workspaceFolder}', folder));

    for (const configuration of configurations) {
      it(configuration.name, async () => {
        const client = await new Client(marked(path.join(cwd, 'launched', 'main.cu'))).load(configuration);
        const stops = [await client.go('configurationDone')];
        while (stops.at(-1) !== 'end') stops.push(await client.go('continue'));
        const rules = client.output.stderr.match(/(?<=(error|warning) )run\.[\w-]+/g) ?? [];
        const seen = { stops, stdout: client.output.stdout, rules, exitCode: client.exitCode };
        assert.deepEqual(seen, released.launches[configuration.name]);
      });
    }
  });
});
