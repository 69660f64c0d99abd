import type { FileView } from '../clang/file-view';
import type { ClangDiagnostic } from '../diagnostics';
import { codeOf, pointAt, spellingOf, statementAt, type Edit } from './source-points';

/** Makes the device pass take any host function, as Clang does for parallel algorithms. */
export const ALLOW_HOST_CALLS = '--hipstdpar';

const PARENTHESES = String.raw`\((?:[^();]|\([^();]*\))*\)`;
const templateArguments = (depth: number): string =>
  `<(?:[^<>();]|${PARENTHESES}${depth > 0 ? `|${templateArguments(depth - 1)}` : ''})*>`;
const NAME = String.raw`\b\w+(?:\s*${templateArguments(3)})?(?:\[[^\]]*\])*`;
/** A kernel's name, or an expression that gives one, and the opening brackets. */
const LAUNCH = new RegExp(
  String.raw`(?!operator\b)(?:${PARENTHESES}|(?:::)?${NAME}(?:(?:::|\.|->|\s*##\s*)${NAME})*)[\s\\]*<<<`,
  'g',
);

/**
 * With `ALLOW_HOST_CALLS` the device pass generates code for every host function, and crashes at a launch. On the dead
 * side of a conditional, a launch still instantiates its kernel.
 */
export function disableLaunches(file: string, text: string): Edit[] {
  return [...codeOf(text).matchAll(LAUNCH)].map(({ index }) => ({
    file,
    start: index,
    end: index,
    replacement: 'true ? (void)0 : ',
  }));
}

/** nvcc only warns of these, and compiles the rest. */
export function isHostUseInSharedFunction({ text }: ClangDiagnostic): boolean {
  return /^reference to __host__ (function|variable) .* in __host__ __device__ function/.test(text);
}

/** nvcc lets device code name a host function where it is never called, as in `sizeof(f())`. */
export function isUnevaluatedHostCall(diagnostic: ClangDiagnostic, files: FileView): boolean {
  const texts = [diagnostic, ...diagnostic.notes].map(({ text }) => text);
  if (!texts.some((text) => /^reference to __host__ function|call to __host__ function from/.test(text))) return false;
  const point = pointAt(spellingOf(diagnostic, diagnostic.notes), files);
  if (!point) return false;
  const { start, code } = statementAt(point);
  // What is left without the closed parentheses is what encloses the call.
  let before = code.slice(0, point.offset - start);
  while (/\([^()]*\)/.test(before)) before = before.replace(/\([^()]*\)/g, ';');
  return /\b(sizeof|decltype|noexcept|alignof|(__)?typeof(__)?)\s*\(/.test(before);
}
