import { Worker } from 'node:worker_threads';
import { InputError } from '../common/errors';
import { NOT_STOPPED } from '../common/protocols/debug-protocol';
import type { Finding } from '../common/findings';
import { distPath } from '../common/installation';
import { WORKER_LIMITS } from '../simulator/simulate';
import type { RunProgress } from '../simulator/supervision';
import { COUNTERS, type Emit, type FromTarget, type Stream, type TargetSetup, type ToTarget } from './channel';

export interface DebuggeeListener {
  emit: Emit;
  /** The program is held back while too much of its output is unresolved. */
  output(stream: Stream, bytes: Uint8Array): Promise<void>;
  needsInput(): void;
  loaded(): void;
  progress(progress: RunProgress): void;
  ended(status: number | undefined, findings: Finding[]): void;
  crashed(error: unknown): void;
}

export interface Reply {
  succeed(body?: unknown): void;
  fail(error: unknown): void;
}

/** The main thread's handle on the worker that runs the program. */
export class Debuggee {
  /** Resolves once the program is ready to start, or has ended before that. */
  readonly settled: Promise<void>;
  private readonly counters = new Int32Array(new SharedArrayBuffer(Object.keys(COUNTERS).length * 4));
  private readonly worker: Worker;
  /** Callbacks, not promises: a response has to reach the client ahead of the events that follow it. */
  private readonly replies = new Map<number, Reply>();
  private nextId = 1;
  private alive = true;

  constructor(
    setup: Omit<TargetSetup, 'counters'>,
    private readonly listener: DebuggeeListener,
  ) {
    this.worker = new Worker(distPath('debug-target.js'), {
      workerData: { ...setup, counters: this.counters } satisfies TargetSetup,
      resourceLimits: WORKER_LIMITS,
    });
    this.worker.on('error', (error) => this.alive && listener.crashed(error));
    this.settled = new Promise((resolve) => {
      this.worker.on('message', (message: FromTarget) => {
        if (message.kind === 'loaded') resolve();
        if (this.alive) this.receive(message);
      });
      this.worker.on('exit', () => {
        this.kill();
        resolve();
      });
    });
  }

  request(command: string, args: unknown, reply: Reply): void {
    this.replies.set(this.nextId, reply);
    this.send({ kind: 'request', id: this.nextId++, command, args });
  }

  input(bytes: Uint8Array): void {
    this.send({ kind: 'input', bytes });
  }

  makeQuick(): void {
    this.count(COUNTERS.wantsQuick, 1);
  }

  kill(): void {
    this.alive = false;
    void this.worker.terminate();
    for (const reply of this.replies.values()) reply.fail(new InputError(NOT_STOPPED.ended));
    this.replies.clear();
  }

  private send(message: ToTarget): void {
    this.worker.postMessage(message);
    this.count(COUNTERS.sentToTarget, 1);
  }

  private count(counter: number, change: number): void {
    Atomics.add(this.counters, counter, change);
    Atomics.notify(this.counters, counter);
  }

  private receive(message: FromTarget): void {
    switch (message.kind) {
      case 'response':
      case 'refusal': {
        const reply = this.replies.get(message.id);
        this.replies.delete(message.id);
        return message.kind === 'response'
          ? reply?.succeed(message.body)
          : reply?.fail(new InputError(message.message));
      }
      case 'event':
        return this.listener.emit(message.event, message.body);
      case 'output': {
        const { stream, bytes } = message;
        return void this.listener.output(stream, bytes).then(() => this.count(COUNTERS.bytesInFlight, -bytes.length));
      }
      case 'loaded':
        return this.listener.loaded();
      case 'progress':
        return this.listener.progress(message.progress);
      case 'crashed':
        return this.listener.crashed(new InputError(message.message));
      case 'needs-input':
        return this.listener.needsInput();
      case 'ended':
        return this.listener.ended(message.status, message.findings);
    }
  }
}
