// Reaching a conditional breakpoint in the last block of a million threads, against running them all without debugging.
import { DebugClient } from '@vscode/debugadapter-testsupport';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { cpuSeconds, program, WARPSCOPE } from '../processes.mjs';
import { figure, table } from '../tables.mjs';

const PROGRAM = program('million-threads.cu');
const CONDITIONS = ['blockIdx.x == 4095 && threadIdx.x == 5', 'i == 1048325'];
const REPETITIONS = 5;

/** The whole adapter's time, from its start to the stop or the end. */
async function timeSession(checks, condition) {
  const adapter = spawn('taskset', ['-c', '0', ...WARPSCOPE, 'dap']);
  const client = new DebugClient('', '', 'warpscope');
  client.connect(adapter.stdout, adapter.stdin);
  const line =
    fs
      .readFileSync(PROGRAM, 'utf8')
      .split('\n')
      .findIndex((text) => text.endsWith('// breakpoint')) + 1;
  const outcome = Promise.race([once(client, 'stopped'), once(client, 'exited')]);
  try {
    await client.initializeRequest();
    await client.setBreakpointsRequest({ source: { path: PROGRAM }, breakpoints: [{ line, condition }] });
    await client.configurationDoneRequest();
    await client.launchRequest({ program: PROGRAM, checks, noDebug: !condition });
    const [{ body }] = await outcome;
    const seconds = cpuSeconds(adapter.pid);
    const right = condition
      ? (await client.evaluateRequest({ expression: 'i' })).body.result === '1048325'
      : body.exitCode === 0;
    if (!right) throw new Error('the program stopped in the wrong thread, or gave a wrong result');
    return seconds;
  } finally {
    adapter.kill();
  }
}

/** The least of several, which also leaves out the one that fills the compiler's cache. */
async function bestTime(checks, condition) {
  const times = [];
  while (times.length < REPETITIONS) times.push(await timeSession(checks, condition));
  return Math.min(...times);
}

export async function measure() {
  const plain = { all: await bestTime('all'), none: await bestTime('none') };
  const rows = [['Time over that of the plain run', 'All checks', 'No checks']];
  for (const condition of CONDITIONS) {
    const ratio = async (checks) => figure((await bestTime(checks, condition)) / plain[checks]);
    rows.push([`\`${condition}\``, await ratio('all'), await ratio('none')]);
  }
  return table([...rows, ['The plain run, in CPU seconds', figure(plain.all), figure(plain.none)]]);
}
