import { counted, formatFindings } from '../../common/finding-text';
import type { Finding, Severity } from '../../common/findings';

const SEVERITIES: Severity[] = ['error', 'warning', 'info'];

/** Such as `2 errors, 1 warning`. */
export function summarize(findings: readonly Finding[]): string {
  const counts = SEVERITIES.flatMap((severity) => {
    const count = findings.filter((finding) => finding.severity === severity).length;
    return count > 0 ? [counted(count, severity)] : [];
  });
  return counts.join(', ') || 'no findings';
}

export function textReport(findings: readonly Finding[]): string {
  return formatFindings(findings);
}
