// Runs journey.js on a newer Node, and on Windows's Node under Wine. It needs Linux on x86-64, and Wine.
const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { installNode } = require('./nodes');

const ROOT = path.join(__dirname, '..', '..');
const JOURNEY = ['node_modules/mocha/bin/mocha.js', '--no-config', '--exit', '-t', '200000', 'test/systems/journey.js'];

describe('other systems', () => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'warpscope-systems-'));
  const env = { ...process.env, LC_ALL: 'C.UTF-8', WINEPREFIX: path.join(folder, 'wine'), WINEDEBUG: '-all' };

  /** Output goes to a file, since Windows's Node cannot use a pipe of Linux's. */
  function succeed(command, ...args) {
    const log = path.join(folder, 'log');
    const output = fs.openSync(log, 'w');
    const { status, error } = spawnSync(command, args, { cwd: ROOT, env, stdio: ['ignore', output, output] });
    fs.closeSync(output);
    assert.ifError(error);
    const text = fs.readFileSync(log, 'utf8');
    assert.equal(status, 0, text);
    return text;
  }

  after(() => {
    // This ends only the server of our own Wine folder.
    spawnSync('wineserver', ['--kill'], { env });
    fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  });

  it('Node 24 on Linux', () => {
    assert.match(succeed(installNode('linux'), ...JOURNEY), /Node 24\S+ on linux[^]*\b4 passing/);
  });

  describe('Windows, under Wine', () => {
    let node;
    before(() => {
      if (spawnSync('wine', ['--version']).error) throw new Error('this needs Wine: apt-get install wine wine64');
      node = installNode('win');
      succeed('wine', 'winecfg', '-v', 'win10');
    });

    it('Node 22', () => assert.match(succeed('wine', node, ...JOURNEY), /Node 22\S+ on win32[^]*\b4 passing/));

    it("shows a program's accents on a console", () => {
      const source = path.join(folder, 'accents.c');
      fs.writeFileSync(source, '#include <stdio.h>\nint main() { puts("Größe"); }');
      // script gives Wine a terminal, and Wine gives Node a console for it.
      const command = `stty cols 80 rows 24; wine '${node}' dist/cli.js run 'Z:${source}'`;
      assert.match(succeed('script', '--quiet', '--return', '--command', command, '/dev/null'), /Größe/);
    });
  });
});
