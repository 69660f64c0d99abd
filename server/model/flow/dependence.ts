import type { Expr } from '../code';
import { append, memoized } from '../memo';
import { flowOf, positionOf, type Block, type FlowGraph } from './graph';

/** An edge of a branch that decides whether some block runs. */
export interface Guard {
  block: Block;
  condition: Expr;
  /** The index of the successor. */
  edge: number;
}

interface Dependences {
  direct: ReadonlyMap<Block, Guard[]>;
  /** The blocks that every run of the function reaches. */
  always: ReadonlySet<Block>;
}

/** Each block's immediate post-dominator, by Cooper, Harvey and Kennedy's iteration on the reversed graph. */
function postDominators({ blocks, exit }: FlowGraph): Map<Block, Block> {
  const order: Block[] = [];
  const seen = new Set([exit]);
  const visit = (root: Block): void => {
    const stack: [Block, number][] = [[root, 0]];
    while (stack.length > 0) {
      const top = stack[stack.length - 1];
      const next = top[0].predecessors[top[1]++];
      if (!next) order.push(stack.splice(-1)[0][0]);
      else if (!seen.has(next)) stack.push([next, 0]);
      seen.add(next ?? top[0]);
    }
  };
  visit(exit);
  order.pop();
  // A loop that never ends is given an exit at its last block.
  const endless = new Set<Block>();
  for (const block of blocks.toReversed()) {
    if (seen.has(block) || !block.successors.some((next) => next.id <= block.id)) continue;
    endless.add(block);
    seen.add(block);
    visit(block);
  }
  order.push(exit);

  const rank = new Map(order.map((block, index) => [block, index]));
  const parents = new Map([[exit, exit]]);
  const meet = (one: Block, other: Block): Block => {
    while (one !== other) {
      if ((rank.get(one) ?? 0) < (rank.get(other) ?? 0)) one = parents.get(one) ?? exit;
      else other = parents.get(other) ?? exit;
    }
    return one;
  };
  for (let changed = true; changed;) {
    changed = false;
    for (const block of order.slice(0, -1).reverse()) {
      const parent = [
        ...block.successors.filter((next) => parents.has(next)),
        ...(endless.has(block) ? [exit] : []),
      ].reduce(meet);
      changed ||= parents.get(block) !== parent;
      parents.set(block, parent);
    }
  }
  return parents;
}

export const dependencesOf = memoized((graph: FlowGraph): Dependences => {
  const parents = postDominators(graph);
  const chain = (from: Block, until: Block | undefined): Block[] => {
    const blocks = [];
    for (let at = from; at !== until && at !== graph.exit; at = parents.get(at) ?? graph.exit) blocks.push(at);
    return blocks;
  };
  const direct = new Map<Block, Guard[]>();
  for (const block of graph.blocks) {
    const { condition } = block;
    if (!condition) continue;
    for (const [edge, next] of block.successors.entries()) {
      for (const guarded of chain(next, parents.get(block))) append(direct, guarded, { block, condition, edge });
    }
  }
  return { direct, always: new Set(chain(graph.entry, undefined)) };
});

/** Every branch that has a say in whether, or how often, the expression runs. The nearest comes first. */
export function guardsOf(expr: Expr): Guard[] {
  const { direct } = dependencesOf(flowOf(expr.body));
  const block = positionOf(expr)?.block;
  const guards = new Set(block && direct.get(block));
  for (const guard of guards) for (const outer of direct.get(guard.block) ?? []) guards.add(outer);
  return [...guards];
}

/** The blocks that a path from this one may go through, itself included. */
export function reachableFrom(start: Block, avoided?: Block): Set<Block> {
  const blocks = new Set([start]);
  for (const block of blocks) for (const next of block.successors) if (next !== avoided) blocks.add(next);
  return blocks;
}

/** Whether `later` may run after `earlier` in one call of their function. */
export function mayFollow(earlier: Expr, later: Expr): boolean {
  const [from, to] = [positionOf(earlier), positionOf(later)];
  if (!from || !to) return false;
  if (from.block === to.block && from.index < to.index) return true;
  return from.block.successors.some((next) => reachableFrom(next).has(to.block));
}
