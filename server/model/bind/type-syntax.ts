import type { Syntax } from '../../syntax/syntax';
import { constantOf } from '../constants';
import { builtin, pointerTo, qualified, UNKNOWN, type Type } from '../types';
import { bindClassSpecifier, bindEnumSpecifier } from './classes';
import { unevaluated, type Context } from './context';
import { bindExpression } from './expressions';
import { resolveName, splitName, typeNamed } from './names';
import { bindParameters } from './parameters';

/** Stands for `auto` until an initializer says more. */
export const AUTO: Type = { kind: 'parameter', name: 'auto', depth: 0, index: 0 };

const FUNDAMENTAL = /^(void|bool|char|int|float|double|short|long|signed|unsigned|__int128)$/;

function fundamentalType(words: string[]): Type {
  const longs = words.filter((word) => word === 'long').map(() => 'long');
  const base = words.find((word) => !/^(long|int|signed|unsigned)$/.test(word));
  if (base === 'double') return builtin([...longs, base].join(' '));
  const sign = words.find((word) => word === 'unsigned' || (word === 'signed' && base === 'char'));
  return builtin([sign, base ?? (longs.join(' ') || 'int')].filter(Boolean).join(' '));
}

function typeOfDecltype(context: Context, operand: Syntax | undefined): Type {
  if (!operand) return UNKNOWN;
  const expr = bindExpression(unevaluated(context), operand);
  context.declarations.inspected.push(expr);
  if (expr.kind === 'variable' && operand.type !== 'parenthesized_expression') return expr.variable.type;
  // Of an object that is not named directly it would be a reference.
  return ['variable', 'index', 'dereference', 'assign'].includes(expr.kind)
    ? { kind: 'reference', to: expr.type, isRvalue: false }
    : expr.type;
}

export function typeOfSpecifier(context: Context, syntax: Syntax): Type {
  switch (syntax.type) {
    case 'placeholder_type_specifier':
      return AUTO;
    case 'decltype':
      return typeOfDecltype(context, syntax.children[0]);
    case 'struct_specifier':
    case 'class_specifier':
    case 'union_specifier':
      return bindClassSpecifier(context, syntax);
    case 'enum_specifier':
      return bindEnumSpecifier(context, syntax);
    default: {
      if (!FUNDAMENTAL.test(syntax.firstToken.text)) return typeNamed(context, resolveName(context, syntax)) ?? UNKNOWN;
      const words = syntax.tokens.map((token) => token.text);
      return withQualifiers(fundamentalType(words.filter((word) => FUNDAMENTAL.test(word))), syntax);
    }
  }
}

function withQualifiers(type: Type, syntax: Syntax): Type {
  const words = syntax.children.filter((child) => child.type === 'type_qualifier').map((child) => child.text);
  return qualified(type, { isConst: words.includes('const'), isVolatile: words.includes('volatile') });
}

/** The type before a declaration's declarators. */
export function baseTypeOf(context: Context, declaration: Syntax): Type {
  const specifier = declaration.field('type');
  return specifier ? withQualifiers(typeOfSpecifier(context, specifier), declaration) : UNKNOWN;
}

/** A declarator from the outside in. Each layer derives a type from the one before. */
export interface Declarator {
  layers: Syntax[];
  name: Syntax | undefined;
  isPack: boolean;
}

const LAYER = /(pointer|pointer_type|reference|array|function)_declarator$/;
const WRAPPER = /(init|parenthesized|attributed|variadic)_declarator$/;

export function readDeclarator(syntax: Syntax | undefined): Declarator {
  const declarator: Declarator = { layers: [], name: undefined, isPack: false };
  while (syntax) {
    const last: Syntax = syntax.type === 'qualified_identifier' ? splitName(syntax).last : syntax;
    if (last.type === 'operator_cast') {
      return { ...declarator, layers: readDeclarator(last.field('declarator')).layers, name: syntax };
    }
    if (LAYER.test(last.type)) declarator.layers.push(last);
    else if (!WRAPPER.test(last.type)) return { ...declarator, name: syntax };
    declarator.isPack ||= last.type === 'variadic_declarator';
    const hasOneChild = /(reference|parenthesized|attributed|variadic)_declarator$/.test(last.type);
    syntax = last.field('declarator') ?? (hasOneChild ? last.children[0] : undefined);
  }
  return declarator;
}

export const isFunctionLayer = (layer: Syntax | undefined): boolean =>
  layer?.type.endsWith('function_declarator') ?? false;

/** What a function declarator returns: its trailing type, or else what stands before it. */
export function returnTypeOf(context: Context, leading: Type, layer: Syntax): Type {
  const trailing = layer.child('trailing_return_type')?.children[0];
  return trailing ? typeOfDescriptor(context, trailing) : leading;
}

function derive(context: Context, type: Type, layer: Syntax): Type {
  if (isFunctionLayer(layer)) {
    const parameters = bindParameters(context, layer).parameters.map((parameter) => parameter.type);
    return { kind: 'function', returns: returnTypeOf(context, type, layer), parameters };
  }
  if (layer.type.endsWith('array_declarator')) {
    const size = layer.field('size');
    const length = size && constantOf(bindExpression(unevaluated(context), size));
    return { kind: 'array', to: type, length: length === undefined ? undefined : Number(length), isUnbounded: !size };
  }
  if (!layer.type.endsWith('reference_declarator')) return withQualifiers(pointerTo(type), layer);
  const isRvalue = layer.firstToken.text === '&&';
  return type.kind === 'reference'
    ? { ...type, isRvalue: isRvalue && type.isRvalue }
    : { kind: 'reference', to: type, isRvalue };
}

export function applyLayers(context: Context, base: Type, layers: readonly Syntax[]): Type {
  return layers.reduce((type, layer) => derive(context, type, layer), base);
}

/** A type with no name in it, as in a cast. */
export function typeOfDescriptor(context: Context, syntax: Syntax): Type {
  if (syntax.type !== 'type_descriptor') return typeOfSpecifier(context, syntax);
  return applyLayers(context, baseTypeOf(context, syntax), readDeclarator(syntax.field('declarator')).layers);
}
