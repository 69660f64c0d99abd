// POSIX's mutexes, condition variables, semaphores and barriers.
import type { Pointer } from '../../../layout/pointers';
import { addressOf } from '../../../layout/pointers';
import type { NativeTable } from '../../../lir/natives';
import { readTimespec } from '../state/clock';
import type { Context } from '../state/context';
import { errorNumber } from '../state/errno';
import type { Steps } from '../state/waits';
import { nameOf, TURN } from '../state/waits';
import { Barrier } from './barrier';
import type { Claim } from './mutexes';
import { destroying, Mutexes, onLive, requireLive } from './mutexes';
import { Sleepers } from './sleepers';

/** A mutex's first member is its type, and a condition variable's is its clock. */
const RECURSIVE = 1;
const ERROR_CHECKING = 2;
const CLOCK_MONOTONIC = 1;
const BARRIER_SERIAL_THREAD = -1;

const [INVALID, BUSY, TIMED_OUT] = [errorNumber('EINVAL'), errorNumber('EBUSY'), errorNumber('ETIMEDOUT')];

/** The first word of an object that has just been found live, or that another thread waits for: no access to be checked. */
function peek({ machine }: Context, object: Pointer): number {
  return machine.memory.view.getInt32(addressOf(object), true);
}

function storing({ machine }: Context): (target: Pointer, value: number) => number {
  return (target, value) => (machine.checked.writeInt32(target, value), 0);
}

/** The functions that make and destroy an object whose first word comes from its attributes. */
function lifeFunctions(
  context: Context,
  prefix: string,
  kind: string,
  isBusy = (_object: Pointer) => false,
): NativeTable {
  const { machine } = context;
  const [store, destroy] = [storing(context), destroying(machine)];
  return {
    [`${prefix}attr_init`]: (attributes: Pointer) => store(attributes, 0),
    [`${prefix}attr_destroy`]: destroy,
    [`${prefix}_init`](object: Pointer, attributes: Pointer) {
      const isGiven = attributes !== 0n && requireLive(machine, attributes, `${kind} attribute object`);
      return store(object, isGiven ? machine.checked.readInt32(attributes) : 0);
    },
    [`${prefix}_destroy`]: (object: Pointer) => (isBusy(object) ? BUSY : destroy(object)),
  };
}

function mutexFunctions(context: Context): NativeTable {
  const { machine, clock } = context;
  const { checked } = machine;
  const mutexes = new Mutexes(context);
  const sleepers = new Sleepers(context);
  const store = storing(context);
  const isHeld = (lock: Pointer) => mutexes.isHeld(lock);
  const claimOf = (mutex: Pointer): Claim => ({
    kind: 'mutex',
    isRepeat: peek(context, mutex) === RECURSIVE && mutexes.depthOf(mutex) > 0,
  });
  const [reading, writing] = [true, false].map((isShared) => ({ kind: 'read-write lock', isShared }));
  const spinning = { kind: 'spin lock' };

  function* take(lock: Pointer, claim: Claim, time?: Pointer): Steps<number> {
    const deadline = time && readTimespec(checked, time);
    return (yield* mutexes.lock(lock, claim, deadline)) ? 0 : TIMED_OUT;
  }

  function* attempt(lock: Pointer, claim: Claim): Steps<number> {
    return (yield* mutexes.tryLock(lock, claim)) ? 0 : BUSY;
  }

  function lock(mutex: Pointer, time?: Pointer): Steps<number> | number {
    const isRefused = peek(context, mutex) === ERROR_CHECKING && mutexes.depthOf(mutex) > 0;
    return isRefused ? errorNumber('EDEADLK') : take(mutex, claimOf(mutex), time);
  }

  function unlock(lock: Pointer): number {
    const mayUnlock = peek(context, lock) === 0 || mutexes.depthOf(lock) > 0;
    return mayUnlock && mutexes.unlock(lock) ? 0 : errorNumber('EPERM');
  }

  function* wait(condition: Pointer, mutex: Pointer, time?: Pointer): Steps<number> {
    const origin = checked.readInt32(condition) === CLOCK_MONOTONIC ? clock.start : 0n;
    const deadline = time && origin + readTimespec(checked, time);
    if (!requireLive(machine, mutex, 'mutex')) return INVALID;
    unlock(mutex);
    const describe = () => `waits for ${nameOf(machine, 'condition variable', condition)}`;
    const isWoken = yield* sleepers.wait(condition, describe, deadline);
    yield* take(mutex, claimOf(mutex));
    return isWoken ? 0 : TIMED_OUT;
  }

  return {
    ...lifeFunctions(context, 'pthread_mutex', 'mutex', isHeld),
    pthread_mutexattr_settype: store,
    ...onLive(context, 'mutex', INVALID, {
      pthread_mutex_lock: (mutex) => lock(mutex),
      pthread_mutex_timedlock: lock,
      pthread_mutex_trylock: (mutex) => attempt(mutex, claimOf(mutex)),
      pthread_mutex_unlock: unlock,
    }),
    ...lifeFunctions(context, 'pthread_cond', 'condition variable'),
    pthread_condattr_setclock: store,
    ...onLive(context, 'condition variable', INVALID, {
      pthread_cond_signal: (condition) => (sleepers.wake(condition, false), 0),
      pthread_cond_broadcast: (condition) => (sleepers.wake(condition, true), 0),
      pthread_cond_wait: (condition, mutex: Pointer) => wait(condition, mutex),
      pthread_cond_timedwait: wait,
    }),
    ...lifeFunctions(context, 'pthread_rwlock', 'read-write lock', isHeld),
    ...onLive(context, 'read-write lock', INVALID, {
      pthread_rwlock_rdlock: (lock) => take(lock, reading),
      pthread_rwlock_wrlock: (lock) => take(lock, writing),
      pthread_rwlock_timedrdlock: (lock, time: Pointer) => take(lock, reading, time),
      pthread_rwlock_timedwrlock: (lock, time: Pointer) => take(lock, writing, time),
      pthread_rwlock_tryrdlock: (lock) => attempt(lock, reading),
      pthread_rwlock_trywrlock: (lock) => attempt(lock, writing),
      pthread_rwlock_unlock: unlock,
    }),
    pthread_spin_init: (lock: Pointer) => store(lock, 0),
    pthread_spin_destroy: destroying(machine),
    ...onLive(context, 'spin lock', INVALID, {
      pthread_spin_lock: (lock) => take(lock, spinning),
      pthread_spin_trylock: (lock) => attempt(lock, spinning),
      pthread_spin_unlock: unlock,
    }),
  };
}

/** A semaphore holds its count. */
function semaphoreFunctions(context: Context): NativeTable {
  const { machine, threads, clock, errno } = context;
  const { checked } = machine;
  const store = storing(context);
  const countOf = (semaphore: Pointer) => peek(context, semaphore);

  function* wait(semaphore: Pointer, time?: Pointer): Steps<number> {
    const describe = () => `waits for ${nameOf(machine, 'semaphore', semaphore)}`;
    const deadline = time && readTimespec(checked, time);
    if (!(yield* clock.until({ describe, isOver: () => countOf(semaphore) > 0 }, deadline)))
      return errno.fail('ETIMEDOUT', -1);
    threads.observer.acquired(semaphore);
    return store(semaphore, checked.readInt32(semaphore) - 1);
  }

  return {
    sem_destroy: destroying(machine),
    sem_init: (semaphore: Pointer, _shared: number, value: number) => store(semaphore, value),
    ...onLive(context, 'semaphore', -1, {
      sem_post(semaphore) {
        threads.observer.released(semaphore);
        return store(semaphore, checked.readInt32(semaphore) + 1);
      },
      sem_wait: (semaphore) => wait(semaphore),
      sem_timedwait: wait,
      *sem_trywait(semaphore) {
        if (countOf(semaphore) > 0) return yield* wait(semaphore);
        yield TURN;
        return errno.fail('EAGAIN', -1);
      },
      sem_getvalue: (semaphore, value: Pointer) => store(value, countOf(semaphore)),
    }),
  };
}

/** A barrier holds the number of threads that it waits for. */
function barrierFunctions(context: Context): NativeTable {
  const { machine } = context;
  const store = storing(context);
  const barriers = new Map<Pointer, Barrier>();
  return {
    ...lifeFunctions(context, 'pthread_barrier', 'barrier'),
    pthread_barrier_init(barrier: Pointer, _attributes: Pointer, count: number) {
      barriers.delete(barrier);
      return count === 0 ? INVALID : store(barrier, count);
    },
    ...onLive(context, 'barrier', INVALID, {
      *pthread_barrier_wait(address) {
        const barrier = barriers.get(address) ?? new Barrier(context.threads, machine.checked.readInt32(address));
        barriers.set(address, barrier);
        return (yield* barrier.wait(() => nameOf(machine, 'barrier', address))) ? BARRIER_SERIAL_THREAD : 0;
      },
    }),
  };
}

export function lockingFunctions(context: Context): NativeTable {
  return { ...mutexFunctions(context), ...semaphoreFunctions(context), ...barrierFunctions(context) };
}
