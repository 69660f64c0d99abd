// Numbers a device function's instructions for the debugger, before any checker adds its own.
import type { Location } from '../ir/locations';
import type { Block, Instruction, LirFunction, Terminator } from '../lir/lir';
import { sizeOf } from '../passes/inline';

/** Stopping anywhere needs a column in the frame for every register, which a larger function cannot afford. */
const LARGEST_STEPPABLE = 2000;

export interface Listing {
  /** As they were when listed. A jump to the next instruction is left out. */
  code: { instruction: Instruction | Terminator; at?: Location }[];
  starts: Map<Block, number>;
}

/** With `steppable`, a marker goes before each instruction, at which a warp can be stopped. */
export function listInstructions(fn: LirFunction, steppable: boolean): Listing {
  const listing: Listing = { code: [], starts: new Map() };
  let at = fn.blocks.flatMap((block) => block.instructions).find((one) => one.at)?.at;
  const lineOf = ({ instructions, end }: Block): number => (instructions.find((one) => one.at) ?? end).at?.line ?? 0;
  const blocks = [fn.blocks[0], ...fn.blocks.slice(1).sort((a, b) => lineOf(a) - lineOf(b))];
  const marks = steppable && sizeOf(fn) <= LARGEST_STEPPABLE;
  blocks.forEach((block, index) => {
    const { instructions, end } = block;
    const marked: Instruction[] = [];
    let inUpdate = false;
    const list = (instruction: Instruction | Terminator): void => {
      instruction.position = listing.code.length;
      const copy = { ...instruction, args: [...instruction.args] };
      listing.code.push({ instruction: 'targets' in copy ? { ...copy, targets: [...copy.targets] } : copy, at });
      // Nothing may come between the two halves of an atomic update.
      if (marks && at && !inUpdate && marked.at(-1)?.op !== 'line') {
        marked.push({ op: 'line', armable: false, midLine: true, args: [], results: [], at });
      }
    };
    listing.starts.set(block, listing.code.length);
    for (const instruction of instructions) {
      at = instruction.at ?? at;
      if (instruction.op !== 'line' && !(instruction.op === 'native' && instruction.bookkeeping)) list(instruction);
      if ('order' in instruction && instruction.order === 'update') inUpdate = instruction.op === 'load';
      marked.push(instruction);
    }
    at = end.at ?? at;
    if (end.op !== 'jump' || end.targets[0] !== blocks[index + 1]) list(end);
    block.instructions = marked;
  });
  return listing;
}

/** Where lanes go on that the instruction at `position` has held, if it is a barrier or a collective. */
export function lineAfterWait({ code, starts }: Listing, position: number): Location | undefined {
  const { op } = code[position].instruction;
  if (op !== 'barrier' && op !== 'collective') return undefined;
  const seen = new Set<number>();
  for (let next = position + 1; next < code.length && !seen.has(next);) {
    const { instruction, at } = code[next];
    if (instruction.op !== 'jump') return at;
    seen.add(next);
    next = starts.get(instruction.targets[0]) ?? code.length;
  }
  return undefined;
}
