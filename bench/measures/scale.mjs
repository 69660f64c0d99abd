// How time and memory grow with the problem, with all checks on.
import { program, timeRepetition, WARPSCOPE } from '../processes.mjs';
import { figure, table } from '../tables.mjs';

const LARGE = 2 ** 24;
const TENTH = Math.round(LARGE / 10 / 256) * 256;

export async function measure() {
  const add = (n) =>
    timeRepetition([...WARPSCOPE, 'run', program('kernels.cu'), '--', 'vector_add', `${n}`], { cold: true });
  // The first run leaves the compiled program in the cache, so that the compiler's memory is not counted.
  await add(256);
  const [tenth, large] = [await add(TENTH), await add(LARGE)];
  return table([
    ['Vector add of 2^24 floats', 'Measured'],
    ["Peak memory over the program's own 384 MiB", figure(large.peakBytes / (6 * 4 * LARGE))],
    ['Peak memory, GB', figure(large.peakBytes / 1e9)],
    ['Time over that of a tenth as many', figure(large.seconds / tenth.seconds)],
  ]);
}
