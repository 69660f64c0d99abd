// Installs the package outside the checkout, in each way that npm offers, and uses it there.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { npm } from '../../scripts/npm.mjs';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

describe('the package', () => {
  let cwd;
  beforeEach(() => (cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'warpscope install '))));
  afterEach(() => fs.rmSync(cwd, { recursive: true, force: true }));

  function assertWorks(source) {
    fs.writeFileSync(path.join(cwd, 'package.json'), '{}');
    npm(['install', '--no-audit', '--no-fund', '--prefer-offline', source], { cwd });
    const installed = fs.readdirSync(path.join(cwd, 'node_modules')).filter((name) => !name.startsWith('.'));
    assert.deepEqual(installed, ['warpscope']);

    const env = { ...process.env, WARPSCOPE_CACHE: path.join(cwd, 'cache') };
    const command = [process.env.npm_execpath, 'exec', '--no', '--', 'warpscope'];
    const warpscope = (...args) => spawnSync(process.execPath, [...command, ...args], { cwd, env, encoding: 'utf8' });
    fs.writeFileSync(path.join(cwd, 'wrong.cu'), 'int host();\n__global__ void step() { host(); }\nint x = missing;\n');
    assert.match(warpscope('lint', 'wrong.cu').stdout, /error share\.function[^]*undeclared identifier 'missing'/);
    assert.match(warpscope('run', 'node_modules/warpscope/examples/off-by-one.cu').stderr, /run\.out-of-bounds/);
  }

  it('is a .vsix of at most 35 MB', () => assert.ok(fs.statSync(path.join(ROOT, 'warpscope.vsix')).size <= 35e6));

  it('works from npm pack', () => {
    npm(['pack', '--silent', '--pack-destination', cwd], { cwd: ROOT });
    assertWorks(path.join(cwd, fs.readdirSync(cwd)[0]));
  });

  it('works from a git URL', function () {
    if (!fs.existsSync(path.join(ROOT, '.git'))) this.skip();
    assertWorks(`git+${pathToFileURL(ROOT)}`);
  });
});
