import { counted, displayPath } from '../../common/finding-text';
import type { Counts, KernelProfile, Occupancy, ProfileReport } from '../../common/profile-report';
import { COLUMNS, describeOccupancy, number, SUMMARY_COLUMNS } from '../../common/profile-text';
import { splitLines, tryReadSource } from '../../common/source';
import { formatSizes } from '../../simulator/entry/request';

const SOURCE_WIDTH = 56;

function occupancyLines(occupancy: Occupancy): string[] {
  return [`  ${describeOccupancy(occupancy)}`, ...(occupancy.advice ? [`    help: ${occupancy.advice}`] : [])];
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

function titleOf({ name, sizes }: KernelProfile): string {
  return sizes ? `${name} with ${formatSizes(sizes)}` : name;
}

function comparison(kernels: KernelProfile[]): string {
  const columns = Object.entries(SUMMARY_COLUMNS).filter(([, cell]) => kernels.some(cell));
  const rows = [
    [...columns.map(([name]) => name), 'kernel'],
    ...kernels.map((kernel) => [...columns.map(([, cell]) => cell(kernel) || ''), titleOf(kernel)]),
  ];
  const widths = columns.map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) => `  ${row.map((cell, column) => cell.padStart(widths[column] ?? 0)).join('  ')}`).join('\n');
}

export function profileText({ target, kernels }: ProfileReport): string {
  if (kernels.length === 0) return 'No kernel was launched.\n';
  const sections = kernels.map((kernel) => {
    const launches = kernel.launches === 1 ? '1 launch' : `${number(kernel.launches)} launches`;
    const title = `${displayPath(kernel.file)}:${kernel.line}: kernel ${titleOf(kernel)} on ${target}, ${launches}, ${counted(kernel.threads, 'thread')}`;
    return [title, ...kernel.occupancy.flatMap(occupancyLines), ...lineTable(kernel)].join('\n');
  });
  if (kernels.length > 1) sections.unshift(comparison(kernels));
  return `\n${sections.join('\n\n')}\n`;
}

export function profileJson(report: ProfileReport): string {
  return `${JSON.stringify(report, (key, value: unknown) => (key === 'file' && typeof value === 'string' ? displayPath(value) : value), 2)}\n`;
}
