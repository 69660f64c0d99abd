// From F5 to the first breakpoint in a kernel, against nvcc building the same file for its debugger. Both use every core.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { debugSession, withAdapter } from '../debugging.mjs';
import { LanguageServer } from '../language-server.mjs';
import { program as benchProgram, requireTool, scratch } from '../processes.mjs';
import { figure, table } from '../tables.mjs';

const REPETITIONS = 2;
const READING_MILLISECONDS = 10_000;
const TEXT = fs.readFileSync(benchProgram('million-threads.cu'), 'utf8');
const STYLES = {
  'C-style': '#include <cstdio>\n',
  '`<iostream>` and `<vector>`': '#include <iostream>\n#include <vector>\n',
};

async function seconds(action) {
  const start = performance.now();
  await action();
  return (performance.now() - start) / 1000;
}

/** Gives `work` a new file, an empty cache, and a function that edits one line. */
function withProgram(includes, work) {
  const folder = fs.mkdtempSync(path.join(scratch, 'startup-'));
  const program = path.join(folder, 'program.cu');
  const edit = (operator) => fs.writeFileSync(program, includes + TEXT.replace('a[i] + b[i]', `a[i] ${operator} b[i]`));
  edit('+');
  return work({ program, edit, env: { WARPSCOPE_CACHE: path.join(folder, 'cache') } });
}

function build({ program }) {
  return seconds(() => {
    if (spawnSync('nvcc', ['-G', '-g', program, '-o', `${program}.out`]).status !== 0) throw new Error('nvcc failed');
  });
}

function launchCold({ program, env }) {
  return seconds(() => withAdapter({ env }, (adapter) => debugSession(adapter, { program })));
}

/** Does what the editor does when a file is opened: it starts the language server, and has the adapter compile ahead. */
function launchAfterOpening({ program, edit, env }) {
  const reading = sleep(READING_MILLISECONDS);
  const opening = LanguageServer.open(program, env);
  return withAdapter({ env }, async (adapter) => {
    adapter.prepare({ program });
    await reading;
    const first = await seconds(() => debugSession(adapter, { program }));
    edit('*');
    return [first, await seconds(() => debugSession(adapter, { program }))];
  }).finally(async () => (await opening).stop());
}

export async function measure() {
  requireTool('nvcc', 'it comes with the CUDA toolkit');
  const cases = ['With nothing warm', 'Ten seconds after opening', 'After a one-line edit'];
  const rows = [['Time over that of nvcc -G -g', ...cases, 'nvcc, in seconds']];
  for (const [style, includes] of Object.entries(STYLES)) {
    const runs = [];
    while (runs.length < REPETITIONS) {
      const run = [];
      for (const work of [build, launchCold, launchAfterOpening]) run.push(await withProgram(includes, work));
      runs.push(run.flat());
    }
    const [nvcc, ...launches] = runs[0].map((_, column) => Math.min(...runs.map((run) => run[column])));
    rows.push([style, ...[...launches.map((each) => each / nvcc), nvcc].map(figure)]);
  }
  return table(rows);
}
