// The sources that the editing, folder and growth measures check, and nvcc's time for them.
import fs from 'node:fs';
import path from 'node:path';
import { commandSeconds, program, requireTool, scratch } from './processes.mjs';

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

export function nvccSeconds(file) {
  requireTool('nvcc', 'it comes with the CUDA toolkit');
  return commandSeconds(['nvcc', '-arch=sm_80', '-c', file, '-o', path.join(scratch, 'object.o')]);
}
