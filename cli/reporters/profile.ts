import { counted, displayPath } from '../../common/finding-text';
import { formatDim3 } from '../../common/findings';
import type { Counts, KernelProfile, Occupancy, ProfileReport } from '../../common/profile-report';
import { splitLines, tryReadSource } from '../../common/source';

const SOURCE_WIDTH = 56;
const LIMITERS: Record<Occupancy['limiter'], string> = {
  warps: 'warp slots',
  blocks: 'block slots',
  registers: 'registers',
  shared: 'shared memory',
};

const number = (value: number): string => value.toLocaleString('en-US');
const percent = (part: number, whole: number): string => `${Math.round((100 * part) / whole)}%`;

/** A cell is empty where the code has nothing of that kind. */
const COLUMNS: Record<string, (counts: Counts) => string | false> = {
  'lanes used': ({ lanes }) => lanes.possible > 0 && percent(lanes.active, lanes.possible),
  'branches split': ({ branches }) =>
    branches.executed > 0 && `${number(branches.divergent)} of ${number(branches.executed)}`,
  'bank conflicts': ({ shared }) =>
    shared.requests > 0 && (shared.conflicts > 0 ? `${number(shared.conflicts)} (${shared.worstWays}-way)` : 'none'),
  'sectors (used)': ({ global }) =>
    global.requests > 0 && `${number(global.sectors)} (${percent(global.bytes, 32 * global.sectors)})`,
  'atomic collisions': ({ atomics }) => atomics.requests > 0 && number(atomics.collisions),
};

function occupancyLines(occupancy: Occupancy): string[] {
  const { block, sharedBytes, registersPerThread, registersAreEstimated, warps, maxWarps, limiter, advice } = occupancy;
  const needs = `block ${formatDim3(block)}, ${number(sharedBytes)} bytes shared, ${registersPerThread} registers${registersAreEstimated ? ' (an estimate)' : ''}`;
  const limit = warps < maxWarps ? `, limited by ${LIMITERS[limiter]}` : '';
  return [
    `  occupancy ${percent(warps, maxWarps)} (${warps} of ${maxWarps} warps${limit}): ${needs}`,
    ...(advice ? [`    help: ${advice}`] : []),
  ];
}

function lineTable(kernel: KernelProfile): string[] {
  const columns = Object.entries(COLUMNS).filter(([, cell]) => cell(kernel));
  const sources = new Map(kernel.lines.map(({ file }) => [file, splitLines(tryReadSource(file) ?? '')]));
  const cells = (counts: Counts): string[] => columns.map(([, cell]) => cell(counts) || '');
  const rows = [
    { cells: ['line', ...columns.map(([name]) => name)], source: '', advice: [] },
    ...kernel.lines.map(({ file, line, advice, ...counts }) => {
      const text = sources.get(file)?.[line - 1]?.trim() ?? '';
      const source = text.length > SOURCE_WIDTH ? `${text.slice(0, SOURCE_WIDTH - 3)}...` : text;
      return {
        cells: [`${file === kernel.file ? '' : `${displayPath(file)}:`}${line}`, ...cells(counts)],
        source,
        advice,
      };
    }),
    { cells: ['all', ...cells(kernel)], source: '', advice: [] },
  ];
  const widths = rows[0].cells.map((_, column) => Math.max(...rows.map((row) => row.cells[column].length)));
  return rows.flatMap((row) => [
    `  ${[...row.cells.map((cell, column) => cell.padStart(widths[column])), row.source].join('  ')}`.trimEnd(),
    ...row.advice.map((advice) => `  ${' '.repeat(widths[0])}  help: ${advice}`),
  ]);
}

export function profileText({ target, kernels }: ProfileReport): string {
  if (kernels.length === 0) return 'No kernel was launched.\n';
  const sections = kernels.map((kernel) => {
    const launches = kernel.launches === 1 ? '1 launch' : `${number(kernel.launches)} launches`;
    const title = `${displayPath(kernel.file)}:${kernel.line}: kernel ${kernel.name} on ${target}, ${launches}, ${counted(kernel.threads, 'thread')}`;
    return [title, ...kernel.occupancy.flatMap(occupancyLines), ...lineTable(kernel)].join('\n');
  });
  return `\n${sections.join('\n\n')}\n`;
}

export function profileJson(report: ProfileReport): string {
  return `${JSON.stringify(report, (key, value: unknown) => (key === 'file' && typeof value === 'string' ? displayPath(value) : value), 2)}\n`;
}
