// The thread in which `warpscope run` simulates a program, on the process's own standard streams.
import fs from 'node:fs';
import { parentPort, workerData } from 'node:worker_threads';
import { codeOf } from '../common/errors';
import type { WorkerInput, WorkerMessage } from './run-in-worker';
import { SIGNALS } from './run-in-worker';
import type { Terminal } from './settings/run-settings';
import { simulate } from './simulate';

const RETRY_MILLISECONDS = 2;

const { units, settings, signals, input } = workerData as WorkerInput;
const post = (message: WorkerMessage): void => parentPort?.postMessage(message);

const terminal: Terminal = {
  write(stream, bytes) {
    for (let done = 0; done < bytes.length;) {
      try {
        done += fs.writeSync(stream === 'stdout' && !settings.stdoutToStderr ? 1 : 2, bytes, done);
      } catch (error) {
        // A pipe may be full for a moment. One whose reader has gone ends the program, as SIGPIPE would.
        if (codeOf(error) !== 'EAGAIN') return void Atomics.store(signals, SIGNALS.interrupt, 1);
        Atomics.wait(signals, SIGNALS.interrupt, 0, RETRY_MILLISECONDS);
      }
    }
  },
  // The main thread reads, since a thread that is blocked in a read cannot be ended.
  read() {
    Atomics.store(signals, SIGNALS.inputLength, -1);
    post({ wantsInput: true });
    Atomics.wait(signals, SIGNALS.inputLength, -1);
    return input.slice(0, Atomics.load(signals, SIGNALS.inputLength));
  },
};

const result = simulate(units, settings, terminal, undefined, {
  progress: (progress) => post({ progress }),
  // The program waits, so that a finding keeps its place among the program's own lines.
  found(findings) {
    Atomics.store(signals, SIGNALS.findingsShown, 0);
    post({ findings });
    Atomics.wait(signals, SIGNALS.findingsShown, 0);
  },
  isInterrupted: () => Atomics.load(signals, SIGNALS.interrupt) !== 0,
});
post({ result });
