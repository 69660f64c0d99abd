// Shows the built extension at work: in VS Code where its `code` command is on PATH, else in the terminal.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const root = path.resolve(path.dirname(fileURLToPath(import.meta.url)), '..');
const examples = path.join(root, 'examples');
const windows = process.platform === 'win32';

function findCode() {
  return (process.env.PATH ?? '')
    .split(path.delimiter)
    .map((folder) => path.join(folder, windows ? 'code.cmd' : 'code'))
    .find((file) => fs.statSync(file, { throwIfNoEntry: false })?.isFile());
}

/** Opens a window that has the extension loaded from this checkout, and leaves the user's own extensions alone. */
function openInEditor(code) {
  const args = [`--extensionDevelopmentPath=${root}`, examples, path.join(examples, 'reduction.cu')];
  // Windows starts a .cmd file only through its shell.
  const { status } = windows
    ? spawnSync([code, ...args].map((word) => `"${word}"`).join(' '), { stdio: 'inherit', shell: true })
    : spawnSync(code, args, { stdio: 'inherit' });
  return status === 0;
}

/** Returns whether the command did its job, which includes finding a fault. */
function warpscope(...args) {
  console.log(`\n$ warpscope ${args.join(' ')}`);
  const { status } = spawnSync(process.execPath, ['dist/cli.js', ...args], { cwd: root, stdio: 'inherit' });
  return status === 0 || status === 1;
}

const code = findCode();
if (code && openInEditor(code)) {
  console.log('\nVS Code is opening examples/reduction.cu with Warpscope loaded. Set a breakpoint and press F5.');
} else {
  console.log(
    `\n${code ? 'VS Code did not start' : 'There is no `code` on PATH'}, so here is Warpscope in the terminal.`,
  );
  const done = [
    warpscope('lint', 'examples/reduction.cu'),
    warpscope('run', 'examples/reduction.cu'),
    warpscope('run', 'examples/off-by-one.cu'),
  ];
  if (done.includes(false)) process.exitCode = 1;
}
console.log(`\nThe extension is ${path.join(root, 'warpscope.vsix')}`);
console.log('To install it, run "Extensions: Install from VSIX..." in VS Code.');
