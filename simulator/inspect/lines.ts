// Marks where a debugger may stop.
import type { Location, SourceLines } from '../ir/locations';
import type { Block, Instruction, LirFunction } from '../lir/lir';
import { predecessorsOf } from '../passes/flow';
import type { Region } from '../passes/loops';
import { blocksOf } from '../passes/loops';
import type { Statements } from './statements';

function marker(at: Location, armable: boolean): Instruction {
  return { op: 'line', armable, args: [], results: [], at };
}

function sameLine(a: Location | undefined, b: Location | undefined): boolean {
  return a?.line === b?.line && a?.file === b?.file;
}

/** The line of a jump counts only where the user wrote one; the others stand on braces and keywords. */
function endLocation({ end }: Block, source: SourceLines): Location | undefined {
  if (end.op !== 'jump' || !end.at) return undefined;
  const text = source.textAt(end.at);
  return /^(break|continue|goto|return)\b/.test(text) || (end.targets[0].end.op === 'return' && text[0] === '}')
    ? end.at
    : undefined;
}

function mayRunUserCode(instruction: Instruction): boolean {
  return instruction.op === 'call' && instruction.at !== undefined;
}

/**
 * Puts a marker wherever the line changes, and after each call, which may have come back from another line. A statement
 * is entered at its first line, whichever of its parts runs first.
 */
export function markLines(fn: LirFunction, source: SourceLines, statements: Statements): void {
  const predecessors = predecessorsOf(fn.blocks);
  const lastLines = new Map(
    fn.blocks.map((block) => [block, endLocation(block, source) ?? block.instructions.findLast((one) => one.at)?.at]),
  );
  const linesBefore = (block: Block, seen = new Set<Block>()): (Location | undefined)[] => {
    const before = (predecessors.get(block) ?? []).filter((one) => !seen.has(one) && seen.add(one));
    return block === fn.blocks[0] ? [undefined] : before.flatMap((one) => lastLines.get(one) ?? linesBefore(one, seen));
  };

  for (const block of fn.blocks) {
    const entering = linesBefore(block);
    const visited = entering.every((line) => sameLine(line, entering[0])) && entering[0] ? [entering[0]] : [];
    const starts = entering.map((line) => line && statements.startOf(line));
    if (starts[0] && starts.every((line) => sameLine(line, starts[0]))) visited.unshift(starts[0]);
    const marked: Instruction[] = [];
    const isNew = (at: Location): boolean => !visited.some((earlier) => sameLine(earlier, at));
    const arrive = (at: Location | undefined): void => {
      if (!at || sameLine(at, visited.at(-1))) return;
      const start = statements.startOf(at);
      if (start !== at && isNew(start)) arrive(start);
      marked.push(marker(at, isNew(at)));
      visited.push(at);
    };
    for (const instruction of block.instructions) {
      arrive(instruction.at);
      marked.push(instruction);
      if (instruction.at && mayRunUserCode(instruction)) marked.push(marker(instruction.at, false));
    }
    arrive(endLocation(block, source));
    block.instructions = marked;
  }
}

/** Gives a loop that stays on one line a marker too, so that it can be paused. */
export function markLoops(region: Region): void {
  for (const node of region) {
    if (!('body' in node)) continue;
    markLoops(node.body);
    const { at } = node.latch.end;
    const marked = blocksOf(node.body).some((block) =>
      block.instructions.some((instruction) => instruction.op === 'line'),
    );
    if (at && !marked) node.latch.instructions.push(marker(at, false));
  }
}
