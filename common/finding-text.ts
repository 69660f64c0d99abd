import path from 'node:path';
import { formatDim3, type Finding, type Place, type Severity } from './findings';
import { splitLines, tryReadSource } from './source';

/** Relative to the working folder where the file lies under it. */
export function displayPath(file: string, folder: string = process.cwd()): string {
  if (!path.isAbsolute(file)) return file;
  const relative = path.relative(folder, file);
  return relative.split(path.sep)[0] === '..' || path.isAbsolute(relative) ? file : relative;
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

const SEVERITIES: Severity[] = ['error', 'warning', 'info'];

/** Such as `2 errors, 1 warning`. */
export function summarize(findings: readonly Finding[]): string {
  const counts = SEVERITIES.flatMap((severity) => {
    const count = findings.filter((finding) => finding.severity === severity).length;
    return count > 0 ? [counted(count, severity)] : [];
  });
  return counts.join(', ') || 'no findings';
}

function location({ file, line, column }: Place): string {
  return `${displayPath(file)}:${line}:${column}`;
}

/** Of a longer line, only the part around the finding is shown. */
const LONGEST_EXCERPT = 240;

function excerpt({ line, column, endLine, endColumn }: Finding, whole: string): string[] {
  const gutter = String(line).padStart(5);
  const cut = Math.max(Math.min(column - LONGEST_EXCERPT / 2, whole.length - LONGEST_EXCERPT), 0);
  const text = whole.slice(cut, cut + LONGEST_EXCERPT);
  // Tabs are kept, so that the marks line up whatever a tab's width.
  const indent = text.slice(0, column - 1 - cut).replace(/[^\t]/gu, ' ');
  const marked = text.slice(column - 1 - cut, endLine === line ? endColumn - 1 - cut : undefined).trimEnd();
  return [`${gutter} | ${text}`, `${' '.repeat(gutter.length)} | ${indent}${'^'.repeat([...marked].length || 1)}`];
}

function occurrence({ kernel, block, thread, count = 1 }: Finding): string | undefined {
  const who = [block && `block ${formatDim3(block)}`, thread && `thread ${formatDim3(thread)}`].filter(Boolean);
  const often = [count > 1 && counted(count, 'time'), kernel && `in kernel ${kernel}`].filter(Boolean).join(' ');
  const first = who.length > 0 && `${count > 1 ? 'first in ' : ''}${who.join(' ')}`;
  return [often, first].filter(Boolean).join(', ') || undefined;
}

/** Each finding with its source line, its related places and what to do. Every line ends with a line break. */
export function formatFindings(
  findings: readonly Finding[],
  textOf: (file: string) => string | undefined = tryReadSource,
): string {
  const sources = new Map<string, string[]>();
  const lines = findings.flatMap((finding) => {
    const { file, severity, rule, message, related, help } = finding;
    const source = sources.get(file) ?? splitLines(textOf(file) ?? '');
    sources.set(file, source);
    const text = source[finding.line - 1];
    const met = occurrence(finding);
    return [
      `${location(finding)}: ${severity} ${rule}: ${message}`,
      ...(text ? excerpt(finding, text) : []),
      ...related.map((place) => `  note: ${location(place)}: ${place.message}`),
      ...(met ? [`  seen: ${met}`] : []),
      ...(help ? [`  help: ${help}`] : []),
    ];
  });
  return lines.map((line) => `${line}\n`).join('');
}
