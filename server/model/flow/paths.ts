import type { Body, Expr } from '../code';
import { Frame } from '../frames';
import { isStatus } from '../library/functions';
import { memoizedInBody } from '../memo';
import { guardsOf, type Guard } from './dependence';
import { flowOf, positionOf, type Block } from './graph';

export interface Search {
  /** Told each step on the way. True ends that path. */
  stopsAt(step: Expr): boolean;
  /** False rules an edge out. */
  takes?(guard: Guard): boolean | undefined;
  /** Whether a loop that is met is taken to run at least once. */
  entersLoops?: boolean;
}

/** Follows every path from just after a step, or from a body's start. True if one gets to the function's return. */
export function explore(from: Expr | Body, { stopsAt, takes, entersLoops }: Search): boolean {
  const isBody = 'root' in from;
  const graph = flowOf(isBody ? from : from.body);
  const start = isBody ? { block: graph.entry, index: -1 } : positionOf(from);
  if (!start) return false;
  const pending: [Block, first: number, isFirstRound: boolean][] = [[start.block, start.index + 1, false]];
  const seen = new Set<number>();
  let returns = false;
  for (const [block, first, isFirstRound] of pending) {
    returns ||= block === graph.exit;
    let stop = first;
    while (stop < block.steps.length && !stopsAt(block.steps[stop])) stop++;
    if (stop < block.steps.length || block.leaves) continue;
    const { condition, successors } = block;
    // A loop's body has the lower number, whichever way its condition is written.
    const body =
      entersLoops && isFirstRound ? successors.reduce((one, other) => (one.id < other.id ? one : other)) : undefined;
    for (const [edge, next] of successors.entries()) {
      if ((body && next !== body) || (condition && takes?.({ block, condition, edge }) === false)) continue;
      const enters =
        next.loop?.testsFirst === true &&
        next.id > block.id &&
        block.loop !== next.loop &&
        next.loop.condition === next.condition;
      const key = 2 * next.id + Number(enters);
      if (!seen.has(key)) pending.push([next, 0, enters]);
      seen.add(key);
    }
  }
  return returns;
}

/** For a test of a status, whether the edge is the one for success. */
function succeeds({ condition, edge, block }: Guard): boolean | undefined {
  if (block.cases) return undefined;
  if (isStatus(condition.type)) return edge === 1;
  if (condition.kind !== 'binary' || !/^[=!]=$/.test(condition.operator)) return undefined;
  const sides = [condition.left, condition.right];
  const isAgainstSuccess =
    sides.some((side) => side.kind === 'literal' && side.value === 0n) && sides.some(({ type }) => isStatus(type));
  return isAgainstSuccess ? (condition.operator === '==') === (edge === 0) : undefined;
}

const textOf = memoizedInBody(({ syntax }: Expr): string => syntax.text);

/** The edges of a run in which no CUDA call fails, and in which a test that led to `start` comes out the same again. */
export function ordinaryRun(start?: Expr): NonNullable<Search['takes']> {
  const outcomes = new Map<string, number | undefined>();
  for (const { block, condition, edge } of start ? guardsOf(start) : []) {
    const text = textOf(condition);
    if (!block.loop) outcomes.set(text, outcomes.has(text) && outcomes.get(text) !== edge ? undefined : edge);
  }
  return (guard) => {
    const earlier = outcomes.size > 0 ? outcomes.get(textOf(guard.condition)) : undefined;
    return (
      succeeds(guard) ??
      Frame.alone(guard.condition.body).takes(guard) ??
      (earlier === undefined ? undefined : earlier === guard.edge)
    );
  };
}
