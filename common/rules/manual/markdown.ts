import { RULES } from '../catalogue';
import { SIMULATED_GUIDELINES } from '../guidelines';
import { PROFILES, type Rule } from '../rule';
import { exampleText } from './page';
import { PAGES } from './pages';

/** Keeps `__device__` from turning bold, and `<<<` from opening a tag. Code spans stay as they are. */
export function escapeMarkdown(text: string): string {
  return text.replace(/`[^`]*`|[\\*<[\]|]|\b_+|_+\b/g, (found) =>
    found.startsWith('`') ? found : found.replace(/./g, '\\$&'),
  );
}

/** How a guideline is checked, with the simulator's part. */
export function methodOf({ id }: Rule): string {
  return `${PAGES[id].method}${SIMULATED_GUIDELINES.has(id) ? ' The simulator checks it too, on the paths that a run takes.' : ''}`;
}

/** A rule's page. With `escape` left out it reads well as plain text too. */
export function rulePage(rule: Rule, escape = (text: string): string => text): string {
  const { id, title, guideline, severity } = rule;
  const { why, blind, flags, rightFlags, wrong, right } = PAGES[id];
  const severities =
    severity.recommended === severity.safety
      ? severity.safety
      : PROFILES.map((profile) => `${severity[profile]} under \`${profile}\``).join(', ');
  const example = (heading: string, code: string): string => `## ${heading}\n\n\`\`\`cuda\n${exampleText(code)}\`\`\``;
  const paragraphs = [
    `# ${id}`,
    `${escape(title)}.`,
    `${guideline ? `${guideline.number}, ${guideline.category}. ` : ''}Usual severity: ${severities}.`,
    escape(why),
    example(flags ? `Wrong, with ${flags}` : 'Wrong', wrong),
    example(rightFlags ? `Right, with ${rightFlags}` : 'Right', right),
    ...(blind
      ? [
          '## How it is checked',
          escape(methodOf(rule)),
          `Not seen: ${escape(blind.replace(/^./, (first) => first.toLowerCase()))}`,
        ]
      : []),
  ];
  return `${paragraphs.join('\n\n')}\n`;
}

const FAMILIES: [heading: string, includes: (rule: Rule) => boolean][] = [
  ['Guidelines', ({ guideline }) => guideline !== undefined],
  ['Language restrictions and runtime mistakes', ({ id }) => id.startsWith('lang.')],
  ['Toolkits and targets', ({ id }) => id.startsWith('compat.')],
  ['Tuning', ({ id }) => id.startsWith('perf.')],
  ['Run-time faults', ({ id }) => id.startsWith('run.')],
  ['Others', () => true],
];

function indexPage(): string {
  const tables = FAMILIES.map(([heading], family) => {
    const rules = RULES.filter((rule) => FAMILIES.findIndex(([, includes]) => includes(rule)) === family);
    const rows = rules.map(
      ({ id, title, guideline, severity }) =>
        `| [${id}](${id}.md)${guideline ? ` (${guideline.number})` : ''} | ${severity.recommended} | ${escapeMarkdown(title)} |`,
    );
    return [`## ${heading}`, '', '| Rule | Default | Meaning |', '| --- | --- | --- |', ...rows].join('\n');
  });
  return `${['# Rules', 'These pages are generated from `common/rules/` by `npm run docs:rules`.', ...tables].join('\n\n')}\n`;
}

/** The whole manual, by file name. */
export function manualFiles(): Map<string, string> {
  return new Map([
    ['README.md', indexPage()],
    ...RULES.map((rule): [string, string] => [`${rule.id}.md`, rulePage(rule, escapeMarkdown)]),
  ]);
}
