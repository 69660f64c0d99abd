import type { SourceFile } from '../../syntax/source-file';

/** Lines start at 1, and the last is hidden too. */
export interface Fold {
  first: number;
  last: number;
  kind?: 'comment' | 'imports' | 'region';
}

/** In the text between two tokens. */
const COMMENT = /\/\*[^]*?\*\/|^[ \t]*\/\/.*(?:\r?\n[ \t]*\/\/.*)*/gm;

function commentFolds(source: SourceFile): Fold[] {
  const folds: Fold[] = [];
  const end = { start: source.text.length, end: source.text.length };
  let from = 0;
  for (const token of [...source.sections.flatMap(({ tokens }) => tokens), end]) {
    // The character before the gap is kept, so that a comment after code does not seem to begin its line.
    const base = Math.max(from - 1, 0);
    for (const { index, 0: text } of source.text.slice(base, token.start).matchAll(COMMENT)) {
      const [first, last] = [base + index, base + index + text.length].map((offset) => source.placeAt(offset).line);
      folds.push({ first, last, kind: 'comment' });
    }
    from = token.end;
  }
  return folds;
}

/** Braces, conditionals, regions, long macros, runs of includes and comments. It reads the file's own text alone. */
export function foldsOf(source: SourceFile): Fold[] {
  const folds = commentFolds(source);
  const lineOf = (offset: number): number => source.placeAt(offset).line;
  const [braces, conditionals, regions]: number[][] = [[], [], []];
  const close = (open: number[], last: number, kind?: Fold['kind']): void => {
    const first = open.pop();
    if (first !== undefined) folds.push({ first, last, kind });
  };
  let includes: Fold | undefined;
  for (const { isDirective, tokens, start, end } of source.sections) {
    const [line, directive] = [lineOf(start), isDirective ? `${tokens[0]?.text} ${tokens[1]?.text}` : ''];
    if (!directive.startsWith('include')) includes = undefined;
    else if (includes) includes.last = line;
    else folds.push((includes = { first: line, last: line, kind: 'imports' }));
    if (/^(el|endif)/.test(directive)) close(conditionals, line - 1);
    if (/^(if|el)/.test(directive)) conditionals.push(line);
    if (directive === 'pragma region') regions.push(line);
    if (directive === 'pragma endregion') close(regions, line, 'region');
    if (directive.startsWith('define')) folds.push({ first: line, last: lineOf(end) });
    for (const token of isDirective ? [] : tokens) {
      if (token.text === '{') braces.push(lineOf(token.start));
      if (token.text === '}') close(braces, lineOf(token.start) - 1);
    }
  }
  return folds.filter(({ first, last }) => last > first).sort((one, other) => one.first - other.first);
}
