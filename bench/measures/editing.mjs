// From a keystroke to the rules' findings in a file of 2,000 lines, against nvcc -c; and the server's memory meanwhile.
import fs from 'node:fs';
import { LanguageServer } from '../language-server.mjs';
import { nvccSeconds, writeSource } from '../linting.mjs';
import { figure, table } from '../tables.mjs';

const PARTS = 20;
const EDITS = 2000;
/** In a pause, the server checks the whole file again. */
const KEYSTROKES_BETWEEN_PAUSES = 25;

const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];

const summary = (findings) => JSON.stringify(findings.map(({ range, code, message }) => [range, code, message]));

/** Types a faulty statement into one kernel after another, a character at a time, and deletes each when it is whole. */
function* keystrokes(text) {
  const lines = text.split('\n').flatMap((line, index) => (line.includes('__syncthreads') ? [index + 1] : []));
  for (let round = 0; ; round++) {
    const at = (character) => ({ line: lines[round % lines.length], character });
    const statement = `float part${round} = fmaxf(sum, 0.5f); if (threadIdx.x == 0) { sum += part${round}; __syncthreads(); }`;
    for (const [index, character] of [...statement].entries()) yield [at(index), at(index), character];
    yield [at(0), at(statement.length), ''];
  }
}

/** Whether a hover that is asked for after a save is answered before Clang's finding comes. */
async function answersBeforeClang(server) {
  const top = { line: 0, character: 0 };
  await server.edit(top, top, 'int unknown = undeclared;\n');
  const compiled = server.findings((findings) => findings.some(({ code }) => code === 'compile'));
  await server.save();
  const first = await Promise.race([compiled.then(() => false), server.ask('hover', { line: 0, character: 5 })]);
  await compiled;
  await server.edit(top, { line: 1, character: 0 }, '');
  return Boolean(first);
}

export async function measure([edits = EDITS]) {
  const file = writeSource('editing', 0, PARTS);
  const nvcc = 1000 * nvccSeconds(file);
  const server = await LanguageServer.open(file);
  const isPrompt = await answersBeforeClang(server);
  const [cpu, wall, whole, memory] = [[], [], [], []];
  let agreed = 0;
  for (const keystroke of keystrokes(fs.readFileSync(file, 'utf8'))) {
    const [cpuBefore, wallBefore] = [server.cpuMilliseconds, performance.now()];
    const atOnce = await server.edit(...keystroke);
    wall.push(performance.now() - wallBefore);
    cpu.push(server.cpuMilliseconds - cpuBefore);
    if (cpu.length % KEYSTROKES_BETWEEN_PAUSES === 0) {
      const before = server.cpuMilliseconds;
      const settled = await server.findings(() => true);
      whole.push(server.cpuMilliseconds - before);
      agreed += Number(summary(atOnce) === summary(settled));
    }
    if (memory.push(server.residentMegabytes) >= Number(edits)) break;
  }
  await server.stop();

  const latency = (name, times) => [
    name,
    ...[percentile(times, 0.5), percentile(times, 0.95), nvcc / percentile(times, 0.95)].map(figure),
  ];
  const quarter = Math.ceil(memory.length / 4);
  const quarters = [0, 1, 2, 3].map((index) =>
    figure(percentile(memory.slice(index * quarter, (index + 1) * quarter), 0.5)),
  );
  return [
    table([
      [`${cpu.length} keystrokes`, 'Median, in ms', '95th percentile, in ms', 'nvcc -c over that'],
      latency('To the findings, CPU time', cpu),
      latency('The same, on the clock', wall),
      latency('The second check in a pause, CPU time', whole),
    ]),
    `In ${agreed} of ${whole.length} pauses, the second check left the findings as they were.`,
    `nvcc -c takes ${figure(nvcc)} ms of CPU time. A request after a save is answered ${isPrompt ? 'before' : 'AFTER'} Clang ends.`,
    `Resident memory, as the median of each quarter of the edits: ${quarters.join(', ')} MB.`,
  ].join('\n\n');
}
