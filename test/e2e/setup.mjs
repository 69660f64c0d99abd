// Installs a real VS Code (code-server) and a browser driver into a cache folder, once, and finds a browser.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { npm } from '../../scripts/npm.mjs';

const PACKAGES = ['code-server@4.100.3', 'playwright-core@1.66.1'];

const cache = process.env.XDG_CACHE_HOME ?? path.join(os.homedir(), '.cache');
const TOOLS = process.env.WARPSCOPE_E2E_TOOLS ?? path.join(cache, 'warpscope-e2e');

/** Each program that is needed, by the Debian package that has it. The last three build code-server's native modules. */
const PROGRAMS = {
  chromium: ['chromium', 'chromium-browser', 'google-chrome'],
  ripgrep: ['rg'],
  'g++': ['g++'],
  make: ['make'],
  python3: ['python3'],
};

function find(names) {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  return names.flatMap((name) => folders.map((folder) => path.join(folder, name))).find((file) => fs.existsSync(file));
}

function installPrograms() {
  const missing = Object.keys(PROGRAMS).filter((name) => !find(PROGRAMS[name]));
  if (missing.length === 0) return;
  const install = ['install', '--yes', '--no-install-recommends', ...missing];
  const options = { stdio: 'inherit', env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' } };
  const apt = (args) => spawnSync('apt-get', args, options).status === 0;
  if (process.getuid?.() !== 0 || !apt(['update']) || !apt(install)) {
    throw new Error(`the end-to-end test needs ${missing.join(', ')}. On Debian: sudo apt-get ${install.join(' ')}`);
  }
}

/** The packages' own install scripts download binaries from outside the registry, so we build the few that matter. */
function installCodeServer() {
  const stamp = path.join(TOOLS, 'installed.txt');
  const wanted = [...PACKAGES, `node-abi@${process.versions.modules}`].join('\n');
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, 'utf8') === wanted) return;

  console.log(`Installing ${PACKAGES.join(' and ')} into ${TOOLS}. This takes a few minutes, once.`);
  fs.rmSync(path.join(TOOLS, 'node_modules'), { recursive: true, force: true });
  fs.mkdirSync(TOOLS, { recursive: true });
  fs.writeFileSync(path.join(TOOLS, 'package.json'), '{ "private": true }\n');
  const env = { ...process.env, JOBS: 'max', npm_config_build_from_source: 'true' };
  const npmIn = (cwd, ...args) => npm(['--loglevel=error', ...args], { cwd, env });
  const vscode = path.join(TOOLS, 'node_modules', 'code-server', 'lib', 'vscode');

  npmIn(TOOLS, 'install', '--ignore-scripts', '--save-exact', ...PACKAGES);
  npmIn(TOOLS, 'rebuild', 'argon2');
  npmIn(vscode, 'install', '--omit=dev', '--ignore-scripts');
  npmIn(path.join(vscode, 'extensions'), 'install', '--omit=dev', '--ignore-scripts');
  npmIn(vscode, 'rebuild', '@vscode/spdlog', 'native-watchdog');
  npmIn(vscode, 'explore', 'node-pty', '--', 'node-gyp', 'rebuild', '--loglevel=error');
  fs.symlinkSync('node_modules', path.join(vscode, 'node_modules.asar'));
  const ripgrep = path.join(vscode, 'node_modules', '@vscode', 'ripgrep', 'bin');
  fs.mkdirSync(ripgrep, { recursive: true });
  fs.symlinkSync(find(PROGRAMS.ripgrep), path.join(ripgrep, 'rg'));
  fs.writeFileSync(stamp, wanted);
}

export function setUpTools() {
  installPrograms();
  installCodeServer();
  const modules = path.join(TOOLS, 'node_modules');
  return {
    chromium: find(PROGRAMS.chromium),
    codeServer: path.join(modules, 'code-server', 'out', 'node', 'entry.js'),
    playwright: path.join(modules, 'playwright-core'),
  };
}
