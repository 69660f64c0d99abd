import type * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { registerComplianceReport } from './compliance';
import { DebugState } from './debug-state';
import { registerEditing } from './editing';
import { registerFocus } from './focus';
import { registerKernelLens } from './kernel-lens';
import { createLanguageClient } from './language';
import { registerLaunching } from './launching';
import { registerLineMarks } from './line-marks';
import { registerMainLens } from './main-lens';
import { registerProfileDisplay } from './profile/display';
import { registerRunFindings } from './run-findings';
import { registerViews } from './views/webviews';

let languageClient: LanguageClient | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const state = new DebugState();
  context.subscriptions.push(
    state,
    ...registerLaunching(),
    ...registerFocus(state),
    ...registerRunFindings(),
    ...registerLineMarks(state),
    ...registerViews(state),
    ...registerProfileDisplay(),
    registerMainLens(),
  );

  languageClient = createLanguageClient(context);
  context.subscriptions.push(...registerKernelLens(languageClient), registerComplianceReport(languageClient));
  context.subscriptions.push(...registerEditing(context, languageClient));
  // The client reports its own failure to start, and the rest of the extension works without it.
  languageClient.start().catch(() => undefined);
}

export async function deactivate(): Promise<void> {
  if (languageClient?.isRunning()) await languageClient.stop();
}
