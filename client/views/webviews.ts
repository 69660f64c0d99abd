// Puts each view in a webview, and draws it again when the debuggee or the view's own settings change.
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import * as vscode from 'vscode';
import { DEBUG_TYPE, type ThreadCoordinates } from '../../common/protocols/debug-protocol';
import { distPath } from '../../common/installation';
import { onCustomEvent, type DebugState } from '../debug-state';
import { setFocus } from '../focus';
import { html, Html } from './html';
import { lanesView } from './lanes';
import { memoryView } from './memory';
import { contentOf, type View } from './view';
import { warpsView } from './warps';

const VIEWS = { 'warpscope.warps': warpsView, 'warpscope.lanes': lanesView, 'warpscope.memory': memoryView };

const DEBUG_CONSOLE = 'workbench.panel.repl.view';

/** The style and the script are inline, so the page may load nothing at all. */
function page(): string {
  const nonce = randomUUID();
  const inline = (tag: 'style' | 'script', name: string): Html =>
    new Html(`<${tag} nonce="${nonce}">${fs.readFileSync(distPath('views', name), 'utf8')}</${tag}>`);
  const policy = `default-src 'none'; script-src 'nonce-${nonce}'; style-src 'nonce-${nonce}'`;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="${policy}" />
        ${inline('style', 'page.css')} ${inline('script', 'page.js')}
      </head>
      <body></body>
    </html>`.markup;
}

/** VS Code gives the keyboard to the editor at every stop, which would end a walk through the lanes at its first step. */
async function moveFocusFrom(holder: vscode.WebviewView, state: DebugState, target: ThreadCoordinates): Promise<void> {
  const listener = vscode.debug.onDidChangeActiveStackItem((item) => {
    if (!(item instanceof vscode.DebugStackFrame)) return;
    listener.dispose();
    holder.show();
  });
  if (!(await setFocus(state, target))) listener.dispose();
}

interface Slot {
  id: string;
  view: View;
  create(): View;
  /** Absent until it is first shown, and once VS Code has disposed of it. */
  holder?: vscode.WebviewView;
}

function connect(holder: vscode.WebviewView, slot: Slot, state: DebugState): void {
  const { webview } = holder;
  slot.holder = holder;
  let latest = 0;
  const draw = async (): Promise<void> => {
    if (!holder.visible) return;
    const turn = ++latest;
    const { markup } = await contentOf(slot.view, state);
    if (turn === latest) await webview.postMessage(markup);
  };
  const act = ({ action, value }: { action: string; value: string }): Promise<void> => {
    if (action === 'focus') return moveFocusFrom(holder, state, JSON.parse(value));
    if (action === 'reset') slot.view = slot.create();
    slot.view.actions?.[action]?.(value);
    return draw();
  };

  webview.options = { enableScripts: true, localResourceRoots: [] };
  webview.html = page();
  const listeners = vscode.Disposable.from(
    state.onDidChange(draw),
    holder.onDidChangeVisibility(draw),
    webview.onDidReceiveMessage(act),
  );
  holder.onDidDispose(() => {
    latest++;
    if (slot.holder === holder) slot.holder = undefined;
    listeners.dispose();
  });
}

export function registerViews(state: DebugState): vscode.Disposable[] {
  const slots = Object.entries(VIEWS).map(([id, create]): Slot => ({ id, view: create(), create }));
  const reveal = (id: string): void => void vscode.commands.executeCommand(`${id}.focus`, { preserveFocus: true });
  const showRace = (): void => {
    for (const { view } of slots) view.turnToRace?.();
    reveal('warpscope.memory');
  };
  // Only once, since the user may prefer another panel.
  const revealedIn = new WeakSet<vscode.DebugSession>();
  return [
    state.onDidStopAtRace(showRace),
    // The views go with the session, and should leave the program's results in sight. Later, they would be hidden already.
    vscode.debug.registerDebugAdapterTrackerFactory(DEBUG_TYPE, {
      createDebugAdapterTracker: () => ({
        onDidSendMessage({ event }: { event?: string }) {
          if (event === 'terminated' && slots.some(({ holder }) => holder?.visible)) reveal(DEBUG_CONSOLE);
        },
      }),
    }),
    onCustomEvent('warpscope/focus', ({ focus }, session) => {
      if (!focus || revealedIn.has(session)) return;
      revealedIn.add(session);
      if (vscode.workspace.getConfiguration('warpscope.debug').get('openViews')) reveal('warpscope.warps');
    }),
    ...slots.map((slot) =>
      vscode.window.registerWebviewViewProvider(slot.id, {
        resolveWebviewView: (holder) => connect(holder, slot, state),
      }),
    ),
  ];
}
