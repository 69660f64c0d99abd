// The names that an expression sees in one frame of one thread.
import type { Dim3 } from '../../common/findings';
import { WARP_SIZE } from '../../common/grid';
import type { Inspector, LaunchView, NamedConstant, StackFrame } from '../../simulator/inspect/inspection';
import type { RecordType } from '../../simulator/ir/source-types';
import type { Environment } from '../expressions/evaluator';
import { INT, UNSIGNED } from '../expressions/types';
import type { Fields, Scalar, Value } from '../expressions/values';
import { at, findMember, fromBits, isStored, load } from '../expressions/values';
import type { DeviceThread, ThreadId } from './device-thread';
import { findThread, threadIndexOf } from './device-thread';

export function unsigned(value: number): Scalar {
  return { type: UNSIGNED, scalar: BigInt(value >>> 0) };
}

function vector(name: 'uint3' | 'dim3', [x, y, z]: Dim3): Fields {
  const type: RecordType = { kind: 'record', name, size: 12, members: [] };
  return { type, fields: { x: unsigned(x), y: unsigned(y), z: unsigned(z) } };
}

/** These need no look at the thread's state, which keeps a condition on them cheap. */
export const BUILT_IN_VARIABLES = new Map<string, (thread: ThreadId, launch: LaunchView) => Value>([
  ['threadIdx', (thread, launch) => vector('uint3', threadIndexOf(thread, launch))],
  ['blockIdx', ({ block }) => vector('uint3', block)],
  ['blockDim', (_thread, { blockSize }) => vector('dim3', blockSize)],
  ['gridDim', (_thread, { grid }) => vector('dim3', grid)],
  ['warpSize', () => ({ type: INT, scalar: BigInt(WARP_SIZE) })],
]);

/** By their names in PTX. */
export const SPECIAL_REGISTERS = new Map<string, (thread: DeviceThread) => Value>([
  ['tid', ({ lane }) => vector('uint3', lane.thread)],
  ['ctaid', ({ block }) => vector('uint3', block.index)],
  ['ntid', ({ launch }) => vector('dim3', launch.blockSize)],
  ['nctaid', ({ launch }) => vector('dim3', launch.grid)],
  ['laneid', ({ id }) => unsigned(id.lane)],
  ['warpid', ({ id }) => unsigned(id.warp)],
  ['activemask', ({ warp }) => unsigned(warp.activeMask)],
  ['pc', ({ lane }) => unsigned(lane.stack()[0]?.instruction ?? 0)],
]);

function constantValue({ bits, type }: NamedConstant): Scalar {
  return fromBits(bits, type);
}

function registerNamed(
  name: string,
  frame: StackFrame | undefined,
  thread: DeviceThread | undefined,
): Value | undefined {
  const special = thread && SPECIAL_REGISTERS.get(name)?.(thread);
  return special ?? frame?.registers().find((register) => register.name.replace(/^%/, '') === name);
}

function variableNamed(
  inspector: Inspector,
  name: string,
  frame: StackFrame,
  thread?: DeviceThread,
): Value | undefined {
  const fileScopeOnly = name.startsWith('::');
  const plain = name.replace(/^::/, '');
  const named = (candidate: { name: string }): boolean => candidate.name === plain;
  const locals = fileScopeOnly ? [] : frame.locals();
  const member = (): Value | undefined => {
    const self = locals.find((local) => local.name === 'this');
    if (self?.type.kind !== 'pointer') return undefined;
    return findMember(at(BigInt(load(inspector.memory, self).scalar), self.type.target), plain);
  };
  const constant = (): Value | undefined => frame.constants().filter(named).map(constantValue)[0];
  return (
    locals.findLast(named) ??
    member() ??
    thread?.block.sharedVariables().find(named) ??
    frame.globals().find(named) ??
    constant()
  );
}

/** `thread` is absent on the host. Nothing is looked up until a name is asked for. */
export function environmentOf(inspector: Inspector, id: ThreadId | undefined, depth = 0, host?: number): Environment {
  const locate = (): [StackFrame | undefined, DeviceThread | undefined] => {
    const thread = id && findThread(inspector, id);
    return [(id ? thread?.lane.stack() : inspector.hostStack(host))?.[depth], thread];
  };
  return {
    memory: inspector.memory,
    write: (storage, bytes) => inspector.write(storage, bytes),
    valueNamed(name) {
      const builtIn = BUILT_IN_VARIABLES.get(name);
      const launch = id && builtIn && inspector.launch();
      if (launch) return builtIn(id, launch);
      const [frame, thread] = locate();
      if (name.startsWith('$')) return registerNamed(name.slice(1), frame, thread);
      if (frame) return variableNamed(inspector, name, frame, thread);
      return thread?.block.sharedVariables().find((variable) => variable.name === name);
    },
    macroBody: (name) => inspector.macroBody(name),
    typeNamed: (name) => locate()[0]?.typeNamed(name),
  };
}

/** For lanes that stand together in one call. A name is looked up in the first alone, wherever that tells the others. */
export function environmentsOfLanes(inspector: Inspector, first: ThreadId): (lane: number) => Environment {
  const lead = environmentOf(inspector, first);
  const launch = inspector.launch();
  const readers = new Map<string, (lane: number) => Value | undefined>();
  const readerOf = (name: string): ((lane: number) => Value | undefined) => {
    const builtIn = BUILT_IN_VARIABLES.get(name);
    if (builtIn && launch) return (lane) => builtIn({ ...first, lane }, launch);
    const inEachLane = (lane: number): Value | undefined =>
      environmentOf(inspector, { ...first, lane }).valueNamed(name);
    if (name.startsWith('$')) return inEachLane;
    const value = lead.valueNamed(name);
    if (!value || !isStored(value)) return () => value;
    const { type, address, laneStride } = value;
    return laneStride ? (lane) => ({ type, address: address + (lane - first.lane) * laneStride }) : inEachLane;
  };
  const read = (name: string, lane: number): Value | undefined => {
    if (!readers.has(name)) readers.set(name, readerOf(name));
    return readers.get(name)?.(lane);
  };
  const { memory, write, typeNamed, macroBody } = lead;
  return (lane) => ({ memory, write, typeNamed, macroBody, valueNamed: (name) => read(name, lane) });
}
