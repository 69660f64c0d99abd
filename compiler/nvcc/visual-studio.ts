// What nvcc accepts on Windows alone. Portable programs define these names for Linux themselves, so a file gets ours
// only once it has failed for want of them.
import { OWN_HEADERS } from '../clang/bundled-headers';
import type { FileView } from '../clang/file-view';
import type { ClangDiagnostic } from '../diagnostics';
import { codeOf, pointAt, spellingOf, type SourcePoint } from './source-points';

const KEYWORDS = `${OWN_HEADERS}/warpscope/microsoft/keywords.h`;
const FUNCTIONS = `${OWN_HEADERS}/warpscope/microsoft/functions.h`;

const KEYWORD = /\b(?:__int(?:8|16|32|64)|_int64|__forceinline|__cdecl|__stdcall|__fastcall)\b/g;
/** In C an undeclared function is only a warning. */
const UNDECLARED = /(?:undeclared \w+|unknown type name|no member named) '(_\w+|\w+_s|errno_t|rsize_t|STRUNCATE)'/;

function lineAround({ text, offset }: SourcePoint): string {
  const start = text.lastIndexOf('\n', offset) + 1;
  return /.*/.exec(text.slice(start))?.[0] ?? '';
}

/** The bundled headers that may mend some of these messages. `sources` are the user's files. */
export function visualStudioHeadersFor(
  diagnostics: readonly ClangDiagnostic[],
  files: FileView,
  sources: () => readonly SourcePoint[],
): string[] {
  const isUsersOwn = (keyword: string): boolean => {
    const definition = new RegExp(`typedef[^;]*\\b${keyword}\\s*;|using\\s+${keyword}\\b`);
    return sources().some(({ text }) => definition.test(text));
  };
  // `unsigned __int64 n` is a syntax error that does not name the keyword.
  const needsKeyword = (diagnostic: ClangDiagnostic): boolean => {
    const point = diagnostic.severity === 'error' && pointAt(spellingOf(diagnostic, diagnostic.notes), files);
    return Boolean(
      point &&
      codeOf(lineAround(point))
        .match(KEYWORD)
        ?.some((keyword) => !isUsersOwn(keyword)),
    );
  };
  const needsFunction = ({ text }: ClangDiagnostic): boolean => {
    const name = UNDECLARED.exec(text)?.[1];
    return name !== undefined && new RegExp(`\\b${name}\\b`).test(files.text(FUNCTIONS) ?? '');
  };
  return [
    ...(diagnostics.some(needsKeyword) ? [KEYWORDS] : []),
    ...(diagnostics.some(needsFunction) ? [FUNCTIONS] : []),
  ];
}
