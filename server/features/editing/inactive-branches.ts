import type { Range } from '../../syntax/tokens';
import type { Reading } from '../names/occurrences';

/** The whole lines that neither pass compiles, however often the file is included. */
export function inactiveRanges({ unit, source }: Reading): Range[] {
  const byStart = new Map<number, Range & { active: boolean }>();
  for (const branch of unit.programs.flatMap((program) => program.source.branches))
    if (branch.file === source && !byStart.get(branch.start)?.active) byStart.set(branch.start, branch);

  const lineStart = (offset: number, step: number): number => source.offsetAt(source.placeAt(offset).line + step);
  const ranges: Range[] = [];
  let open: Range | undefined;
  for (const { start, end, active } of [...byStart.values()].sort((one, other) => one.start - other.start)) {
    if (active && open) open.end = lineStart(start, 0);
    if (active) open = undefined;
    else if (!open) ranges.push((open = { file: source, start: lineStart(end, 1), end: source.text.length }));
  }
  return ranges.filter(({ start, end }) => start < end);
}
