import type { DebugProtocol } from '@vscode/debugprotocol';
import type { CustomEvents } from '../../common/protocols/debug-protocol';
import { displayPath } from '../../common/finding-text';
import type { Finding } from '../../common/findings';
import { applyPolicy } from '../../common/settings/policy';
import type { Emit } from '../channel';
import { EXCEPTION_FILTERS } from '../exception-filters';
import { findingOutput } from '../finding-output';
import type { Launch } from '../launch-configuration';

const API_ERROR = 'run.api-error';

/** What is wrong with each of an entry's results is placed at the entry, and told apart by the name that it starts with. */
function identity({ rule, file, line, column, message, kernel, race }: Finding): string {
  if (race) return race.cause;
  const isOfResult = !kernel && (rule === 'run.mismatch' || message.includes(' of the output '));
  return JSON.stringify([rule, file, line, column, isOfResult && /[\w.]+/.exec(message)?.[0]]);
}

/** Shows the run's findings, each once, and says which of them stop the program. */
export class Findings {
  private readonly shown = new Map<string, Finding>();
  private filters = EXCEPTION_FILTERS.filter((filter) => filter.default).map(({ filter }) => filter);

  constructor(
    private readonly launch: Launch,
    private readonly emit: Emit,
  ) {}

  setFilters(filters: string[]): void {
    this.filters = filters;
  }

  /** The finding with its configured severity, if the program should stop for it. */
  found(raw: Finding): Finding | undefined {
    const [finding] = this.show([raw]);
    if (!finding) return undefined;
    this.emit('warpscope/findings', {
      findings: [...this.shown.values()],
    } satisfies CustomEvents['warpscope/findings']);
    if (finding.rule === API_ERROR && this.launch.options.onAPIError === 'stop') return finding;
    const filter = EXCEPTION_FILTERS.find(({ covers }) => covers(finding));
    return filter && this.filters.includes(filter.filter) ? finding : undefined;
  }

  /** For a run without debugging, which has all its findings at hand. */
  showSoFar(raw: Finding[]): void {
    this.emit('warpscope/findings', { findings: this.show(raw) } satisfies CustomEvents['warpscope/findings']);
  }

  /** Returns those that the user's settings and deviations leave. */
  show(raw: Finding[]): Finding[] {
    const { configuration, options } = this.launch;
    const wanted = raw.filter(({ rule }) => rule !== API_ERROR || options.onAPIError !== 'hide');
    const { findings } = applyPolicy(wanted, configuration);
    for (const finding of findings) {
      const { severity } = this.shown.get(identity(finding)) ?? {};
      const isNew = !severity || (severity !== 'error' && finding.severity === 'error');
      if (isNew) this.emit('output', findingOutput(finding));
      this.shown.set(identity(finding), finding);
    }
    return findings;
  }
}

export function exceptionInfo(finding: Finding, cwd: string): DebugProtocol.ExceptionInfoResponse['body'] {
  const related = finding.related.map(({ file, line, message }) => `${displayPath(file, cwd)}:${line}: ${message}`);
  const description = [finding.message, ...related, ...(finding.help ? [`help: ${finding.help}`] : [])].join('\n');
  return { exceptionId: finding.rule, description, breakMode: 'always' };
}
