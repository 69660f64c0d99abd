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
const SPLICE = /\\\r?\n/g;

/** Each with the characters that it can begin with. */
const PATTERNS: [TokenKind, first: RegExp, whole: RegExp][] = [
  [
    'string',
    /[uULR"]/,
    /(?:u8|[uUL])?(?:R"([^\s()\\]{0,16})\([^]*?\)\1"|"(?:\\\r\n|\\[^]|[^"\\\r\n])*")(?:_(?!_)\w*|sv?\b)?/y,
  ],
  ['character', /[uUL']/, /(?:u8|[uUL])?'(?:\\.|[^'\\\r\n])+'/y],
  ['name', /[A-Za-z_$\u00c0-\uffff]/, /[A-Za-z_$\u00c0-\uffff](?:[\w$\u00c0-\uffff]|\\\r?\n(?=\w))*/y],
  ['number', /[.\d]/, /\.?\d(?:[eEpP][+-]|'\w|[\w.])*/y],
  ['punctuation', /[-+*/%&|^<>=!.#:]/, /<=>|\.\.\.|->\*?|<<=?|>>=?|\+\+|--|&&|\|\||##|::|\.\*|[-+*/%&|^<>=!]=/y],
];

/** By the code of an ASCII character. */
const PATTERNS_FROM = Array.from({ length: 128 }, (_, code) =>
  PATTERNS.filter(([, first]) => first.test(String.fromCharCode(code))),
);
const MAY_BE_SPACE = Array.from({ length: 128 }, (_, code) => /[\s\\/]/.test(String.fromCharCode(code)));

function matchAt(pattern: RegExp, text: string, offset: number): number | undefined {
  pattern.lastIndex = offset;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

/** The kind and the end of the token at `offset`. Any character is a token if nothing longer fits. */
export function scanToken(text: string, offset: number): { kind: TokenKind; end: number } {
  for (const pattern of PATTERNS_FROM[text.charCodeAt(offset)] ?? PATTERNS) {
    const end = matchAt(pattern[2], text, offset);
    if (end !== undefined) return { kind: pattern[0], end };
  }
  return { kind: 'punctuation', end: Math.min(offset + 1, text.length) };
}

export function lex(file: SourceFile): Section[] {
  const { text } = file;
  const sections: Section[] = [];
  let section: Section | undefined;
  const gapEnds = new Map(file.gaps.map(({ start, end }) => [start, end]));
  let atLineStart = true;
  for (let offset = 0; ;) {
    const start = MAY_BE_SPACE[text.charCodeAt(offset)] === false ? offset : (matchAt(SPACE, text, offset) ?? offset);
    if (start >= text.length) return sections;
    if (text[start] === '\n' || text[start] === '\r') {
      if (section?.isDirective) section = undefined;
      atLineStart = true;
      offset = start + 1;
      continue;
    }

    const { kind, end } = scanToken(text, start);
    const written = text.slice(start, end);
    const isDirective = atLineStart && written === '#';
    if (isDirective || !section) sections.push((section = { isDirective, tokens: [], start, end }));
    if (!isDirective) {
      const spaceBefore = atLineStart || start > offset;
      const spelling = written.length > 2 && written.includes('\\') ? written.replace(SPLICE, '') : written;
      section.tokens.push({ kind, text: spelling, spaceBefore, expansion: undefined, file, start, end });
    }
    section.end = end;
    offset = (written === '{' && gapEnds.get(end)) || end;
    atLineStart = false;
  }
}
