import type { Instruction, LirFunction, Operand, Register } from '../lir/lir';
import { livenessOf } from './flow';

export type RootOf = (pointer: Operand) => Operand;

function derives(instruction: Instruction): boolean {
  return instruction.op === 'offset' || (instruction.op === 'move' && instruction.args[0].type === 'i64');
}

/**
 * Follows a pointer back through its copies and offsets, to the variable, kernel parameter or constant that all of its
 * assignments lead to. Any other pointer is its own root, and so is one that a debugger may change. `fixed` has
 * registers that never change, and that may be roots too.
 */
export function rootsOf(fn: LirFunction, trustsPinned = false, fixed?: ReadonlySet<Operand>): RootOf {
  const instructions = fn.blocks.flatMap((block) => block.instructions);
  const roots = new Map<Register, Operand>();
  for (const register of [...fn.parameters, ...livenessOf(fn.blocks).atStart(fn.blocks[0])])
    roots.set(register, register);
  for (const one of instructions)
    for (const result of one.results) if (!derives(one) || (result.pinned && !trustsPinned)) roots.set(result, result);

  const derivations = instructions.filter(derives);
  for (let changed = true; changed;) {
    changed = false;
    for (const {
      args: [source],
      results: [result],
    } of derivations) {
      const known = roots.get(result);
      const root = source.kind === 'register' ? roots.get(source) : source;
      if (!root || known === result || known === root) continue;
      roots.set(result, known || (root.kind === 'register' && !fixed?.has(root)) ? result : root);
      changed = true;
    }
  }
  return (pointer) => (pointer.kind === 'register' ? (roots.get(pointer) ?? pointer) : pointer);
}

/** The memory that a device access may touch: one shared variable, or a kind. A thread's own has no area. */
export type Area = Operand | 'dynamic-shared' | 'global' | 'any';

export function areaOf(root: Operand): Area | undefined {
  if (root.kind === 'slot') return undefined;
  if (root.kind === 'shared') return root.size === undefined ? 'dynamic-shared' : root;
  return root.kind === 'register' ? 'any' : 'global';
}

export function overlaps(areas: ReadonlySet<Area>, area: Area): boolean {
  return areas.has(area) || areas.has('any') || (area === 'any' && areas.size > 0);
}
