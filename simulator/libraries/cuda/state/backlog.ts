// Work runs when it is issued, unless a kernel waits for the host or for another stream. That kernel is then parked, and
// the work that comes after it queues here.
import type { IssuedWork, LibraryMachine, StreamClock } from '../../../machine/contract/library-machine';
import type { VectorClock } from './vector-clock';
import { Continuation } from './work';

interface Item {
  issued: IssuedWork;
  run: Continuation['run'];
}

export class Backlog {
  /** In order of issue. */
  private readonly items: Item[] = [];
  private advancing = false;

  constructor(private readonly machine: LibraryMachine) {}

  get isEmpty(): boolean {
    return this.items.length === 0;
  }

  submit(issued: IssuedWork & { before: VectorClock }, run: Item['run']): void {
    this.advance();
    const rest = this.holdsUp(issued.before) ? { run } : this.perform({ issued, run }, true);
    if (rest) this.items.push({ issued: { ...issued, before: issued.before.copy() }, run: rest.run });
  }

  /** Whether any of the work that a clock covers is unfinished. */
  holdsUp(clock: StreamClock, among: readonly Item[] = this.items): boolean {
    return among.some(({ issued }) => issued.count <= clock.of(issued.stream));
  }

  /** Runs whatever can progress. Returns whether anything did. */
  advance(): boolean {
    if (this.advancing || this.items.length === 0) return false;
    this.advancing = true;
    let passes = 0;
    while (this.pass()) passes++;
    this.advancing = false;
    return passes > 0;
  }

  /** The host waits for a clock's work and does nothing else, so a kernel that is still parked then is deadlocked. */
  finish(clock: StreamClock): void {
    this.advance();
    for (let item; (item = this.items.find((one) => this.holdsUp(clock, [one]))); this.advance()) {
      this.items.splice(this.items.indexOf(item), 1);
      this.perform(item, false);
    }
  }

  private pass(): boolean {
    let progressed = false;
    for (const item of this.items.splice(0)) {
      const rest = this.holdsUp(item.issued.before) ? { run: item.run, progressed: false } : this.perform(item, true);
      progressed ||= rest?.progressed ?? true;
      if (rest) this.items.push({ ...item, run: rest.run });
    }
    return progressed;
  }

  private perform({ issued, run }: Item, mayPark: boolean): Continuation | undefined {
    const result = this.machine.perform(issued, () => run(mayPark));
    return result instanceof Continuation ? result : undefined;
  }
}
