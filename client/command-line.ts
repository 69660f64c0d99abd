import { distPath } from '../common/installation';

/** Starts the `warpscope` command on the editor's own Node, so that the user needs none. */
export function warpscopeCommand(name: 'lsp' | 'dap'): {
  command: string;
  args: string[];
  env: Record<string, string>;
} {
  return { command: process.execPath, args: [distPath('cli.js'), name], env: { ELECTRON_RUN_AS_NODE: '1' } };
}
