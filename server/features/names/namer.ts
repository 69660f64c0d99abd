import type { Declarations } from '../../model/bind/context';
import { isFromLibrary } from '../../model/library/prelude';
import type { Scope } from '../../model/scope';
import type { Class, Entity, Func, Variable } from '../../model/symbols';
import { classOf, typeName } from '../../model/types';
import type { Syntax } from '../../syntax/syntax';
import { closerOf, rangeOver, type Token } from '../../syntax/tokens';
import { toolkitName } from '../toolkit/catalogue';
import { anchorOf, labelled, undeclared, type Declaration, type Named, type NameKind } from './named';
import { signatureOf, templateHeadStart, variableLabel } from './signatures';

interface Home {
  name: string;
  scope: Scope;
  /** The entity's name is the first token from here on that spells it. */
  position: number;
}

const shown = (qualifiedName: string): string => qualifiedName.replaceAll('{unnamed}::', '');

function declaration(name: Token, whole: Syntax | undefined, isDefinition: boolean): Declaration {
  return { name, extent: whole ? rangeOver(name, whole.range) : name, isDefinition };
}

function declared(parts: Omit<Named, 'anchors'>, others: Declaration[] = []): Named {
  const qualifiedName = shown(parts.qualifiedName);
  const declarations = parts.declarations.filter(({ name }) => !name.file.path.startsWith('<'));
  if (declarations.length === 0) return toolkitName(qualifiedName) ?? undeclared({ ...parts, qualifiedName });
  const anchors = [...declarations, ...others].map(({ name }) => `${parts.name} ${anchorOf(name)}`);
  return { ...parts, qualifiedName, declarations, anchors };
}

function declarationsOf({ declarations, name: own }: Func): Declaration[] {
  return declarations.map(({ name, syntax }) => {
    const token = name.tokens.findLast(({ text }) => text === own) ?? name.lastToken;
    return declaration(token, syntax, syntax.type === 'function_definition');
  });
}

/** The virtual functions that a method overrides. They and it can only be renamed together. */
function overriddenBy(method: Func, owner: Class | undefined): Func[] {
  const bases = owner?.bases.flatMap(({ type }) => classOf(type) ?? []) ?? [];
  const list = ({ signature }: Func): string => signature.slice(signature.indexOf('('));
  return bases.flatMap((base) => [
    ...base.methods.filter((each) => each.isVirtual && each.name === method.name && list(each) === list(method)),
    ...overriddenBy(method, base),
  ]);
}

/** Says of the model's entities what they are called, and where they are declared. */
export class Namer {
  private readonly homes = new Map<Entity, Home>();
  private readonly known = new Map<object, Named>();

  constructor(private readonly declarations: Declarations) {
    const visited = new Set<Scope>();
    const visit = (scope: Scope | undefined, start: number): void => {
      if (!scope || visited.has(scope)) return;
      visited.add(scope);
      visit(scope.parent, start);
      for (const [name, { entity, position }] of scope.names) {
        const from = scope.kind === 'template' ? templateHeadStart(declarations.tokens, start) : position;
        if (entity.kind === 'namespace') visit(entity.scope, start);
        // A using-declaration repeats an entity later on.
        if (from < (this.homes.get(entity)?.position ?? Infinity))
          this.homes.set(entity, { name, scope, position: from });
      }
    };
    visit(declarations.global, 0);
    for (const { scope, start } of declarations.regions) visit(scope, start);
    for (const { scope, syntax } of declarations.classes) visit(scope, syntax.start);
  }

  /** All that the user's code declares outside functions. */
  get globals(): Named[] {
    const functions = this.declarations.functions.filter(
      ({ role, isInstance }) => role !== 'initializer' && !isInstance,
    );
    const others = [...this.homes]
      .filter(([{ kind }, { scope }]) => kind !== 'functions' && !scope.isInstance && !scope.function)
      .flatMap(([entity]) => this.ofEntity(entity));
    const all = new Set([...functions.map((func) => this.ofFunction(func)), ...others]);
    return [...all].filter(({ isLocal, declarations }) => !isLocal && declarations.length > 0);
  }

  /** Several for a set of overloads, and none where nothing is known of it. */
  ofEntity(entity: Entity): Named[] {
    if (entity.kind === 'functions') return entity.overloads.map((func) => this.ofFunction(func));
    if (entity.kind === 'variable') return [this.once(entity, () => this.ofVariable(entity))];
    if (entity.kind === 'foreign') return [toolkitName(entity.name) ?? []].flat();
    if (entity.kind === 'class-template') return [this.ofClass(entity, entity.primary.syntax)];
    const home = this.homes.get(entity);
    const symbol = entity.kind === 'type' && home?.scope.kind !== 'template' ? classOf(entity.type) : undefined;
    if (symbol?.syntax.field('name') && symbol.name === (home?.name ?? symbol.name)) {
      return [this.ofClass(symbol.template ?? symbol, symbol.template?.primary.syntax ?? symbol.syntax)];
    }
    return home ? [this.once(entity, () => this.ofPlain(entity, home))] : [];
  }

  ofFunction(given: Func): Named {
    const func = given.instanceOf ?? given;
    return this.once(func, () => {
      const { name, qualifiedName, space, role, memberOf, declarations, isStatic, signature } = func;
      const specializations = func.template?.specializations ?? [];
      const isExternal = !memberOf && !isStatic && !signature.includes('{unnamed}');
      return declared(
        {
          kind: role === 'constructor' ? role : memberOf ? 'method' : 'function',
          name,
          qualifiedName,
          space,
          signatures: declarations.slice(-1).map((each) => signatureOf(func, each)),
          declarations: [func, ...specializations].flatMap(declarationsOf),
          linkName: isExternal ? signature : undefined,
          isLocal: memberOf?.localTo !== undefined,
        },
        overriddenBy(func, memberOf).flatMap(declarationsOf),
      );
    });
  }

  private once(key: object, make: () => Named): Named {
    const named = this.known.get(key) ?? make();
    this.known.set(key, named);
    return named;
  }

  private ofVariable(variable: Variable): Named {
    const { name, storage, space, memberOf, owner, specifiers, syntax, type } = variable;
    const isLocal = owner !== undefined || storage === 'parameter' || storage === 'automatic';
    const qualifiedName = (isLocal ? undefined : (memberOf?.scope ?? this.homes.get(variable)?.scope))?.qualify(name);
    const earlier = this.declarations.variables.filter((each) => each.variable === variable).map((each) => each.name);
    const isInternal = specifiers.keywords.has('static') || (type.isConst && !specifiers.keywords.has('extern'));
    return declared({
      kind: storage === 'parameter' || storage === 'field' ? storage : 'variable',
      name,
      qualifiedName: qualifiedName ?? name,
      space: space ?? (storage === 'static' && isFromLibrary(variable) ? 'device' : undefined),
      signatures: labelled(variableLabel(variable)),
      declarations: [...new Set([...earlier, syntax])].map((each) =>
        declaration(each.lastToken, undefined, each === syntax && (variable.isDefined || storage === 'field')),
      ),
      linkName:
        storage === 'static' && !isInternal && !qualifiedName?.includes('{unnamed}') ? qualifiedName : undefined,
      isLocal,
    });
  }

  private ofClass(symbol: Pick<Class, 'name' | 'qualifiedName'>, syntax: Syntax): Named {
    return this.once(symbol, () => {
      const { name } = symbol;
      const isLocal = symbol.qualifiedName.includes('@');
      const qualifiedName = isLocal ? name : symbol.qualifiedName;
      const token = syntax.field('name')?.tokens.findLast(({ text }) => text === name) ?? syntax.firstToken;
      return declared({
        kind: 'class',
        name,
        qualifiedName,
        signatures: labelled(`${syntax.firstToken.text} ${shown(qualifiedName)}`),
        declarations: [declaration(token, syntax, syntax.field('body') !== undefined)],
        linkName: isLocal ? undefined : `class ${qualifiedName}`,
        isLocal,
      });
    });
  }

  /** For the entities that keep no syntax of their own. */
  private ofPlain(entity: Entity, { name, scope, position }: Home): Named {
    const [kind, label] = describePlain(entity, name, scope);
    const isLocal = scope.kind === 'template' || scope.function !== undefined;
    const isEnumerator = entity.kind === 'constant' && entity.type.kind === 'enum' && !entity.type.enumeration.isScoped;
    const qualifiedName = isLocal
      ? name
      : (isEnumerator && scope.kind === 'block' ? scope.home.parent : scope)?.qualify(name);
    const named = declared({
      kind,
      name,
      qualifiedName: qualifiedName ?? name,
      signatures: labelled(label),
      declarations: scope.namespace.isAmbient ? [] : this.declarationsFrom(position, name, kind),
      isLocal,
    });
    // Any file may open a namespace again.
    return kind === 'namespace' ? { ...named, anchors: [`namespace ${named.qualifiedName}`] } : named;
  }

  private declarationsFrom(position: number, name: string, kind: NameKind): Declaration[] {
    const { tokens } = this.declarations;
    const found: Declaration[] = [];
    for (let at = position; at < tokens.length && (kind === 'namespace' || found.length === 0); at++) {
      const opensBlock = tokens[at + 1]?.text === '{';
      const opensNamespace = /^(namespace|::)$/.test(tokens[at - 1]?.text) && tokens[at - 2]?.text !== 'using';
      if (
        tokens[at].text !== name ||
        (kind === 'namespace' && !(opensNamespace && /^[{=]$/.test(tokens[at + 1]?.text)))
      )
        continue;
      const last = (opensBlock && tokens[closerOf(tokens, at + 1)]) || tokens[at];
      found.push({ name: tokens[at], extent: rangeOver(tokens[at], last), isDefinition: true });
    }
    return found;
  }
}

function describePlain(entity: Entity, name: string, scope: Scope): [NameKind, label: string] {
  if (scope.kind === 'template') return ['type-parameter', entity.kind === 'type' ? `typename ${name}` : name];
  if (entity.kind === 'namespace') return ['namespace', `namespace ${shown(entity.scope.qualifiedName)}`];
  if (entity.kind === 'constant') return ['constant', entity.value === undefined ? name : `${name} = ${entity.value}`];
  if (entity.kind === 'alias-template') return ['type', `using ${name} = ${entity.alias.syntax.text}`];
  const target = entity.kind === 'type' ? typeName(entity.type) : name;
  if (target !== name) return ['type', `using ${name} = ${target}`];
  return entity.kind === 'type' && entity.type.kind === 'enum' ? ['enum', `enum ${name}`] : ['class', `struct ${name}`];
}
