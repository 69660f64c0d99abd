// The commands behind the walkthrough's buttons, and the contexts that tick off its steps.
import fs from 'node:fs/promises';
import path from 'node:path';
import * as vscode from 'vscode';
import { isSamePath } from '../../common/paths';
import { onCustomEvent } from '../debug-state';

const EXAMPLE = 'race.cu';

export function registerWalkthrough(context: vscode.ExtensionContext): vscode.Disposable[] {
  // A copy outside the workspace, so that the user's project stays as it is.
  const copy = vscode.Uri.file(path.join(context.globalStorageUri.fsPath, EXAMPLE));
  let hasRaced = false;

  async function open(isFresh: boolean): Promise<void> {
    await fs.mkdir(path.dirname(copy.fsPath), { recursive: true });
    const exists = await fs.stat(copy.fsPath).then(Boolean, () => false);
    // By its text, since a copy of an installed file could be read-only.
    if (isFresh || !exists)
      await fs.writeFile(copy.fsPath, await fs.readFile(context.asAbsolutePath(path.join('examples', EXAMPLE))));
    await vscode.window.showTextDocument(copy, { viewColumn: vscode.ViewColumn.Two, preview: false });
  }

  async function run(): Promise<void> {
    await open(false);
    await vscode.window.activeTextEditor?.document.save();
    await vscode.commands.executeCommand('warpscope.run', copy);
  }

  return [
    vscode.commands.registerCommand('warpscope.walkthrough.open', () => open(true)),
    vscode.commands.registerCommand('warpscope.walkthrough.run', run),
    onCustomEvent('warpscope/findings', ({ findings }, { configuration }) => {
      if (!isSamePath(String(configuration.program), copy.fsPath)) return;
      const races = findings.some(({ rule }) => rule === 'run.race');
      const isFixed = (hasRaced ||= races) && !findings.some(({ severity }) => severity === 'error');
      if (races || isFixed)
        void vscode.commands.executeCommand('setContext', `warpscope.race${races ? 'Found' : 'Fixed'}`, true);
    }),
  ];
}
