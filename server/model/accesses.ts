import type { Body, Expr } from './code';
import { faultsAt, type InContext } from './contexts';
import { memoized } from './memo';
import { memoryOf, originsIn, type Memory, type Origin } from './origins';
import type { Variable } from './symbols';
import { accessesBy, useOf, type Access } from './uses';
import type { View } from './view';

export const accessesIn = memoized((body: Body): Access[] => body.expressions.flatMap(accessesBy));

export interface PlacedAccess extends InContext<Origin> {
  access: Access;
}

/** The loads and stores of one side that certainly touch one of these kinds of memory. */
export function* accessesTo(
  view: View,
  memories: readonly Memory[],
  isWanted: (access: Access) => boolean,
): Iterable<PlacedAccess> {
  const origins = originsIn(view.program);
  for (const access of view.bodies.flatMap(accessesIn).filter(isWanted)) {
    const { target, throughPointer, site } = access;
    const placed = faultsAt(view.program, site, (frame) =>
      throughPointer ? origins.ofPointer(target, frame) : origins.ofObject(target, frame),
    );
    for (const found of placed) {
      // A function of both sides runs on this one only if its caller does, or a launch lies between.
      const isLaunched = found.calls.some(({ config }) => config);
      const isOwnSide = isLaunched ? view.side === 'device' : view.bodies.includes(found.blamed.body);
      if (isOwnSide && memories.some((memory) => memory === memoryOf(found.fault))) yield { ...found, access };
    }
  }
}

/** The variable that an object is part of, or is reached from. */
export function rootVariableOf(expr: Expr): Variable | undefined {
  if (expr.kind === 'variable') return expr.variable;
  const isStep = ['member', 'index', 'dereference', 'address', 'cast', 'binary'].includes(expr.kind);
  return isStep ? rootVariableOf(expr.operands[0]) : undefined;
}

/** Whether a function may store through a pointer parameter. Any use but a plain load counts. */
export function mayWriteThrough(parameter: Variable, body: Body | undefined): boolean {
  if (parameter.type.kind !== 'pointer' || parameter.type.to.isConst) return false;
  const isLoad = ({ parent }: Expr): boolean =>
    (parent?.kind === 'index' || parent?.kind === 'dereference') && useOf(parent).kind === 'read';
  return (
    !body || body.expressions.some((expr) => expr.kind === 'variable' && expr.variable === parameter && !isLoad(expr))
  );
}
