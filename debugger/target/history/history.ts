// Going back in time. A run is a pure function of its program, its input and the debugger's acts, so the way back is to
// run it again from the start: once to find the place, and once to stop there. No checker needs to know of it.
import type { Arrival, Inspector, Observer } from '../../../simulator/inspect/inspection';
import { DiskTape } from '../../../simulator/replay/disk-tape';
import { OutputTape } from '../../../simulator/replay/output-tape';
import type { DiskAccess, RunResult, Terminal } from '../../../simulator/settings/run-settings';
import type { Stop } from '../plans';
import type { Moment } from './journal';
import { Journal } from './journal';

export interface Landing {
  time: number;
  stop(arrival: Arrival): Stop;
}

/** One pass over the past. Of the landings that it offers, the last counts. */
export interface Search {
  /** It sees every arrival from this time on, and the armed ones before. */
  from: number;
  arrived(arrival: Arrival): Landing | undefined;
  wrote?(...write: Parameters<Observer['wrote']>): Landing | undefined;
}

/** Makes searches, is given what each found, and returns where to land. */
export type Journey = Generator<Search, Landing, Landing | undefined>;

/** The debugger proper, which sees only the present. */
export interface Present extends Observer {
  /** `stopped` follows. */
  landed(stop: Stop): void;
}

interface Replay {
  journey: Journey;
  /** Where the journey set out from. */
  until: Moment;
  leg: IteratorResult<Search, Landing>;
  found?: Landing;
  /** The journal's first act that has not been repeated. */
  next: number;
}

function sameMoment(a: Moment | undefined, b: Moment): boolean {
  return a?.kind === b.kind && a.index === b.index;
}

export class History implements Observer, Terminal {
  private journal!: Journal;
  private replay?: Replay;
  private abandoned = false;
  private events = 0;
  private readonly input: Uint8Array[] = [];
  private inputRead = 0;
  private readonly output = { stdout: new OutputTape(), stderr: new OutputTape() };
  private readonly disk = new DiskTape();

  constructor(
    private readonly present: Present,
    private readonly terminal: Terminal,
  ) {}

  /** Whether the last run was a replay that never got to where it was going. */
  get strayed(): boolean {
    return this.replay !== undefined;
  }

  run(simulate: (terminal: Terminal, observer: Observer) => RunResult): RunResult {
    for (;;) {
      this.abandoned = false;
      this.events = this.inputRead = 0;
      for (const tape of [...Object.values(this.output), this.disk]) tape.rewind();
      try {
        const result = simulate(this, this);
        if (!this.abandoned) return result;
      } catch (error) {
        // The last finding of a run is reported where the simulator no longer catches its own ending.
        if (!this.abandoned) throw error;
      }
    }
  }

  /** Gives up the run that is stopped. */
  setOut(journey: Journey): never {
    return this.startLeg({ journey, until: this.journal.moment, leg: journey.next(), next: 0 });
  }

  write: Terminal['write'] = (stream, bytes) => {
    const fresh = this.output[stream].advance(bytes);
    if (fresh.length > 0) this.terminal.write(stream, fresh);
  };

  read(): Uint8Array {
    this.event(() => undefined);
    if (this.inputRead === this.input.length) this.input.push(this.terminal.read());
    return this.input[this.inputRead++];
  }

  onDisk<T>(access: DiskAccess, act: () => T): T {
    // A run that is given up would still write out its buffers.
    if (this.abandoned) throw Object.assign(new Error('the run has been given up'), { code: 'EIO' });
    return this.disk.advance(access, act);
  }

  attach(inspector: Inspector): void {
    if (this.replay) this.journal.moveTo(inspector);
    else this.journal = new Journal(inspector);
    this.event(() => this.present.attach(this.journal));
  }

  arrived(arrival: Arrival): boolean {
    const { journal, replay } = this;
    journal.moment = { kind: 'arrival', index: journal.time };
    if (!replay) return this.noted(this.present.arrived(arrival));
    const { done, value } = replay.leg;
    if (done && journal.time >= value.time) {
      journal.acts.length = replay.next;
      journal.traceFrom(Infinity);
      this.replay = undefined;
      this.present.landed(value.stop(arrival));
      return this.noted(true);
    }
    const suspends = this.keepUp(replay);
    if (!done) replay.found = value.arrived(arrival) ?? replay.found;
    return suspends;
  }

  wrote: Observer['wrote'] = (...write) => {
    const { replay } = this;
    if (!replay) this.present.wrote(...write);
    else if (!replay.leg.done) replay.found = replay.leg.value.wrote?.(...write) ?? replay.found;
  };

  stopped = (): void => void (this.replay || this.present.stopped());
  poll = (): void => this.present.poll();
  yielded = (): void => this.event(() => this.present.yielded());
  launchStarted = (): void => this.event(() => this.present.launchStarted());
  launchEnded = (): void => this.event(() => this.present.launchEnded());
  codeLoaded = (): void => this.event(() => this.present.codeLoaded());
  found: Observer['found'] = (...fault) => this.event(() => this.present.found(...fault));

  private noted(suspends: boolean): boolean {
    if (suspends) this.journal.noteSuspension();
    return suspends;
  }

  private event(tellPresent: () => void): void {
    // A program that does not link has findings, but was never attached.
    if (!this.journal) return tellPresent();
    this.journal.moment = { kind: 'event', index: this.events++ };
    if (this.replay) this.keepUp(this.replay);
    else tellPresent();
  }

  /** Repeats what was done at this moment, and asks to be told of the next that matters. Returns whether to suspend. */
  private keepUp(replay: Replay): boolean {
    const { journal } = this;
    const { journey, until, leg } = replay;
    if (!leg.done && sameMoment(until, journal.moment))
      this.startLeg({ journey, until, leg: journey.next(replay.found), next: 0 });
    let suspends = false;
    for (; sameMoment(journal.acts[replay.next]?.moment, journal.moment); replay.next++) {
      journal.repeat(journal.acts[replay.next]);
      suspends ||= !journal.acts[replay.next].repeat;
    }
    const times = [until, journal.acts[replay.next]?.moment].flatMap((moment) =>
      moment?.kind === 'arrival' ? moment.index : [],
    );
    journal.traceFrom(Math.min(leg.done ? leg.value.time : leg.value.from, ...times));
    return suspends;
  }

  private startLeg(replay: Replay): never {
    this.replay = replay;
    this.abandoned = true;
    return this.journal.abandon();
  }
}
