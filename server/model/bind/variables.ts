import type { Syntax } from '../../syntax/syntax';
import type { Expr } from '../code';
import type { Scope } from '../scope';
import type { Variable } from '../symbols';
import { componentsOf, decayed, elementOf, qualified, UNKNOWN, type Type } from '../types';
import { construct } from './calls';
import { emit, newBody, newFunction, newVariable, unevaluated, type Context } from './context';
import type { Surroundings } from './declarations';
import { bindExpression, bindOpaque } from './expressions';
import { resolveQualifiers, simpleName, splitName } from './names';
import { memorySpaceOf, specifiersOf } from './specifiers';
import { applyLayers, AUTO, isFunctionLayer, readDeclarator } from './type-syntax';

export function hasAuto(type: Type): boolean {
  return componentsOf(type).some((part) => part.kind === 'parameter' && part.depth === 0);
}

/** What a type with `auto` in it becomes for an initializer of the given type. */
export function deduceAuto(declared: Type, from: Type): Type {
  if (declared.kind === 'reference') return { ...declared, to: qualified(from, declared.to) };
  if (declared.kind !== 'pointer') return qualified(decayed(from), declared);
  const pointer = decayed(from);
  return { ...declared, to: pointer.kind === 'pointer' ? qualified(pointer.to, declared.to) : UNKNOWN };
}

function argumentsOf(context: Context, list: Syntax): Expr[] {
  // What the grammar took for parameters is read again as arguments.
  const entries =
    list.type === 'parameter_list'
      ? context.declarations.parser.expressions(list.stream, list.start + 1, list.end - 1)
      : list.children;
  return entries?.map((entry) => bindExpression(context, entry)) ?? [bindOpaque(context, list)];
}

/** The value that an object of the type starts with. A class that has constructors gets a call of one. */
export function bindInitializer(context: Context, type: Type, at: Syntax, written?: Syntax): Expr | undefined {
  const element = elementOf(type);
  const isClass = element.kind === 'class';
  if (!written) return isClass ? construct(context, at, element, []) : undefined;
  if (written.type === 'initializer_list') {
    const args = argumentsOf(context, written);
    if (hasAuto(type) && args.length === 1) return args[0];
    return type.kind === 'class'
      ? construct(context, written, type, args)
      : emit(context, written, type, { kind: 'list' }, args);
  }
  if (written.type !== 'argument_list' && written.type !== 'parameter_list') {
    const value = bindExpression(context, written);
    const converts = type.kind === 'class' && value.type.kind === 'builtin';
    return converts ? construct(context, written, type, [value]) : value;
  }
  const args = argumentsOf(context, written);
  return isClass || element.kind === 'unknown' || args.length !== 1 ? construct(context, written, type, args) : args[0];
}

function initialize(context: Context, variable: Variable, at: Syntax): Expr {
  const { initializerSyntax, specifiers, isDefined } = variable;
  const value =
    isDefined || initializerSyntax ? bindInitializer(context, variable.type, at, initializerSyntax) : undefined;
  if (hasAuto(variable.type)) variable.type = deduceAuto(variable.type, value?.type ?? UNKNOWN);
  if (variable.type.kind === 'array' && variable.type.isUnbounded && value?.kind === 'list') {
    variable.type = {
      ...variable.type,
      isUnbounded: false,
      length: variable.type.to.kind === 'builtin' ? value.operands.length : undefined,
    };
  }
  variable.type = qualified(variable.type, { isConst: specifiers.keywords.has('constexpr') });
  variable.initializer = value ?? variable.initializer;
  return emit(context, at, UNKNOWN, { kind: 'declare', variable, value }, value ? [value] : []);
}

/** A variable outside any function is initialized by a function of its own. */
function initializeStatic(context: Context, variable: Variable, at: Syntax): void {
  const space = variable.specifiers.isUnsure ? 'unknown' : variable.space ? 'device' : 'host';
  const owner = newFunction(variable.name, variable.syntax, context.scope, { role: 'initializer', space });
  const body = newBody(owner);
  body.root = { kind: 'expression', expression: initialize({ ...context, body }, variable, at) };
  owner.body = () => body;
  if (!owner.isInstance) context.declarations.functions.push(owner);
}

function bindStructuredBinding(context: Context, names: Syntax, written: Syntax | undefined): Expr {
  const value = bindInitializer(context, AUTO, names, written);
  for (const name of names.children) {
    context.scope.declare(name.text, newVariable(name.text, name, { owner: context.scope.function }));
  }
  return emit(context, names, UNKNOWN, { kind: 'opaque' }, value ? [value] : []);
}

function initializerOf(declaration: Syntax, node: Syntax): Syntax | undefined {
  const next = declaration.children.find((child) => child.start >= node.end);
  const follows = next?.role === 'default_value' || (next?.role === 'value' && node.type !== 'init_declarator');
  return node.field('value') ?? (follows ? next : undefined);
}

function homeOf(context: Context, name: Syntax, { memberOf }: Surroundings): Scope | undefined {
  if (name.type !== 'qualified_identifier') return context.scope.home;
  const qualifier = memberOf?.scope ?? resolveQualifiers(context, splitName(name));
  return typeof qualifier === 'object' ? qualifier : undefined;
}

/** Declares one variable or field. For a local, returns the step that initializes it. */
export function bindVariable(
  context: Context,
  declaration: Syntax,
  node: Syntax,
  base: Type,
  around: Surroundings = {},
): Expr | undefined {
  const { layers, name } = readDeclarator(node);
  const mistaken = isFunctionLayer(layers.at(-1)) ? layers.pop()?.field('parameters') : undefined;
  const initializerSyntax = mistaken ?? initializerOf(declaration, node);
  if (name?.type === 'structured_binding_declarator') return bindStructuredBinding(context, name, initializerSyntax);
  const home = name && homeOf(context, name, around);
  if (!name || !home) return undefined;

  const specifiers = specifiersOf(context, declaration, node);
  const { keywords } = specifiers;
  const space = memorySpaceOf(specifiers);
  const isLocal = home.kind === 'block';
  const isStatic = ['static', 'extern', 'thread_local'].some((keyword) => keywords.has(keyword));
  const inClass = context.scope.home.class !== undefined && !around.memberOf;
  let variable = newVariable(simpleName(splitName(name).last), name, {
    type: applyLayers(context, base, layers),
    storage: inClass && !isStatic ? 'field' : isLocal && !isStatic && !space ? 'automatic' : 'static',
    space,
    specifiers,
    owner: isLocal ? home.function : undefined,
    memberOf: home.class,
    initializerSyntax,
    isDefined: initializerSyntax !== undefined || !(keywords.has('extern') || inClass),
    isBitField: node.after === ':' && inClass,
    isTemplate: around.templateParameters !== undefined,
  });

  const earlier =
    isLocal && keywords.has('extern') && space !== 'shared'
      ? home.namespace.member(variable.name)
      : home.own(variable.name);
  if (earlier?.kind === 'variable' && earlier.storage === 'static' && variable.storage === 'static') {
    if (variable.isDefined) {
      const kept = {
        space: space ?? earlier.space,
        initializer: earlier.initializer,
        syntax: initializerSyntax || !earlier.initializer ? name : earlier.syntax,
      };
      Object.assign(earlier, variable, kept);
    }
    variable = earlier;
    if (isLocal) home.declare(variable.name, variable);
    if (isLocal || (keywords.has('extern') && !initializerSyntax)) return undefined;
  } else {
    home.declare(variable.name, variable, declaration.start);
  }

  if (variable.storage === 'field') {
    home.class?.fields.push(variable);
    variable.initializer =
      initializerSyntax && bindInitializer(unevaluated(context), variable.type, node, initializerSyntax);
  } else if (isLocal) {
    context.body.locals.push(variable);
    return initialize(context, variable, node);
  } else {
    context.declarations.variables.push({ variable, scope: home, name });
    initializeStatic({ ...context, scope: home.class && !around.memberOf ? home : context.scope }, variable, node);
  }
  return undefined;
}
