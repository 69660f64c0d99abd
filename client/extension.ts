import type * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { createLanguageClient } from './language';

let languageClient: LanguageClient | undefined;

export function activate(context: vscode.ExtensionContext): void {
  languageClient = createLanguageClient(context);
  // The client reports its own failure to start, and the rest of the extension works without it.
  languageClient.start().catch(() => undefined);
}

export async function deactivate(): Promise<void> {
  if (languageClient?.isRunning()) await languageClient.stop();
}
