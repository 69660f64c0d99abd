import type { Syntax } from '../../syntax/syntax';
import { constantOf } from '../constants';
import { Scope } from '../scope';
import type { Access, Class, Enumeration } from '../symbols';
import { classOf, classType, INT, UNKNOWN, type Type } from '../types';
import { newVariable, noteRegion, unevaluated, type Context } from './context';
import { bindDeclaration } from './declarations';
import { bindExpression } from './expressions';
import { resolveName, simpleName, splitName, typeNamed } from './names';
import { typeOfSpecifier } from './type-syntax';

/** Unnamed and local types are told apart by where they are written. */
function uniqueName({ scope }: Context, syntax: Syntax, name: string): string {
  if (name && !scope.function) return scope.qualify(name);
  const { file, start } = syntax.firstToken;
  return `${scope.function?.signature ?? ''}${scope.qualify(name)}@${file.path}:${start}`;
}

export function newClass(context: Context, syntax: Syntax, name: string): Class {
  const { scope, access, declarations } = context;
  const qualifiedName = uniqueName(context, syntax, name);
  const symbol: Class = {
    kind: 'class',
    name,
    qualifiedName,
    syntax,
    isUnion: syntax.type === 'union_specifier',
    scope: new Scope('class', scope, name ? scope.qualify(name) : qualifiedName),
    isComplete: false,
    bases: [],
    fields: [],
    methods: [],
    hasLayoutAttributes: false,
    memberOf: scope.home.class,
    localTo: scope.function,
    access: scope.home.class ? access : 'public',
    template: undefined,
    templateArguments: [],
    isGeneric: scope.isGeneric,
    lambda: undefined,
  };
  symbol.scope.class = symbol;
  declarations.classes.push(symbol);
  return symbol;
}

function bindBases(context: Context, symbol: Class): void {
  const clause = symbol.syntax.child('base_class_clause');
  let previous = clause?.start ?? 0;
  for (const base of clause?.children.filter((child) => child.type !== 'access_specifier') ?? []) {
    const isVirtual = base.stream.tokens.slice(previous, base.start).some((token) => token.text === 'virtual');
    const type = typeOfSpecifier(context, base);
    // A base must be complete, which also rules out cycles in faulty code.
    symbol.bases.push({ type: classOf(type)?.isComplete === false ? UNKNOWN : type, isVirtual });
    previous = base.end;
  }
}

/** The members of `union { ... };` are named as if they belonged to the scope around it. */
export function exposeAnonymousMembers({ scope }: Context, anonymous: Class): void {
  const { home } = scope;
  home.class?.fields.push(newVariable('', anonymous.syntax, { type: classType(anonymous), storage: 'field' }));
  for (const field of anonymous.fields) {
    const storage = home.class ? 'field' : home.function ? 'automatic' : 'static';
    const place = { storage, memberOf: home.class, owner: home.function } as const;
    home.declare(field.name, { ...field, ...place }, anonymous.syntax.start);
  }
}

export function bindClassBody(context: Context, symbol: Class): void {
  const { syntax, scope } = symbol;
  const members = syntax.field('body');
  if (!members) return;
  noteRegion(context, syntax, scope);
  if (symbol.name) scope.declare(symbol.name, { kind: 'type', type: classType(symbol) });
  bindBases(context, symbol);
  let access: Access = syntax.type === 'class_specifier' ? 'private' : 'public';
  for (const member of members.children) {
    if (member.type === 'access_specifier') access = member.text as Access;
    else bindDeclaration({ ...context, scope, access }, member);
  }
  const attributes = [
    ...syntax.annotations(syntax.start + 1, members.start),
    ...syntax.annotations(syntax.end, syntax.end),
  ];
  symbol.hasLayoutAttributes = attributes.some(({ name }) => /align|packed/.test(name));
  symbol.isComplete = !members.children.some((member) => member.hasError && member.type !== 'function_definition');
}

/** `struct S { ... }`, `struct S;`, or `struct S` as a mere mention. */
export function bindClassSpecifier(context: Context, syntax: Syntax): Type {
  const { scope } = context;
  const nameSyntax = syntax.field('name');
  const isDefinition = syntax.field('body') !== undefined;
  const name = nameSyntax ? simpleName(splitName(nameSyntax).last) : '';
  const isPlain = nameSyntax?.type === 'type_identifier';
  const isDeclaration = isDefinition || syntax.after === ';';

  let earlier: Type | undefined;
  if (isPlain && isDeclaration) {
    const own = scope.home.own(name);
    earlier = own?.kind === 'type' ? own.type : undefined;
  } else if (nameSyntax) {
    earlier = typeNamed(context, resolveName(context, nameSyntax));
    if (!isDefinition) return earlier ?? UNKNOWN;
  }
  let symbol = earlier && classOf(earlier);
  if (!symbol || (isDefinition && symbol.syntax.field('body'))) {
    symbol = newClass(context, syntax, name);
    if (isPlain) scope.home.declare(name, { kind: 'type', type: classType(symbol) }, syntax.start);
  }
  if (isDefinition) bindClassBody(context, Object.assign(symbol, { syntax }));
  return classType(symbol);
}

export function bindEnumSpecifier(context: Context, syntax: Syntax): Type {
  const { scope } = context;
  const [nameSyntax, base, list] = [syntax.field('name'), syntax.field('base'), syntax.field('body')];
  if (nameSyntax && !list && !base) return typeNamed(context, resolveName(context, nameSyntax)) ?? UNKNOWN;
  const name = nameSyntax?.text ?? '';
  const enumeration: Enumeration = {
    name,
    qualifiedName: uniqueName(context, syntax, name),
    scope: new Scope('block', scope, scope.qualify(name)),
    underlying: base ? typeOfSpecifier(context, base) : INT,
    isScoped: syntax.hasToken('class') || syntax.hasToken('struct'),
    localTo: scope.function,
    access: scope.home.class ? context.access : 'public',
  };
  const type: Type = { kind: 'enum', enumeration };
  if (name) scope.home.declare(name, { kind: 'type', type }, syntax.start);
  if (list) noteRegion(context, list, enumeration.scope);
  let next: bigint | undefined = 0n;
  for (const enumerator of list?.children ?? []) {
    const written = enumerator.field('value');
    const inside = unevaluated({ ...context, scope: enumeration.scope });
    const value: bigint | undefined = written ? constantOf(bindExpression(inside, written)) : next;
    for (const home of enumeration.isScoped ? [enumeration.scope] : [enumeration.scope, scope.home]) {
      home.declare(enumerator.firstToken.text, { kind: 'constant', type, value }, enumerator.start);
    }
    next = value === undefined ? undefined : value + 1n;
  }
  return type;
}
