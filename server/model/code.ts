import type { Syntax } from '../syntax/syntax';
import type { Func, Variable } from './symbols';
import type { Type } from './types';

interface Common {
  syntax: Syntax;
  /** Never a reference. */
  type: Type;
  /** In the order of evaluation. */
  operands: readonly Expr[];
  /** The expression that it is an operand of. */
  parent: Expr | undefined;
  body: Body;
}

export interface Call extends Common {
  kind: 'call';
  /** The last part of the callee's name, or empty where it has none. */
  name: string;
  /** The user's function, where overload resolution is sure of it. */
  callee: Func | undefined;
  /** Every function of the user's that it may be. */
  candidates: readonly Func[];
  /** The name of a function that the user's code does not declare, without `std::`. */
  library: string | undefined;
  /** What is called, where that is a pointer or an object of unknown type. */
  target: Expr | undefined;
  /** The object of a member call. For `p->f()` it is `*p`. */
  object: Expr | undefined;
  args: readonly Expr[];
  /** What stands between `<<<` and `>>>`. */
  config: readonly Expr[] | undefined;
  templateArguments: readonly Type[];
  /** Whether it makes an object of its type. */
  constructs: boolean;
}

export interface Capture {
  /** Absent for `this` and `*this`. */
  variable: Variable | undefined;
  byReference: boolean;
  isInit: boolean;
  /** The entry in the list, or else the first use. */
  syntax: Syntax;
}

export interface Lambda extends Common {
  kind: 'lambda';
  function: Func;
  defaultCapture: '=' | '&' | undefined;
  /** The explicit ones, then the implicit ones in the order of first use. */
  captures: Capture[];
  /** Whether it has `__device__` or `__host__` of its own. */
  isAnnotated: boolean;
  hasAutoParameters: boolean;
}

/** Names are resolved, `p->x` is `(*p).x`, `++x` is `x += 1`, and an overloaded operator is a call. */
export type Expr =
  | Call
  | Lambda
  | (Common &
      (
        | { kind: 'literal'; value: bigint | undefined }
        | { kind: 'variable'; variable: Variable }
        | { kind: 'function'; candidates: readonly Func[] }
        /** A name that the user's code does not declare. */
        | { kind: 'foreign'; name: string }
        | { kind: 'member'; object: Expr; name: string; field: Variable | undefined }
        | { kind: 'index'; base: Expr; index: Expr }
        | { kind: 'dereference'; operand: Expr }
        | { kind: 'address'; operand: Expr }
        | { kind: 'unary'; operator: string; operand: Expr }
        | { kind: 'binary'; operator: string; left: Expr; right: Expr }
        /** The operator is empty for a plain assignment, and `+` for `+=`. */
        | { kind: 'assign'; operator: string; target: Expr; value: Expr; isPostfix: boolean }
        | { kind: 'conditional'; condition: Expr; whenTrue: Expr; whenFalse: Expr }
        | { kind: 'cast'; operand: Expr; keyword: string | undefined; toReference: boolean }
        | { kind: 'list' }
        | { kind: 'sizeof'; of: Type; value: bigint | undefined }
        | { kind: 'new'; isArray: boolean; placement: Expr | undefined }
        | { kind: 'delete'; isArray: boolean; operand: Expr }
        | { kind: 'declare'; variable: Variable; value: Expr | undefined }
        | { kind: 'return'; value: Expr | undefined }
        | { kind: 'throw' | 'typeid' }
        | { kind: 'asm'; outputs: readonly Expr[] }
        /** Something that the model does not understand. It may do anything with its operands. */
        | { kind: 'opaque' }
      ));

export type ExprOf<Kind extends Expr['kind']> = Expr & { kind: Kind };

export type Launch = Call & { config: readonly Expr[] };

export interface Loop {
  kind: 'loop';
  syntax: Syntax;
  condition: Expr | undefined;
  step: Expr | undefined;
  body: Statement;
  testsFirst: boolean;
}

export type Statement =
  | Loop
  | { kind: 'block'; statements: Statement[] }
  | { kind: 'expression'; expression: Expr }
  | { kind: 'if'; condition: Expr; whenTrue: Statement; whenFalse: Statement }
  | { kind: 'switch'; condition: Expr; body: Statement }
  | { kind: 'case'; value: Expr | undefined }
  | { kind: 'break' | 'continue' }
  | { kind: 'goto' | 'label'; label: string }
  | { kind: 'try'; syntax: Syntax; body: Statement; handlers: Statement[] };

export interface Body {
  function: Func;
  root: Statement;
  /** Every evaluated expression, operands first. A lambda's own are in its own body. */
  expressions: Expr[];
  calls: Call[];
  /** Expressions that stand as a statement, so that their value is dropped. */
  discarded: Set<Expr>;
  locals: Variable[];
  loops: Loop[];
  tries: Syntax[];
  /** Each `if constexpr` that the model could not decide. Either of its branches may be discarded. */
  undecided: Syntax[];
  /** Stands for `this`. */
  self: Variable | undefined;
  /** Whether a syntax error hides part of it. */
  isDamaged: boolean;
}

export function isLaunch(expr: Expr): expr is Launch {
  return expr.kind === 'call' && expr.config !== undefined;
}

export function mayBeDiscarded({ syntax, body }: Expr): boolean {
  return body.undecided.some(({ start, end }) => start <= syntax.start && syntax.end <= end);
}

export function withoutCasts(expr: Expr): Expr {
  return expr.kind === 'cast' ? withoutCasts(expr.operand) : expr;
}

/** The expression and all its operands, at any depth. */
export function subexpressions(expr: Expr): Expr[] {
  return [expr, ...expr.operands.flatMap(subexpressions)];
}

export function topOf(expr: Expr): Expr {
  return expr.parent ? topOf(expr.parent) : expr;
}

export function expressionsOf<Kind extends Expr['kind']>(body: Body, kind: Kind): ExprOf<Kind>[] {
  return body.expressions.filter((expr): expr is ExprOf<Kind> => expr.kind === kind);
}

/** The parameter that an argument initializes. */
export function parameterFor(call: Call, index: number): Variable | undefined {
  const parameter = call.callee?.parameters[index];
  return parameter?.isPack ? undefined : parameter;
}
