import { comparePlaces, type Finding, type Place, type RelatedPlace } from '../common/findings';
import { fromClangPath } from '../common/paths';
import { columnOfByte, splitLines } from '../common/source';
import type { PassResult } from './attempt';
import type { FileView } from './clang/file-view';
import { isUsers, type ClangDiagnostic, type ClangMessage, type ClangPlace } from './diagnostics';
import { describeLookalike } from './lookalikes';
import { ruleOf } from './messages';
import { describeMissingHeader, missingHeaderOf } from './missing-headers';
import { missingNameOf } from './missing-names';
import type { CompileRequest } from './requests';

type Span = Pick<Finding, 'file' | 'line' | 'column' | 'endLine' | 'endColumn'>;

const TOKEN = /^(?:\w+|"[^"]*"|<[\w./+-]+>|.)/u;
const MOST_RELATED_PLACES = 8;
/** Each comes with another message that says more. */
const UNHELPFUL = /^(too many errors emitted|cannot find suitable getter for property '[xyz]')/;

/** Turns Clang's places into the user's. */
export class Locator {
  private readonly lines = new Map<string, string[]>();

  constructor(
    private readonly mainFile: string,
    readonly files: FileView,
  ) {}

  get fileStart(): Span {
    return { file: this.mainFile, line: 1, column: 1, endLine: 1, endColumn: 1 };
  }

  place({ file, line, column }: ClangPlace): Place {
    return { file: fromClangPath(file), line, column: columnOfByte(this.lineText(file, line), column) };
  }

  /** A message inside a bundled header goes to the user's code that instantiated, called or included it. */
  span(diagnostic: ClangDiagnostic): Span {
    const cause = [diagnostic, ...diagnostic.notes].find((message) => isUsers(message.place));
    if (cause?.place) return this.highlight(cause.place, cause);
    const include = diagnostic.includedFrom.findLast(isUsers);
    if (!include) return this.fileStart;
    const endColumn = this.lineText(include.file, include.line).length + 1;
    return { ...this.place(include), endLine: include.line, endColumn };
  }

  /** From the caret to the end of the range that holds it, or else the token there. */
  private highlight(caret: ClangPlace, { ranges }: ClangMessage): Span {
    const start = this.place(caret);
    const range = ranges.find(
      ({ line, column, endLine, endColumn }) =>
        comparePlaces({ ...caret, line, column }, caret) <= 0 &&
        comparePlaces(caret, { ...caret, line: endLine, column: endColumn }) < 0,
    );
    if (range) {
      const end = this.place({ file: caret.file, line: range.endLine, column: range.endColumn });
      return { ...start, endLine: end.line, endColumn: end.column };
    }
    const token = TOKEN.exec(this.lineText(caret.file, caret.line).slice(start.column - 1))?.[0] ?? '';
    return { ...start, endLine: start.line, endColumn: start.column + token.length };
  }

  characterAt(place: ClangPlace): string {
    return this.lineText(place.file, place.line).charAt(this.place(place).column - 1);
  }

  private lineText(file: string, line: number): string {
    if (!this.lines.has(file)) this.lines.set(file, splitLines(this.files.text(file) ?? ''));
    return this.lines.get(file)?.[line - 1] ?? '';
  }
}

/** Clang's words for the inside of a built-in variable mean nothing to the user. */
function wordingOf({ text }: ClangDiagnostic): string {
  return /(function|call to) '__[xyz]'/.test(text)
    ? 'threadIdx, blockIdx, blockDim and gridDim exist only in device code'
    : text;
}

/** Characters that only look like ASCII ones. */
function lookalikesOf(passes: readonly PassResult[], locator: Locator): Finding[] {
  return passes
    .flatMap(({ diagnostics }) => diagnostics)
    .flatMap(({ text, place, severity }): Finding[] => {
      if (!isUsers(place) || !/character <U\+|Unicode character/.test(text)) return [];
      const message = describeLookalike(locator.characterAt(place));
      if (!message) return [];
      const start = locator.place(place);
      const end = { endLine: start.line, endColumn: start.column + 1 };
      return [{ rule: 'compile', severity, message, ...start, ...end, related: [] }];
    });
}

export function toFinding(diagnostic: ClangDiagnostic, request: CompileRequest, locator: Locator): Finding {
  const span = locator.span(diagnostic);
  const header = missingHeaderOf(diagnostic);
  if (header) return { ...describeMissingHeader(header, request, locator.files), ...span, related: [] };
  const related = diagnostic.notes
    .flatMap(({ place, text }): RelatedPlace[] => (isUsers(place) ? [{ ...locator.place(place), message: text }] : []))
    .filter((place) => comparePlaces(place, span) !== 0)
    .slice(0, MOST_RELATED_PLACES);
  return { rule: ruleOf(diagnostic), severity: diagnostic.severity, message: wordingOf(diagnostic), ...span, related };
}

/** The first use of each feature that CUDA has and our headers lack. It stops a run, and only limits a check. */
function missingFeatures(passes: readonly PassResult[], { output }: CompileRequest, locator: Locator): Finding[] {
  const byFeature = new Map<string, Finding>();
  for (const { run, diagnostics } of passes) {
    for (const diagnostic of diagnostics) {
      const missing = missingNameOf(diagnostic, run.dependencies);
      if (!missing || byFeature.has(missing.feature)) continue;
      const message = `'${missing.name}' belongs to ${missing.feature}, which Warpscope does not have`;
      const kind =
        output === 'ir'
          ? ({ rule: 'run.unsupported', severity: 'error' } as const)
          : ({ rule: 'compile', severity: 'info' } as const);
      byFeature.set(missing.feature, { ...kind, message, ...locator.span(diagnostic), related: [] });
    }
  }
  return [...byFeature.values()];
}

/** A run that ended badly without saying why in a diagnostic. */
function breakdownOf({ outcome, messages }: PassResult['run']): string | undefined {
  if (outcome === 'timed-out') return 'the compiler did not finish this file in time';
  if (outcome === 'refused') return `${messages}, so it was not compiled`;
  if (outcome === 'succeeded' || /\berror: /.test(messages)) return undefined;
  const rows = messages.split('\n').filter((row) => row.trim());
  const reason = rows.find((row) => /^(Assertion failed|LLVM ERROR)/.test(row)) ?? rows.at(-1) ?? 'no reason given';
  return `the compiler crashed on this file (${reason.replace(/ \(\/.*$/, '').slice(0, 200)})`;
}

/** What the passes over one file found, each fault once. */
export function findingsOf(passes: readonly PassResult[], request: CompileRequest, files: FileView): Finding[] {
  const locator = new Locator(request.file, files);
  // After an unknown type or function, the other errors cannot be trusted.
  const missing = missingFeatures(passes, request, locator);
  if (missing.length > 0) return missing.sort(comparePlaces);

  const findings = new Map<string, Finding>();
  const add = (finding: Finding): void => {
    // The passes may word one fault differently, but agree on its place.
    const key = JSON.stringify([finding.file, finding.line, finding.column, finding.rule, finding.severity]);
    if (!findings.has(key)) findings.set(key, finding);
  };
  const lookalikes = lookalikesOf(passes, locator);
  lookalikes.forEach(add);
  const followsFromLookalike = ({ file, line, severity }: Finding): boolean =>
    lookalikes.some((other) => other.file === file && other.line === line && other.severity === severity);
  for (const { run, diagnostics } of passes) {
    for (const diagnostic of diagnostics) {
      if (UNHELPFUL.test(diagnostic.text)) continue;
      const finding = toFinding(diagnostic, request, locator);
      if (!followsFromLookalike(finding)) add(finding);
    }
    const message = breakdownOf(run);
    if (message) {
      // Our compiler's failure is no fault in the user's code, so it fails a run but not a check.
      const severity = request.output === 'ir' ? 'error' : 'warning';
      const breakdown = { rule: 'compile', severity, message, unfinished: 'compiler' } as const;
      findings.set('breakdown', { ...breakdown, ...locator.fileStart, related: [] });
    }
  }
  return [...findings.values()].sort(comparePlaces);
}
