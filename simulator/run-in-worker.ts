import { Worker } from 'node:worker_threads';
import type { Finding } from '../common/findings';
import { errorOfFile } from '../common/findings';
import { distPath } from '../common/installation';
import type { CompiledUnit } from './link/program';
import type { RunResult, RunSettings } from './settings/run-settings';
import type { RunProgress, Supervisor } from './supervision';
import { WORKER_LIMITS } from './worker-limits';

/** The words that the two threads share. */
export const SIGNALS = { interrupt: 0, inputLength: 1, shown: 2 } as const;

export interface WorkerInput {
  units: CompiledUnit[];
  settings: RunSettings;
  signals: Int32Array;
  input: Uint8Array;
}

export type WorkerMessage =
  | { progress: RunProgress }
  | { findings: Finding[] }
  | { output: Uint8Array; stream: 'stdout' | 'stderr' }
  | { wantsInput: true }
  | { result: RunResult };

const INPUT_BYTES = 1 << 16;
/** How long a program gets to notice that it should end. */
const GRACE_MILLISECONDS = 1500;
const LONGEST_TIMER = 2 ** 31 - 1;

/** Hands standard input to the worker piece by piece. It is not touched until the program first reads. */
class InputFeed {
  waiting = false;
  private chunks: AsyncIterator<Buffer> | undefined;
  private rest: Uint8Array = new Uint8Array();

  constructor(private readonly shared: WorkerInput) {}

  async feed(): Promise<void> {
    const { input, signals } = this.shared;
    this.waiting = true;
    this.chunks ??= process.stdin[Symbol.asyncIterator]();
    if (this.rest.length === 0) this.rest = (await this.chunks.next().catch(() => undefined))?.value ?? this.rest;
    const piece = this.rest.subarray(0, input.length);
    this.rest = this.rest.subarray(piece.length);
    this.waiting = false;
    input.set(piece);
    Atomics.store(signals, SIGNALS.inputLength, piece.length);
    Atomics.notify(signals, SIGNALS.inputLength);
  }

  close(): void {
    if (this.chunks) process.stdin.destroy();
  }
}

/** The worker no longer answers, so all that is known is what it last said. */
function endedWhile(activity: string, { files: [file] }: RunSettings, { findings, coverage }: RunResult): RunResult {
  const ending = errorOfFile('run.timeout', `the program was ended while it ${activity}`, file);
  return { findings: [...findings, ending], coverage };
}

/** Simulates a program on the process's standard streams, and leaves this thread free for signals. */
export async function runInWorker(
  units: CompiledUnit[],
  settings: RunSettings,
  signal: AbortSignal,
  listener: Required<Pick<Supervisor, 'progress' | 'found'>>,
): Promise<RunResult> {
  const shared: WorkerInput = {
    units,
    settings,
    signals: new Int32Array(new SharedArrayBuffer(4 * Object.keys(SIGNALS).length)),
    input: new Uint8Array(new SharedArrayBuffer(INPUT_BYTES)),
  };
  const worker = new Worker(distPath('program-worker.js'), { workerData: shared, resourceLimits: WORKER_LIMITS });
  const input = new InputFeed(shared);
  try {
    return await new Promise((resolve, reject) => {
      let deadline: NodeJS.Timeout | undefined;
      const soFar: RunResult = { findings: [] };
      const giveUpAfter = (milliseconds: number): void => {
        const giveUp = (): void =>
          resolve(endedWhile(input.waiting ? 'waited for input' : 'was inside a library call', settings, soFar));
        clearTimeout(deadline);
        deadline = setTimeout(giveUp, Math.min(milliseconds + GRACE_MILLISECONDS, LONGEST_TIMER)).unref();
      };
      const noteProgress = (progress: RunProgress): void => {
        // The time starts anew for each size of a sweep.
        if (progress.seconds === 0 && settings.timeoutSeconds !== undefined && !signal.aborted)
          giveUpAfter(1000 * settings.timeoutSeconds);
        soFar.coverage = progress.coverage;
        listener.progress(progress);
      };
      const letGoOn = (): void => {
        Atomics.store(shared.signals, SIGNALS.shown, 1);
        Atomics.notify(shared.signals, SIGNALS.shown);
      };
      const noteFindings = (findings: Finding[]): void => {
        listener.found((soFar.findings = findings));
        letGoOn();
      };
      signal.addEventListener('abort', () => {
        Atomics.store(shared.signals, SIGNALS.interrupt, 1);
        giveUpAfter(0);
      });
      worker.on('message', (message: WorkerMessage) => {
        if ('result' in message) resolve(message.result);
        else if ('progress' in message) noteProgress(message.progress);
        else if ('findings' in message) noteFindings(message.findings);
        else if ('output' in message) process[message.stream].write(message.output, letGoOn);
        else void input.feed();
      });
      worker.on('error', (error: Error) => reject(process.env.WARPSCOPE_TRACE ? new Error(error.stack) : error));
    });
  } finally {
    input.close();
    await worker.terminate();
  }
}
