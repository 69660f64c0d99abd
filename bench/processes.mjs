// Runs the contestants, each on one core, and times them from outside by the CPU time that Linux accounts to them.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import readline from 'node:readline';
import { fileURLToPath } from 'node:url';

const here = path.dirname(fileURLToPath(import.meta.url));
const TICKS_PER_SECOND = 100;
const SHORTEST_MEASUREMENT = 0.6;

export const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'warpscope-bench-'));
process.on('exit', () => fs.rmSync(scratch, { recursive: true, force: true }));

export const program = (name) => path.join(here, 'programs', name);
export const WARPSCOPE = [process.execPath, path.join(here, '..', 'dist', 'cli.js')];

/** A measure throws this where something that it compares with is not installed. */
export class Missing extends Error {}

export function requireTool(name, remedy) {
  if (spawnSync(name, ['--version']).error) throw new Missing(`${name} is not installed (${remedy})`);
}

export function buildNative(source, ...flags) {
  requireTool('g++', 'apt-get install g++');
  const binary = path.join(scratch, path.parse(source).name);
  const { status, stderr } = spawnSync('g++', [program(source), '-o', binary, ...flags], { encoding: 'utf8' });
  if (status !== 0)
    throw new Missing(`${source} does not build: ${stderr.split('\n').find((line) => /error/.test(line))}`);
  return binary;
}

/** The user and system time that stand side by side in a process's `stat`, counting fields from after its name. */
function accountedSeconds(pid, field) {
  const fields = fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[field]) + Number(fields[field + 1])) / TICKS_PER_SECOND;
}

export const cpuSeconds = (pid) => accountedSeconds(pid, 11);
const childrenSeconds = () => accountedSeconds('self', 13);

/** The CPU time of a command on one core, with all that it starts. */
export function commandSeconds(command, env = {}) {
  const before = childrenSeconds();
  const { status, stdout, stderr } = spawnSync('taskset', ['-c', '0', ...command], {
    encoding: 'utf8',
    env: { ...process.env, ...env },
    maxBuffer: 2 ** 27,
  });
  if (status !== 0) throw new Error(`${command.join(' ')} failed:\n${stdout}${stderr}`);
  return childrenSeconds() - before;
}

/**
 * Times one repetition of a program that follows workloads.h. The first is left out, as it includes compiling, unless
 * `cold` asks for just that one. The program checks its own result. `onTheClock` lets it use every core, and takes the time
 * that passes.
 */
export async function timeRepetition(command, { env = {}, cold = false, onTheClock = false } = {}) {
  const [file, ...args] = onTheClock ? command : ['taskset', '-c', '0', ...command];
  const child = spawn(file, args, { env: { ...process.env, ...env } });
  const ended = once(child, 'close');
  const lines = readline.createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  let errors = '';
  child.stderr.on('data', (text) => (errors += text));
  const ready = async () => {
    if ((await lines.next()).done) throw new Error(`${command.join(' ')} ended early:\n${errors}`);
    return onTheClock ? performance.now() / 1000 : cpuSeconds(child.pid);
  };
  let now = await ready();
  const repeat = async (count) => {
    const before = now;
    child.stdin.write(`${count}\n`);
    return (now = await ready()) - before;
  };

  let count = 1;
  let seconds = await repeat(count);
  // Workers take some seconds to start and to warm up.
  const shortest = onTheClock ? 5 * SHORTEST_MEASUREMENT : SHORTEST_MEASUREMENT;
  if (!cold) while ((seconds = await repeat(count)) < shortest) count *= seconds < shortest / 8 ? 6 : 2;
  const peakBytes = 1024 * Number(/VmHWM:\s*(\d+)/.exec(fs.readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]);
  child.stdin.end();
  const [status] = await ended;
  if (status !== 0) throw new Error(`${command.join(' ')} gave a wrong result or status ${status}:\n${errors}`);
  return { seconds: seconds / count, peakBytes };
}
