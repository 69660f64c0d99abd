// Shows the latest profile: a report beside the editor, and counts beside the lines until their file changes.
import * as vscode from 'vscode';
import { isSamePath } from '../../common/paths';
import type { LineProfile, ProfileReport } from '../../common/profile-report';
import { COLUMNS } from '../../common/profile-text';
import { onCustomEvent } from '../debug-state';
import { profilePage } from './report';

/** What says nothing about a line: all of its lanes at work, and no split, conflict or collision. */
const UNREMARKABLE = /^(100%$|0\b|none$)/;

function decorationOf(document: vscode.TextDocument, counts: LineProfile): vscode.DecorationOptions[] {
  const figures = Object.entries(COLUMNS).flatMap(([name, cell]) => {
    const text = cell(counts);
    return text && !UNREMARKABLE.test(text) ? `${name}: ${text}` : [];
  });
  if (figures.length === 0 || counts.line < 1 || counts.line > document.lineCount) return [];
  const isHot = counts.advice.length > 0;
  const color = new vscode.ThemeColor(isHot ? 'editorWarning.foreground' : 'editorCodeLens.foreground');
  const { end } = document.lineAt(counts.line - 1).range;
  return [
    {
      range: new vscode.Range(end, end),
      hoverMessage: counts.advice.map((advice) => new vscode.MarkdownString().appendText(advice)),
      renderOptions: { after: { contentText: `${isHot ? '▲ ' : ''}${figures.join(', ')}`, color } },
    },
  ];
}

export function registerProfileDisplay(): vscode.Disposable[] {
  const decoration = vscode.window.createTextEditorDecorationType({
    after: { fontStyle: 'italic', margin: '0 0 0 2em' },
  });
  let lines: LineProfile[] = [];
  let panel: vscode.WebviewPanel | undefined;
  const isIn = (document: vscode.TextDocument, { file }: LineProfile): boolean => isSamePath(file, document.uri.fsPath);

  function decorate(shown: LineProfile[]): void {
    lines = shown;
    for (const editor of vscode.window.visibleTextEditors) {
      const { document } = editor;
      editor.setDecorations(
        decoration,
        lines.flatMap((line) => (isIn(document, line) ? decorationOf(document, line) : [])),
      );
    }
  }

  function show(report: ProfileReport): void {
    if (!panel) {
      panel = vscode.window.createWebviewPanel('warpscope.profile', 'Profile', {
        viewColumn: vscode.ViewColumn.Beside,
        preserveFocus: true,
      });
      panel.onDidDispose(() => {
        panel = undefined;
        decorate([]);
      });
    }
    panel.webview.html = profilePage(report);
    // The instances of a template share their lines, which show the one that ran the most.
    const busiest = report.kernels
      .flatMap((kernel) => kernel.lines)
      .sort((a, b) => a.lanes.possible - b.lanes.possible);
    decorate([...new Map(busiest.map((counts) => [`${counts.line} ${counts.file}`, counts])).values()]);
  }

  return [
    decoration,
    onCustomEvent('warpscope/profile', show),
    vscode.window.onDidChangeVisibleTextEditors(() => decorate(lines)),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (lines.length > 0 && contentChanges.length > 0) decorate(lines.filter((line) => !isIn(document, line)));
    }),
  ];
}
