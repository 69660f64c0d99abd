import type { Machine } from '../machine/machine';
import type { Subject } from '../translate/instrument';
import type { Listing } from './listing';
import type { Statements } from './statements';

/** What inspection sees of the machine, with the listings that were made as its code was compiled. */
export interface Inspected extends Pick<
  Machine,
  'memory' | 'source' | 'program' | 'globals' | 'routines' | 'device' | 'threads'
> {
  readonly listings: WeakMap<Subject, Listing>;
  readonly statements: Statements;
}
