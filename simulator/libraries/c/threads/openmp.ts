// The routines of <omp.h>.
import type { Place } from '../../../../common/findings';
import type { Pointer } from '../../../layout/pointers';
import type { NativeTable } from '../../../lir/natives';
import type { Context } from '../state/context';
import { CORES } from '../state/threads';
import type { Lifetime } from '../system/process';
import { abortProgram } from '../system/process';
import { constructFunctions } from './constructs';
import { loopFunctions } from './loops';
import { destroying, Mutexes, onLive } from './mutexes';
import type { Member } from './teams';
import { ALL_LEVELS, SCHEDULES, Teams } from './teams';

/** The bit of `omp_sched_monotonic` is not among these. */
const SCHEDULE_BITS = 0xff;

function lockFunctions(context: Context, name: 'lock' | 'nest_lock'): NativeTable {
  const { machine } = context;
  const locks = new Mutexes(context);
  const claimOf = (lock: Pointer) => ({
    kind: 'OpenMP lock',
    isRepeat: name === 'nest_lock' && locks.depthOf(lock) > 0,
  });
  return {
    [`omp_init_${name}`]: (lock: Pointer) => machine.checked.writeInt32(lock, 0),
    [`omp_destroy_${name}`]: destroying(machine),
    ...onLive(context, 'lock', 0, {
      [`omp_set_${name}`]: (lock) => locks.lock(lock, claimOf(lock)),
      *[`omp_test_${name}`](lock) {
        return (yield* locks.tryLock(lock, claimOf(lock))) ? locks.depthOf(lock) : 0;
      },
      [`omp_unset_${name}`]: (lock) =>
        locks.unlock(lock) ? 0 : abortProgram(machine, `omp_unset_${name} is given a lock that is not set`),
    }),
  };
}

/** Without the flag, a program that shares out work by thread numbers and never asks for the team's size leaves work undone. */
function warnIfSerial({ machine }: Context, lifetime: Lifetime, routines: NativeTable): NativeTable {
  let knowsTeamSize = false;
  let askedNumberAt: Place | undefined;
  /** Under such a pragma one thread does all of the work, whatever it uses its number for. */
  const isSharedOut = ({ file, line }: Place): boolean => {
    const pragma = machine.source
      .linesOf(file)
      .slice(0, line)
      .findLast((text) => /^\s*#\s*pragma\s+omp\b/.test(text));
    return /\b(for|section|task|taskloop|single|master)\b/.test(pragma ?? '');
  };
  lifetime.beforeEnd(() => {
    if (!askedNumberAt || knowsTeamSize || isSharedOut(askedNumberAt)) return;
    machine.report({
      rule: 'run.serial',
      severity: 'warning',
      message:
        "OpenMP's pragmas are ignored without -fopenmp, so work that is shared out by this number is done for thread 0 alone",
      help: 'pass -Xcompiler -fopenmp, as nvcc needs too.',
      place: askedNumberAt,
    });
  });
  const sizes = ['omp_get_num_threads', 'omp_get_max_threads', 'omp_get_thread_limit', 'omp_get_num_procs'];
  return {
    ...routines,
    ...Object.fromEntries(sizes.map((name) => [name, () => ((knowsTeamSize = true), 1)])),
    omp_get_thread_num: () => ((askedNumberAt ??= machine.place()), 0),
  };
}

export function openMpFunctions(context: Context, lifetime: Lifetime): NativeTable {
  const { checked } = context.machine;
  const teams = new Teams(context);
  const set = (settings: Partial<Member['settings']>) => void Object.assign(teams.member.settings, settings);
  const ancestor = (level: number, member: Member | undefined = teams.member): Member | undefined =>
    member.level === level ? member : member.parent && ancestor(level, member.parent);

  const routines: NativeTable = {
    ...constructFunctions(context, teams),
    ...loopFunctions(context, teams),
    ...lockFunctions(context, 'lock'),
    ...lockFunctions(context, 'nest_lock'),
    omp_get_thread_num: () => teams.member.number,
    omp_get_num_threads: () => teams.member.team.size,
    omp_get_max_threads: () => teams.member.settings.threads,
    omp_set_num_threads: (count: number) => set({ threads: Math.max(count, 1) }),
    omp_get_thread_limit: () => teams.threadLimit,
    omp_get_num_procs: () => CORES,
    omp_get_num_devices: () => 0,
    omp_is_initial_device: () => 1,
    omp_in_parallel: () => Number(teams.member.activeLevel > 0),
    omp_get_level: () => teams.member.level,
    omp_get_active_level: () => teams.member.activeLevel,
    omp_get_ancestor_thread_num: (level: number) => ancestor(level)?.number ?? -1,
    omp_get_team_size: (level: number) => ancestor(level)?.team.size ?? -1,
    omp_get_dynamic: () => teams.member.settings.isDynamic,
    omp_set_dynamic: (isOn: number) => set({ isDynamic: Number(isOn !== 0) }),
    omp_get_nested: () => Number(teams.member.settings.activeLevels > Math.max(teams.member.activeLevel, 1)),
    omp_set_nested: (isOn: number) => set({ activeLevels: isOn ? ALL_LEVELS : 1 }),
    omp_get_max_active_levels: () => teams.member.settings.activeLevels,
    omp_set_max_active_levels: (levels: number) => levels >= 0 && set({ activeLevels: Math.min(levels, ALL_LEVELS) }),
    omp_set_schedule(given: number, chunk: number) {
      const kind = given & SCHEDULE_BITS;
      set({ schedule: { kind, chunk: Math.max(chunk, Number(kind !== SCHEDULES.static)) } });
    },
    omp_get_schedule(kind: Pointer, chunk: Pointer) {
      checked.writeInt32(kind, teams.member.settings.schedule.kind);
      checked.writeInt32(chunk, teams.member.settings.schedule.chunk);
    },
  };
  return teams.followsPragmas ? routines : warnIfSerial(context, lifetime, routines);
}
