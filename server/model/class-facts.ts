import { expressionsOf } from './code';
import { isFromLibrary } from './library/prelude';
import type { Class, Func } from './symbols';
import { classOf, elementOf, referent, type Type } from './types';
import type { Syntax } from '../syntax/syntax';

/** Why a class has some property: the part of it that is to blame. */
export interface Cause {
  /** Such as `'Shape' has the virtual function 'area'`. */
  text: string;
  syntax: Syntax;
}

/** Nothing where a base that the model cannot see might. */
export function derivesFrom(derived: Class, base: Class): boolean | undefined {
  if (derived === base) return true;
  const answers = derived.bases.map(({ type }) => (type.kind === 'class' ? derivesFrom(type.class, base) : undefined));
  return answers.includes(true) || (answers.includes(undefined) || !derived.isComplete ? undefined : false);
}

/** The user's classes among an object and its subobjects, the object's own first. */
export function subobjectClasses(type: Type, found = new Set<Class>()): Class[] {
  const symbol = classOf(elementOf(type));
  if (symbol && !found.has(symbol) && !isFromLibrary(symbol)) {
    found.add(symbol);
    const captured = symbol.lambda?.captures.flatMap(({ variable, byReference }) =>
      variable && !byReference ? [referent(variable.type)] : [],
    );
    for (const part of [...symbol.bases, ...symbol.fields]) subobjectClasses(part.type, found);
    for (const part of captured ?? []) subobjectClasses(part, found);
  }
  return [...found];
}

function firstCause(type: Type, find: (symbol: Class) => Cause | undefined): Cause | undefined {
  return subobjectClasses(type).map(find).find(Boolean);
}

function ownVirtual({ name, syntax, methods, bases }: Class): Cause | undefined {
  const method = methods.find((each) => each.isVirtual);
  if (method) return { text: `'${name}' has the virtual function '${method.name}'`, syntax: method.syntax };
  const at = syntax.child('base_class_clause') ?? syntax;
  return bases.some((base) => base.isVirtual) ? { text: `'${name}' has a virtual base class`, syntax: at } : undefined;
}

export const whyVirtual = (type: Type): Cause | undefined => firstCause(type, ownVirtual);

export function isDefaultConstructor(method: Func): boolean {
  return method.role === 'constructor' && !method.template && method.parameters.every((each) => each.initializerSyntax);
}

function specialMemberName(method: Func): string | undefined {
  const [first, second] = method.parameters;
  const takesOwnClass =
    first && classOf(referent(first.type)) === method.memberOf && (!second || second.initializerSyntax);
  const verb = first?.type.kind === 'reference' && first.type.isRvalue ? 'move' : 'copy';
  if (method.role === 'destructor') return 'destructor';
  if (isDefaultConstructor(method)) return 'default constructor';
  if (!takesOwnClass || method.template) return undefined;
  return method.role === 'constructor'
    ? `${verb} constructor`
    : method.name === 'operator='
      ? `${verb} assignment`
      : undefined;
}

const OWNING_LIBRARY_TYPE =
  /^(std::(vector|string|map|unordered_map|set|list|deque|function|shared_ptr|unique_ptr)|thrust::(device|host)_vector)$/;

/** The name of a library's type that owns memory, where the type is one. */
export function owningLibraryType(type: Type): string | undefined {
  return type.kind === 'unknown' && OWNING_LIBRARY_TYPE.test(type.name ?? '') ? type.name : undefined;
}

export function whyNotTrivial(type: Type): Cause | undefined {
  return firstCause(type, ({ name, methods, fields }) => {
    // What copies or destroys is the more telling cause, so the default constructor comes last.
    const provided = methods.filter((method) => !method.special && specialMemberName(method));
    const method = provided.find((each) => !isDefaultConstructor(each)) ?? provided[0];
    if (method) return { text: `'${name}' has a ${specialMemberName(method)} of its own`, syntax: method.syntax };
    const owner = fields.find((field) => owningLibraryType(elementOf(field.type)));
    if (owner) return { text: `'${name}' holds a ${owningLibraryType(elementOf(owner.type))}`, syntax: owner.syntax };
    const preset = fields.find((field) => field.initializerSyntax);
    return preset && { text: `'${name}' has a default value for '${preset.name}'`, syntax: preset.syntax };
  });
}

export function destructorsOf(type: Type): Func[] {
  return subobjectClasses(type).flatMap(({ methods }) => methods.filter((method) => method.role === 'destructor'));
}

/** What a constructor runs without saying so: the default constructors of bases and fields, and default member values. */
export function implicitConstructors(type: Type, constructor: Func | undefined): Func[] {
  const symbol = classOf(elementOf(type));
  const body = constructor?.body();
  if (!symbol || (constructor && !body && !constructor.special)) return [];
  const built = new Set(body?.calls.filter((call) => call.constructs).map((call) => classOf(call.type)));
  const assigned = new Set(body ? expressionsOf(body, 'member').map((member) => member.field) : []);
  const fields = symbol.fields.filter((field) => !assigned.has(field));
  const presets = fields.flatMap(
    ({ initializer }) => initializer?.body.calls.flatMap(({ callee }) => callee ?? []) ?? [],
  );
  const defaults = [...symbol.bases, ...fields.filter((field) => !field.initializerSyntax)].flatMap((part) => {
    const inner = classOf(elementOf(part.type));
    // Faulty code may have a class contain itself.
    if (!inner || built.has(inner) || subobjectClasses(part.type).includes(symbol)) return [];
    const own = inner.methods.find(isDefaultConstructor);
    return own && !own.special ? [own] : implicitConstructors(part.type, undefined);
  });
  return [...presets, ...defaults];
}
