import { createHash, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { LibraryMachine } from '../../../machine/contract/library-machine';
import type { Channel, OpenedFile } from './channels';
import { device, DiskFile, onDisk, terminalInput, terminalOutput } from './channels';
import { SystemError } from './errno';
import type { Sandbox } from './sandbox';

/** Linux's flags for `open`. */
export const OPEN = { O_WRONLY: 1, O_RDWR: 2, O_CREAT: 0o100, O_EXCL: 0o200, O_TRUNC: 0o1000, O_APPEND: 0o2000 };

function systemFlags(flags: number): number {
  const names = Object.keys(OPEN) as (keyof typeof OPEN)[];
  return names.reduce((all, name) => (flags & OPEN[name] ? all | fs.constants[name] : all), 0);
}

/** The program's file descriptors. */
export class Descriptors {
  private readonly channels: (Channel | undefined)[];
  private readonly devices: Map<string, Channel>;
  private draws = 0;

  constructor(
    private readonly machine: LibraryMachine,
    private readonly sandbox: Sandbox,
  ) {
    const input = terminalInput(machine.terminal);
    const output = terminalOutput(machine.terminal, 'stdout');
    const errors = terminalOutput(machine.terminal, 'stderr');
    const random = device((size) => this.entropy(size));
    this.channels = [input, output, errors];
    this.devices = new Map([
      ['/dev/stdin', input],
      ['/dev/stdout', output],
      ['/dev/stderr', errors],
      ['/dev/null', device(() => new Uint8Array())],
      ['/dev/zero', device((size) => new Uint8Array(size))],
      ['/dev/random', random],
      ['/dev/urandom', random],
    ]);
  }

  /** Random bytes that follow the run's seed. */
  entropy(size: number): Uint8Array {
    return createHash('shake128', { outputLength: size })
      .update(`${this.machine.settings.seed} ${this.draws++}`)
      .digest();
  }

  open(name: string, flags: number, mode = 0o666): number {
    const known = this.devices.get(name);
    if (known) return this.add(known);
    const file = this.sandbox.resolve(name, (flags & OPEN.O_CREAT) !== 0);
    return this.addFile(file, { path: file, flags: systemFlags(flags) }, mode & 0o777);
  }

  openScratch(): number {
    const file = path.join(os.tmpdir(), `warpscope-${randomUUID()}`);
    const flags = systemFlags(OPEN.O_RDWR | OPEN.O_CREAT | OPEN.O_EXCL);
    return this.addFile('a temporary file', { path: file, flags, isScratch: true }, 0o600);
  }

  isFile(descriptor: number): boolean {
    return this.channels[descriptor] instanceof DiskFile;
  }

  get(descriptor: number): Channel {
    const channel = this.channels[descriptor];
    if (!channel) throw new SystemError('EBADF');
    return channel;
  }

  diskFile(descriptor: number): DiskFile {
    const channel = this.get(descriptor);
    if (!(channel instanceof DiskFile)) throw new SystemError('EINVAL');
    return channel;
  }

  /** Takes the lowest free descriptor. */
  add(channel: Channel): number {
    const free = this.channels.indexOf(undefined);
    const descriptor = free < 0 ? this.channels.length : free;
    this.channels[descriptor] = channel;
    return descriptor;
  }

  /** Makes `target` another name for `source`, as `dup2` does. */
  redirect(source: number, target: number): void {
    const channel = this.get(source);
    if (target < 0 || target >= 1024) throw new SystemError('EBADF');
    if (source !== target && this.channels[target]) this.close(target);
    while (this.channels.length < target) this.channels.push(undefined);
    this.channels[target] = channel;
  }

  close(descriptor: number): void {
    const channel = this.get(descriptor);
    this.channels[descriptor] = undefined;
    if (!this.channels.includes(channel)) channel.close?.();
  }

  closeFiles(): void {
    this.channels.forEach((channel, descriptor) => channel instanceof DiskFile && this.close(descriptor));
  }

  private addFile(name: string, file: OpenedFile, mode: number): number {
    const { terminal } = this.machine;
    const open = (): OpenedFile => ({ ...file, handle: fs.openSync(file.path, file.flags, mode) });
    return this.add(new DiskFile(onDisk(terminal, { call: ['open', name, file.flags] }, open), terminal));
  }
}
