import type * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import { registerComplianceReport } from './compliance';
import { DebugState } from './debug-state';
import { registerEditing } from './editing';
import { registerFocus } from './focus';
import { createLanguageClient } from './language';
import { registerLineMarks } from './line-marks';
import { registerProfileDisplay } from './profile/display';
import { registerQuick } from './quick';
import { registerRulePages } from './rule-pages';
import { registerRunFindings } from './run-findings';
import { registerStarting } from './starting';
import { registerProgramTerminal } from './terminal/program-terminal';
import { registerViews } from './views/webviews';

let languageClient: LanguageClient | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const state = new DebugState();
  context.subscriptions.push(
    state,
    ...registerFocus(state),
    registerRulePages(),
    ...registerRunFindings(),
    ...registerQuick(),
    ...registerLineMarks(state),
    ...registerViews(state),
    ...registerProfileDisplay(),
    registerProgramTerminal(),
  );

  languageClient = createLanguageClient(context);
  context.subscriptions.push(...registerStarting(context, languageClient), ...registerComplianceReport(languageClient));
  context.subscriptions.push(...registerEditing(context, languageClient));
  // The client reports its own failure to start, and the rest of the extension works without it.
  languageClient.start().catch(() => undefined);
}

export async function deactivate(): Promise<void> {
  if (languageClient?.isRunning()) await languageClient.stop();
}
