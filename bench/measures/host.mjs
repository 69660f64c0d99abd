// Host loops against the same source under g++ -O0.
import { buildNative, program, timeRepetition, WARPSCOPE } from '../processes.mjs';
import { figure, table } from '../tables.mjs';

export async function measure() {
  const native = buildNative('host-loops.cpp', '-O0');
  const rows = [['Time over that of g++ -O0', 'All checks', 'No checks']];
  for (const loop of ['fill', 'multiply']) {
    const reference = (await timeRepetition([native, loop])).seconds;
    const ratio = async (checks) =>
      (await timeRepetition([...WARPSCOPE, 'run', '--check', checks, program('host-loops.cpp'), '--', loop])).seconds /
      reference;
    rows.push([loop, figure(await ratio('all')), figure(await ratio('none'))]);
  }
  return table(rows);
}
