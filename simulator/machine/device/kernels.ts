import { alignUp } from '../../../common/numbers';
import type { SourceLines } from '../../ir/locations';
import { isUserFunction } from '../../ir/locations';
import type { IrFunction, IrSymbol } from '../../ir/module';
import { sourceName } from '../../ir/names';
import { alignOf, sizeOf } from '../../ir/types';
import type { Feature } from '../../link/kernel-facts';
import { factsOfKernel } from '../../link/kernel-facts';
import type { Program } from '../../link/program';
import type { SharedVariable } from '../../lir/lir';
import type { Routine, Routines } from '../../translate/routines';
import type { Kernel } from '../contract/library-machine';
import { declarationOfShared } from '../memory/declarations';
import type { Globals } from '../memory/globals';
import type { Memory } from '../memory/memory';

/** One object in a block's shared memory. All `extern` arrays name the same one, whose size the launch gives. */
export interface SharedObject {
  offset: number;
  size?: number;
  declaration: number;
  variables: SharedVariable[];
}

export interface DeviceKernel extends Kernel {
  readonly routine: Routine;
  readonly fn: IrFunction;
  /** Whether its threads may order each other's accesses with fences. */
  readonly mayFence: boolean;
  readonly features: ReadonlySet<Feature>;
  readonly shared: { objects: SharedObject[]; dynamicOffset: number; tableLength: number };
}

export interface KernelSources {
  readonly program: Program;
  readonly memory: Memory;
  readonly source: SourceLines;
  readonly globals: Globals;
  readonly routines: Routines;
}

function layOutShared(machine: KernelSources, variables: SharedVariable[]): DeviceKernel['shared'] {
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

export function describeKernel(machine: KernelSources, fn: IrFunction): DeviceKernel {
  const { named, possible, mayFence, features, maxThreadsPerBlock } = factsOfKernel(machine.program.sides.device, fn);
  const sharedAmong = (symbols: IrSymbol[]): SharedVariable[] =>
    symbols.flatMap((symbol) => machine.globals.shared.get(symbol) ?? []).sort((a, b) => a.index - b.index);
  const parameters = fn.header.parameters.map(({ byValue, type }) => byValue ?? type);
  return {
    // The arguments of a library's template run to hundreds of characters, and none is of the user's choosing.
    name: isUserFunction(fn) ? sourceName(fn) : sourceName(fn).replace(/<.*/, ''),
    parameterSizes: parameters.map(sizeOf),
    parameterAlignments: fn.header.parameters.map(
      ({ byValue, align }, index) => (byValue && align) ?? alignOf(parameters[index]),
    ),
    staticSharedBytes: sharedAmong(named).reduce(
      (end, { size, align }) => (size === undefined ? end : alignUp(end, align) + size),
      0,
    ),
    maxThreadsPerBlock,
    routine: machine.routines.of(fn, 'device'),
    fn,
    shared: layOutShared(machine, sharedAmong(possible)),
    mayFence,
    features,
    cluster: machine.program.clusterShapes.get(fn),
  };
}
