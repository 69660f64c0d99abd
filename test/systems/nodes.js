// Other builds of Node than the one that runs the tests. `npm run test:systems` installs them in a cache folder.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

/** Windows's Node 24 does not start under Wine 8, which is Debian 12's. */
const VERSIONS = { linux: '24.24.0', win: '22.24.0' };
const cache = process.env.XDG_CACHE_HOME ?? path.join(os.homedir(), '.cache');
const TOOLS = path.join(cache, 'warpscope-systems');

const packageFor = (system) => `node-${system}-${process.arch}`;
const folderFor = (system) => path.join(TOOLS, `${system}-${VERSIONS[system]}`);

function programFor(system) {
  const name = system === 'win' ? 'node.exe' : 'node';
  return path.join(folderFor(system), 'node_modules', packageFor(system), 'bin', name);
}

/** The path of the Node for `linux` or `win`. */
function installNode(system) {
  if (fs.existsSync(programFor(system))) return programFor(system);
  const cwd = folderFor(system);
  fs.mkdirSync(cwd, { recursive: true });
  fs.writeFileSync(path.join(cwd, 'package.json'), '{ "private": true }\n');
  // npm installs a package for another system only by force.
  const flags = ['--force', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  const { status } = spawnSync('npm', ['install', ...flags, `${packageFor(system)}@${VERSIONS[system]}`], {
    cwd,
    stdio: 'inherit',
  });
  if (status !== 0) throw new Error(`${packageFor(system)} could not be installed`);
  return programFor(system);
}

/** The path of a Node of version 24 or later. Where there is none it skips the test, which is Mocha's `this`. */
function node24OrSkip(test) {
  if (parseInt(process.versions.node) >= 24) return process.execPath;
  if (fs.existsSync(programFor('linux'))) return programFor('linux');
  console.log(`\nSkipping "${test.runnable().title}": it needs Node 24, which "npm run test:systems" installs.`);
  return test.skip();
}

module.exports = { installNode, node24OrSkip };
