import type { Finding, Place } from '../../common/findings';
import { lex, type Section } from './lexer';
import type { Range } from './tokens';

export type Extent = Pick<Finding, 'file' | 'line' | 'column' | 'endLine' | 'endColumn'>;

/** A stretch that begins right after a `{`, and that is read as if it were blank. */
export type Gap = Omit<Range, 'file'>;

/** One version of a file's text, and what can be known from that text alone. */
export class SourceFile {
  private lexed: Section[] | undefined;
  private starts: number[] | undefined;

  constructor(
    readonly path: string,
    readonly text: string,
    readonly gaps: readonly Gap[] = [],
  ) {}

  get sections(): readonly Section[] {
    return (this.lexed ??= lex(this));
  }

  private get lineStarts(): number[] {
    this.starts ??= [0, ...Array.from(this.text.matchAll(/\r\n?|\n/g), (found) => found.index + found[0].length)];
    return this.starts;
  }

  placeAt(offset: number): Place {
    const starts = this.lineStarts;
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    return { file: this.path, line: low + 1, column: offset - starts[low] + 1 };
  }

  offsetAt(line: number, column = 1): number {
    return (this.lineStarts[line - 1] ?? this.text.length) + column - 1;
  }

  /** The white space that a line begins with. */
  indentOf(line: number): string {
    return /^[ \t]*/.exec(this.text.slice(this.offsetAt(line), this.offsetAt(line + 1)))?.[0] ?? '';
  }

  get lineBreak(): string {
    return this.text.includes('\r\n') ? '\r\n' : '\n';
  }
}

export function extentOf({ file, start, end }: Range): Extent {
  const last = file.placeAt(end);
  return { ...file.placeAt(start), endLine: last.line, endColumn: last.column };
}
