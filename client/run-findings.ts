// The findings of the last run, in the Problems panel until the code changes.
import * as vscode from 'vscode';
import { DEBUG_TYPE } from '../common/protocols/debug-protocol';
import type { Finding, Severity } from '../common/findings';
import { onCustomEvent } from './debug-state';
import { linkedCode } from './rule-pages';

const SEVERITIES: Record<Severity, vscode.DiagnosticSeverity> = {
  error: vscode.DiagnosticSeverity.Error,
  warning: vscode.DiagnosticSeverity.Warning,
  info: vscode.DiagnosticSeverity.Information,
};

function diagnosticOf(finding: Finding): vscode.Diagnostic {
  const { line, column, endLine, endColumn, message, help } = finding;
  const [start, end] = [positionAt(line, column), positionAt(endLine, endColumn)];
  const text = help ? `${message}\nhelp: ${help}` : message;
  const diagnostic = new vscode.Diagnostic(new vscode.Range(start, end), text, SEVERITIES[finding.severity]);
  diagnostic.source = 'warpscope run';
  diagnostic.code = linkedCode(finding.rule);
  diagnostic.relatedInformation = finding.related.map((place) => ({
    location: new vscode.Location(vscode.Uri.file(place.file), positionAt(place.line, place.column)),
    message: place.message,
  }));
  return diagnostic;
}

function positionAt(line: number, column: number): vscode.Position {
  return new vscode.Position(Math.max(line - 1, 0), Math.max(column - 1, 0));
}

export function registerRunFindings(): vscode.Disposable[] {
  const problems = vscode.languages.createDiagnosticCollection('warpscope run');
  return [
    problems,
    vscode.debug.onDidStartDebugSession(({ type }) => type === DEBUG_TYPE && problems.clear()),
    onCustomEvent('warpscope/findings', ({ findings }) => {
      problems.clear();
      problems.set(findings.map((finding) => [vscode.Uri.file(finding.file), [diagnosticOf(finding)]] as const));
    }),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length > 0) problems.delete(document.uri);
    }),
  ];
}
