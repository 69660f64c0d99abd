// A finding's code links to its rule's page. A link to the file itself would open the Markdown as text.
import * as vscode from 'vscode';
import { distPath } from '../common/installation';
import { findRule } from '../common/rules/catalogue';

const COMMAND = 'warpscope.showRule';

export function linkedCode(rule: string): vscode.Diagnostic['code'] {
  const target = vscode.Uri.from({ scheme: 'command', path: COMMAND, query: JSON.stringify([rule]) });
  return findRule(rule) ? { value: rule, target } : rule;
}

export function registerRulePages(): vscode.Disposable {
  return vscode.commands.registerCommand(COMMAND, (name: string) => {
    const rule = findRule(name);
    const page = rule && vscode.Uri.file(distPath('rules', `${rule.id}.md`));
    return page && vscode.commands.executeCommand('markdown.showPreviewToSide', page);
  });
}
