import type { Syntax } from '../../syntax/syntax';
import type { Expr } from '../code';
import { BOOL, builtin, commonType, decayed, INT, pointee, pointerTo, UNKNOWN, type Type } from '../types';
import { overloadedOperator } from './calls';
import { emit, type Context } from './context';
import { bindField, bindOpaque, cast } from './expressions';
import { asType, isName, resolveName } from './names';

const COMPARISON = /^(&&|\|\||[<>=!]=|<|>)$/;

export function dereference(context: Context, syntax: Syntax, operand: Expr): Expr {
  const type = operand.type.kind === 'function' ? operand.type : (pointee(operand.type) ?? UNKNOWN);
  return emit(context, syntax, type, { kind: 'dereference', operand }, [operand]);
}

function unary(context: Context, syntax: Syntax, operator: string, operand: Expr): Expr {
  if (operator === '&') return emit(context, syntax, pointerTo(operand.type), { kind: 'address', operand }, [operand]);
  const overloaded = overloadedOperator(context, syntax, operator, [operand]);
  if (overloaded) return overloaded;
  if (operator === '*') return dereference(context, syntax, operand);
  const type = operator === '!' ? BOOL : commonType(operand.type, INT);
  return emit(context, syntax, type, { kind: 'unary', operator, operand }, [operand]);
}

export function bindUnary(context: Context, syntax: Syntax): Expr {
  return unary(context, syntax, syntax.firstToken.text, bindField(context, syntax, 'argument'));
}

function resultType(operator: string, left: Type, right: Type): Type {
  if (operator === ',') return right;
  if (COMPARISON.test(operator)) return BOOL;
  if (operator === '<<' || operator === '>>') return commonType(left, INT);
  const pointers = [left, right].filter((type) => pointee(type));
  if (pointers.length === 2) return builtin('long');
  return pointers.length === 1 ? decayed(pointers[0]) : commonType(left, right);
}

/** The last operand of a chain such as `a * (T)`. */
function rightmost(syntax: Syntax): Syntax {
  const inner =
    syntax.field('right') ??
    syntax.field('argument') ??
    (syntax.type === 'cast_expression' ? syntax.field('value') : undefined);
  return inner && inner.end === syntax.end ? rightmost(inner) : syntax;
}

/** `(T)-1` and `(T)&x` have the form of binary operations. */
function bindMistakenCast(context: Context, syntax: Syntax, left: Syntax, operator: string): Expr | undefined {
  const last = rightmost(left);
  const [name] = last.type === 'parenthesized_expression' ? last.children : [];
  if (!name || !isName(name)) return undefined;
  const type = asType(context, name);
  if (type && last === left)
    return cast(context, syntax, type, unary(context, syntax, operator, bindField(context, syntax, 'right')));
  const mayBeType = type !== undefined || (operator === '&' && !resolveName(context, name).entity);
  return mayBeType ? bindOpaque(context, syntax) : undefined;
}

export function bindBinary(context: Context, syntax: Syntax): Expr {
  const leftSyntax = syntax.field('left');
  const operator = leftSyntax?.after ?? '';
  const mistaken =
    leftSyntax?.lastToken.text === ')' &&
    /^[-+*&]$/.test(operator) &&
    bindMistakenCast(context, syntax, leftSyntax, operator);
  if (mistaken) return mistaken;
  const left = bindField(context, syntax, 'left');
  const right = bindField(context, syntax, 'right');
  if (operator.endsWith('*') && operator !== '*')
    return emit(context, syntax, UNKNOWN, { kind: 'opaque' }, [left, right]);
  return (
    overloadedOperator(context, syntax, operator, [left, right]) ??
    emit(context, syntax, resultType(operator, left.type, right.type), { kind: 'binary', operator, left, right }, [
      left,
      right,
    ])
  );
}

export function bindAssignment(context: Context, syntax: Syntax): Expr {
  const written = syntax.field('left')?.after ?? '=';
  const value = bindField(context, syntax, 'right');
  const target = bindField(context, syntax, 'left');
  const fields = { kind: 'assign', operator: written.slice(0, -1), target, value, isPostfix: false } as const;
  return (
    overloadedOperator(context, syntax, written, [target, value]) ??
    emit(context, syntax, target.type, fields, [value, target])
  );
}

export function bindUpdate(context: Context, syntax: Syntax): Expr {
  const isPostfix = syntax.field('argument')?.start === syntax.start;
  const written = (isPostfix ? syntax.lastToken : syntax.firstToken).text;
  const target = bindField(context, syntax, 'argument');
  if (target.type.kind === 'class') return emit(context, syntax, target.type, { kind: 'opaque' }, [target]);
  const value = emit(context, syntax, INT, { kind: 'literal', value: 1n });
  return emit(context, syntax, target.type, { kind: 'assign', operator: written[0], target, value, isPostfix }, [
    target,
    value,
  ]);
}
