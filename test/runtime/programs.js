// Runs programs under Warpscope and under the system's compiler, each in a folder of its own.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { parseArguments } = require('../../cli/arguments');
const { SIMULATION_OPTIONS } = require('../../cli/simulation');
const { configurationFor } = require('../../common/settings/configuration');
const { compileBlocking } = require('../../compiler/blocking');

const CLI = path.join(__dirname, '..', '..', 'dist', 'cli.js');

/** The expected outputs are those of glibc and libstdc++ on x86-64. */
const hasGcc = process.platform === 'linux' && process.arch === 'x64' && spawnSync('g++', ['--version']).status === 0;

function inFolder(name, source, action) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'warpscope-test-'));
  try {
    fs.writeFileSync(path.join(folder, name), source);
    return action(folder);
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

/** Leaves the file in the cache. This process keeps Clang warm, and so compiles much faster than the command would. */
function compileAhead(file, flags) {
  const { build } = parseArguments(flags, { usage: '', summary: '', buildFlags: true, options: SIMULATION_OPTIONS });
  const options = configurationFor(file, { build }).build;
  compileBlocking({ file, options, output: 'ir', leavesOut: 'missing' }, () => {});
}

function simulate(name, source, { input = '', flags = [] } = {}) {
  return inFolder(name, source, (cwd) => {
    compileAhead(path.join(fs.realpathSync(cwd), name), flags);
    const command = [CLI, 'run', '--report', 'report.json', ...flags, name];
    const { status, stdout, stderr } = spawnSync(process.execPath, command, { cwd, input, encoding: 'utf8' });
    const { findings } = JSON.parse(fs.readFileSync(path.join(cwd, 'report.json'), 'utf8'));
    return { status, stdout, stderr, findings };
  });
}

/** What the program prints when gcc compiles it. */
function runNatively(name, source, input = '', extraFlags = []) {
  return inFolder(name, source, (cwd) => {
    const flags = ['-w', '-D_GNU_SOURCE', '-ffp-contract=off', '-pthread', '-o', 'program', '-lm', ...extraFlags];
    const build = spawnSync(name.endsWith('.c') ? 'gcc' : 'g++', [name, ...flags], { cwd, encoding: 'utf8' });
    if (build.status !== 0) throw new Error(build.stderr);
    return spawnSync(path.join(cwd, 'program'), { cwd, input, encoding: 'utf8' }).stdout;
  });
}

module.exports = { hasGcc, runNatively, simulate };
