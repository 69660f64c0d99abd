import { TextDocument } from 'vscode-languageserver-textdocument';
import {
  CodeActionKind,
  createConnection,
  LSPErrorCodes,
  ResponseError,
  TextDocuments,
  TextDocumentSyncKind,
  type CancellationToken,
} from 'vscode-languageserver/node';
import { URI } from 'vscode-uri';
import { COMPLIANCE_REQUEST, type ComplianceFormat } from '../../common/compliance-request';
import { configurationFor } from '../../common/configuration';
import { explainError, InputError } from '../../common/errors';
import { KERNELS_REQUEST } from '../../common/kernel-signature';
import { checkAll } from '../features/batch';
import { Checker } from '../features/checker';
import { complianceReport } from '../features/compliance';
import { kernelsOf } from '../features/kernels';
import { Session } from '../features/session';
import { codeActions, FIX_ALL } from './code-actions';
import { pathOf, toDiagnostic } from './conversions';

/** A failure reaches the client as one sentence. */
async function answer<T>(work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Error && error.name === 'AbortError') {
      throw new ResponseError(LSPErrorCodes.RequestCancelled, 'cancelled');
    }
    throw new ResponseError(LSPErrorCodes.RequestFailed, explainError(error));
  }
}

/** Serves one client. The library ends the process when the client exits or the input closes. */
export async function serve(input: NodeJS.ReadableStream, output: NodeJS.WritableStream): Promise<void> {
  const checker = await Checker.create();
  const connection = createConnection(input, output);
  const documents = new TextDocuments(TextDocument);
  // A client knows a document by its own spelling of the URI.
  const uris = new Map<string, string>();
  const uriOf = (file: string): string => uris.get(file) ?? URI.file(file).toString();
  const session = new Session(checker, (file, findings) => {
    const uri = uriOf(file);
    const diagnostics = findings.map((finding) => toDiagnostic(finding, uriOf));
    connection
      .sendDiagnostics({ uri, version: documents.get(uri)?.version, diagnostics })
      .catch(() => session.dispose());
  });
  let folders: string[] = [];

  connection.onInitialize(({ workspaceFolders, rootUri }) => {
    const roots = workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : []);
    folders = roots.filter((uri) => uri.startsWith('file:')).map(pathOf);
    return {
      serverInfo: { name: 'Warpscope' },
      capabilities: {
        textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
        codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix, FIX_ALL] },
      },
    };
  });
  connection.onInitialized(() => void session.indexFolders(folders));
  connection.onShutdown(() => session.dispose());

  documents.onDidOpen(({ document }) => {
    uris.set(pathOf(document.uri), document.uri);
    session.open(pathOf(document.uri), document.getText());
  });
  documents.onDidChangeContent(({ document }) => session.change(pathOf(document.uri), document.getText()));
  documents.onDidSave(({ document }) => session.save(pathOf(document.uri)));
  documents.onDidClose(({ document }) => {
    session.close(pathOf(document.uri));
    uris.delete(pathOf(document.uri));
  });
  connection.onDidChangeWatchedFiles(({ changes }) => session.changedOnDisk(changes.map(({ uri }) => pathOf(uri))));

  connection.onCodeAction((request) => answer(() => codeActions(session, request, uriOf)));
  connection.onRequest(KERNELS_REQUEST, ({ uri }: { uri: string }) =>
    answer(() => kernelsOf(checker.unitOf(pathOf(uri), configurationFor(pathOf(uri))))),
  );

  connection.onRequest(COMPLIANCE_REQUEST, ({ format }: { format: ComplianceFormat }, token: CancellationToken) =>
    answer(async () => {
      const cancellation = new AbortController();
      token.onCancellationRequested(() => cancellation.abort());
      const paths = folders.length > 0 ? folders : [...uris.keys()];
      if (paths.length === 0) throw new InputError('open a folder or a CUDA file first');
      const batch = await checkAll(checker, { paths, overrides: {}, usesCompiler: true, signal: cancellation.signal });
      return complianceReport(batch, format, folders[0] ?? process.cwd());
    }),
  );

  documents.listen(connection);
  connection.listen();
}
