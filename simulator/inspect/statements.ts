// Finds where the statement on each line begins. Debug information has only the lines of expressions.
import { scanToken, skipSpace } from '../../common/scanner';
import type { Location, SourceLines } from '../ir/locations';
import type { MetadataNode } from '../ir/metadata';

const CONTROL = /^(if|for|while|switch|constexpr|catch)$/;
const OPERATOR = /^([-+*/%&|^<>=!]=?|[?,.]|&&|\|\||<<=?|>>=?|->|::)$/;

/** The statement that is being read in one pair of braces. */
interface Statement {
  line?: number;
  /** For each open bracket, whether it holds the condition of an `if` or the like. */
  brackets: boolean[];
  hasQuestion: boolean;
}

function* tokensOf(text: string): Generator<{ token: string; line: number }> {
  let line = 1;
  let isDirective = false;
  for (let offset = 0; offset < text.length;) {
    const spaceEnd = skipSpace(text, offset);
    const end = spaceEnd > offset ? spaceEnd : scanToken(text, offset).end;
    const token = text.slice(offset, end);
    isDirective = token !== '\n' && (isDirective || token === '#');
    if (spaceEnd === offset && token !== '\n' && !isDirective) yield { token, line };
    line += token.split('\n').length - 1;
    offset = end;
  }
}

/**
 * Maps each line that goes on with a statement to that statement's first line. A line does so only inside brackets or
 * beside an operator, since a macro may hide the semicolon before it.
 */
export function continuedLines(lines: readonly string[]): Map<number, number> {
  const continued = new Map<number, number>();
  const outer: Statement[] = [];
  let current: Statement = { brackets: [], hasQuestion: false };
  let last = { token: '', line: 0 };
  for (const { token, line } of tokensOf(lines.join('\n'))) {
    const { brackets } = current;
    if (line > last.line && current.line !== undefined) {
      const joins = (text: string): boolean => OPERATOR.test(text) || text === ':';
      const goesOn =
        brackets.length > 0 || joins(last.token) || last.token === 'return' || joins(token) || /^[([;]$/.test(token);
      if (goesOn) continued.set(line, current.line);
      else current.line = undefined;
    }
    current.line ??= line;
    let ends = brackets.length === 0 && (/^(;|else|do)$/.test(token) || (token === ':' && !current.hasQuestion));
    if (token === '?') current.hasQuestion = true;
    else if (token === '(' || token === '[') brackets.push(CONTROL.test(last.token));
    else if (token === ')' || token === ']') ends = brackets.pop() === true && brackets.length === 0;
    else if (token === '{') {
      outer.push(current);
      // The values of an initializer belong to its statement, and the body of a function or a lambda does not.
      const holdsValues = /^([=(,]|return)$/.test(last.token) || (last.token === '{' && brackets.length > 0);
      current = holdsValues ? { ...current, brackets: [false] } : { brackets: [], hasQuestion: false };
    } else if (token === '}') {
      current = outer.pop() ?? current;
      ends = current.brackets.length === 0;
    }
    if (ends) current = { brackets: [], hasQuestion: false };
    last = { token, line };
  }
  return continued;
}

export class Statements {
  private readonly files = new Map<string, Map<number, number>>();

  constructor(private readonly source: SourceLines) {}

  /** The location itself, unless it is on a later line of its statement. */
  startOf(at: Location): Location {
    const continued = this.files.get(at.file) ?? continuedLines(this.source.linesOf(at.file));
    this.files.set(at.file, continued);
    const line = continued.get(at.line);
    let scope: MetadataNode | undefined = at.scope;
    while (scope && scope.kind !== 'DISubprogram') scope = scope.node('scope');
    // A lambda's body is no part of the statement around it.
    return line === undefined || line < (scope?.number('line') ?? 0) ? at : { ...at, line, byteColumn: 0 };
  }
}
