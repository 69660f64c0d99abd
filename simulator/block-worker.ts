// A thread that runs blocks for the thread that runs a program.
import { workerData } from 'node:worker_threads';
import { assembleWorker } from './assemble';
import type { BlockRunner } from './jobs/block-runner';
import { send } from './jobs/block-runner';
import type { Assignment, WorkerStart } from './jobs/protocol';
import { SIGNAL } from './jobs/protocol';
import { Program } from './link/program';

const start = workerData as WorkerStart;
const program = new Program(start.units);
let runner: BlockRunner | undefined = assembleWorker(program, start);

start.port.on('message', (assignment: Assignment) => {
  try {
    (runner ??= assembleWorker(program, start)).work(assignment);
  } catch {
    // Whatever it was, the program's own thread meets it when it runs the blocks in order.
    runner = undefined;
  }
  send(start, { succeeded: runner !== undefined });
});
Atomics.add(start.signals, SIGNAL.ready, 1);
Atomics.notify(start.signals, SIGNAL.ready);
