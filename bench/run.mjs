// Usage: npm run bench [-- MEASURE [ARGUMENT...]]. Each file in measures/ is one; without a name, all run.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { Missing } from './processes.mjs';

const known = fs.readdirSync(new URL('measures', import.meta.url)).map((file) => path.parse(file).name);
const [chosen, ...args] = process.argv.slice(2);
if (process.platform !== 'linux' || (chosen && !known.includes(chosen))) {
  console.error(`The benchmark runs on Linux, and its measures are: ${known.join(', ')}.`);
  process.exit(2);
}

console.log(`${os.cpus()[0].model}, ${os.availableParallelism()} cores, Node ${process.versions.node}`);
for (const name of chosen ? [chosen] : known) {
  console.log(`\n## ${name}\n`);
  try {
    console.log(await (await import(`./measures/${name}.mjs`)).measure(args));
  } catch (error) {
    console.log(`${error instanceof Missing ? 'Skipped' : 'Failed'}: ${error.message}`);
    process.exitCode = 1;
  }
}
