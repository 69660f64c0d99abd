// The worker threads, as the program's thread sees them. That thread is busy running the program and has no event loop,
// so it fetches their messages itself.
import type { MessagePort } from 'node:worker_threads';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { distPath } from '../../common/installation';
import type { Machine } from '../machine/machine';
import type { Assignment, Report, Stretch, WorkerStart } from './protocol';
import { POLL_MILLISECONDS, SIGNAL } from './protocol';

/** A thread that dies says nothing, so workers that show no sign of life for this many waits are taken for dead. */
const MOST_SILENT_WAITS = 1200;
/** Translation recurses over deep expressions. */
const LIMITS = { stackSizeMb: 64, maxOldGenerationSizeMb: 4096 };

type View = Pick<Machine, 'memory' | 'program' | 'settings' | 'poll'>;

export class Pool {
  private readonly signals = new Int32Array(new SharedArrayBuffer(4 * Object.keys(SIGNAL).length));
  private readonly workers: { worker: Worker; port: MessagePort }[];

  constructor(
    private readonly machine: View,
    count: number,
  ) {
    const { memory, program, settings } = machine;
    this.workers = Array.from({ length: count }, (_, index) => {
      const { port1: port, port2 } = new MessageChannel();
      const workerData: WorkerStart = {
        units: program.units,
        settings: { ...settings, jobs: count },
        loan: memory.loan(index, count),
        signals: this.signals,
        port: port2,
      };
      const options = { workerData, transferList: [port2], resourceLimits: LIMITS };
      // A worker that cannot start never becomes ready, and the program runs without any.
      const worker = new Worker(distPath('block-worker.js'), options).on('error', () => {});
      worker.unref();
      return { worker, port };
    });
  }

  isReady(waitsMilliseconds = 0): boolean {
    const { signals, workers } = this;
    for (let ready; (ready = Atomics.load(signals, SIGNAL.ready)) < workers.length;)
      if (waitsMilliseconds === 0 || Atomics.wait(signals, SIGNAL.ready, ready, waitsMilliseconds) === 'timed-out')
        return false;
    return workers.length > 0;
  }

  /**
   * Has the blocks from `first` on run, and offers their stretches in order until `take` refuses one. Returns whether all
   * went well. By then every worker has stopped.
   */
  run(assignment: Assignment, first: number, take: (stretch: Stretch) => boolean): boolean {
    const { signals } = this;
    const early = new Map<number, Stretch>();
    const giveUp = (): void => void Atomics.store(signals, SIGNAL.stop, 1);
    const isGivenUp = (): boolean => Atomics.load(signals, SIGNAL.stop) !== 0;
    signals[SIGNAL.unclaimed] = signals[SIGNAL.untaken] = first;
    signals[SIGNAL.stop] = 0;
    for (const { port } of this.workers) port.postMessage(assignment);
    for (let working = this.workers.length, silent = 0; ;) {
      const mail = Atomics.load(signals, SIGNAL.mail);
      for (const report of this.reports()) {
        if ('stretch' in report) early.set(report.stretch.first, report.stretch);
        else working--;
        if ('succeeded' in report && !report.succeeded) giveUp();
      }
      for (let stretch; !isGivenUp() && (stretch = early.get(first)); first = stretch.end) {
        early.delete(first);
        if (!take(stretch)) giveUp();
      }
      Atomics.store(signals, SIGNAL.untaken, first);
      Atomics.notify(signals, SIGNAL.untaken);
      if (working === 0) return !isGivenUp();
      this.machine.poll();
      silent = Atomics.wait(signals, SIGNAL.mail, mail, POLL_MILLISECONDS) === 'timed-out' ? silent + 1 : 0;
      if (silent > MOST_SILENT_WAITS) return (this.close(), false);
    }
  }

  close(): void {
    Atomics.store(this.signals, SIGNAL.stop, 1);
    for (const { worker, port } of this.workers.splice(0)) {
      port.close();
      void worker.terminate();
    }
  }

  private *reports(): Generator<Report> {
    for (const { port } of this.workers)
      for (let received; (received = receiveMessageOnPort(port));) yield received.message as Report;
  }
}
