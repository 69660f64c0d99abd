import type { Place, RaceDetails, RelatedPlace, Severity } from '../../../common/findings';

/** A run-time finding before the machine adds the line and the thread that are running. */
export interface Fault {
  rule: string;
  severity: Severity;
  message: string;
  help?: string;
  /** Where it belongs, if not at the running line. */
  place?: Place;
  related?: RelatedPlace[];
  /** What makes two reports the same fault, if not their place. */
  identity?: string;
  /** Where the same fault is met at another line, what to note there. */
  elsewhere?: string;
  /** How many times it was met, if more than once. */
  count?: number;
  race?: RaceDetails;
  /** No other block has a say in it, so a worker may report it. */
  isOwnToBlock?: boolean;
}

/** Why a kernel ended early. Each has been reported as a finding, and leaves a sticky error on a real device. */
export type KernelFailure = 'illegal-address' | 'misaligned' | 'assert' | 'trap' | 'stack-overflow' | 'bad-function';

/** A fault that ends the kernel or the program that has made it. */
export type FatalFault = Fault & { failure: KernelFailure };

/** Thrown through generated code to end the running kernel. */
export class KernelEnded {
  constructor(readonly failure: KernelFailure) {}
}

/** Thrown through generated code to end the program. It has no status where it did not finish. */
export class ProgramEnded {
  constructor(readonly status?: number) {}
}

/** Thrown through generated code on a worker, where what happens next could depend on the order of blocks. */
export class OrderNeeded extends Error {}

/** Says, once for a run, that a kind of mistake would go unnoticed in something that the program uses. */
export function unchecked(message: string, help?: string): Fault {
  return { rule: 'run.unchecked', severity: 'info', message, help, identity: message };
}
