// The thread in which `warpscope run` simulates a program, on the process's own standard streams.
import fs from 'node:fs';
import { isatty } from 'node:tty';
import { parentPort, workerData } from 'node:worker_threads';
import { codeOf } from '../common/errors';
import type { WorkerInput, WorkerMessage } from './run-in-worker';
import { SIGNALS } from './run-in-worker';
import type { Terminal } from './settings/run-settings';
import { simulate } from './simulate';

const RETRY_MILLISECONDS = 2;

const { units, settings, signals, input } = workerData as WorkerInput;
const post = (message: WorkerMessage): void => parentPort?.postMessage(message);

function postAndWait(message: WorkerMessage): void {
  Atomics.store(signals, SIGNALS.shown, 0);
  post(message);
  Atomics.wait(signals, SIGNALS.shown, 0);
}

/** A Windows console reads raw bytes in its own code page. Node's streams, on the main thread, give it characters. */
const isWindowsConsole = [0, 1, 2].map((descriptor) => process.platform === 'win32' && isatty(descriptor));

const terminal: Terminal = {
  write(stream, bytes) {
    const descriptor = stream === 'stdout' && !settings.stdoutToStderr ? 1 : 2;
    if (isWindowsConsole[descriptor])
      return postAndWait({ output: bytes, stream: descriptor === 1 ? 'stdout' : 'stderr' });
    for (let done = 0; done < bytes.length;) {
      try {
        done += fs.writeSync(descriptor, bytes, done);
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
  found: (findings) => postAndWait({ findings }),
  isInterrupted: () => Atomics.load(signals, SIGNALS.interrupt) !== 0,
});
post({ result });
