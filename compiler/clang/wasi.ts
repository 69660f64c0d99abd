import type { Entry, FileView } from './file-view';

const SUCCESS = 0;
const EBADF = 8;
const EINVAL = 28;
const ENOENT = 44;
const ENOSYS = 52;
const EROFS = 69;
const ESPIPE = 70;

const FILE_TYPES = { stream: 6, folder: 3, file: 4 };
const OPEN_TO_CREATE = 1;
const STDOUT = 1;
const STDERR = 2;
const ROOT = 3;
const PAGES_PER_MEGABYTE = 16;

export interface ProcessResult {
  /** Absent where the program trapped. */
  status?: number;
  /** What the trap said. */
  trap?: string;
  stdout: Uint8Array;
  stderr: Uint8Array;
}

class Exit {
  constructor(readonly status: number) {}
}

/** Clang writes a few bytes at a time, so the buffer doubles. */
class Output {
  private buffer = new Uint8Array(1 << 16);
  private length = 0;

  append(bytes: Uint8Array): void {
    if (this.length + bytes.length > this.buffer.length) {
      const larger = new Uint8Array(2 * (this.length + bytes.length));
      larger.set(this.buffer);
      this.buffer = larger;
    }
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  bytes(): Uint8Array {
    return this.buffer.slice(0, this.length);
  }
}

/** The part of WASI preview 1 that Clang needs to read files and write to its standard streams. */
class System {
  readonly stdout = new Output();
  readonly stderr = new Output();
  private readonly open = new Map<number, { entry: Entry; position: number }>();
  private readonly inodes = new Map<string, number>();
  private nextDescriptor = ROOT + 1;

  constructor(
    private readonly args: readonly Buffer[],
    private readonly files: FileView,
    private readonly memory: WebAssembly.Memory,
  ) {}

  readonly calls = {
    args_sizes_get: (count: number, size: number) => {
      this.store32(count, this.args.length);
      return this.store32(size, Buffer.concat(this.args).length);
    },
    args_get: (pointers: number, text: number) => {
      for (const [index, arg] of this.args.entries()) {
        this.store32(pointers + 4 * index, text);
        this.bytes(text, arg.length).set(arg);
        text += arg.length;
      }
      return SUCCESS;
    },
    environ_sizes_get: (count: number, size: number) => this.store32(count, 0) | this.store32(size, 0),
    environ_get: () => SUCCESS,
    clock_time_get: (_clock: number, _precision: bigint, time: number) => this.store64(time, Date.now() * 1e6),
    random_get: (buffer: number, size: number) => {
      this.bytes(buffer, size).fill(0x5a);
      return SUCCESS;
    },
    proc_exit: (status: number) => {
      throw new Exit(status);
    },

    fd_prestat_get: (fd: number, result: number) =>
      fd === ROOT ? this.store32(result, 0) | this.store32(result + 4, '/'.length) : EBADF,
    fd_prestat_dir_name: (_fd: number, name: number) => {
      this.bytes(name, 1).set(Buffer.from('/'));
      return SUCCESS;
    },
    fd_fdstat_get: (fd: number, result: number) => {
      const kind = fd < ROOT ? 'stream' : fd === ROOT ? 'folder' : this.open.get(fd)?.entry.kind;
      if (!kind) return EBADF;
      this.bytes(result + 8, 16).fill(0xff); // every right
      return this.store64(result, FILE_TYPES[kind]);
    },
    fd_filestat_get: (fd: number, result: number) => {
      if (fd < ROOT) return this.store64(result + 16, FILE_TYPES.stream);
      const file = this.open.get(fd);
      return file ? this.storeStatus(result, file.entry) : EBADF;
    },
    fd_close: (fd: number) => (this.open.delete(fd) || fd <= ROOT ? SUCCESS : EBADF),
    fd_seek: (fd: number) => (fd < ROOT ? ESPIPE : ENOSYS),
    fd_read: (fd: number, vectors: number, count: number, result: number) => {
      const file = this.open.get(fd);
      if (!file) return EBADF;
      const size = this.scatter(file.entry.read().subarray(file.position), vectors, count);
      file.position += size;
      return this.store32(result, size);
    },
    fd_pread: (fd: number, vectors: number, count: number, offset: bigint, result: number) => {
      const bytes = this.open.get(fd)?.entry.read();
      return bytes ? this.store32(result, this.scatter(bytes.subarray(Number(offset)), vectors, count)) : EBADF;
    },
    fd_write: (fd: number, vectors: number, count: number, result: number) => {
      if (fd !== STDOUT && fd !== STDERR) return EBADF;
      let size = 0;
      for (const part of this.vectors(vectors, count)) {
        (fd === STDOUT ? this.stdout : this.stderr).append(part);
        size += part.length;
      }
      return this.store32(result, size);
    },
    // Folders list as empty: Clang looks for headers by name.
    fd_readdir: (_fd: number, _buffer: number, _size: number, _cookie: bigint, used: number) => this.store32(used, 0),

    path_filestat_get: (_fd: number, _flags: number, name: number, length: number, result: number) => {
      const entry = this.lookUp(name, length);
      return entry ? this.storeStatus(result, entry) : ENOENT;
    },
    path_open: (...[, , name, length, flags, , , , result]: number[]) => {
      if (flags & OPEN_TO_CREATE) return EROFS;
      const entry = this.lookUp(name, length);
      if (!entry) return ENOENT;
      this.open.set(this.nextDescriptor, { entry, position: 0 });
      return this.store32(result, this.nextDescriptor++);
    },
    path_readlink: (_fd: number, name: number, length: number) => (this.lookUp(name, length) ? EINVAL : ENOENT),
  };

  private lookUp(name: number, length: number): Entry | undefined {
    const relative = Buffer.from(this.bytes(name, length)).toString();
    return this.files.lookUp(relative === '.' ? '/' : `/${relative}`);
  }

  /** Times stay zero, so that a precompiled header is never out of date for its age alone. */
  private storeStatus(address: number, entry: Entry): number {
    if (!this.inodes.has(entry.identity)) this.inodes.set(entry.identity, this.inodes.size + 1);
    this.bytes(address, 64).fill(0);
    this.store64(address + 8, this.inodes.get(entry.identity) ?? 0);
    this.store64(address + 16, FILE_TYPES[entry.kind]);
    this.store64(address + 24, 1);
    return this.store64(address + 32, entry.read().length);
  }

  private scatter(source: Uint8Array, vectors: number, count: number): number {
    let done = 0;
    for (const target of this.vectors(vectors, count)) {
      const part = source.subarray(done, done + target.length);
      target.set(part);
      done += part.length;
    }
    return done;
  }

  private vectors(address: number, count: number): Uint8Array[] {
    const words = new Uint32Array(this.memory.buffer, address >>> 0, 2 * count);
    return Array.from({ length: count }, (_, index) => this.bytes(words[2 * index], words[2 * index + 1]));
  }

  private bytes(address: number, size: number): Uint8Array {
    return new Uint8Array(this.memory.buffer, address >>> 0, size >>> 0);
  }

  private store32(address: number, value: number): number {
    new DataView(this.memory.buffer).setUint32(address >>> 0, value, true);
    return SUCCESS;
  }

  private store64(address: number, value: number): number {
    new DataView(this.memory.buffer).setBigUint64(address >>> 0, BigInt(value), true);
    return SUCCESS;
  }
}

/** Runs a WASI command in a fresh instance, to its end. It imports its memory, named by the pages that it starts with. */
export function runProcess(
  module: WebAssembly.Module,
  args: readonly string[],
  files: FileView,
  megabytes = 4096,
): ProcessResult {
  const imports = WebAssembly.Module.imports(module);
  const pages = Number(imports.find(({ kind }) => kind === 'memory')?.name);
  const memory = new WebAssembly.Memory({ initial: pages, maximum: megabytes * PAGES_PER_MEGABYTE });
  const system = new System(
    args.map((arg) => Buffer.from(`${arg}\0`)),
    files,
    memory,
  );
  const absent = Object.fromEntries(imports.map(({ name }) => [name, () => ENOSYS]));
  let ending: { status: number } | { trap: string } = { status: 0 };
  try {
    const { exports } = new WebAssembly.Instance(module, {
      wasi_snapshot_preview1: { ...absent, ...system.calls },
      memory: { [pages]: memory },
    });
    (exports._start as () => void)();
  } catch (error) {
    ending = error instanceof Exit ? { status: error.status } : { trap: String(error) };
  }
  return { ...ending, stdout: system.stdout.bytes(), stderr: system.stderr.bytes() };
}
