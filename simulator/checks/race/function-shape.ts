// A user's device function as the source has it, with its callees not inlined: its order, its loops and its branches.
import type { Location } from '../../ir/locations';
import type { Block, Instruction, LirFunction, Operand } from '../../lir/lir';
import { isPure, usersOf } from '../../lir/lir';
import { Uses } from '../../passes/dataflow';
import { livenessOf } from '../../passes/flow';
import { inlineCalls } from '../../passes/inline';
import type { Region } from '../../passes/loops';
import { blocksOf, structure } from '../../passes/loops';
import { promoteSlots } from '../../passes/promote';
import { markSpinningLoops } from '../../passes/relevance';
import { rootsOf } from '../../passes/roots';
import { simplify } from '../../passes/simplify';
import type { Routine, Routines } from '../../translate/routines';

/** An instruction, or the end of a block. Steps are numbered in an order in which only a loop goes backwards. */
export interface Step {
  at?: Location;
  instruction?: Instruction;
  next: number[];
  /** The loops around it, outermost first. */
  loops: LoopShape[];
  /** Whether it lies under a branch that the threads of a block may take differently. */
  isDivergent: boolean;
}

export interface LoopShape {
  at?: Location;
  first: number;
  last: number;
}

export interface FunctionShape {
  steps: Step[];
  /** The plain loads whose value alone decides when a loop that does nothing else ends. */
  spins: Set<Instruction>;
}

/** The library's functions are inlined, since `threadIdx.x` and `__syncthreads` are among them. */
function tidiedCode(routine: Routine, routines: Routines): LirFunction {
  const fn = routine.lowered();
  for (const block of fn.blocks) block.instructions = block.instructions.filter(({ op }) => op !== 'line');
  for (const one of fn.blocks.flatMap((block) => block.instructions)) {
    if (one.op !== 'call' || !one.callee || !routines.at(one.callee.index).isUser) continue;
    const { index, signature } = one.callee;
    one.callee = { index, signature, inlineBody: () => undefined, writes: () => undefined };
  }
  inlineCalls(fn);
  do simplify(fn);
  while (promoteSlots(fn, 'promote'));
  return fn;
}

/** The operands that may differ between the threads of a block. */
function varyingOperands(fn: LirFunction): Set<Operand> {
  const rootOf = rootsOf(fn);
  const isSource = (one: Instruction): boolean =>
    one.op === 'load' ? one.order !== 'plain' || rootOf(one.args[0]).kind === 'slot' : !isPure(one);
  const sources = usersOf(fn).flatMap((user): Operand[] => [
    ...user.args.filter((arg) => arg.kind === 'special' && arg.per === 'lane'),
    ...('results' in user && isSource(user) ? user.results : []),
  ]);
  return new Uses(fn).spread([...fn.parameters, ...sources], () => true);
}

/** Marks the steps from a branch up to where all of its paths have met again. */
function markDivergent(steps: Step[], branch: number): void {
  let [start, end] = [branch + 1, Math.max(...steps[branch].next)];
  for (let index = start; index < end; index++) {
    steps[index].isDivergent = true;
    end = Math.max(end, ...steps[index].next);
    // Where a path goes round a loop, threads may leave that loop in different rounds.
    if (steps[index].next[0] < start) index = (start = steps[index].next[0]) - 1;
  }
}

function spinsIn(region: Region, fn: LirFunction): Instruction[] {
  markSpinningLoops(region, livenessOf(fn.blocks), rootsOf(fn));
  const within = (nodes: Region): Instruction[] =>
    nodes.flatMap((node) => {
      if (!('body' in node)) return [];
      return node.spins ? blocksOf(node.body).flatMap((block) => block.instructions) : within(node.body);
    });
  return within(region).filter((one) => one.op === 'load' && one.order === 'plain');
}

export function shapeOf(routine: Routine, routines: Routines): FunctionShape {
  const fn = tidiedCode(routine, routines);
  const region = structure(fn);
  const starts = new Map<Block, number>();
  let count = 0;
  for (const block of fn.blocks) {
    starts.set(block, count);
    count += block.instructions.length + 1;
  }

  const steps: Step[] = [];
  const varying = varyingOperands(fn);
  const branches: number[] = [];
  const add = (nodes: Region, loops: LoopShape[]): void => {
    for (const node of nodes) {
      if ('body' in node) {
        const loop = { at: node.header.end.at ?? node.latch.end.at, first: steps.length, last: 0 };
        add(node.body, [...loops, loop]);
        loop.last = steps.length - 1;
        continue;
      }
      for (const instruction of node.instructions)
        steps.push({ at: instruction.at, instruction, next: [steps.length + 1], loops, isDivergent: false });
      const { op, args, targets, at } = node.end;
      if (op === 'branch' && varying.has(args[0])) branches.push(steps.length);
      steps.push({ at, next: targets.map((target) => starts.get(target) ?? 0), loops, isDivergent: false });
    }
  };
  add(region, []);
  for (const branch of branches) markDivergent(steps, branch);
  return { steps, spins: new Set(spinsIn(region, fn)) };
}
