// The sources that the editing and folder measures check, and nvcc's time for them.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { program, requireTool, scratch } from './processes.mjs';

const HEAD = `#include <cstdio>
#include <cstdlib>

#define CHECK(call) do { if ((call) != cudaSuccess) { puts(#call); exit(1); } } while (0)

`;

/** A program of a hundred lines for each part. No two parts have the same text, so no cache serves one for another. */
export function writeSource(folder, firstPart, parts) {
  const template = fs.readFileSync(program('editing.cu'), 'utf8');
  const texts = Array.from({ length: parts }, (_, index) => template.replaceAll('PART', firstPart + index));
  const file = path.join(scratch, folder, `part${firstPart}.cu`);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  const calls = texts.map((_, index) => `  square_${firstPart + index}(64);\n  measure_${firstPart + index}({}, 0);\n`);
  fs.writeFileSync(file, `${HEAD}${texts.join('\n')}\nint main() {\n${calls.join('')}}\n`);
  return file;
}

function childrenSeconds() {
  const [user, system] = fs.readFileSync('/proc/self/stat', 'utf8').split(') ')[1].split(' ').slice(13, 15);
  return (Number(user) + Number(system)) / 100;
}

/** The CPU time of a command on one core, with all that it starts. */
export function commandSeconds(command, env = {}) {
  const before = childrenSeconds();
  const { status, stdout, stderr } = spawnSync('taskset', ['-c', '0', ...command], {
    encoding: 'utf8',
    env: { ...process.env, ...env },
    maxBuffer: 2 ** 27,
  });
  if (status !== 0) throw new Error(`${command.join(' ')} failed:\n${stdout}${stderr}`);
  return childrenSeconds() - before;
}

export function nvccSeconds(file) {
  requireTool('nvcc', 'it comes with the CUDA toolkit');
  return commandSeconds(['nvcc', '-arch=sm_80', '-c', file, '-o', path.join(scratch, 'object.o')]);
}
