// Drives `warpscope lsp` as an editor would.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import rpc from 'vscode-languageserver/node';
import { WARPSCOPE } from './processes.mjs';

export class LanguageServer {
  #version = 0;
  #onDiagnostics = () => {};

  static async open(file, env = {}) {
    const server = new LanguageServer();
    server.uri = pathToFileURL(file).href;
    server.process = spawn(WARPSCOPE[0], [WARPSCOPE[1], 'lsp'], {
      stdio: ['pipe', 'pipe', 'inherit'],
      env: { ...process.env, ...env },
    });
    const connection = (server.connection = rpc.createMessageConnection(server.process.stdout, server.process.stdin));
    connection.onNotification('textDocument/publishDiagnostics', (published) => server.#onDiagnostics(published));
    connection.listen();
    const rootUri = pathToFileURL(path.dirname(file)).href;
    await connection.sendRequest('initialize', { processId: null, capabilities: {}, rootUri });
    await connection.sendNotification('initialized', {});
    await server.#notify('didOpen', { languageId: 'cuda-cpp', text: fs.readFileSync(file, 'utf8') });
    return server;
  }

  /** Resolves to the findings for that version of the text. */
  #notify(event, document, more) {
    const textDocument = { uri: this.uri, version: ++this.#version, ...document };
    void this.connection.sendNotification(`textDocument/${event}`, { textDocument, ...more });
    return this.findings(() => true);
  }

  /** The next findings for the current text that pass the test. */
  findings(areWanted) {
    return new Promise((resolve) => {
      this.#onDiagnostics = ({ version, diagnostics }) =>
        version === this.#version && areWanted(diagnostics) && resolve(diagnostics);
    });
  }

  edit(start, end, text) {
    return this.#notify('didChange', {}, { contentChanges: [{ range: { start, end }, text }] });
  }

  save() {
    return this.connection.sendNotification('textDocument/didSave', { textDocument: { uri: this.uri } });
  }

  ask(method, position) {
    return this.connection.sendRequest(`textDocument/${method}`, { textDocument: { uri: this.uri }, position });
  }

  /** Of the thread that serves requests. That is the delay on a machine with a core to spare. */
  get cpuMilliseconds() {
    return Number(fs.readFileSync(`/proc/${this.process.pid}/schedstat`, 'utf8').split(' ')[0]) / 1e6;
  }

  get residentMegabytes() {
    return Number(/VmRSS:\s*(\d+)/.exec(fs.readFileSync(`/proc/${this.process.pid}/status`, 'utf8'))[1]) / 1024;
  }

  async stop() {
    await this.connection.sendRequest('shutdown');
    await this.connection.sendNotification('exit');
    this.connection.dispose();
  }
}
