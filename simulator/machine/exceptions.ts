import type { LandingClause } from '../lower/context';
import { CONTROL } from './layout';
import type { Unwinder } from './machine';
import type { Memory } from './memory';
import type { Pointer } from './objects';

/** An exception in flight is a flag in memory. Each function tests it after a call, and cleans up or returns. */
export class Exceptions implements Unwinder {
  catches: Unwinder['catches'] = () => false;
  private inFlight: Pointer = 0n;
  private readonly selectors = new Map<Pointer, number>();

  constructor(private readonly memory: Memory) {}

  get unwinding(): boolean {
    return this.memory.get(CONTROL.unwinding) !== 0;
  }

  raise(exception: Pointer): void {
    this.inFlight = exception;
    this.memory.set(CONTROL.unwinding, 1);
  }

  stop(): void {
    this.memory.set(CONTROL.unwinding, 0);
  }

  /** Stops the unwinding. The selector is 0 where no clause applies, and the landing pad then resumes it. */
  land(clauses: readonly LandingClause[]): [Pointer, number] {
    const exception = this.inFlight;
    this.stop();
    const clause = clauses.find(({ filter, types }) => types.some((type) => this.catches(exception, type)) !== filter);
    return [exception, !clause ? 0 : clause.filter ? -1 : this.selectorOf(clause.types[0])];
  }

  selectorOf(typeInfo: Pointer): number {
    const selector = this.selectors.get(typeInfo) ?? this.selectors.size + 1;
    this.selectors.set(typeInfo, selector);
    return selector;
  }
}
