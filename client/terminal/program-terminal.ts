// A terminal with no process behind it, joined to the program as debugger/terminal-relay.ts would join a real one.
import net from 'node:net';
import * as vscode from 'vscode';
import { onCustomEvent } from '../debug-state';
import { LineEditor } from './line-editor';

function joinedTo(address: string, ended: () => void): vscode.Pseudoterminal {
  const written = new vscode.EventEmitter<string>();
  const show = (text: string): void => written.fire(text.replaceAll('\n', '\r\n'));
  let socket: net.Socket | undefined;
  const editor = new LineEditor({
    echo: show,
    line: (text) => socket?.write(`${Buffer.from(text).toString('base64')}\n`),
    interrupt: () => socket?.destroy(),
  });
  return {
    onDidWrite: written.event,
    open() {
      socket = net.connect(address).setEncoding('utf8').on('data', show).on('close', ended);
      socket.on('error', ({ message }) => show(`warpscope: lost the debug adapter: ${message}\n`));
    },
    handleInput: (keys) => socket?.writable && editor.receive(keys),
    close: () => socket?.destroy(),
  };
}

export function registerProgramTerminal(): vscode.Disposable {
  /** Their output stays until the next program needs a terminal. */
  const finished: vscode.Terminal[] = [];
  return onCustomEvent('warpscope/terminal', ({ address, title }) => {
    for (const terminal of finished.splice(0)) terminal.dispose();
    const pty = joinedTo(address, () => finished.push(terminal));
    const terminal = vscode.window.createTerminal({ name: title, pty, isTransient: true });
    terminal.show();
  });
}
