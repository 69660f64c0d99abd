// Reads a file in which a statement is still being typed.
import type { SourceFile } from '../../syntax/source-file';
import { closerOf, type Token } from '../../syntax/tokens';
import { nameTokenAt, type Reading } from '../names/occurrences';
import { namesIn, type ProgramNames } from '../names/program-names';
import type { Project } from '../project';

/** Stands where a name is yet to be typed. */
export const PLACEHOLDER = '__cursor';

const CLOSERS: Record<string, string> = { '(': ')', '[': ']', '<<<': '>>>()' };

export interface OpenBracket {
  text: string;
  /** The tokens before it. */
  before: Token[];
  /** How many arguments are complete. */
  commas: number;
}

function tokensBefore({ sections }: SourceFile, offset: number): Token[] {
  return sections.flatMap(({ isDirective, tokens }) => (isDirective ? [] : tokens)).filter(({ end }) => end <= offset);
}

/** The brackets of the current statement that are still open, innermost first. A launch's `<<<` is one. */
export function openBrackets(source: SourceFile, offset: number): OpenBracket[] {
  const tokens = tokensBefore(source, offset);
  const open: OpenBracket[] = [];
  let [depth, commas] = [0, 0];
  for (let index = tokens.length - 1; index >= 0; index--) {
    const pair = tokens[index].text + (tokens[index + 1]?.text ?? '');
    const text = pair === '<<<' || pair === '>>>' ? pair : tokens[index].text;
    if (depth === 0 && /^[;{]$/.test(text)) break;
    // A brace that ends a list may stand among arguments. One that ends a block has a semicolon before it.
    if (text === '}' && depth === 0 && /^[;{}]$/.test(tokens[index - 1]?.text)) break;
    if (text === ',' && depth === 0) commas++;
    else if (/^[)\]}]$/.test(text) || (text === '>>>' && tokens[index + 2]?.text === '(')) depth++;
    else if (!Object.hasOwn(CLOSERS, text) && text !== '{') continue;
    else if (depth > 0) depth--;
    else {
      open.push({ text, before: tokens.slice(0, index), commas });
      commas = 0;
    }
  }
  return open;
}

/** What has to follow the cursor for the statement to end there. */
function endingAt(source: SourceFile, offset: number): string {
  const closers = openBrackets(source, offset).map(({ text }) => CLOSERS[text]);
  const tokens = tokensBefore(source, offset);
  const head = tokens.slice(tokens.findLastIndex(({ text }) => text === 'for') + 1);
  const clauses = head.filter(({ text }) => text === ';').length;
  const isInLoopHead = head[0]?.text === '(' && closerOf(head, 0) === head.length && clauses > 0 && clauses <= 2;
  return `${closers.join('')}${isInLoopHead ? `${';'.repeat(2 - clauses)})` : ''};`;
}

/** A name's place in one pass. */
export interface Cursor {
  reading: Reading;
  names: ProgramNames;
  index: number;
}

function cursorIn(reading: Reading, start: number): Cursor | undefined {
  const cursors = reading.unit.programs
    .map(namesIn)
    .map((names) => ({ reading, names, index: names.indexAt(reading.source, start) }));
  return cursors.findLast(({ index }) => index >= 0);
}

function isSound({ names, index }: Cursor): boolean {
  return names.resolver.scopeAt(index).function?.body()?.isDamaged === false;
}

/**
 * The name that begins at `start`, while the user types at `offset`. Where the function does not parse as it is, the
 * statement is taken to end at the cursor, since the grammar's own recovery may lose the locals around it.
 */
export function cursorAt(project: Project, source: SourceFile, offset: number, start: number): Cursor | undefined {
  const isInLiteral = ({ kind, start, end }: Token): boolean => kind !== 'name' && start < offset && offset < end;
  if (start === offset && source.sections.some(({ tokens }) => tokens.some(isInLiteral))) return undefined;
  const token = nameTokenAt(source, offset);
  const [head, rest] = [source.text.slice(0, token?.end ?? offset), source.text.slice(token?.end ?? offset)];
  const read = (text: string): Cursor | undefined => cursorIn(project.draft(source.path, text, start), start);
  const asTyped = read(head + (token ? '' : PLACEHOLDER) + rest);
  if (asTyped && isSound(asTyped)) return asTyped;
  const braces = rest.replace(/^.*/, (line) => line.replace(/\/\/.*|[^{}]/g, ''));
  // The placeholder also keeps what has been typed so far from being expanded as a macro.
  const repaired = read(head + PLACEHOLDER + endingAt(source, offset) + braces);
  return repaired && (isSound(repaired) || !asTyped) ? repaired : asTyped;
}
