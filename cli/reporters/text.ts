import { formatFindings } from '../../common/finding-text';
import type { Finding } from '../../common/findings';

export { summarize } from '../../common/finding-text';

export function textReport(findings: readonly Finding[]): string {
  return formatFindings(findings);
}
