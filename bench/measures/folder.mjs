// Linting a folder with the rules alone, start-up included, against nvcc -c on each of its files.
import path from 'node:path';
import { nvccSeconds, writeSource } from '../linting.mjs';
import { commandSeconds, WARPSCOPE } from '../processes.mjs';
import { figure, table } from '../tables.mjs';

const PARTS_IN_A_FILE = 2;
/** The files are alike, so nvcc is timed on a few. */
const COMPILED_FILES = 3;

export async function measure() {
  const rows = [['Files of 200 lines', 'lint --no-compiler, in seconds', 'nvcc -c, in seconds', 'Times faster']];
  let perFile;
  for (const count of [20, 200]) {
    const files = Array.from({ length: count }, (_, index) =>
      writeSource(`folder${count}`, index * PARTS_IN_A_FILE, PARTS_IN_A_FILE),
    );
    perFile ??= files.slice(0, COMPILED_FILES).reduce((sum, file) => sum + nvccSeconds(file), 0) / COMPILED_FILES;
    const seconds = commandSeconds([...WARPSCOPE, 'lint', '--no-compiler', path.dirname(files[0])]);
    rows.push([count, seconds, perFile * count, (perFile * count) / seconds].map(figure));
  }
  return table(rows);
}
