// Making a long run quick while it is under way.
import * as vscode from 'vscode';
import { messageOf } from '../common/errors';
import { onCustomEvent } from './debug-state';

const ACCEPT = 'Switch to Quick';

async function makeQuick(session: vscode.DebugSession | undefined): Promise<void> {
  try {
    await session?.customRequest('warpscope/quick');
  } catch (error) {
    void vscode.window.showWarningMessage(`Warpscope: cannot switch to quick checks: ${messageOf(error)}.`);
  }
}

export function registerQuick(): vscode.Disposable[] {
  return [
    vscode.commands.registerCommand('warpscope.quick', () => makeQuick(vscode.debug.activeDebugSession)),
    onCustomEvent('warpscope/slow', async ({ kernel }, session) => {
      const offer = `Kernel ${kernel} takes long. A quick run gives the same results, but looks for races in only some of its blocks.`;
      if (await vscode.window.showInformationMessage(offer, ACCEPT)) await makeQuick(session);
    }),
  ];
}
