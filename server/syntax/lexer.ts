import type { SourceFile } from './source-file';
import type { Token, TokenKind } from './tokens';

/** One directive without its `#`, or all the tokens between two directives. */
export interface Section {
  isDirective: boolean;
  tokens: Token[];
  /** The range in the file, which for a directive includes the `#`. */
  start: number;
  end: number;
}

const SPACE = /(?:[^\S\r\n]+|\\[ \t]*(?:\r\n?|\n)|\/\/(?:\\\r?\n|[^\r\n])*|\/\*[^]*?(?:\*\/|$))+/y;
const LINE_BREAK = /[\r\n]+/y;
const SPLICE = /\\\r?\n/g;

const PATTERNS: [TokenKind, RegExp][] = [
  ['string', /(?:u8|[uUL])?(?:R"([^\s()\\]{0,16})\([^]*?\)\1"|"(?:\\\r\n|\\[^]|[^"\\\r\n])*")(?:_(?!_)\w*|sv?\b)?/y],
  ['character', /(?:u8|[uUL])?'(?:\\.|[^'\\\r\n])+'/y],
  ['name', /[A-Za-z_$\u00c0-\uffff](?:[\w$\u00c0-\uffff]|\\\r?\n(?=\w))*/y],
  ['number', /\.?\d(?:[eEpP][+-]|'\w|[\w.])*/y],
  ['punctuation', /<=>|\.\.\.|->\*?|<<=?|>>=?|\+\+|--|&&|\|\||##|::|\.\*|[-+*/%&|^<>=!]=|[^]/y],
];

function matchAt(pattern: RegExp, text: string, offset: number): number | undefined {
  pattern.lastIndex = offset;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

/** The kind and the end of the token at `offset`. Any character is a token if nothing longer fits. */
export function scanToken(text: string, offset: number): { kind: TokenKind; end: number } {
  for (const [kind, pattern] of PATTERNS) {
    const end = matchAt(pattern, text, offset);
    if (end !== undefined) return { kind, end };
  }
  return { kind: 'punctuation', end: text.length };
}

export function lex(file: SourceFile): Section[] {
  const { text } = file;
  const sections: Section[] = [];
  let section: Section | undefined;
  let atLineStart = true;
  for (let offset = 0; ;) {
    const start = matchAt(SPACE, text, offset) ?? offset;
    if (start >= text.length) return sections;
    const nextLine = matchAt(LINE_BREAK, text, start);
    if (nextLine !== undefined) {
      if (section?.isDirective) section = undefined;
      atLineStart = true;
      offset = nextLine;
      continue;
    }

    const { kind, end } = scanToken(text, start);
    const written = text.slice(start, end);
    const isDirective = atLineStart && written === '#';
    if (isDirective || !section) sections.push((section = { isDirective, tokens: [], start, end }));
    if (!isDirective) {
      const spaceBefore = atLineStart || start > offset;
      const spelling = written.includes('\\') ? written.replace(SPLICE, '') : written;
      section.tokens.push({ kind, text: spelling, spaceBefore, expansion: undefined, file, start, end });
    }
    section.end = offset = end;
    atLineStart = false;
  }
}
