// The one place that knows the machine together with all that stands on it.
import { AccessLog } from './access-log/log';
import { quickChecks, quickChecksOnWorker } from './access-log/quick';
import { ReadOnlyObjects } from './access-log/read-only';
import { AsyncChecker } from './checks/async/checker';
import { deadlockChecker } from './checks/deadlock/checker';
import { InitChecker } from './checks/init/checker';
import { memoryChecker } from './checks/memory/checker';
import { FloatChecker } from './checks/numeric/float-checker';
import { IndexChecker } from './checks/numeric/index-checker';
import { nanBits } from './checks/numeric/nan-bits';
import { RaceChecker } from './checks/race/checker';
import { RestrictChecker } from './checks/restrict/checker';
import { StackChecker } from './checks/stack/checker';
import { StreamChecker } from './checks/streams/checker';
import { SynchronizationChecker } from './checks/sync/checker';
import type { Observer } from './inspect/inspection';
import { DebugInstrument } from './inspect/probes';
import { attachObserver } from './inspect/session';
import { BlockRunner } from './jobs/block-runner';
import type { WorkerStart } from './jobs/protocol';
import { Jobs } from './jobs/scheduler';
import { DeferredUpdates } from './jobs/updates';
import { MOST_WORKERS } from './layout/objects';
import type { Libraries } from './libraries';
import { createLibraries } from './libraries';
import type { Program } from './link/program';
import { OrderNeeded } from './machine/contract/faults';
import type { MemoryObject } from './machine/contract/objects';
import { Machine } from './machine/machine';
import type { Plugin } from './machine/plugin';
import { Profiler } from './profile/profiler';
import { RepeatedLaunches } from './repeats/repeats';
import type { Check, RunSettings, Terminal } from './settings/run-settings';

interface CheckEntry {
  /** The name in `--check` that turns it on. Without one it is always on. */
  check?: Check;
  /** The access log costs time, so it exists only once something has asked for it. */
  create(machine: Machine, log: () => AccessLog, isDebugged: boolean): Plugin;
}

/** The plugins of checks/. They hear of events, and add to the code, in this order. */
const CHECKERS: CheckEntry[] = [
  { create: deadlockChecker },
  { check: 'race', create: (machine, log) => log().addReader(new AsyncChecker(machine)) },
  { check: 'race', create: (machine, log, isDebugged) => log().addReader(new RaceChecker(machine, isDebugged)) },
  { check: 'race', create: (machine, log) => log().addReader(new StreamChecker(machine)) },
  { check: 'sync', create: (machine) => new SynchronizationChecker(machine) },
  { check: 'memory', create: (machine) => new RestrictChecker(machine) },
  { check: 'memory', create: (machine) => new StackChecker(machine) },
  { check: 'init', create: (machine) => new InitChecker(machine) },
  { check: 'numeric', create: (machine) => new FloatChecker(machine) },
  { check: 'numeric', create: (machine) => new IndexChecker(machine) },
  { create: nanBits },
  // It ends the code at a refused access, so a checker that may know a better reason comes before it.
  { create: memoryChecker },
];

export interface Simulator {
  machine: Machine;
  libraries: Libraries;
  profiler?: Profiler;
  /** To be closed when the run ends. */
  jobs?: Jobs;
  /** To be called once the program is known to link. */
  attachObserver(): void;
}

/** The access log exists once something has opened it. */
function attachCheckers(machine: Machine, isDebugged: boolean): { log?: AccessLog; open(): AccessLog } {
  const logging: ReturnType<typeof attachCheckers> = {
    // A debugger must stop where a fault is.
    open: () => (logging.log ??= machine.attach(new AccessLog(machine, isDebugged))),
  };
  for (const { check, create } of CHECKERS)
    if (!check || machine.settings.checks.includes(check)) machine.attach(create(machine, logging.open, isDebugged));
  return logging;
}

export function assemble(
  program: Program,
  settings: RunSettings,
  terminal: Terminal,
  observer?: Observer,
  isQuick?: () => boolean,
): Simulator {
  const machine = new Machine(program, settings, terminal);
  // This comes first, so that the code which a debugger lists has nothing of the checks in it.
  const debug = observer && machine.attach(new DebugInstrument(machine));
  const logging = attachCheckers(machine, observer !== undefined);
  const profiler = settings.profile && machine.attach(logging.open().addReader(new Profiler(machine)));
  const { log } = logging;
  const isWatched = (object: MemoryObject): boolean => log?.isWanted(object) ?? false;
  // The profiler counts from the log.
  if ((settings.quick || isQuick) && log && !profiler)
    machine.attach(quickChecks(machine, settings.quick ? undefined : isQuick));
  // A debugger steers the warps, and the profiler's counts are kept by one thread.
  const workers = observer || profiler ? 1 : Math.min(settings.jobs ?? 1, MOST_WORKERS);
  const readOnly = log || settings.jobs ? machine.attach(new ReadOnlyObjects(machine.memory, log)) : undefined;
  const jobs = readOnly && workers > 1 ? machine.attach(new Jobs(machine, workers, readOnly, isWatched)) : undefined;
  if (jobs) log?.addReader(jobs);
  // With a seed, each launch has an order of its own.
  if (!observer && !profiler && settings.seed === 0) machine.attach(new RepeatedLaunches(machine, isWatched));
  const libraries = (machine.externals = createLibraries(machine, observer !== undefined));
  return {
    machine,
    libraries,
    profiler,
    attachObserver: () => debug && attachObserver(machine, debug, observer, libraries.flushTerminal),
    jobs,
  };
}

/** A machine for a thread that runs blocks for another. It has the same checks, and no way to the outside. */
export function assembleWorker(program: Program, start: WorkerStart): BlockRunner {
  const giveUp = (): never => {
    throw new OrderNeeded();
  };
  const machine = new Machine(program, start.settings, { write: giveUp, read: giveUp }, start.loan);
  const log = attachCheckers(machine, false).open();
  machine.attach(quickChecksOnWorker(machine));
  const libraries = createLibraries(machine);
  const device = Object.entries(libraries.device).map(([name, native]) => [
    name,
    libraries.isSelfContained(name) ? native : giveUp,
  ]);
  machine.externals = { ...libraries, device: Object.fromEntries(device) };
  return machine.attach(log.addReader(new BlockRunner(machine, machine.attach(new DeferredUpdates(machine)), start)));
}
