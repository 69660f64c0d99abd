import type { Syntax } from '../../syntax/syntax';
import { constantOf } from '../constants';
import { Scope } from '../scope';
import type { Entity, TemplateParameter } from '../symbols';
import { INT, isDependent, sameType, unqualified, UNKNOWN, type Type } from '../types';
import { unevaluated, type Context } from './context';
import { bindExpression } from './expressions';
import { isName, namesValue, resolveName } from './names';
import { readDeclarator, typeOfDescriptor } from './type-syntax';

export function readTemplateParameters(scope: Scope, list: Syntax | undefined): TemplateParameter[] {
  return (list?.children ?? []).map((entry, index) => {
    const syntax = entry.type.startsWith('template_template') ? (entry.children.at(-1) ?? entry) : entry;
    const isType = syntax.type.includes('type_parameter');
    const typeName = syntax.children.find((child) => child.role !== 'default_type');
    const name = (isType ? typeName : readDeclarator(syntax.field('declarator')).name)?.text;
    return {
      name,
      isType,
      isPack: syntax.type.startsWith('variadic'),
      defaultSyntax: syntax.field('default_type') ?? syntax.field('default_value'),
      placeholder: { kind: 'parameter', name: name ?? '?', depth: scope.templateDepth + 1, index },
    };
  });
}

function entityFor({ isType, isPack, placeholder }: TemplateParameter, argument: Type): Entity {
  if (isType) return { kind: 'type', type: isPack ? placeholder : argument };
  // The type of a value that is not known yet stands for the value itself, so that it can be deduced.
  if (argument.kind !== 'value' || isPack) return { kind: 'constant', type: placeholder, value: undefined };
  return { kind: 'constant', type: INT, value: argument.value };
}

/** A scope in which the parameters stand for the arguments, or for themselves where none are given. */
export function argumentScope(outer: Scope, parameters: readonly TemplateParameter[], args?: readonly Type[]): Scope {
  const scope = new Scope('template', outer);
  parameters.forEach((parameter, index) => {
    const argument = args ? (args[index] ?? UNKNOWN) : parameter.placeholder;
    if (parameter.name) scope.declare(parameter.name, entityFor(parameter, argument));
    scope.isGeneric ||= args ? !parameter.isPack && isDependent(argument) : true;
  });
  scope.isInstance ||= args !== undefined && parameters.length > 0;
  return scope;
}

function valueArgument(context: Context, syntax: Syntax): Type {
  const expr = bindExpression(unevaluated(context), syntax);
  context.declarations.templateValues.push(expr);
  const value = constantOf(expr);
  if (value !== undefined) return { kind: 'value', value };
  return expr.kind === 'literal' && expr.type.kind === 'parameter' ? expr.type : UNKNOWN;
}

function templateArgumentOf(context: Context, syntax: Syntax): Type {
  const specifier = syntax.type === 'type_descriptor' ? syntax.field('type') : syntax;
  if (!specifier || syntax.type.startsWith('parameter_pack')) return UNKNOWN;
  if (specifier === syntax && !isName(syntax) && !/_specifier$|_type$/.test(syntax.type)) {
    return valueArgument(context, syntax);
  }
  // Resolving twice would double the work at each level of nesting, so a template's name is looked at alone.
  const head = specifier.type === 'template_type' ? specifier.field('name') : specifier;
  if (!namesValue(context, head)) return typeOfDescriptor(context, syntax);
  if (!syntax.field('declarator')) return valueArgument(context, specifier);
  const [call] = context.declarations.parser.expressions(syntax.stream, syntax.start, syntax.end) ?? [];
  return call && head && resolveName(context, head).entity ? valueArgument(context, call) : UNKNOWN;
}

export function templateArgumentsOf(context: Context, list: Syntax): Type[] {
  return list.children.map((child) => templateArgumentOf(context, child));
}

/** Fills the gaps from the defaults. The context's scope is the one around the template. */
export function completeArguments(
  context: Context,
  parameters: readonly TemplateParameter[],
  given: readonly (Type | undefined)[],
): Type[] {
  const complete: Type[] = [];
  for (const [index, { defaultSyntax, isPack }] of parameters.entries()) {
    if (isPack) return [...complete, ...Array.from(given.slice(index), (argument) => argument ?? UNKNOWN)];
    const fallback = (): Type | undefined =>
      defaultSyntax &&
      templateArgumentOf({ ...context, scope: argumentScope(context.scope, parameters, complete) }, defaultSyntax);
    complete.push(given[index] ?? fallback() ?? UNKNOWN);
  }
  return complete;
}

/** Deduces the parameters of one template by matching types against patterns. */
export class Deduction {
  readonly deduced: (Type | undefined)[];
  /** Whether some part could not be compared. */
  isUnsure = false;

  constructor(
    private readonly depth: number,
    given: readonly Type[] = [],
  ) {
    this.deduced = [...given];
  }

  /** False only where the two certainly differ. */
  match(pattern: Type, type: Type): boolean {
    if (pattern.kind === 'parameter' && pattern.depth === this.depth) {
      const argument = pattern.isConst || pattern.isVolatile ? unqualified(type) : type;
      const earlier = this.deduced[pattern.index];
      if (earlier && !isDependent(earlier)) return isDependent(argument) || sameType(earlier, argument);
      this.deduced[pattern.index] = argument;
      return true;
    }
    if (pattern.kind === 'unknown' && pattern.arguments) {
      const isInstance = type.kind === 'class' && type.class.template === pattern.template && pattern.template;
      const args = isInstance ? type.class.templateArguments : undefined;
      const known = args ?? (type.kind === 'unknown' && type.name === pattern.name ? type.arguments : undefined);
      if (known) return pattern.arguments.every((each, index) => !known[index] || this.match(each, known[index]));
      if (pattern.template && type.kind === 'builtin') return false;
    }
    if ([pattern.kind, type.kind].some((kind) => kind === 'unknown' || kind === 'parameter')) {
      return (this.isUnsure = true);
    }
    if ('to' in pattern && 'to' in type) return pattern.kind === type.kind && this.match(pattern.to, type.to);
    if (pattern.kind === 'function' && type.kind === 'function') {
      const parts = [type.returns, ...type.parameters];
      return [pattern.returns, ...pattern.parameters].every((each, index) => this.match(each, parts[index] ?? UNKNOWN));
    }
    return sameType(unqualified(pattern), unqualified(type));
  }
}
