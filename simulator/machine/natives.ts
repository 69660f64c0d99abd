// What generated code calls when it needs the machine. lir/natives.ts says what each function is for.
import { CONTEXT } from '../layout/context';
import { MAX_DEVICE_DEPTH } from '../layout/frames';
import { firstLane } from '../layout/lanes';
import type { Side } from '../layout/objects';
import { addressFromWasm, idOf } from '../layout/pointers';
import { WARP } from '../layout/warps';
import { BYTES } from '../lir/lir';
import type { LandingClause, MachineNatives, Support } from '../lir/natives';
import type { Machine } from './machine';
import { staticVariable } from './memory/declarations';
import type { ProgramNames } from './names';

/** The loop iterations that host code runs between visits to the machine. */
const HOST_QUANTUM = 1 << 18;

const asSize = (bytes: bigint): number => Number(BigInt.asUintN(64, bytes));

export function overflowHostStack(machine: Machine, culprit = 'host code'): never {
  const help = 'look for recursion without an end, and allocate large arrays with malloc or new.';
  return machine.abort({
    rule: 'run.stack-overflow',
    severity: 'error',
    message: `${culprit} runs out of stack`,
    help,
  });
}

function overflowDeviceStack(machine: Machine, message: string): never {
  const help = 'look for recursion without an end.';
  return machine.fault({ rule: 'run.stack-overflow', severity: 'error', failure: 'stack-overflow', message, help });
}

function attemptAt(machine: Machine, site: number, pointer: bigint, side: Side) {
  const { access } = machine.sites.get(site);
  if (!access) throw new Error('a fault is reported for a site that is no access');
  const attempt = { pointer, size: BYTES[access.width], kind: access.kind, side };
  return { access, attempt, variable: staticVariable(access.root, side, machine.source) };
}

function hostAccessFault(machine: Machine, site: number, pointer: bigint, address: number): number {
  const { access, attempt, variable } = attemptAt(machine, site, pointer, 'host');
  const { size, kind } = attempt;
  const { target } = machine.refusalOf(attempt, 1, variable);
  // Spare memory cannot stand in for an update, whose store has no check, nor for a write that lies partly inside.
  const isPartlyInside = target && target.offset < target.object.size && target.offset + size > 0;
  if (
    target &&
    access.order !== 'update' &&
    !(kind === 'write' && isPartlyInside) &&
    machine.survives(attempt, variable)
  )
    return machine.spare.addressFor(
      target.object.pointer ?? access.root,
      target.object.size,
      target.offset,
      size,
      address,
    );
  if (variable) machine.refuseAccess(attempt, 1, variable);
  // This returns where the object is merely watched.
  return machine.checked.touch(pointer, size, kind, 'host', access.order !== 'plain');
}

function trap(machine: Machine, side: Side): never {
  const message = 'traps: it asked to, or a function ended without returning its value';
  return side === 'host'
    ? machine.abort({ rule: 'run.abort', severity: 'error', message: `the program ${message}` })
    : machine.failKernel('trap', { rule: 'run.assert', severity: 'error', message: `the kernel ${message}` });
}

/** The address of the running lane's carry flag. */
function carryOf(machine: Machine): number {
  const position = machine.position();
  if (!position) throw new Error('host code uses the carry flag of PTX');
  return position.warp.record + WARP.carry + 4 * position.lane;
}

/** All but those that are WebAssembly themselves. */
export function machineNatives(machine: Machine, names: ProgramNames): Omit<MachineNatives, keyof Support> {
  const { memory, checked, core, hostStack, unwinder } = machine;
  return {
    ...machine.requests.natives(),
    accessFault(site, where) {
      const { access, attempt, variable } = attemptAt(machine, site, where, 'device');
      return machine.refuseAccess(attempt, access.align, variable);
    },
    hostAccessFault: (site, where, address) =>
      typeof address === 'bigint'
        ? BigInt(hostAccessFault(machine, site, where, Number(address)))
        : hostAccessFault(machine, site, where, addressFromWasm(address)),
    'unsupported:': (feature) => () => machine.unsupported(feature),
    'divisionByZero:': (operation) => () =>
      machine.abort({
        rule: 'run.arithmetic',
        severity: 'error',
        message: `integer ${operation} by zero`,
        help: 'test the divisor first; a real program is ended here by SIGFPE.',
      }),
    trap: () => trap(machine, names.side),
    falseAssumption: () =>
      machine.report({
        rule: 'run.assert',
        severity: 'error',
        message: `the condition of __builtin_assume is false in ${machine.who()}`,
        help: 'the compiler may have made code that is wrong for this case; keep the promise, or take it back.',
      }),
    copy: (target, source, bytes) => checked.copy(target, source, asSize(bytes)),
    fill: (target, byte, bytes) => checked.fill(target, byte, asSize(bytes)),
    'routineAt:': (text) => names.resolver(text),

    compile: (routine) => void core.makeCallable(machine.routines.at(routine)),
    hostStackOverflow: (routine) => overflowHostStack(machine, `'${machine.routines.at(routine).name}'`),
    poll() {
      machine.hostContext.set(CONTEXT.fuel, HOST_QUANTUM);
      machine.poll();
      machine.externals.runParked();
    },
    spin: () =>
      machine.externals.runParked() ||
      machine.abort({
        rule: 'run.deadlock',
        severity: 'error',
        message: 'host code loops for ever: nothing is running that could change what it tests',
        help: 'check the condition. Work in streams has got as far as it can.',
      }),
    atLine(site) {
      for (const hear of machine.events.hostAtLine) hear(machine.sites.get(site));
    },
    threadLocal: (pointer) => machine.threads.ownCopyOf(pointer),
    saveStack: () => hostStack.save(),
    allocateOnStack: (size) => hostStack.allocate(size),
    restoreStack: (mark) => hostStack.restore(mark),
    raise: (exception) => unwinder.raise(exception),
    'land:'(json) {
      const clauses = JSON.parse(json) as LandingClause[];
      return () => unwinder.land(clauses);
    },

    newFrame(index) {
      const routine = machine.routines.at(index);
      const frame = core.newFrame(routine);
      if (machine.settings.vectorizesAtOnce) routine.vectorize(machine.launch?.request.block[0]);
      return frame;
    },
    deviceStackOverflow(caller, callSite, mask) {
      const context = machine.launch?.context;
      context?.set(CONTEXT.frame, caller);
      context?.set(CONTEXT.site, callSite);
      context?.set(CONTEXT.mask, mask);
      context?.set(CONTEXT.lane, firstLane(mask));
      return overflowDeviceStack(machine, `${machine.who()} is more than ${MAX_DEVICE_DEPTH} calls deep`);
    },
    scopedIdsWrapped() {
      if (!core.makeRoomForScopedIds())
        overflowDeviceStack(machine, 'over a million stack variables have their address taken at once');
    },
    gridDependency(waits) {
      for (const hear of machine.events.gridDependency) hear(waits !== 0);
    },
    clock: () => BigInt(machine.deviceClock()),
    readCarry: () => memory.get(carryOf(machine)),
    writeCarry: (carry) => memory.set(carryOf(machine), Number(carry !== 0)),
    sharedPointer(address) {
      const block = idOf(address) === 0 ? machine.launch?.runner.current?.block : undefined;
      return (block?.peerAt(Number(address)) ?? block)?.pointerTo(Number(address)) ?? address;
    },
    'isInSpace:'(list) {
      const spaces = new Set(list.split(','));
      return (pointer) => Number(spaces.has(memory.objectOf(pointer)?.space ?? ''));
    },
  };
}
