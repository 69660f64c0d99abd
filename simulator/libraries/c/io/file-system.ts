import fs from 'node:fs';
import type { Pointer } from '../../../layout/pointers';
import type { NativeTable } from '../../../lir/natives';
import { encodeUtf8, sizeOf, writeString } from '../state/bytes';
import { DiskFile, onDisk } from '../state/channels';
import type { Context } from '../state/context';
import { SystemError } from '../state/errno';

const STAT_SIZE = 144;
const CHARACTER_DEVICE = 0o20666;
const DIRENT = { size: 280, type: 18n, name: 19n };

/** A `struct stat`, as bits/stat.h lays it out. */
function encodeStat(stats?: fs.Stats): Uint8Array {
  const bytes = Buffer.alloc(STAT_SIZE);
  bytes.writeUInt32LE(stats?.mode ?? CHARACTER_DEVICE, 24);
  if (!stats) return bytes;
  const { dev, ino, nlink, size, blksize, blocks, atimeMs, mtimeMs, ctimeMs } = stats;
  const longs = { 0: dev, 8: ino, 16: nlink, 48: size, 56: blksize, 64: blocks };
  const times = { 72: atimeMs / 1000, 88: mtimeMs / 1000, 104: ctimeMs / 1000 };
  for (const [offset, value] of Object.entries({ ...longs, ...times })) {
    bytes.writeBigInt64LE(BigInt.asIntN(64, BigInt(Math.floor(value))), Number(offset));
  }
  return bytes;
}

/** DT_DIR, DT_LNK or DT_REG. */
const typeOf = (entry: fs.Dirent) => (entry.isDirectory() ? 4 : entry.isSymbolicLink() ? 10 : 8);

/** Makes a call of the system that takes paths and numbers. */
function callOn({ terminal }: Context['machine']) {
  return <Args extends (string | number)[], T>(name: string, act: (...args: Args) => T, ...args: Args): T =>
    onDisk(terminal, { call: [name, ...args] }, () => act(...args));
}

const stat = (path: string) => fs.statSync(path);
const lstat = (path: string) => fs.lstatSync(path);
const list = (path: string) => fs.readdirSync(path, { withFileTypes: true });
const remove = (path: string) => (lstat(path).isDirectory() ? fs.rmdirSync : fs.unlinkSync)(path);
const realpath = (path: string) => fs.realpathSync(path);

function directoryFunctions({ machine, errno, heap, sandbox }: Context): NativeTable {
  const { checked } = machine;
  /** A `DIR` is the storage of its latest entry. */
  const listings = new Map<Pointer, { name: string; type: number }[]>();
  return {
    opendir: (name: Pointer) =>
      errno.attempt(0n, () => {
        const entries = callOn(machine)('readdir', list, sandbox.resolve(checked.readString(name)));
        const directory = heap.allocateZeroed('opendir', DIRENT.size);
        const listed = entries.map((entry) => ({ name: encodeUtf8(entry.name), type: typeOf(entry) }));
        listings.set(directory, [{ name: '.', type: 4 }, { name: '..', type: 4 }, ...listed].reverse());
        return directory;
      }),
    readdir(directory: Pointer) {
      checked.check(directory, DIRENT.size, 'write');
      const entry = listings.get(directory)?.pop();
      if (!entry) return 0n;
      checked.fill(directory + DIRENT.type, entry.type, 1);
      writeString(machine, directory + DIRENT.name, entry.name.slice(0, 255));
      return directory;
    },
    closedir(directory: Pointer) {
      heap.release(directory, 'free');
      return listings.delete(directory) ? 0 : errno.fail('EBADF', -1);
    },
  };
}

export function fileSystemFunctions(context: Context): NativeTable {
  const { machine, errno, heap, sandbox, descriptors } = context;
  const { checked } = machine;
  const call = callOn(machine);
  const file = (name: Pointer) => sandbox.resolve(checked.readString(name));
  const entry = (name: Pointer, creates?: boolean) => sandbox.resolveEntry(checked.readString(name), creates);

  /** Stores a path in the caller's buffer, or in a new one. */
  function deliver(allocator: string, path: string, buffer: Pointer, size = Infinity): Pointer {
    const text = encodeUtf8(path);
    if (buffer === 0n) return heap.allocateString(allocator, text);
    if (text.length >= size) return errno.fail('ERANGE', 0n);
    writeString(machine, buffer, text);
    return buffer;
  }

  return {
    ...directoryFunctions(context),
    stat: (name: Pointer, result: Pointer) =>
      errno.status(() => checked.write(result, encodeStat(call('stat', stat, file(name))))),
    lstat: (name: Pointer, result: Pointer) =>
      errno.status(() => checked.write(result, encodeStat(call('lstat', lstat, entry(name))))),
    fstat: (descriptor: number, result: Pointer) =>
      errno.status(() => {
        const channel = descriptors.get(descriptor);
        checked.write(result, encodeStat(channel instanceof DiskFile ? channel.stat() : undefined));
      }),
    access: (name: Pointer, mode: number) => errno.status(() => call('access', fs.accessSync, file(name), mode & 7)),
    mkdir: (name: Pointer, mode: number) =>
      errno.status(() => call('mkdir', fs.mkdirSync, entry(name, true), mode & 0o777)),
    rmdir: (name: Pointer) => errno.status(() => call('rmdir', fs.rmdirSync, entry(name))),
    unlink: (name: Pointer) => errno.status(() => call('unlink', fs.unlinkSync, entry(name))),
    remove: (name: Pointer) => errno.status(() => call('remove', remove, entry(name))),
    rename: (from: Pointer, to: Pointer) =>
      errno.status(() => call('rename', fs.renameSync, entry(from), entry(to, true))),
    chdir: (name: Pointer) =>
      errno.status(() => {
        const folder = file(name);
        if (!call('stat', stat, folder).isDirectory()) throw new SystemError('ENOTDIR');
        sandbox.cwd = folder;
      }),
    getcwd: (buffer: Pointer, size: bigint) => deliver('getcwd', sandbox.cwd, buffer, sizeOf(size)),
    realpath: (name: Pointer, buffer: Pointer) =>
      errno.attempt(0n, () => deliver('realpath', call('realpath', realpath, file(name)), buffer)),
  };
}
