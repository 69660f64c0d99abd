// Reaching a conditional breakpoint in the last block of a million threads, against running them all without debugging.
import { debugSession, withAdapter } from '../debugging.mjs';
import { cpuSeconds, program } from '../processes.mjs';
import { figure, table } from '../tables.mjs';

const PROGRAM = program('million-threads.cu');
const CONDITIONS = ['blockIdx.x == 4095 && threadIdx.x == 5', 'i == 1048325'];
const REPETITIONS = 5;

/** The whole adapter's time, from its start to the stop or the end. */
function timeSession(checks, condition) {
  return withAdapter({ oneCore: true }, (adapter) => {
    const inspect = async (client) => {
      const seconds = cpuSeconds(adapter.pid);
      const stoppedIn = condition && (await client.evaluateRequest({ expression: 'i' })).body.result;
      if (condition && stoppedIn !== '1048325') throw new Error(`the program stopped in thread ${stoppedIn}`);
      return seconds;
    };
    return debugSession(adapter, { program: PROGRAM, checks, noDebug: !condition }, { condition, inspect });
  });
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
