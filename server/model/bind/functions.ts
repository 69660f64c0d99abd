import type { Syntax } from '../../syntax/syntax';
import type { Body, Expr } from '../code';
import { Scope } from '../scope';
import type { Class, Func, FunctionDeclaration, Specifiers } from '../symbols';
import { isDependent, typeKey, unqualified, UNKNOWN, VOID, type Type } from '../types';
import { bindBody } from './bodies';
import { nested, newFunction, noteRegion, unevaluated, type Context } from './context';
import type { Surroundings } from './declarations';
import { bindExpression } from './expressions';
import { resolveName, resolveQualifiers, simpleName, splitName } from './names';
import { bindParameters } from './parameters';
import { executionSpaceOf, specifiersOf } from './specifiers';
import { argumentScope, completeArguments, Deduction, templateArgumentsOf } from './template-parameters';
import { applyLayers, baseTypeOf, readDeclarator, returnTypeOf } from './type-syntax';
import { hasAuto } from './variables';

const MOST_INSTANCES_OF_ONE_FUNCTION = 64;

function launchBoundsOf(context: Context, { annotations }: Specifiers): Expr[] | undefined {
  const tokens = annotations.find(({ name }) => name === 'launch_bounds')?.arguments;
  const list = tokens && context.declarations.parser.expressions({ tokens, annotations: new Map() });
  // The tokens are no part of the stream, so their positions say nothing of what is declared before them.
  const scope = new Scope('template', context.scope);
  return list?.map((each) => bindExpression(unevaluated({ ...context, scope }), each));
}

function roleOf(name: string, last: Syntax, memberOf: Class | undefined): Func['role'] {
  if (last.type === 'operator_cast') return 'conversion';
  if (last.type === 'destructor_name') return 'destructor';
  return name === memberOf?.name ? 'constructor' : 'function';
}

function signatureOf(
  { parameters, isConst, returns }: Func,
  { templateParameters, syntax, declarator }: FunctionDeclaration,
): string {
  const written = readDeclarator(declarator).layers.at(-1)?.field('parameters')?.children ?? [];
  // Types that the model cannot name are told apart by their spelling.
  const keys = parameters.map(({ type }, at) =>
    typeKey(unqualified(type)).replace('?', `?${written[at]?.field('type')?.text}`),
  );
  const list = `(${keys.join(', ')})${isConst ? ' const' : ''}`;
  if (!templateParameters?.length) return list;
  // Templates may differ in nothing but a constraint in their parameter list or result, which the model does not read.
  const head = syntax.stream.tokens.slice(Math.max(syntax.start - 64, 0), syntax.start + 24).map(({ text }) => text);
  const isConstrained = head.some((text) => /enable_if|requires/.test(text));
  const kinds = templateParameters.map(({ isType }) => (isType ? 'T' : 'V')).join('');
  return `<${kinds}>${list} ${typeKey(returns)}${isConstrained ? ` @${syntax.firstToken.start}` : ''}`;
}

/** Reads one declaration as a function by itself. The context's scope binds its template parameters. */
function readFunction(context: Context, declaration: FunctionDeclaration, home: Scope, base: Type): Func {
  const { syntax, declarator, specifiers, space } = declaration;
  const { layers } = readDeclarator(declarator);
  const layer = layers[layers.length - 1];
  const { last } = splitName(declaration.name);
  const name = simpleName(last);
  const role = roleOf(name, last, home.class);
  const scope = new Scope('block', context.scope);
  const inside = { ...context, scope };
  const { parameters, isVariadic } = bindParameters(context, layer);
  for (const parameter of parameters) scope.declare(parameter.name, parameter);
  noteRegion(context, syntax, scope);

  const leading = role === 'conversion' ? baseTypeOf(context, last) : role === 'function' ? base : VOID;
  const returns = returnTypeOf(inside, applyLayers(context, leading, layers.slice(0, -1)), layer);
  const special = syntax.child('default_method_clause') ? 'default' : syntax.child('delete_method_clause') && 'delete';
  const launchBounds = launchBoundsOf(context, specifiers);
  const func = newFunction(name, last, context.scope, {
    qualifiedName: home.qualify(name),
    role,
    declarations: [{ ...declaration, launchBounds }],
    space: special === 'default' ? 'both' : space,
    returns,
    hasDeducedReturn: hasAuto(returns),
    parameters,
    isVariadic,
    memberOf: home.class,
    access: home.class ? context.access : 'public',
    isStatic: specifiers.keywords.has('static'),
    isConst: layer.children.some((child) => child.type === 'type_qualifier' && child.text === 'const'),
    isVirtual: specifiers.keywords.has('virtual') || layer.child('virtual_specifier') !== undefined,
    isConstexpr: specifiers.keywords.has('constexpr') || specifiers.keywords.has('consteval'),
    special,
    isLibrary: context.declarations.isLibrary,
  });
  func.signature = func.qualifiedName + signatureOf(func, declaration);
  return func;
}

function isDefinition({ syntax }: FunctionDeclaration): boolean {
  return syntax.field('body') !== undefined || syntax.child('try_statement') !== undefined;
}

function define(context: Context, func: Func, declaration: FunctionDeclaration): void {
  if (!isDefinition(declaration)) return;
  let body: Body | undefined;
  let isStarted = false;
  func.body = () => {
    if (isStarted) return body;
    return nested(context.declarations, () => {
      isStarted = true;
      return (body = bindBody(context, func, declaration.syntax));
    });
  };
}

function merge(earlier: Func, later: Func): void {
  const [declaration] = later.declarations;
  earlier.declarations.push(declaration);
  if (earlier.space !== later.space && !earlier.special) {
    // nvcc lets an unannotated declaration inherit, and joins the sides of the others.
    const spaces = [earlier.space, later.space];
    const stated = spaces.filter((space) => space !== 'host');
    earlier.space = spaces.includes('unknown')
      ? 'unknown'
      : spaces.includes('kernel')
        ? 'kernel'
        : stated.length === 1
          ? stated[0]
          : 'both';
  }
  if (!isDefinition(declaration)) return;
  later.parameters.forEach((each, index) => (each.initializerSyntax ??= earlier.parameters[index]?.initializerSyntax));
  earlier.parameters = later.parameters;
  earlier.syntax = later.syntax;
}

function register(context: Context, home: Scope, func: Func): Func {
  const [declaration] = func.declarations;
  const isNamed = func.role !== 'constructor' && func.role !== 'destructor';
  const entity = home.own(func.name);
  const overloads = entity?.kind === 'functions' && isNamed ? entity.overloads : [];
  const open = (home.class?.methods ?? overloads).filter(
    (other) => other.name === func.name && !(isDefinition(declaration) && other.declarations.some(isDefinition)),
  );
  let earlier = open.find((other) => other.signature === func.signature);
  if (!earlier && declaration.name.type === 'qualified_identifier') {
    // A qualified name was declared before, even if the model reads its types differently here.
    const alike = open.filter(
      (other) => other.parameters.length === func.parameters.length && other.isConst === func.isConst,
    );
    if (alike.length === 1) [earlier] = alike;
    else if (func.space === 'host') func.space = 'unknown';
  }
  if (earlier) {
    merge(earlier, func);
    return earlier;
  }
  if (declaration.templateParameters?.length) func.template = { instances: new Map(), specializations: [] };
  home.class?.methods.push(func);
  if (isNamed && overloads.length === 0)
    home.declare(func.name, { kind: 'functions', overloads }, declaration.syntax.start);
  overloads.push(func);
  context.declarations.functions.push(func);
  return func;
}

/** The template that a specialization or an explicit instantiation belongs to, and its arguments. */
function templateFor(context: Context, func: Func, name: Syntax, home?: Scope): [Func, Type[]] | undefined {
  const list = splitName(name).last.field('arguments');
  const entity = home ? home.member(func.name) : resolveName(context, name).entity;
  for (const candidate of entity?.kind === 'functions' ? entity.overloads : []) {
    const { scope, templateParameters = [] } = candidate.declarations[0];
    if (!candidate.template || candidate.parameters.length !== func.parameters.length) continue;
    const deduction = new Deduction(scope.templateDepth + 1, list && templateArgumentsOf(context, list));
    if (
      candidate.parameters.every(({ type }, at) =>
        deduction.match(unqualified(type), unqualified(func.parameters[at].type)),
      )
    ) {
      return [candidate, completeArguments({ ...context, scope }, templateParameters, deduction.deduced)];
    }
  }
  return undefined;
}

function declarationOf(
  context: Context,
  syntax: Syntax,
  declarator: Syntax,
  around: Surroundings,
): FunctionDeclaration | undefined {
  const { name } = readDeclarator(declarator);
  const specifiers = specifiersOf(context, syntax, declarator);
  const { templateParameters, isFriend = false } = around;
  const space = executionSpaceOf(specifiers);
  return (
    name && {
      syntax,
      declarator,
      name,
      specifiers,
      space,
      scope: context.scope,
      templateParameters,
      launchBounds: undefined,
      isFriend,
    }
  );
}

export function bindFunction(
  context: Context,
  syntax: Syntax,
  declarator: Syntax,
  base: Type,
  around: Surroundings,
): void {
  const declaration = declarationOf(context, syntax, declarator, around);
  if (!declaration) return;
  const parts = splitName(declaration.name);
  let home = around.isFriend || context.scope.home.kind === 'block' ? context.scope.namespace : context.scope.home;
  if (around.memberOf) {
    home = around.memberOf.scope;
  } else if (parts.qualifiers.length > 0 || parts.isGlobal) {
    if (around.isFriend) return;
    const qualifier = resolveQualifiers(context, parts);
    // The class may be in a missing header, where the declaration that counts is.
    if (typeof qualifier !== 'object' && declaration.space === 'host') declaration.space = 'unknown';
    home =
      typeof qualifier === 'object' ? qualifier : new Scope('class', context.scope, qualifier ?? declaration.name.text);
    declaration.scope = home;
  }
  if (around.isFriend && (parts.last.field('arguments') || (around.templateParameters && !isDefinition(declaration))))
    return;

  const { templateParameters: parameters, scope } = declaration;
  const inside = { ...context, scope: parameters?.length ? argumentScope(scope, parameters) : scope };
  const read = readFunction(inside, declaration, home, base);
  const [template, args] = (parameters?.length === 0 && templateFor(context, read, declaration.name, home)) || [];
  if (template && args) {
    Object.assign(read, {
      instanceOf: template,
      templateArguments: args,
      signature: `${template.signature}<${args.map(typeKey)}>`,
    });
    // A specialization with no specifier of its own has the template's.
    if (read.space === 'host') read.space = template.space;
    template.template?.specializations.unshift(read);
    context.declarations.functions.push(read);
  }
  define(inside, template ? read : register(context, home, read), declaration);
}

export function instantiateFunction(context: Context, generic: Func, args: readonly Type[]): Func {
  const { template, declarations } = generic;
  if (!template || (args.length > 0 && args.every(isDependent))) return generic;
  const key = args.map(typeKey).join();
  const known =
    template.specializations.find((each) => each.templateArguments.map(typeKey).join() === key) ??
    template.instances.get(key);
  if (known) return known;
  if (template.instances.size >= MOST_INSTANCES_OF_ONE_FUNCTION || context.declarations.instancesLeft-- <= 0)
    return generic;

  const declaration = declarations.find(isDefinition) ?? declarations[0];
  const scope = argumentScope(declaration.scope, declaration.templateParameters ?? [], args);
  const inside = unevaluated({ ...context, scope });
  const home = generic.memberOf?.scope ?? declaration.scope.namespace;
  const instance = nested(context.declarations, () =>
    readFunction(inside, declaration, home, baseTypeOf(inside, declaration.syntax)),
  );
  if (!instance) return generic;
  const { space, access, isStatic } = generic;
  Object.assign(instance, {
    space,
    access,
    isStatic,
    instanceOf: generic,
    templateArguments: args,
    signature: `${generic.signature}<${key}>`,
  });
  instance.parameters.forEach(
    (each, index) => (each.initializerSyntax ??= generic.parameters[index]?.initializerSyntax),
  );
  template.instances.set(key, instance);
  define(inside, instance, declaration);
  return instance;
}

/** `template __global__ void scale<float>(float*);` */
export function instantiateExplicitly(context: Context, syntax: Syntax): void {
  const declarator = syntax.field('declarator');
  const declaration = declarator && !declarator.hasError ? declarationOf(context, syntax, declarator, {}) : undefined;
  if (!declaration || readDeclarator(declarator).layers.length === 0) return;
  const read = readFunction(context, declaration, context.scope.namespace, UNKNOWN);
  const [template, args] = templateFor(context, read, declaration.name) ?? [];
  if (!template || !args) return;
  const instance = instantiateFunction(context, template, args);
  instance.isInstance = false;
  context.declarations.functions.push(instance);
}
