// One adapter process serves every session, because Clang compiles several times faster once it has run.
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import readline from 'node:readline';
import * as vscode from 'vscode';
import { DEBUG_TYPE } from '../common/protocols/debug-protocol';
import { warpscopeCommand } from './command-line';

/** A warm compiler holds a few hundred megabytes. */
const IDLE_MILLISECONDS = 10 * 60_000;

export class AdapterProcess implements vscode.DebugAdapterDescriptorFactory, vscode.Disposable {
  private running?: { child: ChildProcess; address: Promise<string | undefined>; prepared?: string };
  private readonly sessions = new Set<string>();
  private idleTimer?: NodeJS.Timeout;
  private readonly subscription = vscode.debug.onDidTerminateDebugSession(({ type, id }) => {
    if (type === DEBUG_TYPE && this.sessions.delete(id)) this.stopWhenIdle();
  });

  /** Has the program compiled ahead of its launch, unless one is being debugged. */
  prepare(configuration: object): void {
    if (this.sessions.size > 0) return;
    const running = (this.running ??= this.start());
    const line = `${JSON.stringify(configuration)}\n`;
    if (line !== running.prepared) running.child.stdin?.write(line);
    running.prepared = line;
    this.stopWhenIdle();
  }

  async createDebugAdapterDescriptor({ id }: vscode.DebugSession): Promise<vscode.DebugAdapterDescriptor> {
    clearTimeout(this.idleTimer);
    this.sessions.add(id);
    const address = await (this.running ??= this.start()).address;
    if (address) return new vscode.DebugAdapterNamedPipeServer(address);
    // Where no pipe can be opened, each session gets a process of its own.
    const { command, args, env } = warpscopeCommand('dap');
    return new vscode.DebugAdapterExecutable(command, args, { env });
  }

  dispose(): void {
    clearTimeout(this.idleTimer);
    this.subscription.dispose();
    this.stop();
  }

  private start(): NonNullable<AdapterProcess['running']> {
    const { command, args, env } = warpscopeCommand('dap');
    const child = spawn(command, [...args, '--shared'], {
      env: { ...process.env, ...env },
      stdio: ['pipe', 'pipe', 'ignore'],
      windowsHide: true,
    });
    // A launch tells the user of a process that cannot start.
    child.stdin.on('error', () => {});
    const forget = (): undefined => void (this.running?.child === child && (this.running = undefined));
    const printed = once(readline.createInterface({ input: child.stdout }), 'line').then(([line]) => line as string);
    return { child, address: Promise.race([printed, once(child, 'exit').then(forget, forget)]) };
  }

  private stopWhenIdle(): void {
    clearTimeout(this.idleTimer);
    if (this.sessions.size === 0) this.idleTimer = setTimeout(() => this.stop(), IDLE_MILLISECONDS);
  }

  private stop(): void {
    this.running?.child.stdin?.end();
    this.running = undefined;
  }
}
