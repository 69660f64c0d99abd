import { receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { explainError, InputError } from '../../common/errors';
import { COUNTERS, type Emit, type FromTarget, type Stream, type ToTarget } from '../channel';

/** A response that has to wait until the program has run on. */
export class Postponed {
  constructor(readonly register: (answer: (body: () => unknown) => void) => void) {}
}

export type RequestTable = Record<string, (args: never) => unknown>;

const MAX_BYTES_IN_FLIGHT = 1 << 16;

/** The worker's end of the channel. The simulator owns the thread, so mail is fetched only where it calls us. */
export class Mailbox {
  requests: RequestTable = {};
  /** Standard input that the program has not read yet. */
  readonly input: Uint8Array[] = [];
  private received = 0;

  constructor(
    private readonly port: MessagePort,
    private readonly counters: Int32Array,
  ) {}

  readonly emit: Emit = (event, body) => this.post({ kind: 'event', event, body });

  post(message: FromTarget): void {
    this.port.postMessage(message);
  }

  output(stream: Stream, bytes: Uint8Array): void {
    const { bytesInFlight } = COUNTERS;
    for (let count; (count = Atomics.load(this.counters, bytesInFlight)) > MAX_BYTES_IN_FLIGHT;) {
      Atomics.wait(this.counters, bytesInFlight, count);
    }
    Atomics.add(this.counters, bytesInFlight, bytes.length);
    // A copy, or the whole of the simulator's memory behind the view would be posted.
    this.post({ kind: 'output', stream, bytes: new Uint8Array(bytes) });
  }

  /** Answers what has come, without waiting. */
  serve(): void {
    while (Atomics.load(this.counters, COUNTERS.sentToTarget) !== this.received) this.receive();
  }

  serveUntil(done: () => boolean): void {
    while (!done()) {
      Atomics.wait(this.counters, COUNTERS.sentToTarget, this.received);
      this.receive();
    }
  }

  private receive(): void {
    // A message is posted before it is counted, so it is there.
    const { message } = receiveMessageOnPort(this.port) as { message: ToTarget };
    this.received++;
    if (message.kind === 'input') {
      this.input.push(message.bytes);
      return;
    }
    const { id, command, args } = message;
    this.answer(id, () => {
      if (!Object.hasOwn(this.requests, command)) throw new InputError(`Warpscope does not support '${command}'`);
      return this.requests[command](args as never);
    });
  }

  private answer(id: number, compute: () => unknown): void {
    try {
      const body = compute();
      if (body instanceof Postponed) body.register((later) => this.answer(id, later));
      else this.post({ kind: 'response', id, body });
    } catch (error) {
      this.post({ kind: 'refusal', id, message: explainError(error) });
    }
  }
}
