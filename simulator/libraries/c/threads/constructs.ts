// What Clang makes of OpenMP's pragmas: calls whose first two arguments, a location and a thread's id, are not needed here.
import type { Pointer } from '../../../layout/pointers';
import type { NativeTable } from '../../../lir/natives';
import type { Context } from '../state/context';
import type { Steps } from '../state/waits';
import { ArgumentSlots } from '../text/variadic';
import { Mutexes } from './mutexes';
import type { Teams } from './teams';

/** With one thread running at a time, and each task run as soon as it is made, these have nothing to do. */
const NEEDLESS = `global_thread_num for_static_fini end_single end_master end_masked end_ordered push_proc_bind
  omp_taskwait omp_taskwait_deps_51 omp_wait_deps omp_taskyield taskgroup end_taskgroup`;

const UNSUPPORTED = {
  fork_teams: 'teams construct',
  push_num_teams: 'teams construct',
  cancel: 'cancel construct',
  cancellationpoint: 'cancel construct',
  cancel_barrier: 'cancel construct',
  doacross_init: 'loops with ordered(n) and depend',
  taskred_init: 'reductions over tasks',
  taskred_modifier_init: 'reductions over tasks',
  task_allow_completion_event: 'detach clause',
  alloc: 'allocators',
  aligned_alloc: 'allocators',
};

/** The record of a task. The last of these fields is only in that of a task loop. */
const TASK = { shared: 0n, routine: 8n, destructors: 24n, isLast: 64n };
const HAS_DESTRUCTORS = 8;
/** Tells the code of a reduction to combine its values itself, under the lock that it now holds. */
const COMBINE = 1;

/** A task runs at once in the thread that makes it, which OpenMP allows, and which meets every dependence. */
function taskFunctions({ machine, heap, threads }: Context): NativeTable {
  const { checked } = machine;
  const tasks = new Map<Pointer, { shared: Pointer; hasDestructors: boolean; isRunning: boolean }>();

  /** False for an untied task, which issues itself again for each of its later parts. */
  function begin(task: Pointer): boolean {
    const state = tasks.get(task);
    return state?.isRunning === false && (state.isRunning = true);
  }

  function* finish(task: Pointer): Steps {
    const { shared = 0n, hasDestructors } = tasks.get(task) ?? {};
    if (hasDestructors) yield* threads.call(checked.readInt64(task + TASK.destructors), 0, task);
    tasks.delete(task);
    for (const block of [shared, task]) heap.release(block, 'free');
  }

  function* run(_at: Pointer, _id: number, task: Pointer): Steps<number> {
    const isWhole = begin(task);
    yield* threads.call(checked.readInt64(task + TASK.routine), 0, task);
    if (isWhole) yield* finish(task);
    return 0;
  }

  function* runLoop(at: Pointer, id: number, task: Pointer): Steps {
    checked.writeInt32(task + TASK.isLast, 1);
    yield* run(at, id, task);
  }

  return {
    __kmpc_omp_task_alloc(
      _at: Pointer,
      _id: number,
      flags: number,
      size: bigint,
      sharedSize: bigint,
      routine: Pointer,
    ) {
      const [task, shared] = [size, sharedSize].map((bytes) => heap.allocateZeroed('an OpenMP task', Number(bytes)));
      checked.writeInt64(task + TASK.shared, shared);
      checked.writeInt64(task + TASK.routine, routine);
      tasks.set(task, { shared, hasDestructors: (flags & HAS_DESTRUCTORS) !== 0, isRunning: false });
      return task;
    },
    __kmpc_omp_task: threads.waiting(run),
    __kmpc_omp_task_with_deps: threads.waiting(run),
    __kmpc_omp_task_begin_if0: (_at: Pointer, _id: number, task: Pointer) => void begin(task),
    __kmpc_omp_task_complete_if0: threads.waiting((_at: Pointer, _id: number, task: Pointer) => finish(task)),
    __kmpc_taskloop: threads.waiting(runLoop),
    __kmpc_taskloop_5: threads.waiting(runLoop),
  };
}

export function constructFunctions(context: Context, teams: Teams): NativeTable {
  const { machine, threads, statics } = context;
  const { checked } = machine;
  const sections = new Mutexes(context);
  /** Stands for all the variables of a flush. */
  const flushed = {};

  function* enter(name: Pointer): Steps<number> {
    yield* threads.mayPassTurn();
    yield* sections.lock(name, { kind: 'OpenMP critical section' });
    return COMBINE;
  }

  const critical = threads.waiting((_at: Pointer, _id: number, name: Pointer) => enter(name));
  const reduce = threads.waiting((...args: Pointer[]) => enter(args[6]));
  const leave = (_at: Pointer, _id: number, name: Pointer) => void sections.unlock(name);
  const refusals = Object.entries(UNSUPPORTED).map(([name, feature]) => [
    `__kmpc_${name}`,
    () => machine.unsupported(`OpenMP's ${feature}`),
  ]);

  return {
    ...Object.fromEntries(NEEDLESS.split(/\s+/).map((name) => [`__kmpc_${name}`, () => 0])),
    ...Object.fromEntries(refusals),
    ...taskFunctions(context),
    __kmpc_fork_call: threads.waiting((_at: Pointer, count: number, region: Pointer, captured: Pointer) => {
      const slots = new ArgumentSlots(captured);
      // A variable that is passed by value fills only a part of its slot.
      const values = Array.from({ length: count }, () =>
        Buffer.from(checked.snapshot(slots.next(), 8)).readBigInt64LE(),
      );
      const id = statics.buffer("OpenMP's thread id", 4);
      return teams.fork(region, [id, id, ...values]);
    }),
    __kmpc_push_num_threads(_at: Pointer, _id: number, count: number) {
      if (count > 0) teams.member.wantedSize = count;
    },
    __kmpc_serialized_parallel: () => teams.enterAlone(),
    __kmpc_end_serialized_parallel: () => teams.leave(),
    __kmpc_barrier: threads.waiting(() => teams.barrier()),
    __kmpc_master: () => Number(teams.member.number === 0),
    __kmpc_masked: (_at: Pointer, _id: number, filter: number) => Number(teams.member.number === filter),
    __kmpc_single: () => Number(teams.share(() => undefined).isFirst),
    __kmpc_copyprivate: threads.waiting(function* (
      ...[, , , own, copy, isSource]: [Pointer, number, bigint, Pointer, Pointer, number]
    ) {
      const { team } = teams.member;
      if (isSource) team.copied = own;
      yield* teams.barrier();
      if (!isSource) yield* threads.call(copy, own, team.copied ?? own);
      yield* teams.barrier();
    }),
    __kmpc_critical: critical,
    __kmpc_critical_with_hint: critical,
    __kmpc_end_critical: leave,
    __kmpc_reduce: reduce,
    __kmpc_reduce_nowait: reduce,
    __kmpc_end_reduce: leave,
    __kmpc_end_reduce_nowait: leave,
    __kmpc_flush() {
      threads.observer.released(flushed);
      threads.observer.acquired(flushed);
    },
  };
}
