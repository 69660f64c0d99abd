import type { Configuration } from '../../common/settings/configuration';
import { explainError } from '../../common/errors';
import type { Finding, Severity } from '../../common/findings';
import { requireRule } from '../../common/rules/catalogue';
import { describeMissingHeader } from '../../compiler/missing-headers';
import type { Unit } from '../model/unit';
import type { Workspace } from '../model/workspace';
import { DETECTORS } from '../rules/detectors';
import { rangeOf, type Fix, type Violation } from '../rules/rule';
import { extentOf, type Extent } from '../syntax/source-file';

/** A fix by lines and columns, which holds on to no source file. */
export interface PlacedFix {
  title: string;
  edits: (Extent & { text: string })[];
}

export interface StaticFinding extends Finding {
  fix?: PlacedFix;
  likeness?: Violation['likeness'];
  /** The findings that this one stands for. */
  folded?: StaticFinding[];
}

const ORDER: readonly Severity[] = ['info', 'warning', 'error'];

const isMoreSevere = (one: Severity, other: Severity): boolean => ORDER.indexOf(one) > ORDER.indexOf(other);

/** Nothing where the rule is not reported at all. */
export function usualSeverity(id: string, { profile, severities }: Configuration): Severity | undefined {
  const usual = requireRule(id).severity[profile];
  const severity = usual === 'off' || severities.get(id) === 'off' ? severities.get(id) : usual;
  return severity === 'off' ? undefined : severity;
}

function placeFix({ title, edits }: Fix): PlacedFix {
  const distinct = new Map(edits.map((edit) => [`${edit.file.path} ${edit.start} ${edit.text}`, edit]));
  return { title, edits: [...distinct.values()].map((edit) => ({ ...extentOf(edit), text: edit.text })) };
}

function toFinding(rule: string, usual: Severity, violation: Violation, { profile }: Configuration): StaticFinding {
  const { message, help, fix, likeness, isCertain, atMost } = violation;
  const isCapped = atMost && isMoreSevere(usual, atMost) && (profile === 'recommended' || !requireRule(rule).guideline);
  const related = (violation.related ?? []).map(({ at, message: text }) => {
    const { file, line, column } = 'line' in at ? at : extentOf(rangeOf(at));
    return { file, line, column, message: text };
  });
  const severity = isCertain ? 'error' : isCapped ? atMost : usual;
  return {
    rule,
    severity,
    message,
    help,
    ...extentOf(rangeOf(violation.at)),
    related: related.filter(({ file }) => !file.startsWith('<')),
    fix: fix && placeFix(fix),
    likeness,
  };
}

/** Says that part of a file went unchecked. That is no fault in the user's code, so it is no error. */
export function limitation(file: string, message: string, unfinished?: Finding['unfinished']): Finding {
  return {
    rule: 'compile',
    severity: 'warning',
    message,
    file,
    line: 1,
    column: 1,
    endLine: 1,
    endColumn: 1,
    related: [],
    unfinished,
  };
}

/** Whether these findings say that a rule was not applied to all of the code. */
export function leavesUnchecked(findings: readonly Finding[], id: string): boolean {
  return findings.some(
    ({ unfinished }) => unfinished === 'rules' || (typeof unfinished === 'object' && unfinished.rule === id),
  );
}

/** One info for the first missing header. It names the others. */
function missingHeaderFindings({ missingHeaders, file, options }: Unit): Finding[] {
  const [first] = missingHeaders;
  if (!first) return [];
  const others = new Map(missingHeaders.filter(({ name }) => name !== first.name).map((each) => [each.name, each]));
  const related = [...others.values()].map(({ name, range }) => ({
    ...range.file.placeAt(range.start),
    message: `'${name}' is missing too`,
  }));
  const request = { file: file.path, options, output: 'findings' } as const;
  return [{ ...describeMissingHeader(first.name, request), ...extentOf(first.range), related }];
}

/** What the rules find in a unit. Both passes and all instances of a template may meet one fault; it is kept once. */
export function detect(unit: Unit, workspace: Workspace, configuration: Configuration): StaticFinding[] {
  const findings = new Map<string, StaticFinding>();
  const others = missingHeaderFindings(unit);
  const limit = unit.programs.map(({ source, declarations }) => source.limitMet ?? declarations.limitMet).find(Boolean);
  if (limit) others.push(limitation(unit.file.path, `${limit}, so the rules saw only part of the code`, 'rules'));
  for (const { id, check } of DETECTORS) {
    const usual = usualSeverity(id, configuration);
    try {
      for (const violation of usual ? check(unit, workspace) : []) {
        const finding = toFinding(id, usual ?? 'info', violation, configuration);
        const key = [id, finding.file, finding.line, finding.column].join('\n');
        const earlier = findings.get(key);
        if (!finding.file.startsWith('<') && (!earlier || isMoreSevere(finding.severity, earlier.severity)))
          findings.set(key, finding);
      }
    } catch (error) {
      others.push(
        limitation(unit.file.path, `${id} could not be checked in this file (${explainError(error)})`, { rule: id }),
      );
    }
  }
  return [...findings.values(), ...others];
}
