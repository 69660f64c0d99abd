import type { DebugProtocol } from '@vscode/debugprotocol';
import { explainError, InputError } from '../common/errors';
import type { Emit } from './channel';
import type { Reply } from './debuggee';
import type { Run } from './run';

export const STANDING_COMMANDS = [
  'setBreakpoints',
  'setFunctionBreakpoints',
  'setDataBreakpoints',
  'setExceptionBreakpoints',
  'configurationDone',
];

export type WithId<T> = T & { id: number };

interface StandingArguments {
  source?: DebugProtocol.Source;
  breakpoints?: object[];
}

/** The requests that outlive a run. They may come before the launch, and hold again after a restart. */
export class StandingRequests {
  private readonly requests = new Map<string, { command: string; args: StandingArguments }>();
  /** An unchanged breakpoint keeps its id, and so its hit count, when its file's list is sent again. */
  private readonly ids = new Map<string, Map<string, number>>();
  private nextId = 1;

  constructor(private readonly emit: Emit) {}

  receive(command: string, given: StandingArguments, reply: Reply, run: Run | undefined): void {
    const key = `${command} ${given.source?.path ?? ''}`;
    const before = this.ids.get(key);
    const ids = new Map<string, number>();
    const breakpoints = given.breakpoints?.map((breakpoint) => {
      const text = JSON.stringify(breakpoint);
      const id = (!ids.has(text) && before?.get(text)) || this.nextId++;
      ids.set(text, id);
      return { ...breakpoint, id };
    });
    const args = { ...given, breakpoints };
    this.ids.set(key, ids);
    this.requests.set(key, { command, args });

    const keep = (reason: unknown): void =>
      reply.succeed({
        breakpoints: breakpoints?.map(({ id }) => ({ id, verified: false, message: explainError(reason) })) ?? [],
      });
    if (run?.debugging) run.request(command, args, { succeed: reply.succeed, fail: keep });
    else keep(new InputError('the program is not loaded'));
  }

  replay(run: Run): void {
    const announce = (body: unknown): void => {
      const { breakpoints = [] } = (body ?? {}) as StandingArguments;
      for (const breakpoint of breakpoints) this.emit('breakpoint', { reason: 'changed', breakpoint });
    };
    // The program starts at configurationDone, which therefore goes last.
    const last = ({ command }: { command: string }): number => Number(command === 'configurationDone');
    for (const { command, args } of [...this.requests.values()].sort((a, b) => last(a) - last(b))) {
      run.request(command, args, { succeed: announce, fail: () => undefined });
    }
  }
}
