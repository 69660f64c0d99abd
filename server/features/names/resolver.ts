import type { Declarations } from '../../model/bind/context';
import type { Scope } from '../../model/scope';
import type { Entity } from '../../model/symbols';
import { classType, decayed, pointee, referent, UNKNOWN, type Type } from '../../model/types';
import { openerOf, type Token } from '../../syntax/tokens';
import { toolkitTypeOf } from '../toolkit/catalogue';
import { templateHeadStart } from './signatures';

/** What holds members: a scope of the model's, or else the qualified name of a toolkit's class or namespace. */
export type Container = Scope | string;

/** What a pointer, an array or a library's container leads to. */
function targetOf(given: Type, operator: string): Type {
  const type = referent(given);
  const overloaded = type.kind === 'class' ? type.class.scope.member(`operator${operator}`) : undefined;
  if (overloaded?.kind === 'functions') return overloaded.overloads[0].returns;
  return pointee(type) ?? (type.kind === 'unknown' ? type.arguments?.[0] : undefined) ?? type;
}

function containerOf(given: Type): Container | undefined {
  const type = decayed(given);
  if (type.kind === 'pointer') return containerOf(type.to);
  if (type.kind === 'class') return type.class.scope;
  if (type.kind === 'enum') return type.enumeration.scope;
  if (type.kind !== 'unknown') return undefined;
  return [...(type.template?.instances.values() ?? [])][0]?.scope ?? type.name;
}

function typeOf(entity: Entity | undefined): Type {
  switch (entity?.kind) {
    case 'variable':
    case 'type':
      return entity.type;
    case 'functions':
      return entity.overloads[0]?.returns ?? UNKNOWN;
    case 'class-template':
      return { kind: 'unknown', template: entity };
    case 'foreign':
      return { kind: 'unknown', name: toolkitTypeOf(entity.name) ?? entity.name };
    default:
      return UNKNOWN;
  }
}

function containerNamed(entity: Entity | undefined): Container | undefined {
  return entity?.kind === 'namespace' ? entity.scope : containerOf(typeOf(entity));
}

/** Looks names up by the tokens around them. It needs no tree, so it also serves a statement that is half typed. */
export class Resolver {
  readonly tokens: readonly Token[];
  private readonly scopes: Scope[];

  constructor(private readonly declarations: Declarations) {
    const tokens = (this.tokens = declarations.tokens);
    this.scopes = new Array<Scope>(tokens.length).fill(declarations.global);
    const regions = declarations.regions.map((each) => ({ ...each, start: templateHeadStart(tokens, each.start) }));
    for (const { start, end, scope } of regions.sort((a, b) => b.end - b.start - (a.end - a.start)))
      this.scopes.fill(scope, start, end);
  }

  scopeAt(index: number): Scope {
    return this.scopes[index] ?? this.declarations.global;
  }

  /** Whether the name follows `.`, `->` or `::`, and so is looked up in a container. */
  isQualified(index: number): boolean {
    return /^(\.|->|::)$/.test(this.tokens[index - 1]?.text);
  }

  /** Nothing where its type is not known. */
  containerBefore(index: number): Container | undefined {
    const [left, operator] = [this.tokens[index - 2], this.tokens[index - 1].text];
    if (!left) return undefined;
    if (operator === '.' && /^[{,]$/.test(left.text)) return this.initializedAt(index - 2);
    if (operator !== '::') {
      const type = this.typeEndingAt(index - 2);
      return containerOf(operator === '->' ? targetOf(type, operator) : type);
    }
    const name = this.nameEndingAt(index - 2);
    if (name === undefined || left.text === 'return') return this.declarations.global;
    return containerNamed(this.entityAt(name));
  }

  /** As after `outer::`, where the user's code declares both. */
  memberOf(outer: Entity, name: string): Entity | undefined {
    const container = containerNamed(outer);
    return typeof container === 'object' ? container.member(name) : undefined;
  }

  /** A name that the user's code does not declare is `foreign`. */
  entityAt(index: number): Entity | undefined {
    const name = this.tokens[index].text;
    if (!this.isQualified(index)) return this.lookUp(name, index);
    const container = this.containerBefore(index);
    if (typeof container !== 'object')
      return container ? { kind: 'foreign', name: `${container}::${name}` } : undefined;
    const found = container === this.declarations.global ? container.lookUp(name) : container.member(name);
    return found ?? { kind: 'foreign', name: container.qualify(name) };
  }

  /** A local is not seen before its declaration. */
  lookUp(name: string, index: number): Entity {
    for (let scope: Scope | undefined = this.scopeAt(index); scope; scope = scope.parent) {
      const entity = scope.member(name);
      const isLater = scope.kind === 'block' && entity?.kind === 'variable' && entity.syntax.start > index;
      if (entity && !(isLater && entity.storage !== 'parameter')) return entity;
    }
    const imported = this.importsAt(index)
      .map((namespace) => `${namespace}::${name}`)
      .find((qualified) => toolkitTypeOf(qualified) !== undefined);
    return { kind: 'foreign', name: imported ?? name };
  }

  /** The namespaces of the using-directives in force. */
  importsAt(index: number): string[] {
    const names: string[] = [];
    for (let scope: Scope | undefined = this.scopeAt(index); scope; scope = scope.parent)
      names.push(...scope.imports.map(({ qualifiedName }) => qualifiedName));
    return names;
  }

  /** The index of the name that ends here, with or without template arguments. */
  private nameEndingAt(index: number): number | undefined {
    const at = /^>>?$/.test(this.tokens[index]?.text) ? openerOf(this.tokens, index) - 1 : index;
    return this.tokens[at]?.kind === 'name' ? at : undefined;
  }

  /** An `auto` that the model could not deduce may come from a call of the toolkit. */
  private typeOfName(index: number): Type {
    const entity = this.entityAt(index);
    const type = typeOf(entity);
    const end = entity?.kind === 'variable' ? entity.initializerSyntax?.end : undefined;
    return end !== undefined && end <= index && containerOf(type) === undefined ? this.typeEndingAt(end - 1) : type;
  }

  private typeEndingAt(index: number): Type {
    const text = this.tokens[index]?.text;
    if (text === 'this') {
      const owner = this.scopeAt(index).enclosingClass;
      return owner ? classType(owner) : UNKNOWN;
    }
    if (text !== ']' && text !== ')') {
      const name = this.nameEndingAt(index);
      return name === undefined ? UNKNOWN : this.typeOfName(name);
    }
    const open = openerOf(this.tokens, index);
    if (open < 0) return UNKNOWN;
    if (text === ']') return targetOf(this.typeEndingAt(open - 1), '[]');
    const called = containerOf(this.typeEndingAt(open - 1));
    const isCall = called !== undefined && called !== this.tokens[open - 1].text;
    if (isCall) return this.typeEndingAt(open - 1);
    const isCast = this.tokens[open + 1].text === '(';
    return this.typeEndingAt(isCast ? open + 2 : index - 1);
  }

  /** The class of `T object = { .a = 1, .b = 2 }`, from a token of the list itself. */
  private initializedAt(index: number): Container | undefined {
    let at = index;
    while (at >= 0 && this.tokens[at].text !== '{')
      at = this.tokens[at].text === '}' ? openerOf(this.tokens, at) - 1 : at - 1;
    return containerOf(this.typeEndingAt(this.tokens[at - 1]?.text === '=' ? at - 2 : at - 1));
  }
}
