import os from 'node:os';
import { Worker } from 'node:worker_threads';
import { messageOf } from '../../common/errors';
import { distPath } from '../../common/installation';
import type { Dependencies, MemoryFiles } from './file-view';
import { loadClang } from './module';

export interface ClangJob {
  /** What follows `clang -cc1`. */
  args: readonly string[];
  overlays: MemoryFiles;
  generated: MemoryFiles;
  /** The most memory that Clang may have. */
  megabytes?: number;
}

export interface ClangRun {
  outcome: 'succeeded' | 'failed' | 'crashed' | 'timed-out' | 'refused';
  output: Uint8Array;
  messages: string;
  dependencies: Dependencies;
}

/** Clang recurses on deep expressions and templates, and WebAssembly frames use the thread's own stack. */
const STACK_MEGABYTES = 128;
/** Two files at once where there are cores for it. Each worker can take a few hundred megabytes. */
const WORKERS = os.availableParallelism() >= 4 ? 4 : 2;

export function unfinished(outcome: 'crashed' | 'timed-out' | 'refused', messages = ''): ClangRun {
  return { outcome, messages, output: new Uint8Array(), dependencies: {} };
}

/** Runs jobs in order of arrival. Idle workers do not keep the process alive. */
export class WorkerPool {
  private readonly idle: Worker[] = [];
  private readonly waiting: (() => void)[] = [];
  private running = 0;
  private readonly disposal = new AbortController();

  constructor(private readonly timeoutSeconds: number) {}

  async run(job: ClangJob, signal?: AbortSignal): Promise<ClangRun> {
    if (this.running < WORKERS) this.running++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await this.runInWorker(job, signal);
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.running--;
    }
  }

  dispose(): void {
    this.disposal.abort();
    for (const worker of this.idle.splice(0)) void worker.terminate();
  }

  private async runInWorker(job: ClangJob, abandon?: AbortSignal): Promise<ClangRun> {
    const module = await loadClang();
    const signals = abandon ? [abandon, this.disposal.signal] : [this.disposal.signal];
    for (const signal of signals) signal.throwIfAborted();
    const worker = this.idle.pop() ?? this.startWorker();
    return new Promise((resolve, reject) => {
      const release = (reusable: boolean) => {
        clearTimeout(timer);
        for (const signal of signals) signal.removeEventListener('abort', onAbort);
        worker.off('message', onMessage).off('error', onError);
        if (reusable) this.idle.push(worker);
        else void worker.terminate();
        worker.unref();
      };
      const onMessage = (run: ClangRun) => (release(true), resolve(run));
      const onError = (error: Error) => (release(false), resolve(unfinished('crashed', messageOf(error))));
      const onAbort = () => (release(false), reject(signals.find((signal) => signal.aborted)?.reason));
      const timer = setTimeout(() => (release(false), resolve(unfinished('timed-out'))), this.timeoutSeconds * 1000);
      for (const signal of signals) signal.addEventListener('abort', onAbort);
      worker.on('message', onMessage).on('error', onError);
      worker.postMessage({ module, job });
    });
  }

  private startWorker(): Worker {
    const worker = new Worker(distPath('clang-worker.js'), {
      execArgv: [],
      resourceLimits: { stackSizeMb: STACK_MEGABYTES },
    });
    // An error that arrives after its job was abandoned must not end the process.
    return worker.on('error', () => {});
  }
}
