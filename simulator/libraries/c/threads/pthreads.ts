import type { Pointer } from '../../../layout/pointers';
import type { NativeTable } from '../../../lir/natives';
import { unchecked } from '../../../machine/contract/faults';
import type { Context } from '../state/context';
import { errorNumber } from '../state/errno';
import type { Thread } from '../state/threads';
import type { Steps } from '../state/waits';
import type { Lifetime } from '../system/process';
import { destroying, requireLive } from './mutexes';

const DETACHED = 1;
/** An attribute object holds its detach state, and then its stack size. */
const STACK_SIZE = 8n;
const LEAST_STACK = 16384n;
const DEFAULT_STACK = 8n << 20n;
const UNCHECKED_STACK = unchecked(
  'frames here are not the size that a native compiler makes them, so a stack size that is too small goes unnoticed',
);
/** The destructors of keys may set values again, which gets them this many calls. */
const DESTRUCTOR_ROUNDS = 4;
/** An exception that runs destructors, and that nothing catches. */
export const THREAD_EXIT = 0n;

export function threadFunctions(context: Context, lifetime: Lifetime): NativeTable {
  const { machine, threads } = context;
  const { checked, unwinder } = machine;
  const invalid = errorNumber('EINVAL');
  /** Those that have not been joined. */
  const created = new Map<bigint, Thread>([[BigInt(threads.main.host.id), threads.main]]);
  /** With the destructor of each. */
  const keys = new Map<number, Pointer>();
  let lastKey = 0;
  const own = threads.local(() => ({
    isDetached: false,
    result: 0n,
    /** Set while `pthread_exit` unwinds its stack. */
    isExiting: false,
    specific: new Map<number, Pointer>(),
    /** For its `thread_local` objects. */
    destructors: [] as { target: Pointer; object: Pointer }[],
  }));
  const attributesAt = (attributes: Pointer) => requireLive(machine, attributes, 'thread attribute object');

  function* run(entry: Pointer, argument: Pointer): Steps {
    const self = own();
    const returned = BigInt((yield* threads.call(entry, argument)) ?? 0);
    if (self.isExiting) unwinder.stop();
    else self.result = returned;
    unwinder.refuseEscape();
    for (let last; (last = self.destructors.pop());) yield* threads.call(last.target, last.object);
    for (let round = 0; round < DESTRUCTOR_ROUNDS; round++) {
      for (const [key, value] of [...self.specific]) {
        const destructor = keys.get(key);
        if (destructor && value && self.specific.delete(key)) yield* threads.call(destructor, value);
      }
    }
  }

  function* join(id: bigint, target: Pointer): Steps<number> {
    const thread = created.get(id);
    if (!thread) return errorNumber('ESRCH');
    if (thread === threads.current) return errorNumber('EDEADLK');
    if (own(thread).isDetached) return invalid;
    const describe = () => `waits for ${thread.host.name} to end`;
    yield* threads.until({ kind: 'join', describe, isOver: () => thread.isDone });
    threads.observer.acquired(thread);
    created.delete(id);
    if (target) checked.writeInt64(target, own(thread).result);
    return 0;
  }

  return {
    pthread_attr_init: (attributes: Pointer) => (checked.fill(attributes, 0, 16), 0),
    pthread_attr_destroy: destroying(machine),
    pthread_attr_setdetachstate(attributes: Pointer, state: number) {
      if (!attributesAt(attributes) || (state !== 0 && state !== DETACHED)) return invalid;
      checked.writeInt32(attributes, state);
      return 0;
    },
    pthread_attr_setstacksize(attributes: Pointer, size: bigint) {
      if (!attributesAt(attributes) || size < LEAST_STACK) return invalid;
      machine.report(UNCHECKED_STACK);
      checked.writeInt64(attributes + STACK_SIZE, size);
      return 0;
    },
    pthread_attr_getstacksize(attributes: Pointer, size: Pointer) {
      if (!attributesAt(attributes)) return invalid;
      checked.writeInt64(size, checked.readInt64(attributes + STACK_SIZE) || DEFAULT_STACK);
      return 0;
    },
    pthread_create: threads.waiting(function* (id: Pointer, attributes: Pointer, entry: Pointer, argument: Pointer) {
      if (attributes && !attributesAt(attributes)) return invalid;
      const stackBytes = attributes ? Number(checked.readInt64(attributes + STACK_SIZE)) : 0;
      const thread = threads.create('host thread #', () => run(entry, argument), { stackBytes });
      own(thread).isDetached = attributes !== 0n && checked.readInt32(attributes) === DETACHED;
      created.set(BigInt(thread.host.id), thread);
      checked.writeInt64(id, BigInt(thread.host.id));
      yield* threads.mayPassTurn();
      return 0;
    }),
    pthread_detach(id: bigint) {
      const thread = created.get(id);
      if (!thread) return errorNumber('ESRCH');
      return own(thread).isDetached ? invalid : ((own(thread).isDetached = true), 0);
    },
    pthread_join: threads.waiting(join),
    pthread_exit: threads.waiting(function* (value: Pointer) {
      if (threads.current === threads.main) {
        const isOver = () => [...threads.live].every((one) => one === threads.main || one.wait?.kind === 'idle');
        yield* threads.until({ kind: 'join', describe: () => 'waits in pthread_exit for the others to end', isOver });
        threads.observer.acquiredAll();
        lifetime.exit(0);
      }
      Object.assign(own(), { result: value, isExiting: true });
      unwinder.raise(THREAD_EXIT);
    }),
    __cxa_thread_atexit(target: Pointer, object: Pointer) {
      if (threads.current === threads.main) lifetime.atExit(target, object);
      else own().destructors.push({ target, object });
      return 0;
    },
    pthread_self: () => BigInt(threads.current.host.id),
    pthread_equal: (a: bigint, b: bigint) => Number(a === b),
    pthread_key_create(key: Pointer, destructor: Pointer) {
      keys.set(++lastKey, destructor);
      checked.writeInt32(key, lastKey);
      return 0;
    },
    pthread_key_delete: (key: number) => (keys.delete(key) ? 0 : invalid),
    pthread_getspecific: (key: number) => (keys.has(key) ? (own().specific.get(key) ?? 0n) : 0n),
    pthread_setspecific: (key: number, value: Pointer) =>
      keys.has(key) ? (own().specific.set(key, value), 0) : invalid,
  };
}
