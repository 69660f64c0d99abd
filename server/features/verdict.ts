import type { Configuration } from '../../common/configuration';
import { findDeviations, type Deviation } from '../../common/deviations';
import { comparePlaces, type Finding, type Place } from '../../common/findings';
import { applyPolicy, objectionTo, type Judgement } from '../../common/policy';
import { isMoreSevere, usualSeverity, type StaticFinding } from './detection';

const onSameLine = (one: Place, other: Place): boolean => one.file === other.file && one.line === other.line;
const covers = (finding: Finding, place: Place): boolean =>
  finding.file === place.file && finding.line <= place.line && place.line <= finding.endLine;

/** One fault is one finding: where a rule and Clang both met it, the rule's words and fix are kept. */
export function mergeFindings(ruled: readonly StaticFinding[], compiled: readonly Finding[]): StaticFinding[] {
  const merged = ruled.map((finding) => ({ ...finding }));
  const own = [...merged];
  for (const finding of compiled) {
    const isSame = (each: Finding): boolean =>
      each.rule === finding.rule && (covers(each, finding) || each.related.some((place) => onSameLine(place, finding)));
    const twin = own.find((each) => isSame(each) && (finding.rule !== 'compile' || each.severity === finding.severity));
    // Clang's plain errors at a rule's error, or about it, are the same fault or follow from it.
    const isExplained = (each: Finding): boolean =>
      each.rule !== 'compile' &&
      each.severity === 'error' &&
      [finding, ...finding.related].some((place) => covers(each, place));
    if (twin) twin.severity = isMoreSevere(finding.severity, twin.severity) ? finding.severity : twin.severity;
    else if (finding.rule !== 'compile' || !own.some((each) => each.isRejected && isExplained(each)))
      merged.push(finding);
  }
  return merged;
}

function about(
  deviation: Deviation,
  rule: string,
  message: string,
  help: string,
  configuration: Configuration,
): Finding[] {
  const { file, line, column, endColumn } = deviation;
  const severity = usualSeverity(rule, configuration);
  return severity ? [{ rule, severity, message, help, file, line, column, endLine: line, endColumn, related: [] }] : [];
}

export interface Evidence {
  findings: readonly StaticFinding[];
  /** The files whose deviations these findings account for completely. */
  audited: readonly string[];
  /** Whether a rule could have been reported, so that the lack of a finding means something. */
  wasChecked(rule: string, file: string): boolean;
  textOf(file: string): string | undefined;
}

function auditDeviation(
  deviation: Deviation,
  isUsed: boolean,
  evidence: Evidence,
  configuration: Configuration,
): Finding[] {
  const objection = objectionTo(deviation, configuration.profile);
  const form = 'write // warpscope-deviation ID: reason, or fix the code.';
  if (objection || !deviation.rule)
    return about(deviation, 'deviation.invalid', `this deviation covers nothing: ${objection}`, form, configuration);
  const { id } = deviation.rule;
  if (!isUsed && usualSeverity(id, configuration) && evidence.wasChecked(id, deviation.file)) {
    return about(
      deviation,
      'deviation.unused',
      `line ${deviation.coveredLine} has no ${id} finding for this deviation to cover`,
      'remove it, or move it to the line of the finding.',
      configuration,
    );
  }
  return deviation.reason
    ? []
    : about(
        deviation,
        'deviation.invalid',
        `this deviation from ${id} gives no reason`,
        'say after a colon why the code is right as it is.',
        configuration,
      );
}

/** Applies the severities and deviations, and reports the deviations that are themselves at fault. */
export function judge(evidence: Evidence, configuration: Configuration): Judgement<StaticFinding> {
  const { findings, deviated } = applyPolicy(evidence.findings, configuration, evidence.textOf);
  const faults = evidence.audited
    .flatMap((file) => findDeviations(file, evidence.textOf(file) ?? ''))
    .flatMap((deviation) => {
      const isUsed = deviated.some(
        (each) => comparePlaces(each.deviation, deviation) === 0 && each.deviation.rule === deviation.rule,
      );
      return auditDeviation(deviation, isUsed, evidence, configuration);
    });
  const reported = applyPolicy(faults, configuration, () => '').findings;
  return { findings: [...findings, ...reported].sort(comparePlaces), deviated };
}
