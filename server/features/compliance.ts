import type { ComplianceFormat } from '../../common/protocols/editor-protocol';
import { counted, displayPath } from '../../common/finding-text';
import { comparePlaces, type Finding, type Place } from '../../common/findings';
import { GUIDELINES, GUIDELINES_VERSION } from '../../common/rules/guidelines';
import { escapeMarkdown, methodOf } from '../../common/rules/manual/markdown';
import { PAGES } from '../../common/rules/manual/pages';
import type { Rule } from '../../common/rules/rule';
import { findConfigurationFile } from '../../common/settings/configuration';
import { objectionTo } from '../../common/settings/policy';
import { toolkitVersionName, CURRENT_TOOLKIT } from '../../common/build/targets';
import { COMPILER_RULES } from '../../compiler/messages';
import { version } from '../../package.json';
import { append } from '../model/memo';
import type { Batch } from './batch';
import type { Analysis } from './checker';
import { leavesUnchecked, usualSeverity } from './detection';
import { unfold } from './folding';

/** What is `strong` stands out, but for the cells of Markdown's tables, which scripts read. */
type Cell = string | { strong: string };
type Part = { heading: string; level: 1 | 2 | 3 } | { paragraph: Cell } | { columns: string[]; rows: Cell[][] };

const TITLE = 'CUDA guideline compliance';
const STATUSES = ['Violated', 'Check incomplete', 'Deviated', 'No violation found', 'Not checked'] as const;

/** How the code stands with one guideline. */
interface Standing {
  rule: Rule;
  status: (typeof STATUSES)[number];
  /** In how many files the rule was off or did not finish, where the status does not tell. */
  caveat: string;
  violations: Finding[];
  deviated: Batch['deviated'];
}

function standingOf(rule: Rule, batch: Batch): Standing {
  const { id } = rule;
  const covered = batch.deviated.filter(({ finding }) => finding.rule === id);
  // Whatever the profile honours, the guidelines' own terms hold here.
  const refused = covered.flatMap(({ finding, deviation }) => {
    if (!objectionTo(deviation, 'safety')) return [];
    const fault = objectionTo({ ...deviation, reason: 'given' }, 'safety') ? 'is not permitted' : 'gives no reason';
    return [{ ...finding, message: `${finding.message} (its deviation ${fault})` }];
  });
  const deviated = covered.filter(({ deviation }) => !objectionTo(deviation, 'safety'));
  const violations = [...batch.findings.filter((each) => each.rule === id).flatMap(unfold), ...refused].sort(
    comparePlaces,
  );
  const applied = batch.analyses.filter(({ configuration }) => usualSeverity(id, configuration));
  // Clang's pass is part of some guidelines' check.
  const isUnfinished = ({ file, findings }: Analysis): boolean =>
    leavesUnchecked(findings, id) ||
    (COMPILER_RULES.has(id) && batch.findings.some((each) => each.file === file && each.unfinished === 'compiler'));
  const unfinished = applied.filter(isUnfinished).length;
  const holds = [violations.length > 0, unfinished > 0, deviated.length > 0, applied.length > 0, true];
  const status = STATUSES[holds.indexOf(true)];
  const unchecked = applied.length > 0 ? batch.analyses.length - applied.length + unfinished : 0;
  const caveat = unchecked > 0 ? `; not checked in ${counted(unchecked, 'file')}` : '';
  return { rule, status, caveat, violations, deviated };
}

function statusCell({ status, caveat }: Standing): Cell {
  return status === 'Violated' || status === 'Check incomplete' ? { strong: status + caveat } : status + caveat;
}

const table = (columns: string[], rows: Cell[][]): Part[] => (rows.length > 0 ? [{ columns, rows }] : []);
const section = (heading: string, parts: Part[]): Part[] => (parts.length > 0 ? [{ heading, level: 2 }, ...parts] : []);

function summary(standings: Standing[], { files, profiles, usedCompiler }: Batch): Part[] {
  const count = (of: (standing: Standing) => unknown[]): number => standings.flatMap(of).length;
  const having = (status: Standing['status']): number => standings.filter((each) => each.status === status).length;
  const violations = count((each) => each.violations);
  const found =
    violations > 0
      ? `${counted(violations, 'violation')} of ${counted(having('Violated'), 'guideline')}.`
      : 'No violation was found.';
  const unfinished = having('Check incomplete');
  return [
    {
      paragraph: {
        strong:
          unfinished > 0
            ? `The check of ${counted(unfinished, 'guideline')} is incomplete. ${violations > 0 ? found : ''}`.trim()
            : found,
      },
    },
    {
      paragraph:
        `${counted(files.length, 'file')} checked against version ${GUIDELINES_VERSION} of the guidelines, under the ${profiles.join(' and ')} profile, ` +
        `${usedCompiler ? 'with' : 'without'} the compiler's pass. The checks are static, and are silent where they are unsure, so finding no violation does not prove that there is none.`,
    },
    ...table(
      ['Item', 'Value'],
      [
        ['Tool', `Warpscope ${version}`],
        ['Date', new Date().toISOString().replace(/T(\d+:\d+).*/, ' $1 UTC')],
        ['Files', String(files.length)],
        ['Violations', String(violations)],
        ['Deviations', String(count((each) => each.deviated))],
        ...STATUSES.map((status) => [`Guidelines: ${status.toLowerCase()}`, String(having(status))]),
      ],
    ),
  ];
}

/** One row for all the sources that were checked alike. */
function configurations({ analyses }: Batch, folder: string): Part[] {
  const shown = (file: string): string => displayPath(file, folder) || '.';
  const groups = new Map<string, string[][]>();
  for (const {
    file,
    configuration: { profile, severities, build },
  } of analyses) {
    const settings = findConfigurationFile(file);
    const flags = [
      `-std=${build.standard} -arch=sm_${build.arch}${build.variant ?? ''}${build.rdc ? ' -rdc=true' : ''}`,
      ...build.defines.map((define) => `-D${define}`),
      ...build.undefines.map((name) => `-U${name}`),
      ...build.includePaths.map((each) => `-I${shown(each)}`),
      ...(build.forcedIncludes ?? []).map((header) => `-include ${shown(header)}`),
    ];
    const row = [
      settings ? shown(settings) : 'none',
      profile,
      toolkitVersionName(build.toolkit ?? CURRENT_TOOLKIT),
      flags.join(' '),
      [...severities].map(([id, severity]) => `${id}: ${severity}`).join(', ') || 'none',
    ];
    append(groups, row.join('\n'), [...row, shown(file)]);
  }
  return table(
    ['Settings file', 'Profile', 'Toolkit', 'Flags', 'Changed severities', 'Sources'],
    [...groups.values()].map((rows) => [
      ...rows[0].slice(0, -1),
      groups.size > 1 ? rows.map((row) => row.at(-1)).join(', ') : 'all',
    ]),
  );
}

function outline(batch: Batch, folder: string): Part[] {
  const at = ({ file, line }: Place): string => `${displayPath(file, folder)}:${line}`;
  const standings = GUIDELINES.map((rule) => standingOf(rule, batch));
  const limits = batch.findings.filter(({ rule }) => rule === 'compile' || rule.startsWith('deviation.'));
  const violationsIn = new Map<string, Finding[]>();
  for (const finding of standings.flatMap(({ violations }) => violations)) append(violationsIn, finding.file, finding);

  return [
    { heading: TITLE, level: 1 },
    ...summary(standings, batch),
    ...section(
      'Violations',
      table(
        ['Guideline', 'Category', 'Place', 'Severity', 'Finding'],
        standings.flatMap(({ rule: { guideline }, violations }) =>
          violations.map((each) => [
            { strong: guideline?.number ?? '' },
            guideline?.category ?? '',
            at(each),
            each.severity,
            each.message,
          ]),
        ),
      ),
    ),
    ...section(
      'Unfinished checks, missing headers, compiler messages and faulty deviations',
      table(
        ['Place', 'Severity', 'Finding'],
        limits.map((each) => [at(each), each.severity, each.message]),
      ),
    ),
    ...section(
      'Status of each guideline',
      table(
        ['Guideline', 'Rule', 'Category', 'Status', 'Violations', 'Deviations'],
        standings.map((standing) => {
          const {
            rule: { id, guideline },
            violations,
            deviated,
          } = standing;
          return [
            guideline?.number ?? '',
            id,
            guideline?.category ?? '',
            statusCell(standing),
            String(violations.length),
            String(deviated.length),
          ];
        }),
      ),
    ),
    ...section('Configuration', configurations(batch, folder)),
    ...section(
      'The guidelines',
      standings.flatMap(({ rule, status, caveat, deviated }): Part[] => [
        { heading: `${rule.guideline?.number}: ${rule.title}`, level: 3 },
        { paragraph: `${rule.id}. Category: ${rule.guideline?.category}. Status: ${status}${caveat}.` },
        { paragraph: `How it is checked: ${methodOf(rule)}` },
        { paragraph: `What that cannot see: ${PAGES[rule.id].blind}` },
        ...table(
          ['Deviation at', 'Finding', 'Reason'],
          deviated.map(({ finding, deviation }) => [at(finding), finding.message, deviation.reason]),
        ),
      ]),
    ),
    ...section(
      'Files',
      table(
        ['File', 'Violations'],
        batch.files.map((file) => [displayPath(file, folder), String(violationsIn.get(file)?.length ?? 0)]),
      ),
    ),
  ];
}

function markdown(part: Part): string {
  if ('heading' in part) return `${'#'.repeat(part.level)} ${escapeMarkdown(part.heading)}`;
  const text = (cell: Cell): string => (typeof cell === 'string' ? escapeMarkdown(cell) : `**${text(cell.strong)}**`);
  if ('paragraph' in part) return text(part.paragraph);
  // A code span would keep a `|` in it from being escaped.
  const row = (cells: Cell[]): string =>
    `| ${cells.map((cell) => text((typeof cell === 'string' ? cell : cell.strong).replaceAll('`', "'"))).join(' | ')} |`;
  return [part.columns, part.columns.map(() => '---'), ...part.rows].map(row).join('\n');
}

function html(part: Part): string {
  const element = (tag: string, cell: Cell): string =>
    `<${tag}>${typeof cell === 'string' ? cell.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`) : element('strong', cell.strong)}</${tag}>`;
  if ('heading' in part) return element(`h${part.level}`, part.heading);
  if ('paragraph' in part) return element('p', part.paragraph);
  const row = (tag: string, cells: Cell[]): string => `<tr>${cells.map((cell) => element(tag, cell)).join('')}</tr>`;
  return ['<table>', row('th', part.columns), ...part.rows.map((cells) => row('td', cells)), '</table>'].join('\n');
}

const HTML_HEAD = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>${TITLE}</title>
<style>
body { font-family: system-ui, sans-serif; line-height: 1.4; max-width: 70rem; margin: 2rem auto; padding: 0 1rem }
td strong { color: var(--vscode-errorForeground, #c5221f) }
table { border-collapse: collapse; margin: 1rem 0 }
th, td { border: 1px solid #8886; padding: 0.2rem 0.6rem; text-align: left; vertical-align: top }
</style>`;

/** For each guideline: its category, how it is checked, its violations and its deviations. Paths are relative to `folder`. */
export function complianceReport(batch: Batch, format: ComplianceFormat, folder: string): string {
  const parts = outline(batch, folder);
  return format === 'html'
    ? `${[HTML_HEAD, ...parts.map(html)].join('\n')}\n`
    : `${parts.map(markdown).join('\n\n')}\n`;
}
