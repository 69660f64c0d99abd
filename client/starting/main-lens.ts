// The lenses over main(), which run the whole program.
import * as vscode from 'vscode';
import { LANGUAGE } from '../language';

const LENSES = { 'Run with checks': 'warpscope.run', Debug: 'warpscope.debug', Profile: 'warpscope.profile' };
const COMMENT_OR_MAIN = /\/\/.*|\/\*[^]*?\*\/|"(?:\\.|[^"\\\n])*"|\b(?:int|auto)\s+(main|_tmain)\s*\(/g;

export function offsetOfMain(text: string): number | undefined {
  return [...text.matchAll(COMMENT_OR_MAIN)].find((match) => match[1])?.index;
}

function provideCodeLenses(document: vscode.TextDocument): vscode.CodeLens[] {
  if (!vscode.workspace.getConfiguration('warpscope.debug', document).get('mainLens')) return [];
  const main = offsetOfMain(document.getText());
  if (main === undefined) return [];
  const { range } = document.lineAt(document.positionAt(main));
  return Object.entries(LENSES).map(
    ([title, command]) => new vscode.CodeLens(range, { title, command, arguments: [document.uri] }),
  );
}

export function registerMainLens(): vscode.Disposable {
  return vscode.languages.registerCodeLensProvider({ scheme: 'file', language: LANGUAGE }, { provideCodeLenses });
}
