// Starting a file: F5 with or without a launch.json, and the Run, Debug and Profile commands.
import path from 'node:path';
import * as vscode from 'vscode';
import { buildSettingsOf } from '../../common/build/build-settings';
import { DEBUG_TYPE } from '../../common/protocols/debug-protocol';
import { AdapterProcess } from '../adapter-process';
import { LANGUAGE } from '../language';
import { keptFor } from './keeping';
import { offsetOfMain } from './main-lens';
import { offerEntries } from './offer';
import { reporting } from './reporting';
import { configurationOf, launch, MODES, type Mode, type Starter } from './starter';

/** The launch attributes whose default is a setting. */
const SETTINGS = ['breakFor', 'stepBy', 'console'];
/** A configuration with one of these says for itself what to start. */
const DECIDING = ['kernel', 'call', 'sources', 'nvcc'];

/** The file to run, or nothing after telling the user why not. */
export function fileToRun(uri?: vscode.Uri): string | undefined {
  const document = vscode.window.activeTextEditor?.document;
  const target = uri ?? (document?.languageId === LANGUAGE ? document.uri : undefined);
  if (target?.scheme === 'file') return target.fsPath;
  const advice = target?.scheme === 'untitled' ? 'Save this file as a .cu file first.' : 'Open the CUDA file to run.';
  void vscode.window.showErrorMessage(`Warpscope: ${advice}`);
  return undefined;
}

async function forFile(starter: Starter, file: string): Promise<vscode.DebugConfiguration | undefined> {
  const entry = await reporting(() => offerEntries(starter, file));
  return entry && { ...configurationOf(path.basename(file), file), ...entry };
}

function editorSettingsOf(folder?: vscode.WorkspaceFolder): object {
  return buildSettingsOf(vscode.workspace.getConfiguration('warpscope', folder), folder?.uri.fsPath ?? '');
}

/** Has the adapter compile what F5 would start in this editor. */
function prepare(adapter: AdapterProcess, editor?: vscode.TextEditor): void {
  if (editor?.document.languageId !== LANGUAGE || editor.document.uri.scheme !== 'file') return;
  const { uri } = editor.document;
  const isWanted = vscode.workspace.getConfiguration('warpscope.debug', uri).get('compileAhead');
  if (!isWanted || !vscode.workspace.isTrusted || offsetOfMain(editor.document.getText()) === undefined) return;
  const folder = vscode.workspace.getWorkspaceFolder(uri);
  const configuration = {
    ...configurationOf('', uri.fsPath),
    editorSettings: editorSettingsOf(folder),
    workspaceFolder: folder?.uri.fsPath,
  };
  try {
    adapter.prepare(keptFor(uri.fsPath).addTo(configuration, uri.fsPath));
  } catch {
    // The launch reports kept settings that cannot be read.
  }
}

function configurations(starter: Starter): vscode.DebugConfigurationProvider {
  return {
    provideDebugConfigurations: () => [configurationOf('Warpscope: current file', '${file}')],

    async resolveDebugConfiguration(folder, given) {
      const active = vscode.window.activeTextEditor?.document.uri;
      // Without a launch.json, VS Code passes an empty configuration.
      const isForCurrentFile =
        !given.request ||
        (given.program === '${file}' && active?.scheme === 'file' && !DECIDING.some((name) => name in given));
      const file = isForCurrentFile && fileToRun(given.request ? active : undefined);
      const chosen = file && (await forFile(starter, file));
      if (isForCurrentFile && !chosen) return undefined;
      const settings = vscode.workspace.getConfiguration('warpscope.debug', folder);
      return {
        ...Object.fromEntries(SETTINGS.map((name) => [name, settings.get(name)])),
        ...(given.noDebug && { internalConsoleOptions: 'openOnSessionStart' }),
        // The Debug Console would hide the terminal.
        ...((given.console ?? settings.get('console')) !== 'internalConsole' && {
          internalConsoleOptions: 'neverOpen',
        }),
        editorSettings: editorSettingsOf(folder),
        workspaceFolder: (folder ?? (file && active ? vscode.workspace.getWorkspaceFolder(active) : undefined))?.uri
          .fsPath,
        ...given,
        ...chosen,
        ...(given.name && { name: given.name }),
      };
    },

    resolveDebugConfigurationWithSubstitutedVariables(folder, given) {
      // The adapter does not know the workspace as the place that a relative path in launch.json starts from.
      const root = folder?.uri.fsPath ?? '';
      const { cwd, program, workspaceFolder } = given;
      const isRelative = typeof program === 'string' && program && !path.isAbsolute(program);
      const placed: vscode.DebugConfiguration = {
        ...given,
        // On Windows the editor's own executable, which would run the relay, cannot read a console.
        editorTerminal: given.console === 'integratedTerminal' || process.platform === 'win32',
        ...((typeof cwd === 'string' || (isRelative && cwd === undefined)) && { cwd: path.resolve(root, cwd ?? '') }),
        ...(typeof workspaceFolder === 'string' && { workspaceFolder: path.resolve(root, workspaceFolder) }),
      };
      const file = programOf(placed);
      return file ? reporting(() => keptFor(file).addTo(placed, file)) : placed;
    },
  };
}

export function programOf({ program, cwd }: vscode.DebugConfiguration): string | undefined {
  return typeof program === 'string' && program ? path.resolve(typeof cwd === 'string' ? cwd : '', program) : undefined;
}

export function registerLaunching(starter: Starter): vscode.Disposable[] {
  async function start(uri: vscode.Uri | undefined, mode: Mode): Promise<void> {
    const file = fileToRun(uri);
    const configuration = file && (await forFile(starter, file));
    if (file && configuration) await launch(file, { ...configuration, ...MODES[mode] });
  }

  const adapter = new AdapterProcess();
  prepare(adapter, vscode.window.activeTextEditor);
  return [
    adapter,
    vscode.window.onDidChangeActiveTextEditor((editor) => prepare(adapter, editor)),
    vscode.debug.registerDebugAdapterDescriptorFactory(DEBUG_TYPE, adapter),
    vscode.debug.registerDebugConfigurationProvider(DEBUG_TYPE, configurations(starter)),
    ...(['run', 'debug', 'profile'] as const).map((mode) =>
      vscode.commands.registerCommand(`warpscope.${mode}`, (uri?: vscode.Uri) => start(uri, mode)),
    ),
  ];
}
