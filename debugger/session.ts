import { DebugSession, Event, Response } from '@vscode/debugadapter';
import type { DebugProtocol } from '@vscode/debugprotocol';
import { explainError, InputError } from '../common/errors';
import { NOT_STOPPED } from '../common/protocols/debug-protocol';
import { CAPABILITIES } from './capabilities';
import type { Emit } from './channel';
import type { Reply } from './debuggee';
import { readLaunch } from './launch-configuration';
import { lineOrigin } from './line-origin';
import { Run } from './run';
import { STANDING_COMMANDS, StandingRequests } from './standing-requests';

/**
 * Breakpoints that are set after the launch request can be answered with their final lines, so `initialized` waits
 * for it. A client that in turn waits for `initialized` gets it after this long.
 */
const LAUNCH_PATIENCE_MS = 250;
const TERMINAL_REQUEST_TIMEOUT_MS = 60_000;

/** Routes requests: the few about a run as a whole are answered here, and all others by the program's worker. */
export class Session extends DebugSession {
  private client: Partial<DebugProtocol.InitializeRequestArguments> = {};
  private origin = lineOrigin({});
  private readonly emitEvent: Emit = (event, body) => this.sendEvent(new Event(event, this.origin.toClient(body)));
  private readonly standing = new StandingRequests(this.emitEvent);
  private invited = false;
  private launchArguments: unknown;
  private run?: Run;

  private readonly routes = new Map<string, (args: never, reply: Reply) => void>([
    ['initialize', (args, reply) => this.greet(args, reply)],
    ['launch', (args, reply) => this.startRun(args, reply)],
    [
      'restart',
      (args: DebugProtocol.RestartArguments, reply) => this.startRun(args.arguments ?? this.launchArguments, reply),
    ],
    ['attach', (_args, reply) => reply.fail(new InputError('Warpscope cannot attach to a process; use "launch"'))],
    ['terminate', (_args, reply) => this.endRun(reply)],
    [
      'cancel',
      (args: DebugProtocol.CancelArguments, reply) => (args.progressId ? this.endRun(reply) : reply.succeed()),
    ],
    ['disconnect', (_args, reply) => this.leave(reply)],
    ['evaluate', (args, reply) => this.evaluateOrFeed(args, reply)],
    ['warpscope/quick', (_args, reply) => this.makeQuick(reply)],
    ['threads', (args, reply) => this.listThreads(args, reply)],
  ]);

  override shutdown(): void {
    this.run?.abandon();
    super.shutdown();
  }

  protected override dispatchRequest(request: DebugProtocol.Request): void {
    const { command } = request;
    const args = this.origin.fromClient(request.arguments ?? {});
    const reply = this.replyTo(request);
    try {
      const route = this.routes.get(command);
      if (route) route(args as never, reply);
      else if (STANDING_COMMANDS.includes(command)) this.standing.receive(command, args, reply, this.run);
      else this.forward(command, args, reply);
    } catch (error) {
      reply.fail(error);
    }
  }

  private replyTo(request: DebugProtocol.Request): Reply {
    const response: DebugProtocol.Response = new Response(request);
    return {
      succeed: (body) => this.sendResponse({ ...response, body: this.origin.toClient(body) }),
      fail: (error) => {
        const message = explainError(error);
        // A dialog about the failure would stand in the way of the choice that mends it.
        const isQuiet = request.command === 'launch' && this.run?.hasAsked;
        const body = isQuiet ? { error: { id: 1, format: message, showUser: false } } : undefined;
        this.sendResponse({ ...response, success: false, message, body });
      },
    };
  }

  private greet(client: DebugProtocol.InitializeRequestArguments, reply: Reply): void {
    if (client.pathFormat === 'uri') throw new InputError('Warpscope takes paths, not URIs: set pathFormat to "path"');
    this.client = client;
    this.origin = lineOrigin(client);
    reply.succeed(CAPABILITIES);
    setTimeout(() => this.inviteConfiguration(), LAUNCH_PATIENCE_MS);
  }

  private inviteConfiguration(): void {
    if (!this.invited) this.emitEvent('initialized');
    this.invited = true;
  }

  private startRun(args: unknown, reply: Reply): void {
    const launch = readLaunch(args);
    this.launchArguments = args;
    this.run?.abandon();
    if (this.run) this.emitEvent('continued', { threadId: 1, allThreadsContinued: true });
    this.run = new Run(launch, {
      emit: this.emitEvent,
      showsProgress: this.client.supportsProgressReporting ?? false,
      runInTerminal: this.client.supportsRunInTerminalRequest ? (terminal) => this.openTerminal(terminal) : undefined,
    });
    if (this.run.debugging) this.standing.replay(this.run);
    this.inviteConfiguration();
    this.run.start().then(reply.succeed, (error: unknown) => {
      reply.fail(error);
      this.emitEvent('terminated');
    });
  }

  private openTerminal(args: DebugProtocol.RunInTerminalRequestArguments): Promise<void> {
    return new Promise((resolve, reject) =>
      this.runInTerminalRequest(args, TERMINAL_REQUEST_TIMEOUT_MS, ({ success, message }) =>
        success ? resolve() : reject(new InputError(`the editor could not open a terminal: ${message}`)),
      ),
    );
  }

  private endRun(reply: Reply): void {
    reply.succeed();
    this.run?.terminate();
  }

  private makeQuick(reply: Reply): void {
    if (!this.run) throw new InputError('no program is running');
    this.run.makeQuick();
    reply.succeed();
  }

  private leave(reply: Reply): void {
    this.endRun(reply);
    this.shutdown();
  }

  private evaluateOrFeed(args: DebugProtocol.EvaluateArguments, reply: Reply): void {
    const typed = args.context === 'repl' && args.frameId === undefined;
    if (typed && this.run?.acceptLine(args.expression)) reply.succeed({ result: '', variablesReference: 0 });
    else this.forward('evaluate', args, reply);
  }

  private listThreads(args: unknown, reply: Reply): void {
    const none = (): void => reply.succeed({ threads: [] });
    if (this.run?.debugging) this.run.request('threads', args, { succeed: reply.succeed, fail: none });
    else none();
  }

  private forward(command: string, args: unknown, reply: Reply): void {
    if (!this.run?.debugging) throw new InputError(NOT_STOPPED.absent);
    this.run.request(command, args, reply);
  }
}
