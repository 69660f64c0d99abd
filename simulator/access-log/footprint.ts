// Most reads cannot race, because nothing writes what they read at the time. Leaving those out of the log is what makes
// the check cheap.
import type { Block, Instruction, LirFunction, Operand } from '../lir/lir';
import type { Area } from '../passes/roots';
import { areaOf, overlaps } from '../passes/roots';
import { rootsWithOwn, writtenRoots } from '../passes/writes';

/** The kernel parameters and constant addresses that a kernel's accesses start from. */
export interface Footprint {
  read: Set<Operand>;
  /** Absent where it writes through a pointer of unknown origin. */
  written: Set<Operand> | undefined;
}

/** The segments that a thread can run from one until its next barrier. */
function stretchFrom(start: Block): Instruction[] {
  const segments = new Set([start]);
  for (const { instructions, end } of segments)
    if (instructions.at(-1)?.op !== 'barrier') for (const next of end.targets) segments.add(next);
  return [...segments].flatMap((segment) => segment.instructions);
}

/** A kernel's reads of shared variables that are not written between the same two barriers. */
export function quietSharedReads(fn: LirFunction): Set<Instruction> {
  const rootOf = rootsWithOwn(fn);
  const isSharedRead = (one: Instruction): boolean =>
    one.op === 'load' && one.order === 'plain' && rootOf(one.args[0]).kind === 'shared';
  const afterBarriers = fn.blocks.flatMap(({ instructions, end }) =>
    instructions.at(-1)?.op === 'barrier' ? end.targets : [],
  );
  const contended = new Set<Instruction>();
  for (const stretch of [fn.blocks[0], ...afterBarriers].map(stretchFrom)) {
    const written = new Set<Area>(
      stretch.flatMap((one) => writtenRoots(one, rootOf)).flatMap((root) => areaOf(root) ?? []),
    );
    for (const read of stretch.filter(isSharedRead))
      if (overlaps(written, areaOf(rootOf(read.args[0])) ?? 'any')) contended.add(read);
  }
  const reads = fn.blocks.flatMap((segment) => segment.instructions.filter(isSharedRead));
  return new Set(reads.filter((read) => !contended.has(read)));
}

/** Takes a kernel that has been cut into segments. */
export function footprintOf(fn: LirFunction): Footprint {
  const rootOf = rootsWithOwn(fn);
  const instructions = fn.blocks.flatMap((segment) => segment.instructions);
  const global = (roots: Operand[]): Set<Operand> => new Set(roots.filter((root) => areaOf(root) === 'global'));
  const written = instructions.flatMap((one) => writtenRoots(one, rootOf));
  return {
    read: global(instructions.flatMap((one) => (one.op === 'load' ? rootOf(one.args[0]) : []))),
    written: written.some((root) => root.kind === 'register') ? undefined : global(written),
  };
}
