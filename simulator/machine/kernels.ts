import { alignUp } from '../../common/numbers';
import { IrFunction } from '../ir/module';
import type { IrSymbol } from '../ir/module';
import { sourceName } from '../ir/names';
import { alignOf, sizeOf } from '../ir/types';
import type { SharedVariable } from '../lower/lir';
import type { Kernel } from './machine';
import { declarationOfShared } from './object-scopes';
import type { Routine } from './routines';
import type { Simulator } from './simulator';

/** One object in a block's shared memory. All `extern` arrays name the same one, whose size the launch gives. */
export interface SharedObject {
  offset: number;
  size?: number;
  declaration: number;
  variables: SharedVariable[];
}

export interface DeviceKernel extends Kernel {
  readonly routine: Routine;
  /** For a launch with an argument that was never written. */
  shadowedRoutine?: Routine;
  readonly fn: IrFunction;
  /** Whether its threads may order each other's accesses with fences. */
  readonly mayFence: boolean;
  readonly shared: { objects: SharedObject[]; dynamicOffset: number; tableLength: number };
}

const FENCE = /fence|membar|acquire|release|acq_rel|seq_cst/;
const INDIRECT_CALL = /\bcall [^@\n]*%[\w.]+\(/;

/** What a kernel's code names, and what it could reach through a function pointer. Kernels that it launches are apart. */
function reachOf(machine: Simulator, fn: IrFunction): { named: IrSymbol[]; possible: IrSymbol[] } {
  const { device } = machine.program.sides;
  const isCallable = (symbol: IrSymbol): boolean => !(symbol instanceof IrFunction && symbol.isKernel);

  const named = [...device.reachableFrom([fn], isCallable)];
  if (!named.some((symbol) => symbol instanceof IrFunction && INDIRECT_CALL.test(symbol.bodyText)))
    return { named, possible: named };
  const functions = device.modules
    .flatMap((module) => [...module.symbols.values()])
    .filter((symbol) => symbol instanceof IrFunction && isCallable(symbol));
  return { named, possible: [...device.reachableFrom([fn, ...functions], isCallable)] };
}

function layOutShared(machine: Simulator, variables: SharedVariable[]): DeviceKernel['shared'] {
  const { memory, source, globals } = machine;
  const objects: SharedObject[] = [];
  let end = 0;
  for (const variable of variables) {
    if (variable.size === undefined) continue;
    const declaration = memory.declare(declarationOfShared(variable, source));
    const offset = alignUp(end, Math.max(variable.align, 16));
    objects.push({ offset, size: variable.size, declaration, variables: [variable] });
    end = offset + variable.size;
  }
  const dynamic = variables.filter((variable) => variable.size === undefined);
  const dynamicOffset = alignUp(end, Math.max(16, ...dynamic.map((variable) => variable.align)));
  if (dynamic.length > 0)
    objects.push({ offset: dynamicOffset, declaration: memory.declare({ space: 'shared' }), variables: dynamic });
  return { objects, dynamicOffset, tableLength: globals.shared.size };
}

export function describeKernel(machine: Simulator, fn: IrFunction): DeviceKernel {
  const { named, possible } = reachOf(machine, fn);
  const sharedAmong = (symbols: IrSymbol[]): SharedVariable[] =>
    symbols.flatMap((symbol) => machine.globals.shared.get(symbol) ?? []).sort((a, b) => a.index - b.index);
  const parameters = fn.header.parameters.map(({ byValue, type }) => byValue ?? type);
  const bound = /"nvvm\.maxntid"="(\d+)/.exec(fn.attributes)?.[1];
  return {
    name: sourceName(fn),
    parameterSizes: parameters.map(sizeOf),
    parameterAlignments: fn.header.parameters.map(
      ({ byValue, align }, index) => (byValue && align) ?? alignOf(parameters[index]),
    ),
    staticSharedBytes: sharedAmong(named).reduce(
      (end, { size, align }) => (size === undefined ? end : alignUp(end, align) + size),
      0,
    ),
    maxThreadsPerBlock: bound === undefined ? undefined : Number(bound),
    routine: machine.routines.of(fn, 'device'),
    fn,
    shared: layOutShared(machine, sharedAmong(possible)),
    mayFence: possible.some((symbol) => symbol instanceof IrFunction && FENCE.test(symbol.bodyText)),
  };
}
