import { splitName } from '../../model/bind/names';
import type { Expr } from '../../model/code';
import { append, memoized } from '../../model/memo';
import type { Program } from '../../model/program';
import type { Entity, Func } from '../../model/symbols';
import { useOf } from '../../model/uses';
import type { SourceFile } from '../../syntax/source-file';
import { isWritten, type Range, type Token } from '../../syntax/tokens';
import { macroAt, macrosOf, type DefinedMacro } from './macro-names';
import type { Named } from './named';
import { Namer } from './namer';
import { Resolver } from './resolver';

/** A name as it stands in a file. */
export interface Occurrence extends Range {
  /** Several where the overload, or a template's argument, decides. */
  meanings: Named[];
  isWrite: boolean;
  isLaunch: boolean;
  /** The function that it stands in. */
  within: Named | undefined;
  /** Whether the user's code would already mean something by another name in its place. */
  isTaken(name: string): boolean;
}

/** Where the name of an expression stands, and what the binder took it for. */
function bindingOf(expr: Expr): [index: number, name: string, Entity] | undefined {
  const last = expr.syntax.end - 1;
  if (expr.kind === 'variable' && expr.variable.name !== 'this') return [last, expr.variable.name, expr.variable];
  if (expr.kind === 'member') return expr.field && [last, expr.name, expr.field];
  const called = expr.kind === 'call' && !expr.constructs && expr.syntax.field('function');
  if (!called || expr.candidates.length === 0) return undefined;
  const overloads = expr.callee ? [expr.callee] : [...expr.candidates];
  return [splitName(called.field('field') ?? called).last.start, expr.name, { kind: 'functions', overloads }];
}

function outermost(func: Func | undefined): Func | undefined {
  return func?.enclosing ? outermost(func.enclosing) : func;
}

/** What each name means in one pass. */
export class ProgramNames {
  readonly resolver: Resolver;
  readonly namer: Namer;
  readonly macros: ReadonlyMap<string, DefinedMacro[]>;
  /** By token. The binder has chosen among overloads and seen templates' instances, so its word goes first. */
  private readonly bound = new Map<number, Entity[]>();
  private readonly writes = new Set<number>();

  constructor(readonly program: Program) {
    this.resolver = new Resolver(program.declarations);
    this.namer = new Namer(program.declarations);
    this.macros = macrosOf(program.source);
    const { tokens } = this.resolver;
    for (const expr of program.bodies.flatMap(({ expressions }) => expressions)) {
      const [index, name, entity] = bindingOf(expr) ?? [];
      if (index === undefined || !entity || tokens[index]?.text !== name) continue;
      append(this.bound, index, entity);
      if (entity.kind === 'variable' && /^(write|update)$/.test(useOf(expr).kind)) this.writes.add(index);
    }
    for (const func of program.declarations.functions.filter(({ role }) => role === 'function')) {
      for (const { name } of func.declarations)
        this.bound.set(splitName(name).last.start, [{ kind: 'functions', overloads: [func] }]);
    }
  }

  /** The index of the token that is written there. */
  indexAt(file: SourceFile, start: number): number {
    return this.resolver.tokens.findIndex((token) => token.start === start && token.file === file && isWritten(token));
  }

  /** Those of the tokens that pass the test. */
  occurrences(isWanted: (token: Token) => boolean): Occurrence[] {
    const found = [...this.macroOccurrences(isWanted), ...this.occurrencesAside(isWanted)];
    this.resolver.tokens.forEach((token, index) => {
      if (token.kind !== 'name') return;
      const places = (isWritten(token) ? [token] : this.inMacroBodies(token)).filter(isWanted);
      const occurrence = places.length > 0 && this.occurrenceAt(index);
      if (occurrence) found.push(...places.map(({ file, start, end }) => ({ ...occurrence, file, start, end })));
    });
    return found;
  }

  /** The arguments of `__launch_bounds__`, `#pragma unroll` and the like are no part of the stream. */
  private occurrencesAside(isWanted: (token: Token) => boolean): Occurrence[] {
    const { resolver, program } = this;
    const lists = [...program.declarations.annotations.values()].flat().map((each) => each.arguments);
    const counts = program.source.pragmas.filter(([first]) => first?.text === 'unroll').map((each) => each.slice(1));
    return [...lists, ...counts].flatMap((list) =>
      list.flatMap((token, at) => {
        if (token.kind !== 'name' || !isWritten(token) || !isWanted(token) || /^(\.|->)$/.test(list[at - 1]?.text))
          return [];
        const { file, start, end, text } = token;
        const index = resolver.tokens.findIndex((each) => each.file === file && each.start >= start);
        const outer = list[at - 1]?.text === '::' ? resolver.lookUp(list[at - 2]?.text, index) : undefined;
        const entity = outer ? resolver.memberOf(outer, text) : resolver.lookUp(text, index);
        const occurrence = entity && this.occurrenceAt(index, [entity]);
        return occurrence ? [{ ...occurrence, file, start, end }] : [];
      }),
    );
  }

  private occurrenceAt(
    index: number,
    entities = this.bound.get(index) ?? [this.resolver.entityAt(index) ?? []].flat(),
  ): Omit<Occurrence, keyof Range> | undefined {
    const { resolver, namer } = this;
    const meanings = entities.flatMap((entity) => namer.ofEntity(entity));
    if (meanings.length === 0) return undefined;
    const func = outermost(resolver.scopeAt(index).function);
    return {
      meanings,
      isWrite: this.writes.has(index),
      isLaunch: meanings[0].space === 'kernel' && this.opensLaunch(index + 1),
      within: func && namer.ofFunction(func),
      isTaken: (name) => {
        const container = resolver.isQualified(index) ? resolver.containerBefore(index) : undefined;
        const other = typeof container === 'object' ? container.member(name) : resolver.scopeAt(index).lookUp(name);
        return (
          this.macros.has(name) || (other !== undefined && (container !== undefined || !resolver.isQualified(index)))
        );
      },
    };
  }

  private opensLaunch(from: number): boolean {
    const { tokens } = this.resolver;
    for (let index = from; index < tokens.length && !/^[;(){}]$/.test(tokens[index].text); index++)
      if (tokens[index].text === '<<') return true;
    return false;
  }

  /** Where a token that came out of a macro is written. */
  private inMacroBodies({ text, expansion }: Token): Token[] {
    for (let link = expansion; link; link = link.outer) {
      const written = (this.macros.get(link.macro) ?? [])
        .filter(({ macro }) => !macro.parameters?.includes(text))
        .flatMap(({ macro }) => macro.body.filter((token) => token.text === text));
      if (written.length > 0) return written;
    }
    return [];
  }

  private macroOccurrences(isWanted: (token: Token) => boolean): Occurrence[] {
    const found: Occurrence[] = [];
    for (const { tokens, isDirective } of this.program.source.files.flatMap((file) => file.sections)) {
      if (isDirective && tokens[0]?.text === 'include') continue;
      tokens.forEach((token, index) => {
        const definitions = this.macros.get(token.text);
        if (!definitions || !isWanted(token)) return;
        const { macro, named } = macroAt(definitions, token);
        if (macro.parameters && !isDirective && tokens[index + 1]?.text !== '(') return;
        const { file, start, end } = token;
        const isTaken = (name: string): boolean => this.macros.has(name) || this.program.mentions(name);
        found.push({
          file,
          start,
          end,
          meanings: [named],
          isWrite: false,
          isLaunch: false,
          within: undefined,
          isTaken,
        });
      });
    }
    return found;
  }
}

export const namesIn = memoized((program: Program) => new ProgramNames(program));
