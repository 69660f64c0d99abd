// Prints a run's findings as they come, each once, and at the end what has become of them.
import { counted, displayPath, formatFindings, summarize } from '../common/finding-text';
import type { Finding } from '../common/findings';
import { formatSizes } from '../simulator/entry/request';

const MOST_SIZES_NAMED = 8;

/** Findings keep their order from one list to the next, which tells apart those of one rule and place. */
function byFault(findings: readonly Finding[]): Map<string, Finding> {
  const faults = new Map<string, Finding>();
  for (const finding of findings) {
    const { rule, file, line, column, race } = finding;
    let key = race?.cause ?? [rule, file, line, column].join(' ');
    while (faults.has(key)) key += '+';
    faults.set(key, finding);
  }
  return faults;
}

function total({ rule, file, line, count = 1, sizes = [] }: Finding): string {
  const named = sizes.slice(0, MOST_SIZES_NAMED).map(formatSizes).join(', ');
  const more = sizes.length > MOST_SIZES_NAMED ? ` and ${sizes.length - MOST_SIZES_NAMED} more` : '';
  return `${rule} at ${displayPath(file)}:${line} was seen ${counted(count, 'time')} in all${named && `, with ${named}${more}`}`;
}

export class FindingPrinter {
  private readonly printed = new Map<string, Finding>();

  /** Takes all the findings so far. One that has become graver is printed again. */
  show(findings: readonly Finding[]): void {
    const fresh = [...byFault(findings)].filter(([key, { severity }]) => this.printed.get(key)?.severity !== severity);
    for (const [key, finding] of fresh) this.printed.set(key, finding);
    process.stderr.write(formatFindings(fresh.map(([, finding]) => finding)));
  }

  finish(findings: readonly Finding[]): void {
    this.show(findings);
    const grown = [...byFault(findings)].filter(([key, { count }]) => this.printed.get(key)?.count !== count);
    for (const [, finding] of grown) process.stderr.write(`warpscope: ${total(finding)}\n`);
    if (this.printed.size > 0) process.stderr.write(`warpscope: ${summarize(findings)}\n`);
  }
}
