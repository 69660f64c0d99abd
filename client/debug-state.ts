import * as vscode from 'vscode';
import {
  DEBUG_TYPE,
  NOT_STOPPED,
  type CustomEvents,
  type CustomRequests,
  type FocusState,
} from '../common/protocols/debug-protocol';

export function onCustomEvent<Name extends keyof CustomEvents>(
  name: Name,
  listener: (body: CustomEvents[Name], session: vscode.DebugSession) => void,
): vscode.Disposable {
  return vscode.debug.onDidReceiveDebugSessionCustomEvent(({ event, body, session }) => {
    if (event === name && session.type === DEBUG_TYPE) listener(body, session);
  });
}

/** The thread in focus in the active debug session, for everything in the editor that shows it. */
export class DebugState implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  private readonly stoppedAtRace = new vscode.EventEmitter<void>();
  /** Fired before the change that goes with it. */
  readonly onDidStopAtRace = this.stoppedAtRace.event;
  private readonly foci = new Map<string, FocusState | undefined>();
  private readonly subscriptions = [
    this.changed,
    this.stoppedAtRace,
    onCustomEvent('warpscope/focus', ({ focus, isNewRace }, session) => {
      this.foci.set(session.id, focus);
      if (isNewRace) this.stoppedAtRace.fire();
      this.changed.fire();
    }),
    vscode.debug.onDidTerminateDebugSession((session) => {
      this.foci.delete(session.id);
      this.changed.fire();
    }),
    vscode.debug.onDidChangeActiveDebugSession(() => this.changed.fire()),
  ];

  /** Absent unless the program was last seen stopped in a kernel. */
  get focus(): FocusState | undefined {
    return this.foci.get(vscode.debug.activeDebugSession?.id ?? '');
  }

  async request<Name extends keyof CustomRequests>(
    name: Name,
    args: Parameters<CustomRequests[Name]>[0],
  ): Promise<ReturnType<CustomRequests[Name]>> {
    const session = vscode.debug.activeDebugSession;
    if (session?.type !== DEBUG_TYPE) throw new Error(NOT_STOPPED.absent);
    return session.customRequest(name, args);
  }

  dispose(): void {
    vscode.Disposable.from(...this.subscriptions).dispose();
  }
}
