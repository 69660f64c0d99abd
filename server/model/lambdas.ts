import { expressionsOf, type Lambda } from './code';
import { memoized } from './memo';
import type { Program } from './program';
import type { Func } from './symbols';
import { componentsOf, type Type } from './types';

/** A lambda with `__device__` that is written in host code. nvcc builds a stand-in for it on the host. */
export function isExtended({ isAnnotated, function: { space, enclosing } }: Lambda): boolean {
  return (
    isAnnotated &&
    (space === 'device' || space === 'both') &&
    (enclosing?.space === 'host' || enclosing?.space === 'both') &&
    enclosing.role !== 'initializer'
  );
}

/** The lambdas around one, innermost first, and then the function around them all. */
export function surroundingsOf(lambda: Lambda): { lambdas: Lambda[]; function: Func } {
  const around = lambda.body.function;
  const outer = around.lambda && surroundingsOf(around.lambda);
  return outer && around.lambda
    ? { ...outer, lambdas: [around.lambda, ...outer.lambdas] }
    : { lambdas: [], function: around };
}

export const extendedLambdasIn = memoized((program: Program): Lambda[] =>
  program.bodies.flatMap((body) => expressionsOf(body, 'lambda')).filter(isExtended),
);

/** Why the code that nvcc generates at file scope cannot name a type. */
export type Obscurity = 'local' | 'private' | 'unnamed' | 'lambda';

export function hiddenPartOf(type: Type): { type: Type; why: Obscurity } | undefined {
  for (const part of componentsOf(type)) {
    const symbol = part.kind === 'class' ? part.class : part.kind === 'enum' ? part.enumeration : undefined;
    const lambda = part.kind === 'class' ? part.class.lambda : undefined;
    if (!symbol || (lambda && lambda.isAnnotated) || (symbol.localTo && symbol.localTo.space !== 'host')) continue;
    const why = lambda
      ? 'lambda'
      : symbol.localTo
        ? 'local'
        : symbol.access !== 'public'
          ? 'private'
          : symbol.name
            ? undefined
            : 'unnamed';
    if (why) return { type: part, why };
  }
  return undefined;
}
