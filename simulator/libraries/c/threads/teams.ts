// OpenMP's teams of threads.
import { OPENMP_MACRO } from '../../../../common/build/build-options';
import type { Pointer } from '../../../layout/pointers';
import { unchecked } from '../../../machine/contract/faults';
import type { Value } from '../../../machine/contract/library-machine';
import type { Context } from '../state/context';
import { CORES } from '../state/threads';
import type { Steps } from '../state/waits';
import { Barrier } from './barrier';

/** The most that the simulator's memory has stacks for, with room to spare. */
const MOST_THREADS = 1024;
const UNCHECKED_RACES = unchecked('a race between the threads of an OpenMP region goes unnoticed');

/** What `omp_set_num_threads` and its like set. The members of a team start with their creator's. */
export interface Settings {
  threads: number;
  isDynamic: number;
  activeLevels: number;
  schedule: { kind: number; chunk: number };
}

export interface Team {
  readonly size: number;
  readonly barrier: Barrier;
  /** The state of the loops and `single` constructs that only some members have come to, by their order. */
  readonly constructs: Map<number, { state: unknown; visits: number }>;
  /** What a `single` construct hands to the others. */
  copied?: Pointer;
}

/** A thread within its innermost region. */
export interface Member {
  readonly team: Team;
  readonly number: number;
  /** The member that began the region. */
  readonly parent?: Member;
  readonly level: number;
  readonly activeLevel: number;
  readonly settings: Settings;
  constructsMet: number;
  /** From a `num_threads` clause, for its next region. */
  wantedSize?: number;
}

interface Worker {
  job?: () => Steps;
}

/** As `omp_sched_t` numbers them. */
export const SCHEDULES = { static: 1, dynamic: 2, guided: 3, auto: 4 };

export const ALL_LEVELS = 255;

export class Teams {
  private readonly place: () => { member: Member };
  /** By level. Threads stay for later regions, with their `threadprivate` variables and their current device. */
  private readonly pools: () => Worker[][];
  private readonly sizesByLevel: number[];
  readonly threadLimit: number;
  /** Without `-fopenmp` there are no regions. */
  readonly followsPragmas: boolean;

  constructor(private readonly context: Context) {
    const { threads, machine } = context;
    const { env, build } = machine.settings;
    const counts = (text = '') =>
      text
        .split(',')
        .map(Number)
        .filter((count) => Number.isInteger(count) && count > 0);
    this.followsPragmas = build.defines.includes(OPENMP_MACRO) || machine.mentions('__kmpc_fork_call');
    this.sizesByLevel = counts(env.OMP_NUM_THREADS);
    this.threadLimit = counts(env.OMP_THREAD_LIMIT)[0] ?? 2 ** 31 - 1;
    const [, kind, chunk] =
      /(static|dynamic|guided|auto)\s*,?\s*(\d*)/.exec(env.OMP_SCHEDULE?.toLowerCase() ?? '') ?? [];
    const nests = /^true$/i.test(env.OMP_NESTED ?? '') || this.sizesByLevel.length > 1;
    const settings = {
      threads: this.followsPragmas ? (this.sizesByLevel[0] ?? CORES) : 1,
      isDynamic: Number(/^true$/i.test(env.OMP_DYNAMIC ?? '')),
      activeLevels: counts(env.OMP_MAX_ACTIVE_LEVELS)[0] ?? (nests ? ALL_LEVELS : 1),
      schedule: kind
        ? { kind: SCHEDULES[kind as keyof typeof SCHEDULES], chunk: Number(chunk) }
        : { kind: SCHEDULES.dynamic, chunk: 1 },
    };
    this.pools = threads.local(() => []);
    this.place = threads.local(() => ({
      member: {
        team: this.teamOf(1),
        number: 0,
        level: 0,
        activeLevel: 0,
        settings: { ...settings },
        constructsMet: 0,
      },
    }));
  }

  get member(): Member {
    return this.place().member;
  }

  /** Runs a region's function in each member of a new team. */
  *fork(region: Pointer, args: Value[]): Steps {
    const { threads, machine } = this.context;
    const parent = this.member;
    const mayDivide = parent.activeLevel < parent.settings.activeLevels;
    const size = mayDivide ? Math.min(parent.wantedSize ?? parent.settings.threads, this.threadLimit) : 1;
    if (size > MOST_THREADS) machine.unsupported(`an OpenMP team of ${size} threads, or any above ${MOST_THREADS}`);
    if (size > 1) machine.report(UNCHECKED_RACES);
    const team = this.teamOf(size);
    const members = Array.from({ length: size }, (_, number) => this.memberOf(team, number));
    parent.wantedSize = undefined;
    let ended = 0;
    const end = {};
    const work = (member: Member) =>
      this.as(member, function* () {
        threads.observer.acquired(team);
        yield* threads.call(region, ...args);
        threads.observer.released(end);
        ended++;
      });

    const pool = (this.pools()[parent.level] ??= []);
    for (const member of members.slice(1)) (pool[member.number] ??= this.hire(member.number)).job = () => work(member);
    threads.observer.released(team);
    yield* threads.mayPassTurn();
    yield* work(members[0]);
    const describe = () => `waits at the end of an OpenMP region, which ${ended} of ${size} threads have reached`;
    yield* threads.until({ kind: 'join', describe, isOver: () => ended === size });
    threads.observer.acquired(end);
  }

  /** For a region whose `if` clause is false. */
  enterAlone(): void {
    this.member.wantedSize = undefined;
    this.place().member = this.memberOf(this.teamOf(1), 0);
  }

  leave(): void {
    this.place().member = this.member.parent ?? this.member;
  }

  /** The state of the next construct that the whole team meets, made by the member that comes first. */
  share<State>(create: () => State): { state: State; isFirst: boolean } {
    const { member } = this;
    const { constructs, size } = member.team;
    const index = member.constructsMet++;
    const construct = constructs.get(index) ?? { state: create(), visits: 0 };
    constructs.set(index, construct);
    if (++construct.visits === size) constructs.delete(index);
    return { state: construct.state as State, isFirst: construct.visits === 1 };
  }

  *barrier(): Steps {
    yield* this.member.team.barrier.wait(() => 'an OpenMP barrier');
  }

  private *as(member: Member, work: () => Steps): Steps {
    const place = this.place();
    const outer = place.member;
    place.member = member;
    yield* work();
    place.member = outer;
  }

  private teamOf(size: number): Team {
    return { size, barrier: new Barrier(this.context.threads, size), constructs: new Map() };
  }

  private memberOf(team: Team, number: number): Member {
    const parent = this.member;
    const level = parent.level + 1;
    const settings = { ...parent.settings, threads: this.sizesByLevel[level] ?? parent.settings.threads };
    const activeLevel = parent.activeLevel + Number(team.size > 1);
    return { team, number, parent, level, activeLevel, settings, constructsMet: 0 };
  }

  private hire(number: number): Worker {
    const { threads } = this.context;
    const worker: Worker = {};
    threads.create(`OpenMP thread ${number}`, function* () {
      for (;;) {
        yield* threads.until({ kind: 'idle', describe: () => 'is idle', isOver: () => worker.job !== undefined });
        const { job } = worker;
        worker.job = undefined;
        if (job) yield* job();
      }
    });
    return worker;
  }
}
