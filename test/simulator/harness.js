// Compiles a program once and runs it in this process as often as a test needs.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { parseArguments } = require('../../cli/arguments');
const { ENTRY_OPTIONS, readEntry } = require('../../cli/entry');
const { DEFAULT_BUILD_OPTIONS } = require('../../common/build/build-options');
const { formatFindings } = require('../../common/finding-text');
const { compileForRun } = require('../../simulator/compile-entry');
const { CHECKS } = require('../../simulator/settings/run-settings');
const { simulate } = require('../../simulator/simulate');

/** Has the code compiled as for a debugger, and never stops it. */
const IDLE_OBSERVER = {
  attach: (inspector) => inspector.traceLines(true),
  arrived: () => false,
  stopped() {},
  poll() {},
  launchStarted() {},
  launchEnded() {},
  found() {},
};

/** A run may be given another entry, as long as that has the same name. */
async function load(file, build = {}, entry = undefined) {
  const options = { ...DEFAULT_BUILD_OPTIONS, ...build };
  const { findings, units } = await compileForRun({ files: [file], build: options, entry }, {});
  assert.ok(units, formatFindings(findings));
  return ({ debugging = false, ...settings } = {}) => {
    let stdout = '';
    const terminal = {
      write: (stream, bytes) => stream === 'stdout' && (stdout += Buffer.from(bytes)),
      read: () => new Uint8Array(),
    };
    const defaults = {
      files: [file],
      build: options,
      entry,
      args: [],
      cwd: path.dirname(file),
      env: {},
      checks: CHECKS,
      seed: 0,
      timeoutSeconds: 100,
    };
    const result = simulate(units, { ...defaults, ...settings }, terminal, debugging ? IDLE_OBSERVER : undefined);
    return { ...result, stdout };
  };
}

/** The same for a generated program, which is written and compiled before the enclosing suite's tests. */
function useSource(source) {
  let folder, run;
  before(async () => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'warpscope-test-'));
    fs.writeFileSync(path.join(folder, 'kernels.cu'), source);
    run = await load(path.join(folder, 'kernels.cu'));
  });
  after(() => fs.rmSync(folder, { recursive: true }));
  return (settings) => run(settings);
}

/** Takes the options as one line, with no space inside a value. */
function entryOf(flags) {
  const { options } = parseArguments(flags.split(' '), { usage: 'run', summary: '', options: ENTRY_OPTIONS });
  return readEntry(options, []);
}

module.exports = { entryOf, load, useSource };
