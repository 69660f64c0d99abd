// The last pass. It replaces each load and store with its check and a raw access, and lets instruments add their probes.
import type { Block, Instruction, LirFunction, Operand } from '../lir/lir';
import { integerWidth } from '../lir/lir';
import type { ProbeBuilder } from '../lir/probe-builder';
import type { AccessInstruction, BoundsOptions, CheckedAccess } from './bounds';
import { BoundsChecks, isAccess } from './bounds';
import { inlineMath } from './inline-math';
import type { Loop, Region } from './loops';
import { blocksOf } from './loops';

/** What one instrument adds to one function. Each hook emits to the function's builder, and sees the code as it was. */
export interface Probes {
  /** These run once for all the active lanes. On the host, a segment is a block and there is one lane. */
  entry?(): void;
  segmentStart?(segment: Block): void;
  segmentEnd?(segment: Block): void;
  /** Returns whether the code is to stop at a line. */
  line?(marker: Instruction & { op: 'line' }): Operand;

  /** These run for each lane. */
  /** Has the access, and the probes below, use another place. */
  redirect?(checked: CheckedAccess): CheckedAccess;
  beforeAccess?(checked: CheckedAccess): void;
  afterAccess?(checked: CheckedAccess): void;
  fence?(fence: Instruction & { op: 'fence' }): void;
}

/** Whether a store that is about to be made has the bits that memory holds already. */
export function leavesUnchanged(code: ProbeBuilder, { access, address }: CheckedAccess): Operand {
  const old = code.peek(address, 0, integerWidth(access.width));
  return code.op('eq', old, code.retype(access.args[1], old.type));
}

/** The outermost loops that call nothing which could free an object or change who may touch it. */
function selfContainedLoops(region: Region): Loop[] {
  const callsOut = (one: Instruction): boolean =>
    one.op === 'call' || one.op === 'line' || (one.op === 'native' && !one.pure && !one.guarded);
  return region.flatMap((node) => {
    if (!('body' in node)) return [];
    return blocksOf(node.body).some((block) => block.instructions.some(callsOut))
      ? selfContainedLoops(node.body)
      : node;
  });
}

export function insertProbes(
  fn: LirFunction,
  region: Region,
  code: ProbeBuilder,
  all: readonly Probes[],
  options: BoundsOptions,
): void {
  const bounds = new BoundsChecks(code, options);
  const onDevice = options.side === 'device';

  const expandAccess = (access: AccessInstruction): void => {
    const checked = all.reduce((one, probes) => probes.redirect?.(one) ?? one, bounds.check(access));
    for (const probes of all) probes.beforeAccess?.(checked);
    if (access.op === 'load') code.assign(access.results[0], code.peek(checked.address, 0, access.width));
    else code.poke(checked.address, 0, access.args[1], access.width);
    for (const probes of all) probes.afterAccess?.(checked);
  };
  const addCondition = (marker: Instruction & { op: 'line' }): void => {
    const conditions = all.flatMap((probes) => probes.line?.(marker) ?? []);
    marker.args = [conditions.reduce((a, b) => code.op('or', a, b))];
  };
  const expand = (instruction: Instruction): void => {
    code.at = instruction.at;
    if (isAccess(instruction)) return expandAccess(instruction);
    if (instruction.op === 'native' && inlineMath(code, instruction)) return;
    if (instruction.op === 'fence') for (const probes of all) probes.fence?.(instruction);
    if (instruction.op === 'line' && !onDevice) addCondition(instruction);
    code.block.instructions.push(instruction);
  };

  if (!onDevice)
    for (const loop of selfContainedLoops(region))
      loop.refresh = code.collect(() => bounds.remember(blocksOf(loop.body)));
  for (const block of fn.blocks) {
    code.at = undefined;
    block.before = code.collect(() => {
      if (block === fn.blocks[0]) for (const probes of all) probes.entry?.();
      for (const probes of all) probes.segmentStart?.(block);
      if (onDevice) bounds.hoist(block);
    });
    block.after = code.collect(() => {
      for (const probes of all) probes.segmentEnd?.(block);
      // On the device a marker ends its segment, and stops all the lanes at once.
      const last = block.instructions.at(-1);
      if (onDevice && last?.op === 'line') addCondition(last);
    });
    block.instructions = code.collect(() => block.instructions.forEach(expand));
  }
}
