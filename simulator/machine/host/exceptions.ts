import { CONTEXT } from '../../layout/context';
import type { Pointer } from '../../layout/pointers';
import type { LandingClause } from '../../lir/natives';
import type { Unwinder } from '../contract/library-machine';
import type { Context } from '../memory/context';

/** An exception in flight is a flag in the host's context. Each function tests it after a call, and cleans up or returns. */
export class Exceptions implements Unwinder {
  catches: Unwinder['catches'] = () => false;
  uncaught: Unwinder['uncaught'] = () => undefined;
  private inFlight: Pointer = 0n;
  private readonly selectors = new Map<Pointer, number>();

  constructor(private readonly context: Context) {}

  get unwinding(): boolean {
    return this.context.get(CONTEXT.unwinding) !== 0;
  }

  raise(exception: Pointer): void {
    this.inFlight = exception;
    this.context.set(CONTEXT.unwinding, 1);
  }

  stop(): void {
    this.context.set(CONTEXT.unwinding, 0);
  }

  refuseEscape(): void {
    if (this.unwinding) this.uncaught(this.land([])[0]);
  }

  /** Stops the unwinding. The selector is 0 where no clause applies, and the landing pad then resumes it. */
  land(clauses: readonly LandingClause[]): [Pointer, number] {
    const exception = this.inFlight;
    this.stop();
    const clause = clauses.find(
      ({ filter, types }) => types.some((type) => this.catches(exception, BigInt(type))) !== filter,
    );
    return [exception, !clause ? 0 : clause.filter ? -1 : this.selectorOf(BigInt(clause.types[0]))];
  }

  selectorOf(typeInfo: Pointer): number {
    const selector = this.selectors.get(typeInfo) ?? this.selectors.size + 1;
    this.selectors.set(typeInfo, selector);
    return selector;
  }
}
