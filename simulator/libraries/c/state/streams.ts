import type { Pointer } from '../../../layout/pointers';
import type { LibraryMachine } from '../../../machine/contract/library-machine';
import type { Descriptors } from './descriptors';
import type { Errno } from './errno';
import type { Statics } from './statics';
import type { StreamMode, StreamSystem } from './stream';
import { Stream } from './stream';

export const STANDARD_STREAMS = ['stdin', 'stdout', 'stderr'] as const;
export type StandardStream = (typeof STANDARD_STREAMS)[number];

/** The program's open `FILE`s, by the pointers that it holds. */
export class Streams {
  readonly standard: Record<StandardStream, Stream>;
  private readonly open = new Map<Pointer, Stream>();
  private readonly system: StreamSystem;

  constructor(
    private readonly machine: LibraryMachine,
    private readonly statics: Statics,
    private readonly descriptors: Descriptors,
    errno: Errno,
  ) {
    this.system = {
      channel: (descriptor) => descriptors.get(descriptor),
      succeeds: (operation) => errno.status(operation) === 0,
      beforeRead: () => this.standard.stdout.flush(),
    };
    this.standard = {
      stdin: new Stream(this.system, 0, { readable: true, writable: false, buffering: 'line' }),
      stdout: new Stream(this.system, 1, { readable: false, writable: true, buffering: 'line' }),
      stderr: new Stream(this.system, 2, { readable: false, writable: true, buffering: 'none' }),
    };
  }

  /** The variable `stdin`, `stdout` or `stderr`. */
  variable(name: StandardStream): Pointer {
    return this.statics.pointerVariable(name, () => this.register(this.standard[name]));
  }

  add(descriptor: number, mode: StreamMode): Pointer {
    return this.register(new Stream(this.system, descriptor, mode));
  }

  /** Starts the stream afresh on its descriptor, as `freopen` does. */
  reset(file: Pointer, mode: StreamMode): void {
    const old = this.get(file);
    const stream = new Stream(this.system, old.descriptor, mode);
    this.open.set(file, stream);
    for (const name of STANDARD_STREAMS) if (this.standard[name] === old) this.standard[name] = stream;
  }

  get(file: Pointer): Stream {
    return this.open.get(file) ?? this.reject(file);
  }

  remove(file: Pointer): void {
    const object = this.machine.memory.objectOf(file);
    // A closed standard stream stays known: using it fails, as its descriptor is gone, but is no fault.
    if (!object || Object.values(this.standard).includes(this.get(file))) return;
    this.open.delete(file);
    this.machine.memory.release(object, this.machine.place());
  }

  flushAll(): boolean {
    return [...Object.values(this.standard), ...this.open.values()].map((stream) => stream.flush()).every(Boolean);
  }

  flushTerminal(): void {
    for (const stream of [...Object.values(this.standard), ...this.open.values()])
      if (!this.descriptors.isFile(stream.descriptor)) stream.flush();
  }

  private register(stream: Stream): Pointer {
    const file = this.statics.allocate(1, 'FILE');
    this.open.set(file, stream);
    return file;
  }

  private reject(file: Pointer): never {
    const object = this.machine.memory.objectOf(file);
    if (object?.name === 'FILE' && !object.live) {
      const related = object.freedAt ? [{ ...object.freedAt, message: 'closed here' }] : [];
      this.machine.abort({ rule: 'run.use-after-free', severity: 'error', message: 'use of a closed FILE', related });
    }
    this.machine.abort({
      rule: 'run.invalid-address',
      severity: 'error',
      message:
        file === 0n ? 'a null FILE pointer is used as a stream' : 'a pointer that is no open FILE is used as one',
      help: 'check the result of fopen, which is null where the file cannot be opened',
    });
  }
}
