// What generated code calls when it needs the machine.
import { judgeAccess } from '../checks/memory/faults';
import type { Services } from '../codegen/emitter';
import type { Support, SupportNeeds } from '../codegen/support';
import type { Operand } from '../lower/lir';
import { BYTES } from '../lower/lir';
import type { Attempt } from './checked-memory';
import { firstLane } from './lanes';
import { CONTROL, MAX_DEVICE_DEPTH } from './layout';
import type { Declaration } from './memory';
import { declarationOfShared, declarationOfSlot } from './object-scopes';
import type { Side } from './objects';
import type { Simulator } from './simulator';

/** The loop iterations that host code runs between visits to the machine. */
const HOST_QUANTUM = 1 << 18;

/** The variable that an access was checked against without the object table. */
export function staticVariable(
  machine: Simulator,
  root: Operand,
  side: Side,
): (Declaration & { size: number }) | undefined {
  if (root.kind === 'slot') return { ...declarationOfSlot(root, side, machine.source), size: root.size };
  if (root.kind !== 'shared' || root.size === undefined) return undefined;
  return { ...declarationOfShared(root, machine.source), size: root.size };
}

export function refuseAccess(
  machine: Simulator,
  attempt: Attempt,
  align = 1,
  variable?: Declaration & { size: number },
): never {
  const { pointer } = attempt;
  const object = variable ? undefined : machine.memory.objectOf(pointer);
  const target = variable
    ? { object: variable, offset: Number(pointer) }
    : object && { object, offset: Number(pointer - object.pointer) };
  return machine.fault(judgeAccess({ ...attempt, align, target, who: machine.who(), place: machine.place() }));
}

export function overflowHostStack(machine: Simulator, culprit = 'host code'): never {
  const help = 'look for recursion without an end, and allocate large arrays with malloc or new.';
  return machine.abort({
    rule: 'run.stack-overflow',
    severity: 'error',
    message: `${culprit} runs out of stack`,
    help,
  });
}

export function supportNeeds(machine: Simulator): SupportNeeds {
  const { memory } = machine;
  const overflow = (message: string): never =>
    machine.fault({
      rule: 'run.stack-overflow',
      severity: 'error',
      failure: 'stack-overflow',
      message,
      help: 'look for recursion without an end.',
    });
  return {
    newFrame: (routine) => machine.device.newFrame(routine),
    deviceStackOverflow(caller, callSite, mask) {
      memory.set(CONTROL.frame, caller);
      memory.set(CONTROL.site, callSite);
      memory.set(CONTROL.mask, mask);
      memory.set(CONTROL.lane, firstLane(mask));
      overflow(`${machine.who()} is more than ${MAX_DEVICE_DEPTH} calls deep`);
    },
    scopedIdsWrapped() {
      if (!memory.makeRoomForScopedIds()) overflow('over a million stack variables have their address taken at once');
    },
  };
}

export function createServices(machine: Simulator, { park, pushFrame, popFrame }: Support): Services {
  return {
    park,
    pushFrame,
    popFrame,
    accessFault(siteIndex: number, pointer: bigint) {
      const { access, routine } = machine.sites.get(siteIndex);
      if (!access) throw new Error('a fault is reported for a site that is no access');
      const { side } = machine.routines.at(routine);
      const attempt = { pointer, size: BYTES[access.width], kind: access.kind, side };
      const variable = staticVariable(machine, access.root, side);
      if (side === 'device' || variable) refuseAccess(machine, attempt, access.align, variable);
      // This returns where the object is merely watched.
      machine.checked.touch(pointer, attempt.size, access.kind, side, access.order !== 'plain');
    },
    drainLog: () => machine.instrumentation.log?.drain(),
    hostStackOverflow: (routine: number) => overflowHostStack(machine, `'${machine.routines.at(routine).name}'`),
    compileHost: (routine: number) => void machine.routines.at(routine).compiled,
    hostDeadlock: () =>
      machine.runtime.runParked() ||
      machine.abort({
        rule: 'run.deadlock',
        severity: 'error',
        message: 'host code loops for ever: nothing is running that could change what it tests',
        help: 'check the condition. Work in streams has got as far as it can, and another host thread runs only while this one waits or sleeps.',
      }),
    hostPoll() {
      machine.memory.set(CONTROL.fuel, HOST_QUANTUM);
      machine.poll();
      machine.runtime.runParked();
    },
    watchedStore: (address: number, size: number) => machine.session?.stored(address >>> 0, size),
    hostLine: (site: number) => machine.session?.atHostLine(machine.sites.get(site)),
  };
}
