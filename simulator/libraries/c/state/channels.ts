import fs from 'node:fs';
import type { DiskAccess, Terminal } from '../../../settings/run-settings';
import { SystemError } from './errno';

export const SEEK_SET = 0;
export const SEEK_CUR = 1;
export const SEEK_END = 2;

/** What a file descriptor stands for. Failures are thrown as system errors. */
export interface Channel {
  /** Up to `size` bytes; none at the end. */
  read(size: number): Uint8Array;
  write(bytes: Uint8Array): void;
  /** Returns the new position. */
  seek(offset: number, whence: number): number;
  close?(): void;
}

/** Every use of the disk by a program goes through this. */
export function onDisk<T>(terminal: Terminal, access: DiskAccess, act: () => T): T {
  return terminal.onDisk ? terminal.onDisk(access, act) : act();
}

/** A file that the system has opened. All the runs of a debugged program share it. */
export interface OpenedFile {
  readonly path: string;
  readonly flags: number;
  /** Absent once it is closed. */
  handle?: number;
  /** A temporary file is removed once it is closed. */
  readonly isScratch?: boolean;
}

export class DiskFile implements Channel {
  private position = 0;

  constructor(
    private readonly file: OpenedFile,
    private readonly terminal: Terminal,
  ) {}

  stat(): fs.Stats {
    return this.use(['fstat'], (handle) => fs.fstatSync(handle));
  }

  truncate(size: number): void {
    this.use(['ftruncate', size], (handle) => fs.ftruncateSync(handle, size));
  }

  readAt(position: number, size: number): Uint8Array {
    return this.use(['read', position, size], (handle) => {
      const bytes = Buffer.allocUnsafe(Math.min(size, 2 ** 30));
      return bytes.subarray(0, fs.readSync(handle, bytes, 0, bytes.length, position));
    });
  }

  read(size: number): Uint8Array {
    const bytes = this.readAt(this.position, size);
    this.position += bytes.length;
    return bytes;
  }

  writeAt(position: number, bytes: Uint8Array): void {
    const write = (handle: number): void => {
      for (let done = 0; done < bytes.length;)
        done += fs.writeSync(handle, bytes, done, bytes.length - done, position + done);
    };
    this.use(['write', position], write, { file: this.file.path, bytes });
  }

  write(bytes: Uint8Array): void {
    if (this.file.flags & fs.constants.O_APPEND) this.position = this.stat().size;
    this.writeAt(this.position, bytes);
    this.position += bytes.length;
  }

  seek(offset: number, whence: number): number {
    const position = offset + (whence === SEEK_END ? this.stat().size : whence === SEEK_CUR ? this.position : 0);
    if (position < 0 || whence < SEEK_SET || whence > SEEK_END) throw new SystemError('EINVAL');
    return (this.position = position);
  }

  close(): void {
    this.use(['close'], (handle) => {
      this.file.handle = undefined;
      fs.closeSync(handle);
      if (this.file.isScratch) fs.rmSync(this.file.path, { force: true });
    });
  }

  private use<T>(call: DiskAccess['call'], act: (handle: number) => T, writes?: DiskAccess['writes']): T {
    const { file } = this;
    // A run that has gone back and taken another course may need what an earlier one has closed.
    const reopen = (): number => fs.openSync(file.path, file.flags & ~(fs.constants.O_EXCL | fs.constants.O_TRUNC));
    return onDisk(this.terminal, { call: [...call, file.path], writes }, () => act((file.handle ??= reopen())));
  }
}

function refuse(code: 'EBADF' | 'ESPIPE'): () => never {
  return () => {
    throw new SystemError(code);
  };
}

export function terminalInput(terminal: Terminal): Channel {
  let unread: Uint8Array = new Uint8Array();
  return {
    read(size) {
      if (unread.length === 0) unread = terminal.read();
      const bytes = unread.subarray(0, size);
      unread = unread.subarray(bytes.length);
      return bytes;
    },
    write: refuse('EBADF'),
    seek: refuse('ESPIPE'),
  };
}

export function terminalOutput(terminal: Terminal, stream: 'stdout' | 'stderr'): Channel {
  // The terminal may keep the bytes, so it gets a copy.
  return {
    read: refuse('EBADF'),
    write: (bytes) => terminal.write(stream, new Uint8Array(bytes)),
    seek: refuse('ESPIPE'),
  };
}

/** A device that discards what it is given. */
export function device(read: (size: number) => Uint8Array): Channel {
  return { read, write: () => undefined, seek: () => 0 };
}
