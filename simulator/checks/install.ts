// Joins the checkers that a run asks for, and the profiler, to the machine.
import { AccessLog } from '../machine/access-log';
import type { Simulator } from '../machine/simulator';
import { Profiler } from '../profile/profiler';
import { InitChecker } from './init/checker';
import { RestrictChecker } from './memory/restrict';
import { RaceChecker } from './race/checker';
import { ReadOnlyObjects } from './race/read-only';
import { StreamChecker } from './streams/checker';
import { SynchronizationChecker } from './sync/synchronization';

/** The checkers that add to the generated code. Bounds are always checked. */
export interface Instrumentation {
  init?: InitChecker;
  restrict?: RestrictChecker;
  log?: AccessLog;
  profiler?: Profiler;
}

function installLog({ device, memory, debugging, settings }: Simulator): AccessLog {
  const log = new AccessLog(memory, () => device.current?.runner.current, debugging || settings.profile !== undefined);
  device.listeners.push({ launchStarted: log.drain, launchEnded: log.drain });
  // An entry must be read while its object is still what it was.
  memory.listeners.push({ releasing: log.drain });
  return log;
}

function installRaceCheckers(machine: Simulator, log: AccessLog): void {
  const { device, memory, checked } = machine;
  const [races, streams] = [new RaceChecker(machine), new StreamChecker(machine)];
  log.readers.push(races, streams);
  device.listeners.push(races, new ReadOnlyObjects(memory, (object) => streams.caresAbout(object)));
  memory.listeners.push(races, streams);
  checked.listeners.push(streams, {
    touched(pointer, size, kind) {
      const position = machine.identity() === undefined ? undefined : device.position();
      if (position)
        log.add(pointer, size, kind === 'write', position.lane, device.userSite(position.frame, position.site));
    },
  });
  machine.workListener = streams;
}

export function installCheckers(machine: Simulator): void {
  const { device, memory, checked, settings, instrumentation } = machine;
  if (settings.checks.includes('race')) installRaceCheckers(machine, (instrumentation.log = installLog(machine)));
  if (settings.profile) {
    const profiler = (instrumentation.profiler = new Profiler(machine));
    (instrumentation.log ??= installLog(machine)).readers.push(profiler);
    device.listeners.push(profiler);
  }
  if (settings.checks.includes('sync')) device.listeners.push(new SynchronizationChecker(machine));
  if (settings.checks.includes('memory'))
    device.listeners.push((instrumentation.restrict = new RestrictChecker(machine)));
  if (settings.checks.includes('init')) {
    const init = (instrumentation.init = new InitChecker(machine));
    for (const listeners of [device.listeners, memory.listeners, checked.listeners]) listeners.push(init);
  }
}
