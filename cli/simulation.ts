// What `run` and `profile` share: their options, the run itself, and its findings and exit status.
import os from 'node:os';
import path from 'node:path';
import { InputError } from '../common/errors';
import { displayPath } from '../common/finding-text';
import { hasError } from '../common/findings';
import { configurationFor } from '../common/settings/configuration';
import { applyPolicy } from '../common/settings/policy';
import { compileForRun } from '../simulator/compile-entry';
import { runInWorker } from '../simulator/run-in-worker';
import type { Check, RunResult, RunSettings } from '../simulator/settings/run-settings';
import { CHECKS } from '../simulator/settings/run-settings';
import type { RunProgress } from '../simulator/supervision';
import { couldBeQuicker, describeProgress } from '../simulator/supervision';
import type { Arguments } from './arguments';
import { ENTRY_OPTIONS, readEntry } from './entry';
import { FindingPrinter } from './finding-printer';

export const SIMULATION_OPTIONS = {
  check: { value: 'LIST', help: `all (default), none, or some of ${CHECKS.join(',')}` },
  report: { value: 'FILE', help: 'Also write the findings to FILE as JSON' },
  seed: { value: 'N', help: 'Shuffle the order of blocks and warps, repeatably (default 0: in order)' },
  timeout: { value: 'SECONDS', help: 'End the program after this long, and say where it was' },
  'error-exitcode': {
    value: 'N',
    help: 'The exit status of a program that returns 0 but has an error finding (default 1)',
  },
  devices: { value: 'N', help: 'The number of simulated devices (default 1)' },
  'allow-files': {
    value: 'DIR',
    isList: true,
    help: 'Let the program use files in DIR as well; separate several with commas',
  },
  'sample-blocks': {
    value: 'N',
    help: 'Run only N blocks of each grid, the first and last included; results are then incomplete',
  },
  quick: { help: 'Run every block, but past a fixed amount of work check only some of them for races' },
  jobs: { value: 'N', help: "The threads that run a long kernel's blocks (default: one for each core)" },
  'large-memory': { help: 'Start with more than 4 GB of memory, and do not wait until the program needs it' },
  ...ENTRY_OPTIONS,
} as const;

type Parsed = Arguments<{ usage: string; summary: string; options: typeof SIMULATION_OPTIONS }>;
type Extras = Pick<RunSettings, 'profile' | 'stdoutToStderr'>;

const DID_NOT_FINISH = 2;
const FIRST_PROGRESS_SECONDS = 10;

function parseChecks(list = 'all'): readonly Check[] {
  if (list === 'all' || list === 'none') return list === 'all' ? CHECKS : [];
  return list.split(',').map((name) => {
    const check = CHECKS.find((known) => known === name.trim());
    if (!check) throw new InputError(`--check: '${name}' is not one of all, none, ${CHECKS.join(', ')}`);
    return check;
  });
}

export function parseInteger(
  flag: string,
  text: string | undefined,
  lowest: number,
  highest: number,
): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= lowest && Number(text) <= highest) return Number(text);
  throw new InputError(`--${flag}: expected a whole number from ${lowest} to ${highest}, not '${text}'`);
}

function parseSeconds(text: string | undefined): number | undefined {
  if (text !== undefined && !(Number(text) > 0))
    throw new InputError(`--timeout: expected a number of seconds above 0, not '${text}'`);
  return text === undefined ? undefined : Number(text);
}

/** A line now and then, each after twice the wait of the one before, so that a run that never ends explains itself. */
function progressPrinter(settings: RunSettings): (progress: RunProgress) => void {
  let due = FIRST_PROGRESS_SECONDS;
  return (progress) => {
    if (progress.seconds < due) return;
    const { file, line } = progress.place;
    const offer = progress.launch && couldBeQuicker(settings) ? ', and --quick is faster' : '';
    process.stderr.write(
      `warpscope: still running after ${due} s, at ${displayPath(file)}:${line} ${describeProgress(progress)}; Ctrl+C ends it${offer}\n`,
    );
    due *= 2;
  };
}

async function compileAndRun(
  { options, build, operands, rest }: Parsed,
  extras: Extras,
  printer: FindingPrinter,
): Promise<RunResult> {
  const files = [...new Set(operands.map((file) => path.resolve(file)))];
  if (files.length === 0) throw new InputError('no file given; --help shows the usage');
  const configuration = configurationFor(files[0], { build });
  const settings: RunSettings = {
    files,
    build: configuration.build,
    entry: readEntry(options, rest),
    args: rest,
    cwd: process.cwd(),
    env: Object.fromEntries(Object.entries(process.env).map(([name, value]) => [name, value ?? ''])),
    checks: parseChecks(options.check),
    seed: parseInteger('seed', options.seed, 0, 2 ** 32 - 1) ?? 0,
    timeoutSeconds: parseSeconds(options.timeout),
    devices: parseInteger('devices', options.devices, 1, 8),
    allowedFolders: options['allow-files']?.split(',').map((folder) => path.resolve(folder)),
    sampledBlocks: parseInteger('sample-blocks', options['sample-blocks'], 2, 2 ** 31 - 1),
    quick: options.quick,
    jobs: parseInteger('jobs', options.jobs, 1, 1024) ?? os.availableParallelism(),
    largeMemory: options['large-memory'],
    ...extras,
  };
  const { findings, notes, units } = await compileForRun(settings, { workspace: settings.cwd });
  for (const note of notes) process.stderr.write(`warpscope: ${note}\n`);
  if (!units) return { findings };

  const interruption = new AbortController();
  const interrupt = (): void => interruption.abort();
  process.once('SIGINT', interrupt);
  const result = await runInWorker(units, settings, interruption.signal, {
    progress: progressPrinter(settings),
    found: (soFar) => printer.show(applyPolicy([...findings, ...soFar], configuration).findings),
  }).finally(() => process.off('SIGINT', interrupt));
  const met = [...findings, ...result.findings];
  const kept = applyPolicy(met, configuration).findings;
  // No setting hides the reason why a program did not finish.
  const isUnexplained = result.status === undefined && !result.refusal && !hasError(kept);
  return { ...result, findings: isUnexplained ? [...kept, ...met.slice(-1)] : kept };
}

export async function simulateProgram(
  parsed: Parsed,
  extras: Extras = {},
): Promise<RunResult & { exitStatus: number }> {
  const errorStatus = parseInteger('error-exitcode', parsed.options['error-exitcode'], 0, 255) ?? 1;
  const printer = new FindingPrinter();
  const result = await compileAndRun(parsed, extras, printer);
  const { status, findings, coverage } = result;
  if (parsed.options.quick && coverage) {
    const [checked, all] = [coverage.blocksFullyChecked, coverage.blocks].map((count) => count.toLocaleString('en-US'));
    process.stderr.write(`warpscope: ${checked} of ${all} blocks had every check\n`);
  }
  printer.finish(findings);
  return {
    ...result,
    exitStatus: status === undefined ? DID_NOT_FINISH : status & 0xff || (hasError(findings) ? errorStatus : 0),
  };
}
