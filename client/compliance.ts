import * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { messageOf } from '../common/errors';
import { COMPLIANCE_REQUEST, type ComplianceFormat } from '../common/protocols/editor-protocol';

const CHOICES: (vscode.QuickPickItem & { format?: ComplianceFormat })[] = [
  { label: 'HTML', description: 'Show it', format: 'html' },
  { label: 'Markdown', description: 'Open it as a new file', format: 'markdown' },
  { label: 'Save...', description: 'Write it to an .html or .md file' },
];

/** Nothing where the user cancels. */
async function makeReport(server: LanguageClient, format: ComplianceFormat): Promise<string | undefined> {
  return vscode.window.withProgress(
    { location: vscode.ProgressLocation.Notification, title: 'Warpscope: checking the workspace', cancellable: true },
    (_progress, token) =>
      server.sendRequest<string>(COMPLIANCE_REQUEST, { format }, token).catch((error: unknown) => {
        if (!token.isCancellationRequested) throw error;
        return undefined;
      }),
  );
}

/** `shown` is the HTML that the user is looking at, which is then saved as it is. */
async function saveReport(server: LanguageClient, shown?: string): Promise<void> {
  const folder = vscode.workspace.workspaceFolders?.[0].uri;
  const file = await vscode.window.showSaveDialog({
    title: 'Save Compliance Report',
    defaultUri: folder && vscode.Uri.joinPath(folder, 'compliance.html'),
    filters: { HTML: ['html'], Markdown: ['md'] },
  });
  if (!file) return;
  const content = /\.md$/i.test(file.path)
    ? await makeReport(server, 'markdown')
    : (shown ?? (await makeReport(server, 'html')));
  if (!content) return;
  try {
    await vscode.workspace.fs.writeFile(file, Buffer.from(content));
    void vscode.window.showInformationMessage(`Warpscope: saved ${vscode.workspace.asRelativePath(file)}.`);
  } catch (error) {
    void vscode.window.showErrorMessage(`Warpscope: the report was not saved: ${messageOf(error)}`);
  }
}

export function registerComplianceReport(server: LanguageClient): vscode.Disposable[] {
  const panels = new Map<vscode.WebviewPanel, string>();

  async function show(): Promise<void> {
    const choice = await vscode.window.showQuickPick(CHOICES, { title: 'Compliance Report' });
    if (!choice) return;
    const { format } = choice;
    if (!format) return saveReport(server);
    const content = await makeReport(server, format);
    if (!content) return;
    if (format === 'markdown') {
      await vscode.window.showTextDocument(await vscode.workspace.openTextDocument({ language: format, content }));
      return;
    }
    const panel = vscode.window.createWebviewPanel(
      'warpscope.compliance',
      'Compliance Report',
      vscode.ViewColumn.Active,
      {
        enableFindWidget: true,
      },
    );
    panel.webview.html = content;
    panels.set(panel, content);
    panel.onDidDispose(() => panels.delete(panel));
  }

  return [
    vscode.commands.registerCommand('warpscope.complianceReport', show),
    vscode.commands.registerCommand('warpscope.saveComplianceReport', () =>
      saveReport(server, [...panels].find(([{ active }]) => active)?.[1]),
    ),
  ];
}
