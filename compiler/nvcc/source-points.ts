import path from 'node:path';
import { columnOfByte } from '../../common/source';
import type { FileView } from '../clang/file-view';
import { isUsers, type ClangMessage, type ClangPlace } from '../diagnostics';

/** A point in the text of one of the user's files. */
export interface SourcePoint {
  file: string;
  text: string;
  offset: number;
}

export interface Edit {
  file: string;
  start: number;
  end: number;
  replacement: string;
}

/** Messages come in runs about one file. */
let latest = { text: '', starts: [0] };

function lineStartsOf(text: string): number[] {
  if (text !== latest.text)
    latest = { text, starts: [0, ...[...text.matchAll(/\n(?!$)|\r(?!\n|$)/g)].map(({ index }) => index + 1)] };
  return latest.starts;
}

export function pointAt(place: ClangPlace | undefined, files: FileView): SourcePoint | undefined {
  const text = isUsers(place) ? files.text(place.file) : undefined;
  if (!place || text === undefined) return undefined;
  const starts = lineStartsOf(text);
  if (place.line > starts.length) return undefined;
  const start = starts[place.line - 1];
  const offset = start + columnOfByte(text.slice(start, starts[place.line]), place.column) - 1;
  return { file: path.posix.normalize(place.file), text, offset };
}

/** Where a message's token is written: in the innermost macro that it comes from, if the user's. */
export function spellingOf(message: ClangMessage, notes: readonly ClangMessage[]): ClangPlace | undefined {
  const end = notes.findIndex(({ text }) => !text.startsWith('expanded from'));
  return notes.slice(0, end < 0 ? undefined : end).findLast(({ place }) => isUsers(place))?.place ?? message.place;
}

export function replace({ file }: SourcePoint, start: number, length: number, replacement: string): Edit {
  return { file, start, end: start + length, replacement };
}

/** Spaces keep every column where it was. */
export function blank(point: SourcePoint, start: number, length: number): Edit {
  return replace(point, start, length, point.text.slice(start, start + length).replace(/[^\r\n]/g, ' '));
}

const COMMENT_OR_LITERAL =
  /\/\/(?:.*\\\r?\n)*.*|\/\*[^]*?\*\/|\b(?:u8|[uUL])?R"([^\s()\\]{0,16})\([^]*?\)\1"|"(?:\\[^]|[^"\\\n])*"|'(?:\\.|[^'\\\n])'/g;

/** The text with spaces for its comments and literals. */
export function codeOf(text: string): string {
  return text.replace(COMMENT_OR_LITERAL, (found) => found.replace(/[^\r\n]/g, ' '));
}

/** Both passes may ask for the same edit. One that overlaps an earlier one is left for the next attempt. */
export function applyEdits(text: string, edits: readonly Edit[]): string {
  const distinct = new Map(edits.map((edit) => [JSON.stringify(edit), edit]));
  let result = '';
  let done = 0;
  for (const { start, end, replacement } of [...distinct.values()].sort((a, b) => a.start - b.start || a.end - b.end)) {
    if (start < done) continue;
    result += text.slice(done, start) + replacement;
    done = end;
  }
  return result + text.slice(done);
}
