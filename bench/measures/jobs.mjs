// The same kernels with one job and with two, by the clock.
import { program, timeRepetition, WARPSCOPE } from '../processes.mjs';
import { figure, geometricMean, table } from '../tables.mjs';

const SIZES = {
  matrix_multiply: 512,
  vector_add: 1 << 23,
  reduction: 1 << 22,
  stencil: 2048,
  histogram: 1 << 22,
  mandelbrot: 2048,
  naive_multiply: 384,
  all_pairs: 8192,
  periodic_stencil: 2048,
  transpose: 2048,
};

export async function measure(wanted) {
  const results = [];
  for (const [name, size] of Object.entries(SIZES)) {
    if (wanted.length > 0 && !wanted.includes(name)) continue;
    const seconds = async (jobs) => {
      const command = [...WARPSCOPE, 'run', '--jobs', `${jobs}`, program('kernels.cu'), '--', name, `${size}`];
      return (await timeRepetition(command, { onTheClock: true })).seconds;
    };
    const [one, two] = [await seconds(1), await seconds(2)];
    // Two cores that share their circuits are less than twice as fast as one, whatever runs on them.
    const [first, second] = await Promise.all([seconds(1), seconds(1)]);
    results.push({ name, ratios: [one / two, one / first + one / second] });
  }
  const means = [0, 1].map((column) => geometricMean(results.map(({ ratios }) => ratios[column])));
  return table([
    ['Speed over that of one job', 'Two jobs', 'Two separate runs together'],
    ...results.map(({ name, ratios }) => [name, ...ratios.map(figure)]),
    ['geometric mean', ...means.map(figure)],
  ]);
}
