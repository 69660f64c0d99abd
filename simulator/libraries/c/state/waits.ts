// What a host thread can wait for, and the finding for threads that wait for ever.
import type { Pointer } from '../../../layout/pointers';
import type { Fault } from '../../../machine/contract/faults';
import type { HostThread } from '../../../machine/contract/host-threads';
import type { LibraryMachine } from '../../../machine/contract/library-machine';

export interface Wait {
  /**
   * `turn`: the thread could go on at once. `spin`: it loops until something else has run. `device`: it goes on regardless
   * once no other thread can. A `join` is seldom the cause of a deadlock, and an `idle` thread is no part of one.
   */
  readonly kind?: 'turn' | 'sleep' | 'spin' | 'device' | 'join' | 'idle';
  /** What the thread does, as in `waits for a mutex`. */
  describe(): string;
  isOver(): boolean;
  /** When it ends in any case, by the scheduler's time. */
  readonly deadline?: bigint;
}

/** A library function that may wait. It yields nothing where it is the program's code, which it has called, that waits. */
export type Steps<Result = void> = Generator<Wait | undefined, Result, void>;

export const TURN: Wait = { kind: 'turn', describe: () => 'is ready to run', isOver: () => true };

/** No lock or the like is larger, so a larger variable merely holds one. */
const LARGEST_PRIMITIVE = 64;
const MOST_NAMED = 6;

/** Such as `the mutex 'm'` or `a mutex in 'queue'`. */
export function nameOf({ memory }: LibraryMachine, kind: string, pointer: Pointer): string {
  const object = memory.objectOf(pointer);
  const article = /^[aeiouO]/.test(kind) ? 'an' : 'a';
  if (!object?.name) return `${article} ${kind}`;
  const isWhole = object.pointer === pointer && object.size <= LARGEST_PRIMITIVE;
  return isWhole ? `the ${kind} '${object.name}'` : `${article} ${kind} in '${object.name}'`;
}

/** The first is the thread at whose line the finding stands. */
export function deadlockOf(machine: LibraryMachine, stuck: readonly { thread: HostThread; wait: Wait }[]): Fault {
  const states = stuck.map(({ thread, wait }) => `${thread.name} ${wait.describe()}`);
  const rest = states.length > MOST_NAMED ? [`and ${states.length - MOST_NAMED} more wait`] : [];
  const isLoneLoop = stuck.length === 1 && stuck[0].wait.kind === 'spin';
  return {
    rule: 'run.deadlock',
    severity: 'error',
    message: isLoneLoop
      ? 'host code loops for ever: nothing is running that could change what it tests'
      : `no host thread can go on: ${[...states.slice(0, MOST_NAMED), ...rest].join('; ')}`,
    help: isLoneLoop
      ? 'check the condition. Work in streams has got as far as it can.'
      : 'take locks in the same order everywhere, and see that each wait has its notification on every path.',
    related: stuck.slice(1, MOST_NAMED).flatMap(({ thread }, index) => {
      const place = machine.threads.placeOf(thread);
      return place ? { ...place, message: states[index + 1] } : [];
    }),
  };
}
