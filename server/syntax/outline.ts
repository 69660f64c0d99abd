import { closerOf, type Token } from './tokens';

/** One declaration at namespace scope, as indexes of tokens. */
export interface DeclarationChunk {
  kind: 'declaration';
  start: number;
  end: number;
}

export interface NamespaceChunk {
  kind: 'namespace';
  /** Empty for an unnamed namespace. */
  names: string[];
  isInline: boolean;
  start: number;
  end: number;
  chunks: Chunk[];
}

export type Chunk = DeclarationChunk | NamespaceChunk;

/** After one of these, a `}` has not ended the declaration. */
const CONTINUATIONS = new Set([';', ',', '{', '(', ')', '.', 'catch']);

function startsLine({ file, start }: Token): boolean {
  return start === 0 || file.text[start - 1] === '\n';
}

/** While a brace is missing, the layout says where the function was meant to end. */
function intendedCloser(tokens: readonly Token[], open: number, limit: number): number {
  for (let index = open + 1; index < limit; index++) {
    if (tokens[index].text === '}' && startsLine(tokens[index])) return index;
  }
  return limit - 1;
}

function endOfDeclaration(tokens: readonly Token[], start: number, limit: number): number {
  let hasParameters = false;
  for (let index = start; index < limit; index++) {
    const { text } = tokens[index];
    if (text === ';' || text === '}') return index + 1;
    hasParameters ||= text === ')';
    if (text !== '{') continue;
    const close = closerOf(tokens, index);
    index = close < limit ? close : intendedCloser(tokens, index, limit);
    if (hasParameters && !CONTINUATIONS.has(tokens[index + 1]?.text)) return index + 1;
  }
  return limit;
}

/** The index of the `{` where a namespace or an `extern "C"` block begins at `start`. */
function blockOpener(tokens: readonly Token[], start: number): number | undefined {
  let index = tokens[start].text === 'inline' ? start + 1 : start;
  if (tokens[index]?.text === 'namespace') {
    while (tokens[index]?.kind === 'name' || tokens[index]?.text === '::') index++;
  } else if (tokens[index]?.text === 'extern' && tokens[index + 1]?.kind === 'string') {
    index += 2;
  }
  return index > start && tokens[index]?.text === '{' ? index : undefined;
}

/**
 * Cuts a file into its declarations by their brackets alone. Each is parsed by itself, so a syntax error stays within
 * one, and an edit leaves the trees of all the others valid.
 */
export function outline(tokens: readonly Token[], from = 0, limit = tokens.length): Chunk[] {
  const chunks: Chunk[] = [];
  for (let start = from; start < limit;) {
    const open = blockOpener(tokens, start);
    if (open === undefined) {
      const end = endOfDeclaration(tokens, start, limit);
      if (end > start + 1) chunks.push({ kind: 'declaration', start, end });
      start = end;
      continue;
    }
    const close = Math.min(closerOf(tokens, open), limit);
    const inner = outline(tokens, open + 1, close);
    const head = tokens.slice(start, open).map((token) => token.text);
    const names = head.filter((text) => !['inline', 'namespace', '::'].includes(text));
    if (head[0] === 'extern') inner.forEach((chunk) => chunks.push(chunk));
    else
      chunks.push({ kind: 'namespace', names, isInline: head[0] === 'inline', start, end: close + 1, chunks: inner });
    start = close + 1;
  }
  return chunks;
}
