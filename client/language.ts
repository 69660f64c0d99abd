import * as vscode from 'vscode';
import { LanguageClient } from 'vscode-languageclient/node';
import { warpscopeCommand } from './command-line';
import { linkedCode } from './rule-pages';

/** VS Code's own language for .cu and .cuh files. */
export const LANGUAGE = 'cuda-cpp';

const SCHEMES = ['file', 'untitled'];

export const isServed = ({ languageId, uri }: vscode.TextDocument): boolean =>
  languageId === LANGUAGE && SCHEMES.includes(uri.scheme);

export function createLanguageClient(context: vscode.ExtensionContext): LanguageClient {
  const { command, args, env } = warpscopeCommand('lsp');
  const watcher = vscode.workspace.createFileSystemWatcher(
    '**/{warpscope.json,compile_commands.json,*.rsp,*.cu,*.cuh,*.c,*.cc,*.cpp,*.cxx,*.h,*.hh,*.hpp,*.hxx,*.inl,*.inc}',
  );
  context.subscriptions.push(watcher);
  return new LanguageClient(
    'warpscope',
    'Warpscope',
    { command, args, options: { env: { ...process.env, ...env } } },
    {
      documentSelector: SCHEMES.map((scheme) => ({ scheme, language: LANGUAGE })),
      synchronize: { fileEvents: watcher },
      middleware: {
        handleDiagnostics(uri, diagnostics, next) {
          for (const diagnostic of diagnostics)
            if (typeof diagnostic.code === 'object') diagnostic.code = linkedCode(String(diagnostic.code.value));
          next(uri, diagnostics);
        },
      },
    },
  );
}
