import type { Finding, Place } from '../../common/findings';
import { splitLines } from '../../common/source';

/** Carries Clang's findings over an edit until it runs again: those on untouched lines move along, the others go. */
export function carryOver<T extends Finding>(findings: readonly T[], file: string, before: string, after: string): T[] {
  if (findings.length === 0) return [];
  const [old, current] = [splitLines(before), splitLines(after)];
  const shortest = Math.min(old.length, current.length);
  let head = 0;
  while (head < shortest && old[head] === current[head]) head++;
  let tail = 0;
  while (tail < shortest - head && old.at(-1 - tail) === current.at(-1 - tail)) tail++;

  const shiftOf = (place: Place): number | undefined => {
    if (place.file !== file || place.line <= head) return 0;
    return place.line > old.length - tail ? current.length - old.length : undefined;
  };
  return findings.flatMap((finding) => {
    // An edit at a related place, such as the callee's declaration, may well have been the fix.
    const [shift, ...others] = [finding, ...finding.related].map(shiftOf);
    if (shift === undefined || others.includes(undefined)) return [];
    const related = finding.related.map((place, index) => ({ ...place, line: place.line + (others[index] ?? 0) }));
    return [{ ...finding, line: finding.line + shift, endLine: finding.endLine + shift, related }];
  });
}
