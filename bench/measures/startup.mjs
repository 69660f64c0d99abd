// From F5 to the first breakpoint in a kernel, against nvcc building the same file for its debugger. Both use every core.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { debugSession, withAdapter } from '../debugging.mjs';
import { program, requireTool, scratch } from '../processes.mjs';
import { figure, table } from '../tables.mjs';

const REPETITIONS = 2;
const STYLES = {
  'C-style': '#include <cstdio>\n',
  '`<iostream>` and `<vector>`': '#include <iostream>\n#include <vector>\n',
};

async function seconds(action) {
  const start = performance.now();
  await action();
  return (performance.now() - start) / 1000;
}

async function compare(includes) {
  const folder = fs.mkdtempSync(path.join(scratch, 'startup-'));
  const file = path.join(folder, 'program.cu');
  const text = includes + fs.readFileSync(program('million-threads.cu'), 'utf8');
  const env = { WARPSCOPE_CACHE: path.join(folder, 'cache') };
  fs.writeFileSync(file, text);
  const nvcc = await seconds(() => {
    if (spawnSync('nvcc', ['-G', '-g', file, '-o', path.join(folder, 'program')]).status !== 0)
      throw new Error('nvcc failed');
  });
  const start = performance.now();
  return withAdapter({ env }, async (adapter) => {
    await debugSession(adapter, { program: file });
    const cold = (performance.now() - start) / 1000;
    const afterEdit = (operator) => {
      fs.writeFileSync(file, text.replace('a[i] + b[i]', `a[i] ${operator} b[i]`));
      return seconds(() => debugSession(adapter, { program: file }));
    };
    // In the editor, the language server precompiles the standard headers once the file is open. This run stands in for it.
    await afterEdit('-');
    return [nvcc, cold, await afterEdit('*')];
  });
}

export async function measure() {
  requireTool('nvcc', 'it comes with the CUDA toolkit');
  const rows = [['Time over that of nvcc -G -g', 'Empty cache', 'After a one-line edit', 'nvcc, in seconds']];
  for (const [style, includes] of Object.entries(STYLES)) {
    const runs = [];
    while (runs.length < REPETITIONS) runs.push(await compare(includes));
    const [nvcc, cold, edited] = [0, 1, 2].map((column) => Math.min(...runs.map((run) => run[column])));
    rows.push([style, ...[cold / nvcc, edited / nvcc, nvcc].map(figure)]);
  }
  return table(rows);
}
