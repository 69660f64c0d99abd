import type { Stream } from '../../syntax/annotations';
import type { Parser } from '../../syntax/parser';
import type { Syntax } from '../../syntax/syntax';
import type { Body, Expr } from '../code';
import type { Scope } from '../scope';
import type { Access, Class, Func, Specifiers, Variable } from '../symbols';
import { referent, UNKNOWN, VOID, type Type } from '../types';

export interface Region {
  start: number;
  end: number;
  scope: Scope;
}

/** What the binder collects about one token stream. */
export interface Declarations extends Stream {
  parser: Parser;
  global: Scope;
  /** Whether this is the model's own description of the toolkit. */
  isLibrary: boolean;
  /** Whether a header is missing, so that an undeclared name may be any macro. */
  isIncomplete: boolean;
  functions: Func[];
  /** Each declaration of a variable with static storage, outside functions. */
  variables: { variable: Variable; scope: Scope; name: Syntax }[];
  classes: Class[];
  /** The operands of `decltype`. */
  inspected: Expr[];
  /** The non-type template arguments. */
  templateValues: Expr[];
  /** Which scope each stretch of tokens is read in, outer ones first. Instances of templates are left out. */
  regions: Region[];
  /** Templates are Turing complete, so instantiation is rationed. */
  instancesLeft: number;
  nesting: number;
  /** The limit that kept part of the code from being bound. */
  limitMet?: string;
}

export interface Context {
  declarations: Declarations;
  scope: Scope;
  /** Where expressions are recorded. */
  body: Body;
  access: Access;
}

const NO_SPECIFIERS: Specifiers = { keywords: new Set(), annotations: [], isUnsure: false };

export function noteRegion({ declarations }: Context, { start, end }: Omit<Region, 'scope'>, scope: Scope): void {
  if (!scope.isInstance) declarations.regions.push({ start, end, scope });
}

const DEEPEST_NESTING = 24;

/** Runs a step that may lead to further such steps without end, unless too many are under way. */
export function nested<T>(declarations: Declarations, step: () => T): T | undefined {
  if (declarations.nesting >= DEEPEST_NESTING) return undefined;
  declarations.nesting++;
  try {
    return step();
  } finally {
    declarations.nesting--;
  }
}

export function newFunction(name: string, syntax: Syntax, scope: Scope, fields: Partial<Func>): Func {
  return {
    kind: 'function',
    name,
    qualifiedName: scope.qualify(name),
    signature: '',
    role: 'function',
    syntax,
    declarations: [],
    space: 'host',
    returns: VOID,
    hasDeducedReturn: false,
    parameters: [],
    isVariadic: false,
    memberOf: undefined,
    access: 'public',
    isStatic: false,
    isConst: false,
    isVirtual: false,
    isConstexpr: false,
    special: undefined,
    isLibrary: false,
    isGeneric: scope.isGeneric,
    isInstance: scope.isInstance,
    template: undefined,
    instanceOf: undefined,
    templateArguments: [],
    enclosing: undefined,
    lambda: undefined,
    body: () => undefined,
    ...fields,
  };
}

export function newVariable(name: string, syntax: Syntax, fields: Partial<Variable>): Variable {
  return {
    kind: 'variable',
    name,
    syntax,
    type: UNKNOWN,
    storage: 'automatic',
    space: undefined,
    specifiers: NO_SPECIFIERS,
    owner: undefined,
    memberOf: undefined,
    initializerSyntax: undefined,
    initializer: undefined,
    isDefined: true,
    ...fields,
  };
}

export function newBody(owner: Func, self?: Variable): Body {
  return {
    function: owner,
    root: { kind: 'block', statements: [] },
    expressions: [],
    calls: [],
    discarded: new Set(),
    locals: [],
    loops: [],
    tries: [],
    undecided: [],
    self,
    isDamaged: false,
  };
}

/** For expressions that are not evaluated where they stand, such as array bounds and the operand of `sizeof`. */
export function unevaluated(context: Context): Context {
  return { ...context, body: newBody(context.body.function, context.body.self) };
}

type Fields<E = Expr> = E extends Expr ? Omit<E, 'syntax' | 'type' | 'operands' | 'parent' | 'body'> : never;

/** Records an expression whose operands have been recorded. */
export function emit<F extends Fields>(
  { body }: Context,
  syntax: Syntax,
  type: Type,
  fields: F,
  operands: readonly Expr[] = [],
): Expr & F {
  // The fields of one kind and the common ones make an Expr, which TypeScript cannot see through `Omit`.
  const expr = Object.assign(fields, { syntax, type: referent(type), operands, parent: undefined, body }) as Expr & F;
  for (const operand of operands) operand.parent = expr;
  body.expressions.push(expr);
  if (expr.kind === 'call') body.calls.push(expr);
  return expr;
}
