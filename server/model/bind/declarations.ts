import type { Syntax } from '../../syntax/syntax';
import type { Expr } from '../code';
import { Scope } from '../scope';
import type { Class, TemplateParameter } from '../symbols';
import { classOf, UNKNOWN } from '../types';
import { addMemberDefinition, bindClassTemplate } from './class-templates';
import { exposeAnonymousMembers } from './classes';
import type { Context } from './context';
import { bindFunction, instantiateExplicitly } from './functions';
import { namesValue, resolveName, resolveQualifiers, splitName } from './names';
import { argumentScope, readTemplateParameters } from './template-parameters';
import {
  applyLayers,
  baseTypeOf,
  isFunctionLayer,
  readDeclarator,
  typeOfDescriptor,
  typeOfSpecifier,
  type Declarator,
} from './type-syntax';
import { bindVariable } from './variables';

/** What the syntax around a declaration says of it. */
export interface Surroundings {
  templateParameters?: TemplateParameter[];
  isFriend?: boolean;
  /** For a member that is defined outside a class template: the instance that it is read for. */
  memberOf?: Class;
}

/** `dim3 grid(rows, columns);` has the form of a function declaration. */
function isReallyVariable(context: Context, declaration: Syntax, { layers }: Declarator): boolean {
  const entries = layers.at(-1)?.field('parameters')?.children ?? [];
  if (declaration.type === 'function_definition' || context.scope.home.class || entries.length === 0) return false;
  if (entries.some((entry) => namesValue(context, entry.field('type')))) return true;
  // Functions are seldom declared in a block, so there an unknown name is taken for a value.
  const isUnknownName = (entry: Syntax): boolean => {
    const type = entry.field('type');
    return /identifier|template_type/.test(type?.type ?? '') && !readDeclarator(entry.field('declarator')).name;
  };
  return context.scope.function !== undefined && entries.every(isUnknownName);
}

function bindDeclarators(context: Context, syntax: Syntax, around: Surroundings): Expr[] {
  const declarators = syntax.fields('declarator');
  const { scope } = context;
  const inside = around.templateParameters
    ? { ...context, scope: argumentScope(scope, around.templateParameters) }
    : context;
  const base = baseTypeOf(inside, syntax);
  const anonymous = classOf(base);
  if (declarators.length === 0 && anonymous?.name === '') exposeAnonymousMembers(context, anonymous);
  return declarators.flatMap((node) => {
    const declarator = readDeclarator(node);
    const declaresFunction = isFunctionLayer(declarator.layers.at(-1));
    if (!declaresFunction || isReallyVariable(context, syntax, declarator)) {
      return bindVariable(inside, syntax, node, base, around) ?? [];
    }
    bindFunction(context, syntax, node, base, around);
    return [];
  });
}

function bindTypedef(context: Context, syntax: Syntax): void {
  const base = baseTypeOf(context, syntax);
  for (const node of syntax.fields('declarator')) {
    const { layers, name } = readDeclarator(node);
    if (!name) continue;
    const unnamed = base.kind === 'enum' ? base.enumeration : classOf(base);
    if (unnamed?.name === '' && layers.length === 0) {
      unnamed.name = name.text;
      if (!context.scope.function) unnamed.qualifiedName = context.scope.qualify(name.text);
      if ('bases' in unnamed) unnamed.hasLayoutAttributes ||= syntax.annotations(syntax.start, syntax.end).length > 0;
    }
    context.scope.home.declare(name.text, { kind: 'type', type: applyLayers(context, base, layers) }, syntax.start);
  }
}

function bindAlias(context: Context, syntax: Syntax, { templateParameters: parameters }: Surroundings): void {
  const { scope } = context;
  const [name, type] = [syntax.field('name'), syntax.field('type')];
  if (!name || !type) return;
  if (parameters) scope.home.declare(name.text, { kind: 'alias-template', alias: { syntax: type, scope, parameters } });
  else scope.home.declare(name.text, { kind: 'type', type: typeOfDescriptor(context, type) }, syntax.start);
}

function namespaceNamed(context: Context, name: Syntax): Scope {
  const { entity, qualifiedName } = resolveName(context, name);
  return entity?.kind === 'namespace' ? entity.scope : new Scope('namespace', undefined, qualifiedName ?? name.text);
}

function bindUsing(context: Context, syntax: Syntax): void {
  const { home } = context.scope;
  const target = syntax.children.at(-1);
  if (!target) return;
  if (syntax.hasToken('namespace')) {
    const scope = namespaceNamed(context, target);
    const alias = syntax.field('name');
    if (alias) home.declare(alias.text, { kind: 'namespace', scope }, syntax.start);
    else home.imports.push(scope);
    return;
  }
  const { entity, name, qualifiedName, qualifier } = resolveName(context, target);
  const own = home.own(name);
  if (entity?.kind === 'functions') {
    const overloads = [...(own?.kind === 'functions' ? own.overloads : []), ...entity.overloads];
    home.declare(name, { kind: 'functions', overloads }, syntax.start);
  } else if (!own && name !== qualifier?.class?.name) {
    const unknown = qualifiedName
      ? ({ kind: 'foreign', name: qualifiedName } as const)
      : ({ kind: 'type', type: UNKNOWN } as const);
    home.declare(name, entity ?? unknown, syntax.start);
  }
}

function innermost(syntax: Syntax): Syntax {
  const inner = syntax.type === 'template_declaration' ? syntax.children.at(-1) : undefined;
  return inner ? innermost(inner) : syntax;
}

function bindTemplate(context: Context, syntax: Syntax, around: Surroundings): void {
  const inner = syntax.children.at(-1);
  if (!inner) return;
  const parameters = readTemplateParameters(context.scope, syntax.field('parameters'));
  if (/^(struct|class|union)_specifier$/.test(inner.type)) return bindClassTemplate(context, inner, parameters);

  const name = readDeclarator(innermost(inner).field('declarator')).name;
  const parts = name && splitName(name);
  const owner = parts?.qualifiers.findIndex((part) => part.type === 'template_type') ?? -1;
  if (parts && owner >= 0 && !around.memberOf && parameters.length > 0) {
    const within = resolveQualifiers(context, { ...parts, qualifiers: parts.qualifiers.slice(0, owner) });
    const className = parts.qualifiers[owner].firstToken.text;
    const template = typeof within === 'object' ? within.member(className) : context.scope.lookUp(className);
    const list = parts.qualifiers[owner].field('arguments')?.children ?? [];
    const isOfPrimary =
      list.length === parameters.length && list.every((each, at) => each.firstToken.text === parameters[at].name);
    if (template?.kind === 'class-template' && isOfPrimary && owner === parts.qualifiers.length - 1) {
      addMemberDefinition(context, template, { syntax: inner, scope: context.scope, parameters });
    }
    return;
  }
  bindDeclaration(context, inner, { ...around, templateParameters: parameters });
}

type Binder = (context: Context, syntax: Syntax, around: Surroundings) => unknown;

const bindSpecifierAlone: Binder = (context, syntax) => {
  const symbol = classOf(typeOfSpecifier(context, syntax));
  if (symbol?.name === '') exposeAnonymousMembers(context, symbol);
};

const BINDERS: Record<string, Binder> = {
  type_definition: bindTypedef,
  alias_declaration: bindAlias,
  using_declaration: bindUsing,
  namespace_alias_definition: bindUsing,
  template_declaration: bindTemplate,
  template_instantiation: instantiateExplicitly,
  struct_specifier: bindSpecifierAlone,
  class_specifier: bindSpecifierAlone,
  union_specifier: bindSpecifierAlone,
  enum_specifier: bindSpecifierAlone,
  static_assert_declaration: () => undefined,
  linkage_specification: (context, syntax, around) => {
    const body = syntax.field('body');
    if (body) bindDeclaration(context, body, around);
  },
  friend_declaration: (context, syntax, around) => {
    const inner = syntax.child('declaration') ?? syntax.child('function_definition');
    if (inner) bindDeclaration(context, inner, { ...around, isFriend: true });
  },
};

const WITH_DECLARATORS = new Set(['declaration', 'field_declaration', 'function_definition']);

export function isDeclaration({ type }: Syntax): boolean {
  return WITH_DECLARATORS.has(type) || Object.hasOwn(BINDERS, type);
}

/** Declares what the syntax declares. Returns the steps that a block has to run for its variables. */
export function bindDeclaration(context: Context, syntax: Syntax, around: Surroundings = {}): Expr[] {
  if (WITH_DECLARATORS.has(syntax.type)) return bindDeclarators(context, syntax, around);
  BINDERS[syntax.type]?.(context, syntax, around);
  return [];
}
