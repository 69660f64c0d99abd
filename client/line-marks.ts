// Marks in the editor the lines where the threads of the block in focus stand.
import * as vscode from 'vscode';
import type { LaneSummary } from '../common/protocols/debug-protocol';
import { counted } from '../common/finding-text';
import { isSamePath } from '../common/paths';
import type { DebugState } from './debug-state';

function marksIn(document: vscode.TextDocument, lanes: LaneSummary[]): vscode.DecorationOptions[] {
  const byLine = new Map<number, LaneSummary[]>();
  for (const lane of lanes) {
    const { at } = lane;
    if (!at || at.line > document.lineCount || !isSamePath(at.file, document.uri.fsPath)) continue;
    byLine.set(at.line, [...(byLine.get(at.line) ?? []), lane]);
  }
  return [...byLine].map(([line, here]) => {
    const waiting = here.every(({ state }) => state === 'barrier' || state === 'collective');
    const pending = here.filter(({ state }) => state === 'pending').length;
    const started = pending < here.length && `${counted(here.length - pending, 'thread')}${waiting ? ' waiting' : ''}`;
    const parts = [started, pending > 0 && `${counted(pending, 'thread')} not started`];
    const { end } = document.lineAt(Math.max(line - 1, 0)).range;
    const contentText = `◀ ${parts.filter(Boolean).join(', ')}`;
    return { range: new vscode.Range(end, end), renderOptions: { after: { contentText } } };
  });
}

export function registerLineMarks(state: DebugState): vscode.Disposable[] {
  const decoration = vscode.window.createTextEditorDecorationType({
    after: { color: new vscode.ThemeColor('editorCodeLens.foreground'), fontStyle: 'italic', margin: '0 0 0 2em' },
  });
  let latest = 0;
  const draw = async (): Promise<void> => {
    const turn = ++latest;
    // The adapter refuses while the program runs, and then nothing stands anywhere.
    const data = state.focus && (await state.request('warpscope/warps', {}).catch(() => undefined));
    if (turn !== latest) return;
    const lanes = data?.warps.flatMap((warp) => warp.lanes) ?? [];
    for (const editor of vscode.window.visibleTextEditors)
      editor.setDecorations(decoration, marksIn(editor.document, lanes));
  };
  return [decoration, state.onDidChange(draw), vscode.window.onDidChangeVisibleTextEditors(draw)];
}
