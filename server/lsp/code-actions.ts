import { CodeActionKind, type CodeAction, type CodeActionParams } from 'vscode-languageserver/node';
import { combineFixes, deviationFix } from '../features/fixing';
import type { Session } from '../features/session';
import { pathOf, toDiagnostic, toWorkspaceEdit, type UriOf } from './conversions';

export const FIX_ALL = `${CodeActionKind.SourceFixAll}.warpscope`;

export function codeActions(
  session: Session,
  { textDocument, range, context }: CodeActionParams,
  uriOf: UriOf,
): CodeAction[] {
  session.catchUp();
  const file = pathOf(textDocument.uri);
  const source = session.project.checker.files.load(file);
  const findings = session.findingsIn(file);
  if (!source) return [];
  if (context.only?.some((kind) => FIX_ALL.startsWith(kind))) {
    const { edits } = combineFixes(
      findings.flatMap(({ fix }) => (fix?.edits.every((edit) => edit.file === file) ? [fix] : [])),
    );
    return edits.length > 0
      ? [{ title: 'Make every safe Warpscope fix', kind: FIX_ALL, edit: toWorkspaceEdit(edits, uriOf) }]
      : [];
  }
  return findings
    .filter(({ line, endLine }) => line - 1 <= range.end.line && range.start.line <= endLine - 1)
    .flatMap((finding) =>
      [finding.fix, deviationFix(finding, source, session.project.configurationOf(file).configuration.profile)]
        .filter((fix) => fix !== undefined)
        .map((fix) => ({
          title: fix.title,
          kind: CodeActionKind.QuickFix,
          diagnostics: [toDiagnostic(finding, uriOf)],
          isPreferred: fix === finding.fix,
          edit: toWorkspaceEdit(fix.edits, uriOf),
        })),
    );
}
