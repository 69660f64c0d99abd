import { TextDocument } from 'vscode-languageserver-textdocument';
import {
  DidChangeConfigurationNotification,
  TextDocuments,
  TextDocumentSyncKind,
  type ClientCapabilities,
  type ServerCapabilities,
} from 'vscode-languageserver/node';
import { URI } from 'vscode-uri';
import { REFRESH_NOTIFICATION, VERDICTS_NOTIFICATION } from '../../common/protocols/editor-protocol';
import { Checker } from '../features/checker';
import { Project } from '../features/project';
import { Session } from '../features/session';
import { Settings, type SettingsJson } from '../features/settings';
import { codeActionCapabilities, serveCodeActions } from './code-actions';
import { pathOf, toDiagnostic } from './conversions';
import type { Editor } from './editor';
import { connect } from './lifecycle';
import { navigationCapabilities, serveNavigation } from './navigation';
import { PRESENTATION_CAPABILITIES, servePresentation } from './presentation';
import { serveTyping, TYPING_CAPABILITIES } from './typing';
import { serveWorkspace } from './workspace';

const SECTION = 'warpscope';

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
  workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
  ...TYPING_CAPABILITIES,
  ...PRESENTATION_CAPABILITIES,
};

/** For what the server asks of the client, which may refuse or be gone. */
const ignore = (): undefined => undefined;

/** Keeps the session's folders and settings those of the client. */
class Client {
  capabilities: ClientCapabilities = {};
  folderUris: string[] = [];
  /** From a client that sends its settings instead of being asked for them. */
  sentSettings: SettingsJson | undefined;
  configured = Promise.resolve();

  constructor(
    private readonly connection: Editor['connection'],
    private readonly session: Session,
  ) {}

  reconfigure(): void {
    this.configured = this.configured.then(async () => {
      const uris = this.folderUris.filter((uri) => uri.startsWith('file:'));
      const items = [undefined, ...uris].map((scopeUri) => ({ scopeUri, section: SECTION }));
      const asked: (SettingsJson | null)[] | undefined = this.capabilities.workspace?.configuration
        ? await this.connection.workspace.getConfiguration(items).catch(ignore)
        : undefined;
      const [general, ...own] = items.map((_, index) => asked?.[index] ?? this.sentSettings ?? {});
      const folders = uris.map(pathOf).map((folder, index) => [folder, new Settings(own[index], folder)] as const);
      this.session.configure(new Map(folders), new Settings(general));
      this.refresh();
    });
  }

  /** Has the client ask again for what it draws. */
  refresh(): void {
    const { connection, capabilities } = this;
    if (capabilities.workspace?.semanticTokens?.refreshSupport)
      connection.languages.semanticTokens.refresh().catch(ignore);
    if (capabilities.workspace?.inlayHint?.refreshSupport) connection.languages.inlayHint.refresh().catch(ignore);
    connection.sendNotification(REFRESH_NOTIFICATION).catch(ignore);
  }
}

/** Serves one client. The library ends the process when the client exits or the input closes. */
export async function serve(input: NodeJS.ReadableStream, output: NodeJS.WritableStream): Promise<void> {
  const project = new Project(await Checker.create({ expectsRepeats: true }));
  const connection = connect(input, output);
  const documents = new TextDocuments(TextDocument);
  // A client knows a document by its own spelling of the URI.
  const uris = new Map<string, string>();
  const uriOf = (file: string): string => uris.get(file) ?? URI.file(file).toString();
  const session = new Session(
    project,
    (file, findings) => {
      const uri = uriOf(file);
      const diagnostics = findings.map((finding) => toDiagnostic(finding, editor));
      connection
        .sendDiagnostics({ uri, version: documents.get(uri)?.version, diagnostics })
        .catch(() => session.dispose());
    },
    (file) => void connection.sendNotification(VERDICTS_NOTIFICATION, { uri: uriOf(file) }).catch(ignore),
  );
  const client = new Client(connection, session);
  const editor: Editor = {
    connection,
    project,
    uriOf,
    capabilities: () => client.capabilities,
    configured: () => client.configured,
  };

  connection.onInitialize(({ workspaceFolders, rootUri, capabilities, initializationOptions }) => {
    client.capabilities = capabilities ?? {};
    client.folderUris = workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : []);
    client.sentSettings = initializationOptions;
    return {
      serverInfo: { name: 'Warpscope' },
      capabilities: {
        ...CAPABILITIES,
        ...navigationCapabilities(client.capabilities),
        ...codeActionCapabilities(editor),
      },
    };
  });
  connection.onInitialized(() => {
    const { workspace } = client.capabilities;
    if (workspace?.didChangeConfiguration?.dynamicRegistration)
      connection.client.register(DidChangeConfigurationNotification.type, { section: SECTION }).catch(ignore);
    if (workspace?.workspaceFolders) {
      connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        const kept = client.folderUris.filter((uri) => !removed.some((folder) => folder.uri === uri));
        client.folderUris = [...kept, ...added.map(({ uri }) => uri)];
        client.reconfigure();
      });
    }
    client.reconfigure();
  });
  connection.onDidChangeConfiguration(({ settings }) => {
    client.sentSettings = settings?.[SECTION] ?? client.sentSettings;
    client.reconfigure();
  });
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
  connection.onDidChangeWatchedFiles(({ changes }) => {
    session.changedOnDisk(changes.map(({ uri }) => pathOf(uri)));
    client.refresh();
  });

  serveCodeActions(editor, session);
  serveTyping(editor);
  serveNavigation(editor);
  servePresentation(editor);
  serveWorkspace(editor, session);

  documents.listen(connection);
  connection.listen();
}
