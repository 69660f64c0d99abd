// Drives the built adapter through a real DAP client.
const { DebugClient } = require('@vscode/debugadapter-testsupport');
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

const CLI = path.join(__dirname, '..', '..', 'dist', 'cli.js');

/** A source file whose lines are named by comments such as `// @barrier`. */
function marked(file) {
  const lines = fs.readFileSync(file, 'utf8').split('\n');
  const line = (mark) => {
    const index = lines.findIndex((text) => text.endsWith(`// @${mark}`));
    assert.ok(index >= 0, `no line of ${file} is marked @${mark}`);
    return index + 1;
  };
  return { file, line, markOf: (number) => /\/\/ @(\S+)$/.exec(lines[number - 1])?.[1] ?? number };
}

function fixture(name) {
  return marked(path.join(__dirname, '..', 'fixtures', 'debugger', name));
}

const cleanUps = [];

async function cleanUp() {
  for (const action of cleanUps.splice(0).reverse()) await action();
}

/** Writes the files to a folder that lasts until `cleanUp`. */
function scratchFolder(files) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'warpscope test '));
  cleanUps.push(() => fs.rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), content);
  }
  return folder;
}

function startAdapter(...flags) {
  const adapter = spawn(process.execPath, [CLI, 'dap', ...flags], { stdio: ['pipe', 'pipe', 'inherit'] });
  const closed = once(adapter, 'exit');
  cleanUps.push(() => {
    adapter.kill();
    return closed;
  });
  return { adapter, closed };
}

class Client extends DebugClient {
  output = { stdout: '', stderr: '', console: '' };

  /** Starts an adapter, unless it is given a socket to one. */
  constructor(source, socket) {
    super('', '', 'warpscope');
    this.source = source;
    if (!socket) Object.assign(this, startAdapter());
    this.connect(socket ?? this.adapter.stdout, socket ?? this.adapter.stdin);
    this.on('output', ({ body }) => (this.output[body.category] += body.output));
    this.on('exited', ({ body }) => (this.exitCode = body.exitCode));
    this.on('warpscope/focus', ({ body }) => (this.focus = body.focus));
  }

  async ask(command, args) {
    return (await this.send(command, args)).body;
  }

  initialize(abilities) {
    return this.ask('initialize', { adapterID: 'warpscope', pathFormat: 'path', ...abilities });
  }

  /** Launches the source, and leaves it to the caller to end the configuration. */
  async load(attributes, abilities) {
    const initialized = once(this, 'initialized');
    await this.initialize(abilities);
    await Promise.all([this.send('launch', { program: this.source.file, ...attributes }), initialized]);
    return this;
  }

  /** Each is a mark, or a breakpoint with the mark as `at`. */
  async breakAt(...wanted) {
    const breakpoints = wanted
      .map((item) => (typeof item === 'string' ? { at: item } : item))
      .map(({ at, ...rest }) => ({ line: at && this.source.line(at), ...rest }));
    return (await this.ask('setBreakpoints', { source: { path: this.source.file }, breakpoints })).breakpoints;
  }

  /** Resolves to where the program next stops, as `mark` on the host or `mark block thread`, or to `end`. */
  async nextStop() {
    const done = new AbortController();
    const events = ['stopped', 'terminated'].map((name) => once(this, name, { signal: done.signal }));
    const [{ event, body }] = await Promise.race(events);
    done.abort();
    this.stop = body;
    if (event === 'terminated') return 'end';
    this.frames = (await this.ask('stackTrace', { threadId: body.threadId })).stackFrames;
    const mark = this.source.markOf(this.frames[0].line);
    return this.focus ? `${mark} ${this.focus.block} ${this.focus.thread}` : mark;
  }

  async go(command, args) {
    const [where] = await Promise.all([
      this.nextStop(),
      this.send(command, { threadId: this.stop?.threadId, ...args }),
    ]);
    return where;
  }

  /** Where each of the commands stops. */
  async trail(...commands) {
    const stops = [];
    for (const command of commands) stops.push(await this.go(command));
    return stops;
  }

  moveFocus(text) {
    return this.go('evaluate', { expression: `cuda ${text}`, context: 'repl', frameId: this.frames[0].id });
  }

  /** Gives the program a line of input. Until it asks for one, the line would be taken for an expression. */
  async type(expression) {
    while (!(await this.send('evaluate', { expression, context: 'repl' }).catch(() => false)));
  }

  evaluation(expression, context = 'watch', depth = 0) {
    return this.ask('evaluate', { expression, context, frameId: this.frames[depth].id });
  }

  async value(...args) {
    return (await this.evaluation(...args)).result;
  }

  values(...expressions) {
    return Promise.all(expressions.map((expression) => this.value(expression)));
  }

  async scopes(depth = 0) {
    return (await this.ask('scopes', { frameId: this.frames[depth].id })).scopes;
  }

  /** The children of a scope or a variable, by name. */
  async open({ variablesReference }, page) {
    const { variables } = await this.ask('variables', { variablesReference, ...page });
    return Object.fromEntries(variables.map((variable) => [variable.name, variable]));
  }

  async scope(name, depth) {
    return this.open((await this.scopes(depth)).find((scope) => scope.name === name));
  }
}

/** Runs the source to the first of the breakpoints. */
async function stoppedAt(source, breakpoints, attributes) {
  const client = await new Client(source).load(attributes);
  await client.breakAt(...[breakpoints].flat());
  client.first = await client.go('configurationDone');
  return client;
}

function texts(variables) {
  return Object.fromEntries(Object.values(variables).map(({ name, value }) => [name, value]));
}

module.exports = { Client, cleanUp, fixture, marked, scratchFolder, startAdapter, stoppedAt, texts };
