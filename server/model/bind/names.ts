import type { Syntax } from '../../syntax/syntax';
import type { Scope } from '../scope';
import type { Entity } from '../symbols';
import { UNKNOWN, type Type } from '../types';
import { instantiateClass } from './class-templates';
import { nested, type Context } from './context';
import { argumentScope, completeArguments, templateArgumentsOf } from './template-parameters';
import { typeOfDescriptor, typeOfSpecifier } from './type-syntax';

export interface Resolution {
  entity: Entity | undefined;
  /** The last part, such as `sort`. */
  name: string;
  /** As far as it is known, such as `std::sort`. Nothing where a template parameter is part of it. */
  qualifiedName: string | undefined;
  templateArguments: Type[] | undefined;
  /** The scope before the last `::`, where there is one and it is known. */
  qualifier: Scope | undefined;
}

export interface NameParts {
  isGlobal: boolean;
  qualifiers: Syntax[];
  last: Syntax;
}

export function splitName(syntax: Syntax): NameParts {
  const parts: NameParts = { isGlobal: syntax.firstToken.text === '::', qualifiers: [], last: syntax };
  for (;;) {
    const { type, children } = parts.last;
    const isQualified = type === 'qualified_identifier' || type === 'nested_namespace_specifier';
    if (children.length === 0 || !(isQualified || type === 'dependent_name' || type === 'dependent_type')) return parts;
    parts.qualifiers.push(...children.slice(0, -1).map((part) => splitName(part).last));
    parts.last = children[children.length - 1];
  }
}

/** One part of a name, without its template arguments. */
export function simpleName(part: Syntax): string {
  if (part.type === 'operator_cast') return `operator ${part.field('type')?.text}`;
  const { tokens } = part.field('name') ?? part;
  return tokens.length === 1 ? tokens[0].text : tokens.map((token) => token.text).join('');
}

/** The type that a resolved name stands for. Nothing where it names something else. */
export function typeNamed(context: Context, resolution: Resolution): Type | undefined {
  const { entity, qualifiedName, templateArguments: args } = resolution;
  switch (entity?.kind) {
    case undefined:
    case 'foreign':
      return { kind: 'unknown', name: qualifiedName, arguments: args };
    case 'type': {
      const template = entity.type.kind === 'class' ? entity.type.class.template : undefined;
      if (args && template) return instantiateClass(context, template, args);
      return args ? UNKNOWN : entity.type;
    }
    case 'class-template':
      return args ? instantiateClass(context, entity, args) : UNKNOWN;
    case 'alias-template': {
      const { syntax, scope, parameters } = entity.alias;
      const read = (): Type => {
        const complete = completeArguments({ ...context, scope }, parameters, args ?? []);
        return typeOfDescriptor({ ...context, scope: argumentScope(scope, parameters, complete) }, syntax);
      };
      return nested(context.declarations, read) ?? UNKNOWN;
    }
    default:
      return undefined;
  }
}

function scopeOfType(type: Type | undefined): Scope | undefined {
  if (type?.kind === 'class') return type.class.scope;
  return type?.kind === 'enum' ? type.enumeration.scope : undefined;
}

/** The scope that a name's qualifiers lead to, or else their spelling. */
export function resolveQualifiers(context: Context, { isGlobal, qualifiers }: NameParts): Scope | string | undefined {
  let within: Scope | string | undefined = isGlobal ? context.declarations.global : '';
  for (const part of qualifiers) {
    const resolution = resolvePart(context, part, within);
    if (resolution.entity?.kind === 'namespace') {
      within = resolution.entity.scope;
      continue;
    }
    const type = part.type === 'decltype' ? typeOfSpecifier(context, part) : typeNamed(context, resolution);
    within = scopeOfType(type) ?? (type?.kind === 'unknown' && !type.arguments ? type.name : undefined);
  }
  return within;
}

/** `within` is empty for an unqualified name. */
function resolvePart(context: Context, part: Syntax, within: Scope | string | undefined): Resolution {
  const name = simpleName(part);
  const list = part.field('arguments');
  const templateArguments = list && templateArgumentsOf(context, list);
  const { scope, declarations } = context;
  // A template sees what is declared by the time that it is used.
  const position = scope.templateDepth > 0 ? Infinity : part.start;
  const qualifier = typeof within === 'object' ? within : undefined;

  let entity: Entity | undefined;
  let qualifiedName: string | undefined;
  if (within === '' || within === declarations.global) {
    entity = (qualifier ?? scope).lookUp(name, position);
    qualifiedName = name;
  } else if (qualifier) {
    entity = qualifier.member(name, position);
    qualifiedName = qualifier.class ? undefined : qualifier.qualify(name);
  } else if (within !== undefined) {
    qualifiedName = `${within}::${name}`;
  }
  if (entity?.kind === 'foreign') [entity, qualifiedName] = [undefined, entity.name];
  return { entity, name, qualifiedName, templateArguments, qualifier };
}

export function resolveName(context: Context, syntax: Syntax): Resolution {
  if (syntax.end === syntax.start + 1) return resolvePart(context, syntax, '');
  const parts = splitName(syntax);
  return resolvePart(context, parts.last, resolveQualifiers(context, parts));
}

const NAMES = new Set([
  'identifier',
  'type_identifier',
  'qualified_identifier',
  'template_function',
  'template_type',
  'dependent_name',
  'primitive_type',
]);

export function isName(syntax: Syntax): boolean {
  return NAMES.has(syntax.type);
}

/** The grammar cannot tell types from values. This is the type that an "expression" really names, if any. */
export function asType(context: Context, syntax: Syntax): Type | undefined {
  if (syntax.type === 'parenthesized_expression') return syntax.children[0] && asType(context, syntax.children[0]);
  if (syntax.type === 'primitive_type' || /^(un)?signed$|^long$|^short$/.test(syntax.firstToken.text)) {
    return isName(syntax) ? typeOfSpecifier(context, syntax) : undefined;
  }
  const resolution = isName(syntax) ? resolveName(context, syntax) : undefined;
  return resolution?.entity && typeNamed(context, resolution);
}

/** The reverse: whether what the grammar took for a type begins with the name of a value. */
export function namesValue(context: Context, specifier: Syntax | undefined): boolean {
  const kind = specifier && isName(specifier) ? resolveName(context, specifier).entity?.kind : undefined;
  return kind === 'variable' || kind === 'constant' || kind === 'functions';
}
