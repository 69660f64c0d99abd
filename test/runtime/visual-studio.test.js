const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const path = require('node:path');
const { cleanUp, scratchFolder } = require('../debugger/client');
const { simulate } = require('./programs');

const CLI = path.join(__dirname, '..', '..', 'dist', 'cli.js');
const FOLDER = path.join(__dirname, '..', 'fixtures', 'visual-studio');
const warpscope = (args, options) => spawnSync(process.execPath, [CLI, ...args], { encoding: 'utf8', ...options });

describe('programs from Visual Studio', () => {
  afterEach(cleanUp);
  const run = (...args) =>
    warpscope(['run', path.join(FOLDER, 'kernel.cu'), '--', ...args], {
      cwd: scratchFolder({}),
      input: '9000000000 word x toolong\nthe rest\ny\n',
    });

  it('run', () => {
    const { status, stdout, stderr } = run();
    assert.match(stderr, /length modifier 'I64'[^]*\nwarpscope: 1 warning\n$/);
    assert.deepEqual(stdout.split('\n'), [
      'read 3: 9000000000 word x []',
      'line: the rest',
      'device: 18000000000',
      'text: n=7+tail|abc|abcde 80|12 -1',
      'file: 2 0 42',
      'timers: 250 250 2025-1-1 1735689600',
      'keys: y 13',
      '',
    ]);
    assert.equal(status, 0);
  });

  it('end where a buffer is too small', () => {
    const message = /kernel.cu:\d+:\d+: error run.abort: strcpy_s needs a buffer of 9 bytes, and was given one of 6/;
    assert.match(run('too long').stderr, message);
  });

  it('get no false alarm from lint', () => {
    const { status, stdout } = warpscope(['lint', '--format', 'json', FOLDER]);
    // On Linux, %I64d means something else.
    const isFair = ({ rule, message }) => /^(error\.|raii)/.test(rule) || message.includes("'I64'");
    const findings = JSON.parse(stdout).findings.filter((finding) => !isFair(finding));
    assert.deepEqual([status, findings], [0, []]);
  });

  it('run as C, where an undeclared function is no error', () => {
    const source = 'int main(void) { char to[4]; return sprintf_s(to, sizeof to, "%d", 123); }';
    assert.equal(simulate('main.c', source).status, 3);
  });

  it('keep their own definitions for Linux, and their own errors', () => {
    const source = `typedef long __int64;
      static int strcpy_s(int n) { return n; }
      int main() { __int64 n = strcpy_s(1) + mistaken_s; }`;
    const messages = simulate('main.cpp', source).findings.map(({ message }) => message);
    assert.deepEqual(messages, ["use of undeclared identifier 'mistaken_s'"]);
  });

  it('are told what is missing of windows.h', () => {
    const { findings } = simulate('main.cpp', '#include <windows.h>\nint main() { return !CreateThread(0, 0); }');
    assert.match(findings[0].message, /'CreateThread' belongs to the rest of the Windows API/);
  });
});
