// How to say what a race is, and what to do about it.
import type { Dim3, Place } from '../../../common/findings';
import { formatDim3 } from '../../../common/findings';
import { TRAIT } from '../../access-log/entries';
import type { Location } from '../../ir/locations';
import type { Pointer } from '../../layout/pointers';
import { formatPointer } from '../../layout/pointers';
import type { Fault } from '../../machine/contract/faults';
import { lineOf, pairOfLines } from '../support/wording';
import type { Cause } from './conflicts';
import type { Gap } from './program-order';

export interface Party {
  traits: number;
  thread: Dim3;
  block: Dim3;
  place: Place;
  at?: Location;
}

/** Two accesses that race, in the order in which they ran. */
export interface Race {
  cause: Cause;
  /** 0 within a warp, 1 within a block, 2 across blocks. */
  distance: number;
  earlier: Party;
  later: Party;
  pointer: Pointer;
  /** Names the memory. */
  what: string;
  /** Within a block: the last barrier that both threads passed, and how the accesses lie after it. */
  barrier?: Place;
  gap?: Gap;
  /** Whether the memory is shared, and whether the kernel has barriers other than `__syncthreads`. */
  isInCluster?: boolean;
  hasGates?: boolean;
  /** The read on which a loop waits. */
  spin?: Party;
}

const BETWEEN = ['with no barrier between', 'with no barrier between', 'and nothing orders the two blocks'];
const REMEDIES = [
  'call __syncthreads() between the two, or __syncwarp() if only one warp shares the data; or make both atomic.',
  'call __syncthreads() between the two, or make both atomic.',
  'make both atomic, split the work into two launches, or hand the data over with __threadfence() and an atomic flag.',
];

const WORDING: Record<Exclude<Cause, 'unordered'>, { ending: string; help: string }> = {
  'narrow-scope': {
    ending: 'and an atomic with block scope does not protect against another block',
    help: 'use the form without _block, or a wider scope such as cuda::thread_scope_device.',
  },
  'same-value': {
    ending: 'storing the same value',
    help: 'this is harmless for as long as the values agree; let one thread write, or use atomicExch.',
  },
  'volatile-in-warp': {
    ending: 'relying on volatile and on the warp running in lock-step',
    help: 'from sm_70 on lanes may run apart; call __syncwarp() between the two.',
  },
  'no-acquire': {
    ending: 'and has seen its flag but has no fence after that',
    help: 'call __threadfence() after reading the flag or taking the lock, or this access may overtake the earlier one.',
  },
  'collective-only': {
    ending: 'with only a shuffle or vote between, which does not order memory',
    help: 'call __syncwarp() between the two.',
  },
};

function verb(traits: number): string {
  const plain = traits & TRAIT.write ? 'writes' : 'reads';
  return (traits & TRAIT.strength) === TRAIT.atomic ? `atomically ${traits & TRAIT.write ? 'updates' : plain}` : plain;
}

const noun = ({ traits }: Party): string => (traits & TRAIT.write ? 'write' : 'read');

/** Says why the barriers that the user can see do not help. */
function describeOrder({ earlier, later, barrier, gap }: Race): string {
  const line = (at: Location | Place): string => lineOf(at, later.place);
  const clauses = [];
  if (gap?.openLoop) clauses.push(`both are in the loop at ${line(gap.openLoop)}, which has no barrier`);
  else if (gap) {
    const first = gap.isReversed ? later : earlier;
    const which = noun(earlier) === noun(later) ? `the write at ${line(first.place)}` : `the ${noun(first)}`;
    const round = gap.previousRoundOf ? `, in the previous round of the loop at ${line(gap.previousRoundOf)}` : '';
    clauses.push(`${which} comes first${round}`);
  }
  if (barrier) clauses.push(`the last barrier that both passed is at ${line(barrier)}`);
  return clauses.length > 0 ? `; ${clauses.join(', and ')}` : '';
}

function describeRemedy({ distance, earlier, later, gap }: Race): string {
  if (!gap) return REMEDIES[distance];
  const inWarp = distance === 0 ? ', or __syncwarp() if only one warp shares the data' : '';
  const places = gap.barriers.map(
    (place) =>
      `${place.where === 'before' ? 'before' : 'at the end of the body of the loop at'} ${lineOf(place, later.place)}`,
  );
  if (places.length > 0) return `call __syncthreads() ${places.join(', and ')}${inWarp}; or make both atomic.`;
  const obstacle =
    earlier.place.line === later.place.line
      ? 'read into a local variable first, and'
      : 'not every thread gets to a place between the two. Move them apart so that all do, and';
  return `${obstacle} call __syncthreads() between the two${inWarp}; or make both atomic.`;
}

function describeCause(race: Race): { ending: string; help: string } {
  if (race.spin) {
    return {
      ending: 'and the loop waits on a plain read, which the compiler may make only once, so it can hang',
      help: 'make the flag atomic or volatile, with __threadfence() before it is set and after it is seen; or use a barrier.',
    };
  }
  if (race.cause !== 'unordered') return WORDING[race.cause];
  if (race.isInCluster && race.distance === 2)
    return { ending: BETWEEN[2], help: 'synchronize the cluster between the two, or make both atomic.' };
  if (race.hasGates && race.distance < 2) {
    const help =
      'the earlier thread must arrive at a barrier after its access, and the later wait there before its own.';
    return { ending: 'with no barrier that orders the two', help };
  }
  return { ending: BETWEEN[race.distance] + describeOrder(race), help: describeRemedy(race) };
}

export function linesOf({ earlier, later }: Race): string {
  return pairOfLines(earlier.place, later.place);
}

/** `commonCause` names what this race has in common with others. */
export function describeRace(race: Race, commonCause: string): Fault {
  const isError = race.cause === 'unordered' || race.cause === 'narrow-scope';
  const { distance, earlier, later, what, barrier, gap } = race;
  const who = ({ thread, block }: Party): string =>
    `thread ${formatDim3(thread)}${distance === 2 ? ` of block ${formatDim3(block)}` : ''}`;
  const { ending, help } = describeCause(race);
  const other = `${who(earlier)} ${verb(earlier.traits)} it`;
  return {
    rule: 'run.race',
    severity: isError ? 'error' : 'warning',
    message: `${who(later)} ${verb(later.traits)} ${what} while ${other} at ${lineOf(earlier.place, later.place)}, ${ending}`,
    help,
    place: later.place,
    related: [{ ...earlier.place, message: `${other} here` }],
    identity: linesOf(race),
    race: {
      cause: commonCause,
      rank: (race.spin ? 6 : isError ? 3 : 0) + distance,
      lastBarrier: barrier,
      other: { block: earlier.block, thread: earlier.thread },
      pointer: formatPointer(race.pointer),
      barriers: gap?.barriers ?? [],
    },
  };
}
