// Decides, after an attempt, what is reported and what the next attempt leaves out.
import { hasError, type Finding } from '../../common/findings';
import { fromClangPath, toClangPath } from '../../common/paths';
import type { Attempt, PassResult } from '../attempt';
import type { ClangDiagnostic } from '../diagnostics';
import { findingsOf, Locator, toFinding } from '../findings';
import { describeMissingHeader } from '../missing-headers';
import { missingNameOf } from '../missing-names';
import { isHostUseInSharedFunction } from '../nvcc/host-calls';
import { blank, type Edit } from '../nvcc/source-points';
import type { CompileResult } from '../requests';
import { lineOf, namesOf, type Absence, type OpenCondition } from './absences';
import { doubtsOf } from './doubts';
import { Cutter, Omissions } from './leaving-out';
import { wordsOf } from './outline';
import { Reading, type Site } from './reading';

const isError = ({ severity }: ClangDiagnostic): boolean => severity === 'error';
const INSTANTIATION = /^in instantiation of .* requested here|^while substituting/;

/** Follows one compile through its attempts. */
export class Tolerance {
  private readonly omissions = new Omissions();
  /** What the file as it was written gives, which is the answer wherever leaving out does not help. */
  private original: Finding[] = [];
  private absent: string[] = [];
  private isFirst = true;

  /** Either the attempt that leaves out what fails in this one, or what to report. */
  judge(attempt: Attempt, results: PassResult[], mayRetry: boolean): Attempt | CompileResult {
    const { request } = attempt;
    const errors = results.flatMap(({ diagnostics }) => diagnostics.filter(isError));
    const { isFirst } = this;
    this.isFirst = false;
    if (attempt.marked.size === 0 && (!request.leavesOut || (isFirst && errors.length === 0))) {
      return { findings: findingsOf(results, request, attempt.files) };
    }
    const reading = new Reading(attempt, results);
    const doubts = doubtsOf(reading);
    const sure = results.map(({ run, diagnostics }) => ({
      run,
      diagnostics: diagnostics.filter((each) => !doubts.has(each) && !reading.absenceMarkedBy(each)),
    }));
    const findings = findingsOf(sure, request, attempt.files);
    const absences = reading.absences.map((absence) => describeAbsence(absence, attempt));
    if (!request.leavesOut) return { findings: [...absences.slice(0, 1), ...findings] };

    if (isFirst) this.absent = [...new Set(reading.absences.map(({ missing }) => missing))];
    if (isFirst) this.original = [...(doubts.size > 0 ? absences : []), ...findings];
    if (isFirst && this.absent.filter((header) => request.givesUpWithout?.(header)).length > 0)
      return this.failure(absences);
    const cutter = new Cutter(reading, this.omissions);
    const directiveEdits = isFirst ? leaveOutUndecided(reading, cutter) : [];
    // The compiler deals with these, once nothing else is wrong.
    const faults = errors.some((each) => !isHostUseInSharedFunction(each))
      ? errors.filter((each) => !isHostUseInSharedFunction(each))
      : errors;
    const lacksFeature = findings.some(({ rule }) => rule === 'run.unsupported');
    const isOrdinary = (error: ClangDiagnostic): boolean => isFirst && !lacksFeature && !doubts.has(error);
    if (request.leavesOut === 'missing' && faults.some(isOrdinary)) return this.failure([]);

    const unavoidable = this.leaveOutFaults(faults, reading, doubts, cutter, directiveEdits.length > 0);
    const edits = [...directiveEdits, ...cutter.edits];
    if (unavoidable.length > 0 || cutter.refusals.length > 0) return this.failure([...unavoidable, ...cutter.refusals]);
    if (edits.length > 0) return mayRetry ? attempt.changed({}, edits) : this.failure(absences);
    if (errors.length > 0) return this.failure([]);
    const { stoppers, described } = this.omissions;
    const names = [...described].filter((name) => name && !name.startsWith('operator$'));
    return { findings, leftOut: { headers: this.absent, names, stoppers } };
  }

  private failure(causes: Finding[]): CompileResult {
    const isComplete = causes.length === 0 && hasError(this.original);
    const findings = isComplete
      ? this.original
      : [...new Map(causes.map((each) => [JSON.stringify(each), each])).values()];
    return {
      findings: hasError(findings) ? findings : this.original,
      leftOut: { headers: this.absent, names: [], stoppers: {} },
    };
  }

  /** Returns the causes of those errors that no leaving out can remove. */
  private leaveOutFaults(
    errors: ClangDiagnostic[],
    reading: Reading,
    doubts: Map<ClangDiagnostic, Absence>,
    cutter: Cutter,
    hasDroppedErrorDirectives: boolean,
  ): Finding[] {
    const { attempt, results } = reading;
    const { request, files } = attempt;
    const locator = new Locator(request.file, files);
    const causeOf = (error: ClangDiagnostic): Finding => {
      const named = (error.text.match(/'.*?'/g) ?? []).flatMap(wordsOf);
      const earlier = gone.get(named.find((name) => gone.has(name)) ?? '');
      if (earlier) return earlier;
      const [own] = results.some(({ run }) => missingNameOf(error, run.dependencies))
        ? findingsOf(
            results.map(({ run }) => ({ run, diagnostics: [error] })),
            request,
            files,
          )
        : [];
      const finding = own ?? toFinding(error, request, locator);
      const absence = !own && doubts.get(error);
      if (!absence) return finding;
      const { file, line, column, message } = finding;
      return { ...describeAbsence(absence, attempt), related: [{ file, line, column, message }] };
    };
    const gone = new Map(this.omissions.names);
    /** Clang says who asked for a template's instance only with the first error in it. */
    const requesters = new Map<Site['declaration'], Site>();
    return errors.flatMap((error) => {
      const places = [error, ...error.notes.filter(({ text }) => INSTANTIATION.test(text))];
      const sites = places.flatMap(({ place }) => reading.siteOf(place) ?? []);
      const [inner, outer] = [sites.at(0), sites.at(-1)];
      if (inner && outer && sites.length > 1) requesters.set(inner.declaration, outer);
      const site = inner && (requesters.get(inner.declaration) ?? inner);
      const isInTrailer = site?.file === toClangPath(request.file) && lineOf(site) > (request.lastOwnLine ?? Infinity);
      if (!site && hasDroppedErrorDirectives && doubts.has(error)) return [];
      if (!site || isInTrailer) return [causeOf(error)];
      cutter.leaveOut(site, causeOf(error));
      return [];
    });
  }
}

function describeAbsence(absence: Absence, { request, files }: Attempt): Finding {
  const { file, text, offset, missing } = absence;
  const column =
    text.indexOf(missing, offset) - Math.max(text.lastIndexOf('\n', offset), text.lastIndexOf('\r', offset)) - 1;
  const start = new Locator(request.file, files).place({ file, line: lineOf(absence), column });
  const end = { endLine: start.line, endColumn: start.column + missing.length + 2 };
  return { ...describeMissingHeader(missing, request, files), ...start, ...end, related: [] };
}

function describeCondition({ absence, macro, start }: OpenCondition, attempt: Attempt): Finding {
  const finding = describeAbsence(absence, attempt);
  const place = { file: fromClangPath(start.file), line: lineOf(start), column: 1 };
  return {
    ...finding,
    message: `${finding.message}, and it may define ${macro}`,
    help: `${finding.help ? `${finding.help} Or ` : ''}settle the macro with -D${macro} or -U${macro}.`,
    related: [{ ...place, message: `the code that runs depends on ${macro} here` }],
  };
}

/** Code that compiles without a header, but that might be other code with it. Returns edits of `#error` lines. */
function leaveOutUndecided(reading: Reading, cutter: Cutter): Edit[] {
  const { attempt, absences, conditions, directives } = reading;
  for (const absence of absences) {
    const around = reading.siteAt(absence);
    // A header that comes after a template in its own file is likely to specialize it.
    const templates = reading.sites().filter(({ file, declaration: { end, code }, classes }) => {
      const precedes = file === absence.file && end <= absence.offset && classes.length === 0;
      return precedes && !namesOf(absence) && /^template\b/.test(code);
    });
    for (const site of around ? [around] : templates) cutter.leaveOut(site, describeAbsence(absence, attempt));
  }
  return conditions.flatMap((condition) => {
    const cause = describeCondition(condition, attempt);
    const { start, end, defines } = condition;
    for (const site of reading.sitesUnder(condition)) cutter.leaveOut(site, cause);
    cutter.ban(defines, cause);
    return directives
      .filter(
        ({ keyword, file, offset }) =>
          keyword === 'error' && file === start.file && start.offset < offset && offset < end,
      )
      .map((error) => blank(error, error.offset, error.end - error.offset));
  });
}
