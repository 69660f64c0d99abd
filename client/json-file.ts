import { applyEdits, modify, type JSONPath } from 'jsonc-parser';
import * as vscode from 'vscode';

/** Sets one value and saves. It edits the text, so that the user's comments stay. A missing or blank file starts as `empty`. */
export async function setInJsonFile(uri: vscode.Uri, path: JSONPath, value: unknown, empty = '{}\n'): Promise<void> {
  const creation = new vscode.WorkspaceEdit();
  creation.createFile(uri, { ignoreIfExists: true });
  await vscode.workspace.applyEdit(creation);
  const document = await vscode.workspace.openTextDocument(uri);
  const before = document.getText().trim() ? document.getText() : empty;
  const indent = /^[ \t]+/m.exec(before)?.[0] ?? '  ';
  const formattingOptions = { insertSpaces: indent[0] === ' ', tabSize: indent.length };
  const after = applyEdits(before, modify(before, path, value, { formattingOptions }));
  const edit = new vscode.WorkspaceEdit();
  edit.replace(uri, new vscode.Range(0, 0, document.lineCount, 0), after);
  await vscode.workspace.applyEdit(edit);
  await document.save();
}
