import type { Finding, Place } from '../../common/findings';
import type { SourceLines } from '../ir/locations';
import type { Fault } from './contract/faults';
import type { RunningThread } from './contract/library-machine';

const MOST_RELATED = 12;

const CLOSERS: Record<string, string> = { '(': ')', '[': ']' };
const OPENERS: Record<string, string> = { ')': '(', ']': '[' };

/** Walks over names, members and bracketed parts, one way or the other. */
function extend(text: string, from: number, step: 1 | -1): number {
  const pairs = step === 1 ? CLOSERS : OPENERS;
  const open: string[] = [];
  let at = from;
  for (; at >= 0 && at < text.length; at += step) {
    const char = text[at];
    if (char === open.at(-1)) open.pop();
    else if (char in pairs) open.push(pairs[char]);
    else if (text.startsWith('->', step === 1 ? at : at - 1)) at += step;
    else if (open.length === 0 && !/[\w.:]/.test(char)) break;
  }
  return at;
}

/** The columns of the expression that Clang's column stands for: it gives an assignment's operator, and a member's name. */
function expressionAt(text: string, column: number): [start: number, end: number] {
  const index = column - 1;
  const before = text.slice(0, index).trimEnd().length;
  if (/^(([-+*/%&|^]|<<|>>)?=|\+\+|--)/.test(text.slice(index)) && /[\w\])]/.test(text[before - 1] ?? '')) {
    const left = text.slice(0, extend(text, before - 1, -1) + 1).replace(/\*+$/, '');
    return [left.length + 1, before + 1];
  }
  const start = /(\.|->)$/.test(text.slice(0, index)) ? extend(text, index - 1, -1) + 1 : index;
  const name = index + text.slice(index).search(/[^*&+-]|$/);
  return [start + 1, Math.max(extend(text, name, 1), index + 1) + 1];
}

export function keyOf({ rule, identity }: Pick<Fault, 'rule' | 'identity'>, { file, line, column }: Place): string {
  return `${rule} ${identity ?? `${file}:${line}:${column}`}`;
}

function noteLine(finding: Finding, place: Place, message: string): void {
  const { related = [] } = finding;
  const isNamed = [finding, ...related].some(({ file, line }) => file === place.file && line === place.line);
  if (!isNamed && related.length < MOST_RELATED) finding.related = [...related, { ...place, message }];
}

/** The findings of a run: one for each fault, however often it is met. */
export class FindingLog {
  /** The key says which fault it is, in this run or another of the same program. */
  readonly byFault = new Map<string, Finding>();
  /** How often any fault has been reported. */
  faultsMet = 0;
  private readonly excused = new Set<string>();

  constructor(private readonly source: SourceLines) {}

  get all(): Finding[] {
    return [...this.byFault.values()];
  }

  /** What the rule would report at the place is known to be no fault. */
  excuse(rule: string, place: Place): void {
    this.excused.add(keyOf({ rule }, place));
  }

  /** Another finding says it better, whether this one has been made yet or not. */
  withdraw(rule: string, identity: string): void {
    this.byFault.delete(`${rule} ${identity}`);
    this.excused.add(`${rule} ${identity}`);
  }

  /** Returns the finding where it is new, and not one more race with a known cause. */
  add(fault: Fault, place: Place, thread: RunningThread | undefined): Finding | undefined {
    const key = keyOf(fault, place);
    this.faultsMet++;
    if (this.excused.has(key)) return undefined;
    const known = this.byFault.get(key);
    // The gravest form of a fault stands for the others, and so does the pair of threads that shows a race best.
    const isAsGrave = (other: Finding): boolean => other.severity === 'error' || fault.severity !== 'error';
    if (known && isAsGrave(known) && (fault.race?.rank ?? 0) <= (known.race?.rank ?? 0)) {
      known.count = (known.count ?? 1) + (fault.count ?? 1);
      if (fault.elsewhere) noteLine(known, place, fault.elsewhere);
      return undefined;
    }
    const { rule, severity, message, help, related = [], count = 1 } = fault;
    const [column, endColumn] = expressionAt(this.source.line(place), place.column);
    const finding: Finding = {
      rule,
      severity,
      message,
      help,
      ...place,
      column,
      endLine: place.line,
      endColumn,
      related,
      count: Math.max(count + (known?.count ?? 0), 1),
    };
    if (thread) Object.assign(finding, { kernel: thread.kernel.name, block: thread.block, thread: thread.thread });
    if (fault.race) finding.race = fault.race;
    const isNew = !fault.race || !this.all.some((other) => other.race?.cause === fault.race?.cause && isAsGrave(other));
    this.byFault.set(key, finding);
    return isNew ? finding : undefined;
  }
}
