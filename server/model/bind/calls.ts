import type { Syntax } from '../../syntax/syntax';
import type { Call, Expr } from '../code';
import { isOverloadedInLibrary, libraryResultType } from '../library/functions';
import { isFromLibrary } from '../library/prelude';
import type { Func } from '../symbols';
import { classOf, decayed, isKnown, UNKNOWN, VOID, type Type } from '../types';
import { emit, unevaluated, type Context } from './context';
import {
  bindExpression,
  bindMemberOf,
  bindObject,
  bindOpaque,
  bindResolved,
  cast,
  memberName,
  selfOf,
} from './expressions';
import { asType, isName, resolveName, splitName, typeNamed, type Resolution } from './names';
import { resolveOverloads, type Overloads } from './overloads';
import { templateArgumentsOf } from './template-parameters';
import { hasAuto } from './variables';

type Parts = Partial<
  Pick<Call, 'name' | 'library' | 'target' | 'object' | 'config' | 'templateArguments' | 'constructs'>
> & {
  args: readonly Expr[];
};

const NO_OVERLOADS: Overloads = { callee: undefined, candidates: [], isExact: false };

function resultOf(callee: Func): Type {
  if (hasAuto(callee.returns)) callee.body();
  return hasAuto(callee.returns) ? UNKNOWN : callee.returns;
}

function call(
  context: Context,
  syntax: Syntax,
  parts: Parts,
  { callee, candidates }: Overloads = NO_OVERLOADS,
  type?: Type,
): Call {
  const { target, object, config, args } = parts;
  const { library } = parts;
  // The model's own classes say nothing of the sides that their members exist on.
  const isLibrary = candidates.some((each) => each.isLibrary);
  const result =
    type ?? (config ? VOID : callee ? resultOf(callee) : libraryResultType(library, args, context.declarations.global));
  return emit(
    context,
    syntax,
    result,
    {
      kind: 'call',
      name: parts.name ?? '',
      callee: isLibrary ? undefined : callee,
      candidates: isLibrary ? [] : candidates,
      library,
      target,
      object,
      args,
      config,
      templateArguments: parts.templateArguments ?? [],
      constructs: parts.constructs ?? false,
    },
    [...(target ? [target] : []), ...(object ? [object] : []), ...(config ?? []), ...args],
  );
}

/** Makes an object of the type. With no constructor that fits, it is an aggregate or a copy. */
export function construct(context: Context, syntax: Syntax, type: Type, args: readonly Expr[]): Expr {
  const symbol = classOf(type);
  const constructors = symbol?.methods.filter((method) => method.role === 'constructor') ?? [];
  const overloads = resolveOverloads(context, constructors, args);
  const mayCopy = args.length === 1 && (!isKnown(args[0].type) || args[0].type.kind === 'class') && !overloads.isExact;
  const name = symbol?.name ?? (type.kind === 'unknown' ? type.name : '');
  return call(context, syntax, { name, args, constructs: true }, mayCopy ? NO_OVERLOADS : overloads, type);
}

/** The functions of that name in the namespaces of the arguments' classes. */
function associatedFunctions(name: string, args: readonly Expr[]): Func[] {
  return args.flatMap(({ type }) => {
    const entity = classOf(type.kind === 'pointer' ? type.to : type)?.scope.namespace.member(name);
    return entity?.kind === 'functions' ? entity.overloads : [];
  });
}

export function overloadedOperator(
  context: Context,
  syntax: Syntax,
  operator: string,
  operands: Expr[],
): Expr | undefined {
  if (!operands.some(({ type }) => type.kind === 'class') || operands.some(({ type }) => !isKnown(type)))
    return undefined;
  const name = `operator${operator}`;
  const [object, ...rest] = operands;
  const members = classOf(object.type)?.scope.member(name);
  if (members?.kind === 'functions') {
    const overloads = resolveOverloads(context, members.overloads, rest, { object });
    const isImplicitCopy = operator === '=' && !overloads.isExact && rest[0].type.kind === 'class';
    if (overloads.candidates.length > 0 && !isImplicitCopy)
      return call(context, syntax, { name, object, args: rest }, overloads);
  }
  const visible = context.scope.namespace.lookUp(name);
  const free = new Set([
    ...(visible?.kind === 'functions' ? visible.overloads : []),
    ...associatedFunctions(name, operands),
  ]);
  const overloads = resolveOverloads(context, [...free], operands);
  // A conversion may just as well lead to a built-in operator.
  const isSure =
    overloads.isExact || (overloads.callee && operands.every(({ type }) => !classOf(type)?.methods.length));
  return isSure ? call(context, syntax, { name, args: operands }, overloads) : undefined;
}

/** A call of a pointer, a functor or a lambda. */
function callValue(context: Context, syntax: Syntax, target: Expr, rest: () => Parts): Expr {
  const parts = rest();
  const name = target.kind === 'variable' ? target.variable.name : '';
  if (target.kind === 'function') {
    return call(
      context,
      syntax,
      { ...parts, target, name: target.candidates[0].name },
      resolveOverloads(context, target.candidates, parts.args),
    );
  }
  const members = classOf(target.type)?.scope.member('operator()');
  if (members?.kind === 'functions') {
    const overloads = resolveOverloads(context, members.overloads, parts.args, { object: target });
    return call(context, syntax, { ...parts, name: 'operator()', object: target }, overloads);
  }
  const pointer = decayed(target.type);
  const type = pointer.kind === 'pointer' && pointer.to.kind === 'function' ? pointer.to.returns : UNKNOWN;
  return call(context, syntax, { ...parts, name, target }, NO_OVERLOADS, type);
}

function callMember(context: Context, syntax: Syntax, access: Syntax, rest: () => Parts): Expr {
  const object = bindObject(context, access);
  if (access.hasToken('.*')) {
    return emit(context, syntax, UNKNOWN, { kind: 'opaque' }, [object, ...rest().args]);
  }
  const name = memberName(access);
  const entity = classOf(object.type)?.scope.member(name);
  if (entity?.kind === 'variable') return callValue(context, syntax, bindMemberOf(context, access, object), rest);
  const field = access.field('field');
  const list = field && splitName(field).last.field('arguments');
  const explicit = list && templateArgumentsOf(context, list);
  const parts = { ...rest(), name, object, templateArguments: explicit };
  const overloads = entity?.kind === 'functions' && field?.type !== 'qualified_identifier' ? entity.overloads : [];
  return call(context, syntax, parts, resolveOverloads(context, overloads, parts.args, { explicit, object }));
}

/** An argument of unknown type may bring its own namespace's functions, so it is no reason to choose one for a class. */
function mayFindOthers({ candidates }: Overloads, args: readonly Expr[]): boolean {
  const templateOf = (type: Type): unknown => (type.kind === 'unknown' ? type.template : undefined);
  const takesClass = ({ parameters }: Func, at: number): boolean => {
    const type = parameters[at] ? decayed(parameters[at].type) : UNKNOWN;
    return (type.kind === 'class' && !isFromLibrary(type.class)) || templateOf(type) !== undefined;
  };
  return args.some(
    ({ type }, at) => !isKnown(type) && !templateOf(type) && candidates.every((each) => takesClass(each, at)),
  );
}

function callName(context: Context, syntax: Syntax, resolution: Resolution, rest: Parts): Expr {
  const { entity, name, qualifiedName, qualifier, templateArguments: explicit } = resolution;
  const declared = entity?.kind === 'functions' ? entity.overloads : [];
  const isMember = declared.some((each) => each.memberOf);
  const isUnqualified = qualifiedName === name && !qualifier;
  const all = new Set([...declared, ...(isUnqualified && !isMember ? associatedFunctions(name, rest.args) : [])]);
  const object = isMember && declared.some((each) => !each.isStatic) ? selfOf(context, syntax) : undefined;
  const overloads = resolveOverloads(context, [...all], rest.args, { explicit, object });
  const parts = { ...rest, name, object, templateArguments: explicit };

  const library = qualifiedName?.replace(/^std::/, '');
  // The user's overloads of `max` or `atomicAdd` compete with the library's, which the model has no list of.
  const mayBeLibrary = !isMember && !rest.config && isOverloadedInLibrary(name);
  const isRedeclaration = mayBeLibrary && overloads.callee?.declarations.every((each) => !each.syntax.field('body'));
  if (all.size === 0 || isRedeclaration) return call(context, syntax, { ...parts, library });
  if (mayBeLibrary && !overloads.isExact) return call(context, syntax, { ...parts, library });
  const isOpen = context.declarations.isIncomplete || context.scope.isGeneric;
  const isUnsure = isOpen && isUnqualified && !isMember && !rest.config && mayFindOthers(overloads, rest.args);
  return call(context, syntax, parts, isUnsure ? NO_OVERLOADS : overloads);
}

const NAMED_CAST = /^(static|dynamic|reinterpret|const)_cast$/;

export function bindCall(context: Context, syntax: Syntax): Expr {
  const callee = syntax.field('function');
  if (!callee) return bindOpaque(context, syntax);
  const written = syntax.field('arguments')?.children ?? [];
  const rest = (): Parts => ({
    config: syntax.child('kernel_call_syntax')?.children.map((each) => bindExpression(context, each)),
    args: written.map((each) => bindExpression(context, each)),
  });
  const convert = (type: Type, keyword?: string): Expr => {
    const { args } = rest();
    const isCast = args.length === 1 && (keyword !== undefined || type.kind !== 'class');
    return isCast ? cast(context, syntax, type, args[0], keyword) : construct(context, syntax, type, args);
  };

  if (callee.type === 'field_expression') return callMember(context, syntax, callee, rest);
  const first = callee.firstToken.text;
  if (first === 'typeid' || first === 'noexcept') {
    written.forEach((each) => bindExpression(unevaluated(context), each));
    return emit(context, syntax, UNKNOWN, { kind: first === 'typeid' ? 'typeid' : 'opaque' });
  }
  const list = callee.field('arguments');
  if (list && NAMED_CAST.test(first) && callee.type === 'template_function') {
    return convert(templateArgumentsOf(context, list)[0] ?? UNKNOWN, first);
  }
  if (!isName(callee) || callee.type === 'primitive_type' || /^(unsigned|signed|long|short)$/.test(first)) {
    const type = asType(context, callee);
    return type ? convert(type) : callValue(context, syntax, bindExpression(context, callee), rest);
  }
  const resolution = resolveName(context, callee);
  const { entity } = resolution;
  if (!entity || entity.kind === 'functions') return callName(context, syntax, resolution, rest());
  const type = typeNamed(context, resolution);
  if (type) return convert(type);
  if (resolution.templateArguments) return bindOpaque(context, syntax);
  return callValue(context, syntax, bindResolved(context, callee, resolution), rest);
}
