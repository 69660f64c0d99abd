// Where an unwritten value came from. A shadow byte holds 0 for a written byte, or else the code of its origin.
import { counted } from '../../../common/finding-text';
import type { Place, RelatedPlace } from '../../../common/findings';
import type { Fault } from '../../machine/contract/faults';
import type { Described } from '../support/wording';
import { describeObject } from '../support/wording';

/** Never written and not yet read, or of an origin that there was no code left for. */
export const UNTRACED = 0xff;

export interface Origin {
  /** Absent for the result of a shuffle from a lane that took no part. */
  object?: Described;
  /** Where it was read. */
  reads: RelatedPlace[];
}

/** What an unwritten value was used for. */
export type Use =
  | 'decides a branch'
  | 'decides an address'
  | 'goes into a computed result'
  | 'is passed to a library function'
  | 'decides what lanes do together'
  | 'ends up in the output';

export class Origins {
  private readonly origins: Origin[] = [];
  codes = new Map<string, number>();

  constructor(private readonly beforeNew: () => void) {}

  codeOf(key: string, describe: () => Origin): number {
    let code = this.codes.get(key);
    if (code === undefined) {
      this.beforeNew();
      code = this.origins.length + 1 < UNTRACED ? this.origins.push(describe()) : UNTRACED;
      this.codes.set(key, code);
    }
    return code;
  }

  get(code: number): Origin | undefined {
    return this.origins[code - 1];
  }
}

export function describeUse(origin: Origin | undefined, use: Use, who: string, place: Place): Fault {
  const reads = origin?.reads ?? [];
  if (origin && !origin.object) {
    return {
      rule: 'collective.warp.participants.active',
      severity: 'error',
      message: `in ${who}, a value that was shuffled from a lane that took no part ${use}`,
      help: 'the source lane must be in the mask and make the call; keep every lane alive, or ignore what comes from beyond the last.',
      related: reads,
      identity: JSON.stringify(origin.reads[0]),
    };
  }
  const object = origin?.object;
  const isShared = object?.space === 'shared';
  return {
    rule: isShared ? 'initiation.object.device-thread-block' : 'run.uninitialized',
    severity: 'error',
    message: `in ${who}, a value that was never written ${use}${object ? `; it comes from ${describeObject(object, place)}` : ''}`,
    help: isShared
      ? 'shared memory starts with whatever was there before; write every element that is read, then call __syncthreads().'
      : object?.allocator
        ? 'new memory is not zeroed; fill it, or copy into it, before it is read.'
        : 'give it a value on every path before it is read.',
    related: [
      ...reads,
      ...(object?.place ? [{ ...object.place, message: object.allocator ? 'allocated here' : 'declared here' }] : []),
    ],
    elsewhere: `an unwritten value from there also ${use} here`,
    identity: object && JSON.stringify([object.name, object.place, object.space]),
  };
}

/** It is placed where the value was last seen in the user's code: at its reading, or else at its allocation. */
export function describeOutput(origin: Origin, element: string, others: number, fallback: Place): Fault {
  const { file, line, column } = origin.reads[0] ?? origin.object?.place ?? fallback;
  const place = { file, line, column };
  const where = others > 0 ? `${element} and ${counted(others, 'more element')}` : element;
  const fault = { ...describeUse(origin, 'ends up in the output', where, place), place };
  if (origin.reads.length > 0) return fault;
  return {
    ...fault,
    message: `${where} of the output ${others > 0 ? 'were' : 'was'} never written`,
    help: 'new memory is not zeroed; check that the grid covers every element, and that each is stored.',
    related: [],
  };
}
