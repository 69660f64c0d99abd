import type { DebugProtocol } from '@vscode/debugprotocol';
import path from 'node:path';
import { NOT_STOPPED, type CustomEvents } from '../common/protocols/debug-protocol';
import { explainError, InputError } from '../common/errors';
import { counted, displayPath } from '../common/finding-text';
import type { Finding } from '../common/findings';
import { compileForRun } from '../simulator/compile-entry';
import { couldBeQuicker, type RunProgress } from '../simulator/supervision';
import { eventUnder } from './assumptions';
import type { Emit } from './channel';
import { Debuggee, type Reply } from './debuggee';
import { findingOutput } from './finding-output';
import type { Launch } from './launch-configuration';
import { takeOverPreparation } from './preparation';
import { Progress } from './progress';
import { debugConsole, relayTo, terminalConsole, type ProgramConsole } from './program-console';

export interface Client {
  emit: Emit;
  showsProgress: boolean;
  /** Absent where the client has no terminal. */
  runInTerminal?(args: DebugProtocol.RunInTerminalRequestArguments): Promise<void>;
}

/** As `warpscope run` exits for a program that did not finish. */
const UNFINISHED = 2;
/** Kernels that have taken this long, or are about to, are worth making quick. */
const LONG_RUN_SECONDS = 10;

/** One run of a program, from compiling it to its end. */
export class Run {
  /** Whether the client has been given a choice that may let the program start. */
  hasAsked = false;
  private readonly ending = new AbortController();
  private readonly name: string;
  private console?: ProgramConsole;
  private debuggee?: Debuggee;
  private started = false;
  private hasFinished = false;
  private readonly progress: Progress;
  private secondsInKernels = 0;
  private hasOfferedQuick = false;
  /** The requests that came while the program was being compiled. */
  private readonly held: [command: string, args: unknown, reply: Reply][] = [];
  /** Why the program never started. */
  private failure?: Error;

  constructor(
    readonly launch: Launch,
    private readonly client: Client,
  ) {
    this.name = path.basename(launch.settings.files[0]);
    this.progress = new Progress(this.name, client.showsProgress ? client.emit : () => undefined);
  }

  /** Whether there is, or is about to be, a program that answers requests. */
  get debugging(): boolean {
    return !this.ending.signal.aborted && !this.launch.options.noDebug;
  }

  /** Resolves once the program is loaded, or the user has given up on it. */
  async start(): Promise<void> {
    this.progress.show('compiling');
    try {
      await this.load();
    } catch (error) {
      if (this.ending.signal.aborted) return;
      this.abandon();
      throw error;
    } finally {
      this.progress.end();
    }
  }

  request(command: string, args: unknown, reply: Reply): void {
    if (this.debuggee) this.debuggee.request(command, args, reply);
    else this.held.push([command, args, reply]);
  }

  acceptLine(line: string): boolean {
    return this.console?.acceptLine(line) ?? false;
  }

  makeQuick(): void {
    const { settings } = this.launch;
    if (!this.debuggee || this.ending.signal.aborted) throw new InputError('no program is running');
    if (!settings.quick && !couldBeQuicker(settings))
      throw new InputError(settings.profile ? 'a profile needs every access' : 'this run has no race check to spare');
    this.hasOfferedQuick = true;
    this.debuggee.makeQuick();
  }

  /** Ends the run, and tells the client. */
  terminate(): void {
    if (this.ending.signal.aborted) return;
    // Findings that are left in the editor must not pass for all that there are.
    if (this.started && !this.hasFinished && this.launch.options.noDebug)
      this.emit('output', { category: 'console', output: `${this.name} was stopped, so the rest is unchecked.\n` });
    this.abandon();
    this.client.emit('terminated');
  }

  /** Ends the run without a word, as for a restart. */
  abandon(): void {
    this.progress.end();
    this.ending.abort();
    this.debuggee?.kill();
    this.console?.close();
    for (const [, , reply] of this.held.splice(0)) reply.fail(new InputError(NOT_STOPPED.unstarted));
  }

  private async load(): Promise<void> {
    const { signal } = this.ending;
    const { launch } = this;
    await takeOverPreparation(launch);
    const { findings, notes, choices, units } = await compileForRun(launch.settings, {
      signal,
      workspace: launch.workspace,
    });
    for (const note of [...launch.notes, ...notes])
      this.emit('output', { category: 'console', output: `warpscope: ${note}\n` });
    this.hasAsked = Boolean(choices?.length);
    if (choices?.length) this.emit('warpscope/choices', { choices } satisfies CustomEvents['warpscope/choices']);
    if (!units) {
      for (const finding of findings) this.emit('output', findingOutput(finding));
      throw this.refusal('does not compile', findings);
    }
    const console = (this.console = await this.openConsole());
    signal.throwIfAborted();
    this.debuggee = new Debuggee(
      { launch, units },
      {
        emit: (event, body) => this.emit(event, body),
        output: (stream, bytes) => console.write(stream, bytes),
        needsInput: () => {
          this.progress.end();
          console.flush();
          console.needsInput();
        },
        progress: (progress) => this.progressed(progress),
        loaded: () => (this.started = true),
        ended: (status, found) => this.ended(status, found),
        crashed: (error) => this.crashed(error),
      },
    );
    for (const request of this.held.splice(0)) this.request(...request);
    await this.debuggee.settled;
    if (this.failure) throw this.failure;
  }

  private async openConsole(): Promise<ProgramConsole> {
    const { console, editorTerminal, settings } = this.launch;
    const { runInTerminal, emit } = this.client;
    const feed = (bytes: Uint8Array): void => this.debuggee?.input(bytes);
    if (console === 'internalConsole' || !runInTerminal) return debugConsole(emit, feed);
    const kind = console === 'integratedTerminal' ? 'integrated' : 'external';
    const title = `Warpscope: ${this.name}`;
    const open = (address: string): Promise<void> | void =>
      editorTerminal
        ? emit('warpscope/terminal', { address, title } satisfies CustomEvents['warpscope/terminal'])
        : runInTerminal({ kind, title, cwd: settings.cwd, ...relayTo(address) });
    return terminalConsole(open, {
      feed,
      interrupted: () => this.terminate(),
      signal: this.ending.signal,
    });
  }

  private progressed(progress: RunProgress): void {
    this.progress.showRun(progress);
    const { launch } = progress;
    // A debugger's stops count among the run's seconds, so the wait is measured in reports, which come once a second.
    if (launch) this.secondsInKernels++;
    if (!launch || this.hasOfferedQuick || !couldBeQuicker(this.launch.settings)) return;
    if (this.secondsInKernels + (launch.secondsLeft ?? 0) < LONG_RUN_SECONDS) return;
    this.hasOfferedQuick = true;
    this.emit('warpscope/slow', { kernel: launch.kernel } satisfies CustomEvents['warpscope/slow']);
  }

  private emit(event: string, body?: unknown): void {
    if (event === 'stopped') this.progress.end();
    this.console?.flush();
    this.client.emit(event, eventUnder(this.launch.options.assumed, event, body));
  }

  private refusal(verdict: string, findings: Finding[]): InputError {
    const [first, ...more] = findings.filter(({ severity }) => severity === 'error');
    const cause = first && `: ${displayPath(first.file, this.launch.settings.cwd)}:${first.line}: ${first.message}`;
    const rest = more.length > 0 ? ` (and ${counted(more.length, 'more error')} in the Debug Console)` : '';
    return new InputError(`${this.name} ${verdict}${cause ?? ''}${rest}`);
  }

  private ended(status: number | undefined, findings: Finding[]): void {
    this.emit('warpscope/findings', { findings } satisfies CustomEvents['warpscope/findings']);
    if (!this.started) {
      this.failure = this.refusal('cannot run', findings);
      return;
    }
    this.finish(status);
  }

  private finish(status: number | undefined): void {
    this.hasFinished = true;
    const outcome = status === undefined ? 'did not finish' : `exited with status ${status}`;
    this.emit('output', { category: 'console', output: `${this.name} ${outcome}.\n` });
    this.emit('exited', { exitCode: status ?? UNFINISHED });
    this.terminate();
  }

  private crashed(error: unknown): void {
    const message = explainError(error);
    if (!this.started) {
      this.failure = new InputError(message);
      return;
    }
    this.emit('output', { category: 'stderr', output: `warpscope: ${message}\n` });
    this.finish(undefined);
  }
}
