import type { Syntax } from '../../syntax/syntax';
import type { Expr, Loop, Statement } from '../code';
import { constantOf } from '../constants';
import { Scope } from '../scope';
import { BOOL, pointee, UNKNOWN } from '../types';
import { emit, noteRegion, unevaluated, type Context } from './context';
import { bindDeclaration, isDeclaration } from './declarations';
import { bindExpression, bindOpaque } from './expressions';
import { asType, namesValue } from './names';
import { bindParameters } from './parameters';
import { baseTypeOf } from './type-syntax';
import { bindInitializer, bindVariable, deduceAuto, hasAuto } from './variables';

const block = (statements: Statement[]): Statement => ({ kind: 'block', statements });
const step = (expression: Expr): Statement => ({ kind: 'expression', expression });

function inBlock(context: Context, syntax?: Syntax): Context {
  const scope = new Scope('block', context.scope);
  if (syntax) noteRegion(context, syntax, scope);
  return { ...context, scope };
}

function optional(context: Context, syntax: Syntax | undefined): Statement {
  return syntax ? bindStatement(context, syntax) : block([]);
}

function discarded(context: Context, syntax: Syntax): Expr {
  const expression = bindExpression(context, syntax);
  context.body.discarded.add(expression);
  return expression;
}

/** The statements that run before a condition, and the condition. It may declare a variable. */
function bindCondition(context: Context, owner: Syntax): [Statement[], Expr] {
  const clause = owner.field('condition');
  if (!clause || clause.hasError) return [[], bindOpaque(context, clause ?? owner)];
  const initializer = clause.field('initializer')?.children[0];
  const before = initializer ? [bindStatement(context, initializer)] : [];
  const value = clause.type === 'condition_clause' ? (clause.field('value') ?? clause) : clause;
  if (value.type !== 'declaration') return [before, bindExpression(context, value)];
  const [declared] = bindDeclaration(context, value);
  if (declared?.kind !== 'declare') return [before, bindOpaque(context, value)];
  const left: Expr = declared;
  const right = emit(context, value, declared.variable.type, { kind: 'variable', variable: declared.variable });
  return [before, emit(context, value, right.type, { kind: 'binary', operator: ',', left, right }, [left, right])];
}

function bindIf(outer: Context, syntax: Syntax): Statement {
  const context = inBlock(outer, syntax);
  const isConstexpr = syntax.hasToken('constexpr');
  const [before, condition] = bindCondition(context, syntax);
  const branches = [syntax.field('consequence'), syntax.field('alternative')?.children[0]];
  const decided = isConstexpr && context.scope.templateDepth > 0 ? constantOf(condition) : undefined;
  if (decided !== undefined)
    return block([...before, step(condition), optional(inBlock(context), branches[decided ? 0 : 1])]);
  if (isConstexpr && context.scope.templateDepth > 0) {
    context.body.undecided.push(syntax);
    context.body.function.isGeneric = true;
  }
  const [whenTrue, whenFalse] = branches.map((branch) => optional(inBlock(context), branch));
  return block([...before, { kind: 'if', condition, whenTrue, whenFalse }]);
}

function loop(context: Context, syntax: Syntax, parts: Pick<Loop, 'condition' | 'step' | 'body' | 'testsFirst'>): Loop {
  const statement: Loop = { kind: 'loop', syntax, ...parts };
  context.body.loops.push(statement);
  return statement;
}

function bindFor(outer: Context, syntax: Syntax): Statement {
  const context = inBlock(outer, syntax);
  const [first, update] = [syntax.field('initializer'), syntax.field('update')];
  const initializer = !first || isDeclaration(first) ? optional(context, first) : step(discarded(context, first));
  const condition = syntax.field('condition') && bindCondition(context, syntax)[1];
  const body = optional(inBlock(context), syntax.field('body'));
  return block([
    initializer,
    loop(context, syntax, { condition, step: update && discarded(context, update), body, testsFirst: true }),
  ]);
}

function bindRangeFor(outer: Context, syntax: Syntax): Statement {
  const context = inBlock(outer, syntax);
  const initializer = optional(context, syntax.field('initializer')?.children[0]);
  const [right, declarator] = [syntax.field('right'), syntax.field('declarator')];
  const range = right ? [bindExpression(context, right)] : [];
  const condition = emit(context, right ?? syntax, BOOL, { kind: 'opaque' }, range);
  const base = baseTypeOf(context, syntax);
  const element = hasAuto(base) ? deduceAuto(base, (range[0] && pointee(range[0].type)) ?? UNKNOWN) : base;
  const declared = declarator && bindVariable(unevaluated(context), syntax, declarator, hasAuto(base) ? UNKNOWN : base);
  if (declared?.kind === 'declare') {
    declared.variable.initializer = undefined;
    if (declarator?.type === 'identifier') declared.variable.type = element;
  }
  const body = optional(inBlock(context), syntax.field('body'));
  return block([initializer, loop(context, syntax, { condition, step: undefined, body, testsFirst: true })]);
}

function bindTry(context: Context, syntax: Syntax): Statement {
  context.body.tries.push(syntax);
  const body = optional(context, syntax.field('body'));
  const handlers = syntax.children
    .filter((child) => child.type === 'catch_clause')
    .map((clause) => {
      const inside = inBlock(context, clause);
      for (const caught of bindParameters(inside, clause).parameters) {
        inside.scope.declare(caught.name, { ...caught, storage: 'automatic', owner: context.scope.function });
      }
      return optional(inside, clause.field('body'));
    });
  return { kind: 'try', syntax, body, handlers };
}

function bindReturn(context: Context, syntax: Syntax): Statement {
  const [written] = syntax.children;
  const value = written && bindInitializer(context, context.body.function.returns, written, written);
  return step(emit(context, syntax, UNKNOWN, { kind: 'return', value }, value ? [value] : []));
}

const label = (syntax: Syntax): string => syntax.field('label')?.text ?? '';

/** These hold other statements, so an error somewhere inside does not spoil them. */
const COMPOUND: Record<string, (context: Context, syntax: Syntax) => Statement> = {
  compound_statement(outer, syntax) {
    const context = inBlock(outer, syntax);
    return block(syntax.children.map((child) => bindStatement(context, child)));
  },
  if_statement: bindIf,
  for_statement: bindFor,
  for_range_loop: bindRangeFor,
  while_statement(outer, syntax) {
    const context = inBlock(outer, syntax);
    const [, condition] = bindCondition(context, syntax);
    return loop(context, syntax, {
      condition,
      step: undefined,
      body: optional(context, syntax.field('body')),
      testsFirst: true,
    });
  },
  do_statement(context, syntax) {
    const body = optional(inBlock(context), syntax.field('body'));
    return loop(context, syntax, {
      condition: bindCondition(context, syntax)[1],
      step: undefined,
      body,
      testsFirst: false,
    });
  },
  switch_statement(outer, syntax) {
    const context = inBlock(outer, syntax);
    const [before, condition] = bindCondition(context, syntax);
    return block([...before, { kind: 'switch', condition, body: optional(context, syntax.field('body')) }]);
  },
  case_statement(context, syntax) {
    const written = syntax.field('value');
    const statements = syntax.children
      .filter((child) => child.role !== 'value')
      .map((child) => bindStatement(context, child));
    return block([{ kind: 'case', value: written && bindExpression(unevaluated(context), written) }, ...statements]);
  },
  labeled_statement: (context, syntax) =>
    block([{ kind: 'label', label: label(syntax) }, optional(context, syntax.children[1])]),
  try_statement: bindTry,
};

/** `float (*tile)[32] = ...;` has the form of a conversion. */
function mistakenDeclaration(context: Context, syntax: Syntax): Syntax | undefined {
  const [, open, sign, name, close, next] = syntax.stream.tokens.slice(syntax.start, syntax.start + 6);
  const hasForm =
    open?.text === '(' &&
    /^[*&]$/.test(sign?.text) &&
    name?.kind === 'name' &&
    close?.text === ')' &&
    /^[([]$/.test(next?.text);
  const declaration = hasForm ? context.declarations.parser.declaration(syntax) : undefined;
  const type = declaration?.field('type');
  return type && asType(context, type) ? declaration : undefined;
}

const SIMPLE: typeof COMPOUND = {
  expression_statement(context, syntax) {
    const [[value], declaration] = [syntax.children, mistakenDeclaration(context, syntax)];
    if (declaration) return bindStatement(context, declaration);
    return value ? step(discarded(context, value)) : block([]);
  },
  return_statement: bindReturn,
  throw_statement(context, syntax) {
    const operands = syntax.children.map((child) => bindExpression(context, child));
    return step(emit(context, syntax, UNKNOWN, { kind: 'throw' }, operands));
  },
  break_statement: () => ({ kind: 'break' }),
  continue_statement: () => ({ kind: 'continue' }),
  goto_statement: (_context, syntax) => ({ kind: 'goto', label: label(syntax) }),
};

export function bindStatement(context: Context, syntax: Syntax): Statement {
  const compound = COMPOUND[syntax.type];
  if (compound) return compound(context, syntax);
  const simple = SIMPLE[syntax.type];
  if (simple) return syntax.hasError ? step(bindOpaque(context, syntax)) : simple(context, syntax);
  if (!isDeclaration(syntax) || syntax.type === 'function_definition' || namesValue(context, syntax.field('type'))) {
    // An unknown macro before a block looks like a nested function, and hides whatever the block does.
    context.body.isDamaged ||= syntax.type !== 'declaration';
    return step(bindOpaque(context, syntax));
  }
  return block(bindDeclaration(context, syntax).map(step));
}
