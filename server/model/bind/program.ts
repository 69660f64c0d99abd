import path from 'node:path';
import { separateAnnotations } from '../../syntax/annotations';
import { outline, type Chunk, type NamespaceChunk } from '../../syntax/outline';
import { DEEPEST_NODE, type Parser } from '../../syntax/parser';
import { Syntax } from '../../syntax/syntax';
import type { Token } from '../../syntax/tokens';
import { Scope } from '../scope';
import { newBody, newFunction, noteRegion, type Context, type Declarations } from './context';
import { bindDeclaration } from './declarations';

const MOST_INSTANCES = 3000;

function enter(outer: Scope, { names, isInline }: NamespaceChunk): Scope {
  let scope = outer;
  for (const name of names.length > 0 ? names : ['']) {
    const own = scope.own(name);
    const inner =
      own?.kind === 'namespace' ? own.scope : new Scope('namespace', scope, scope.qualify(name || '{unnamed}'));
    if (own?.kind !== 'namespace') {
      // The user may add to a namespace of the library, which is shared and so stays as it is.
      const library = scope.qualifiedName === '' ? scope.parent?.own(name) : undefined;
      if (library?.kind === 'namespace') inner.imports.push(library.scope);
      inner.isInline = isInline;
      inner.isAmbient = scope.isAmbient;
      if (isInline || name === '') scope.imports.push(inner);
      scope.declare(name, { kind: 'namespace', scope: inner });
    }
    scope = inner;
  }
  return scope;
}

function tooDeep({ range: { file, start } }: Syntax): string {
  return `the declaration at ${path.basename(file.path)}:${file.placeAt(start).line} is nested more than ${DEEPEST_NODE} deep`;
}

export interface ProgramInput {
  tokens: readonly Token[];
  parser: Parser;
  /** The scope around the global one. Absent for the library itself. */
  library: Scope | undefined;
  isIncomplete: boolean;
}

/** Binds every declaration of one pass. Function bodies follow on demand. */
export function bindProgram({ tokens, parser, library, isIncomplete }: ProgramInput): Declarations {
  parser.beginProgram();
  const stream = separateAnnotations(tokens, isIncomplete);
  const declarations: Declarations = {
    ...stream,
    parser,
    global: new Scope('namespace', library),
    isLibrary: !library,
    isIncomplete,
    functions: [],
    variables: [],
    classes: [],
    inspected: [],
    templateValues: [],
    regions: [],
    instancesLeft: MOST_INSTANCES,
    nesting: 0,
  };
  declarations.global.isAmbient = !library;
  const whole = new Syntax(
    { type: 'translation_unit', field: null, start: 0, end: stream.tokens.length, hasError: false, children: [] },
    0,
    stream,
  );
  const body = newBody(newFunction('', whole, declarations.global, { role: 'initializer' }));

  const bindAll = (chunks: readonly Chunk[], scope: Scope): void => {
    const context: Context = { declarations, scope, body, access: 'public' };
    for (const chunk of chunks) {
      if (chunk.kind === 'namespace') {
        const inner = enter(scope, chunk);
        noteRegion(context, chunk, inner);
        bindAll(chunk.chunks, inner);
      } else {
        for (const syntax of parser.declarations(stream, chunk.start, chunk.end)) {
          if (syntax.isCut) declarations.limitMet ??= tooDeep(syntax);
          bindDeclaration(context, syntax);
        }
      }
    }
  };
  bindAll(outline(stream.tokens), declarations.global);
  return declarations;
}
