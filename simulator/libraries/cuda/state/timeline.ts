import type { LibraryMachine } from '../../../machine/contract/library-machine';
import type { Threads } from '../../c/state/threads';
import type { Device } from '../definitions/device';
import { fail, STICKY_ERRORS } from '../definitions/errors';
import { Backlog } from './backlog';
import type { CapturePoint } from './capture';
import { Captures } from './capture';
import type { DeviceOutput } from './device-output';
import { HostClocks } from './host-clocks';
import { VectorClock } from './vector-clock';
import type { Work } from './work';

export interface Stream {
  readonly id: number;
  readonly device: Device;
  /** The legacy default stream and the blocking streams wait for each other. */
  readonly kind: 'legacy' | 'blocking' | 'non-blocking';
  readonly priority: number;
  /** What comes before the stream's next work. */
  readonly clock: VectorClock;
  /** Set while its work goes into a graph. */
  captured?: CapturePoint;
  /** Whether the last thing that it was given is a kernel. */
  endsWithKernel?: boolean;
}

export interface StreamEvent {
  readonly device: Device;
  readonly timed: boolean;
  /** The latest record, unless that was made in a capture. */
  recorded?: { clock: VectorClock; nanoseconds: number };
  captured?: CapturePoint;
}

const NANOSECONDS_PER_OPERATION = 2000;
const BYTES_PER_NANOSECOND = 16;
/** With these a program may later have work that does not wait for what is in the default stream now. */
const OVERTAKING_CALLS = [
  'cudaStreamCreateWithFlags',
  'cudaStreamCreateWithPriority',
  'cuStreamCreate',
  'cuStreamCreateWithPriority',
  'cudaLaunchKernelExC',
];

/**
 * The order of all work. Work runs at once when it is issued, which is one of the orders that CUDA allows; the clocks
 * say what the program has actually made sure of.
 */
export class Timeline {
  readonly clocks: HostClocks;
  readonly captures: Captures;
  readonly backlog: Backlog;
  /** Destroyed streams stay until every host thread has waited for their work. */
  private readonly streams = new Set<Stream>();
  /** Each stream's latest work that the program should wait for. */
  private readonly latest = new Map<Stream, { work: Work; count: number }>();
  private readonly destroyed = new Set<Stream>();
  private streamCount = 0;
  private overhead = 0;
  private mayOvertake?: boolean;
  /** What all of a device's later work comes after, whatever its stream. */
  private readonly floors = new Map<Device, VectorClock>();
  /** The work that the host has been told is not done yet. */
  private readonly askedAbout = new VectorClock();
  private graphsRunning = 0;
  /** The end of the uploads whose calls have returned with the last bytes still on their way. */
  private uploads?: VectorClock;

  constructor(
    private readonly machine: LibraryMachine,
    private readonly output: DeviceOutput,
    threads: Threads,
  ) {
    this.clocks = new HostClocks(threads);
    this.backlog = new Backlog(machine);
    this.captures = new Captures(machine);
  }

  /** The work that the running host thread knows to be done. */
  private get host(): VectorClock {
    return this.clocks.own;
  }

  streamsOf(device: Device): Stream[] {
    return [...this.streams].filter((stream) => stream.device === device);
  }

  /** What a wait for the stream is a wait for. */
  awaitedWith(stream: Stream): VectorClock[] {
    return [stream, ...this.counterpartsOf(stream)].map(({ clock }) => clock.copy());
  }

  createStream(device: Device, kind: Stream['kind'], priority = 0): Stream {
    const stream = { id: ++this.streamCount, device, kind, priority, clock: new VectorClock() };
    this.streams.add(stream);
    return stream;
  }

  destroyStream(stream: Stream): void {
    this.destroyed.add(stream);
    this.forgetFinished();
  }

  /** Every kernel, copy, fill and callback goes through here. */
  issue(stream: Stream, work: Work): void {
    if (this.captures.take(stream, work)) return;
    this.order(stream);
    const count = stream.clock.tick(stream.id);
    if (work.mustFinish) this.latest.set(stream, { work, count });
    this.overhead += NANOSECONDS_PER_OPERATION + (work.bytes ?? 0) / BYTES_PER_NANOSECOND;
    this.mayOvertake ??= OVERTAKING_CALLS.some((name) => this.machine.mentions(name));
    const { name, place, allocates, frees, capturedIn } = work;
    const issued = {
      name,
      place,
      allocates,
      frees,
      capturedIn,
      beside: this.graphsRunning > 0 ? undefined : this.captures.missedBy(work),
      startsEarly: work.startsEarly && stream.endsWithKernel,
      stream: stream.id,
      count,
      before: stream.clock,
      concurrent: this.streamCount > 1 || stream.kind !== 'legacy' || this.mayOvertake,
    };
    stream.endsWithKernel = work.kind === 'kernel';
    this.backlog.submit(issued, (mayPark) => {
      if (stream.device.state.failure && !work.survivesFailure) return undefined;
      this.graphsRunning += Number(work.kind === 'graph');
      try {
        return work.perform(stream, mayPark);
      } finally {
        this.graphsRunning -= Number(work.kind === 'graph');
      }
    });
  }

  /** Issues work that comes after all that some devices have been given, and before all that they get later. */
  issueAcross(devices: readonly Device[], stream: Stream, work: Work): void {
    if (stream.captured) return this.issue(stream, work);
    for (const other of this.streams) if (devices.includes(other.device)) stream.clock.join(other.clock);
    this.issue(stream, work);
    for (const device of devices) this.floors.set(device, stream.clock.copy());
  }

  /** The stream's latest work is such an upload. */
  leaveInFlight(stream: Stream): void {
    (this.uploads ??= new VectorClock()).join(stream.clock);
  }

  /** What is left of an upload takes microseconds, so it is taken to be done after a call that takes longer. */
  landUploads(): void {
    if (!this.uploads) return;
    this.clocks.settle(this.uploads);
    this.hostLearns([]);
    this.uploads = undefined;
  }

  /** Does work in no stream, after only what the host has waited for. */
  performOnHost(work: Work, stream: Stream): void {
    const issued = { ...work, stream: 0, count: 0, before: this.host, concurrent: true };
    this.machine.perform(issued, () => work.perform(stream));
  }

  record(event: StreamEvent, stream: Stream): void {
    event.captured = this.captures.pointOf(stream);
    if (event.captured) return;
    this.order(stream);
    stream.endsWithKernel = false;
    this.overhead += NANOSECONDS_PER_OPERATION;
    event.recorded = { clock: stream.clock.copy(), nanoseconds: this.overhead + this.machine.deviceClock() };
  }

  wait(stream: Stream, event: StreamEvent): void {
    if (this.captures.wait(stream, event)) return;
    this.order(stream);
    if (event.recorded) stream.clock.join(event.recorded.clock);
  }

  synchronizeStream(stream: Stream, { flushes = true } = {}): void {
    this.captures.forbidWaitingFor(stream);
    this.order(stream);
    this.hostWaits([stream.clock], stream.device, flushes);
  }

  synchronizeEvent(event: StreamEvent, { flushes = true } = {}): void {
    this.captures.forbidWaitingForEvent(event);
    this.hostWaits(event.recorded ? [event.recorded.clock] : [], event.device, flushes);
  }

  synchronizeDevice(device: Device): void {
    const streams = this.streamsOf(device);
    for (const stream of streams) this.captures.forbidWaitingFor(stream);
    const clocks = streams.map((stream) => stream.clock);
    this.hostWaits(clocks, device, true);
  }

  /** Puts all that the host does from now on after the work of the clocks. */
  hostLearns(clocks: VectorClock[]): void {
    for (const clock of clocks) this.clocks.learn(clock);
    this.machine.hostWaited(this.host, this.clocks.common);
    this.forgetFinished();
  }

  /** The work that the host has not waited for: the latest of each stream. */
  outstanding(): Work[] {
    const pending = [...this.latest].filter(
      ([stream, { count }]) => count > this.clocks.anyone.of(stream.id) && !stream.device.state.failure,
    );
    return pending.map(([, { work }]) => work);
  }

  /** Whether a stream other than a default one has work that the host has not waited for. */
  hasSideWork(): boolean {
    return [...this.streams].some(({ id, kind, clock }) => kind !== 'legacy' && clock.of(id) > this.host.of(id));
  }

  /** Puts a stream's next work after what the host has waited for, and applies the default stream's barrier. */
  private order(stream: Stream): void {
    const floor = this.floors.get(stream.device);
    stream.clock.join(this.host);
    if (floor) stream.clock.join(floor);
    for (const other of this.counterpartsOf(stream)) stream.clock.join(other.clock);
  }

  private counterpartsOf({ kind, device }: Stream): Stream[] {
    if (kind === 'non-blocking') return [];
    return this.streamsOf(device).filter((other) => other.kind === (kind === 'legacy' ? 'blocking' : 'legacy'));
  }

  /** A kernel's failure reaches the host here, as it does on a GPU, and not at the launch. */
  private hostWaits(clocks: VectorClock[], { state }: Device, flushes: boolean): void {
    // Only the calls that merely ask leave the output where it is.
    if (flushes) for (const clock of clocks) this.backlog.finish(clock);
    else this.backlog.advance();
    if (clocks.some((clock) => this.backlog.holdsUp(clock))) fail('NotReady');
    // A program that asks once and goes on regardless has not waited, so the first answer is "not yet".
    if (!flushes && !state.failure && !clocks.every((clock) => this.askedAbout.join(this.host).covers(clock))) {
      for (const clock of clocks) this.askedAbout.join(clock);
      fail('NotReady');
    }
    if (!clocks.every((clock) => this.host.covers(clock))) this.landUploads();
    this.hostLearns(clocks);
    if (flushes) this.output.flush();
    if (!state.failure) return;
    state.failureSeen = true;
    fail(STICKY_ERRORS[state.failure]);
  }

  private forgetFinished(): void {
    for (const stream of this.destroyed) {
      if (stream.clock.of(stream.id) > this.clocks.common.of(stream.id)) continue;
      this.destroyed.delete(stream);
      this.streams.delete(stream);
      this.latest.delete(stream);
    }
  }
}
