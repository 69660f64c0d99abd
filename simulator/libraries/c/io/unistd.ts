import { codeOf } from '../../../../common/errors';
import type { Pointer } from '../../../layout/pointers';
import type { NativeTable } from '../../../lir/natives';
import { sizeOf, writeString } from '../state/bytes';
import type { Context } from '../state/context';
import { OPEN } from '../state/descriptors';
import { SystemError } from '../state/errno';

/** Input and output on file descriptors. */
export function descriptorFunctions({ machine, errno, descriptors, streams }: Context): NativeTable {
  const { checked } = machine;

  function receive(buffer: Pointer, read: () => Uint8Array): bigint {
    return errno.attempt(-1n, () => {
      streams.standard.stdout.flush();
      const bytes = read();
      if (bytes.length > 0) checked.write(buffer, bytes);
      return BigInt(bytes.length);
    });
  }

  function send(buffer: Pointer, size: bigint, write: (bytes: Uint8Array) => void): bigint {
    return errno.attempt(-1n, () => {
      write(size ? checked.read(buffer, sizeOf(size)) : new Uint8Array());
      return size;
    });
  }

  function mkstemp(template: Pointer): number {
    const name = checked.readString(template);
    if (!name.endsWith('XXXXXX')) throw new SystemError('EINVAL');
    for (;;) {
      const candidate = name.slice(0, -6) + Buffer.from(descriptors.entropy(3)).toString('hex');
      try {
        const descriptor = descriptors.open(candidate, OPEN.O_RDWR | OPEN.O_CREAT | OPEN.O_EXCL, 0o600);
        writeString(machine, template, candidate);
        return descriptor;
      } catch (error) {
        if (codeOf(error) !== 'EEXIST') throw error;
      }
    }
  }

  return {
    open(name: Pointer, flags: number, rest: Pointer) {
      const mode = flags & OPEN.O_CREAT ? checked.readInt32(rest) : undefined;
      return errno.attempt(-1, () => descriptors.open(checked.readString(name), flags, mode));
    },
    creat: (name: Pointer, mode: number) =>
      errno.attempt(-1, () =>
        descriptors.open(checked.readString(name), OPEN.O_WRONLY | OPEN.O_CREAT | OPEN.O_TRUNC, mode),
      ),
    mkstemp: (template: Pointer) => errno.attempt(-1, () => mkstemp(template)),
    close: (descriptor: number) => errno.status(() => descriptors.close(descriptor)),
    read: (descriptor: number, buffer: Pointer, size: bigint) =>
      receive(buffer, () => descriptors.get(descriptor).read(sizeOf(size))),
    pread: (descriptor: number, buffer: Pointer, size: bigint, offset: bigint) =>
      receive(buffer, () => descriptors.diskFile(descriptor).readAt(Number(offset), sizeOf(size))),
    write: (descriptor: number, buffer: Pointer, size: bigint) =>
      send(buffer, size, (bytes) => descriptors.get(descriptor).write(bytes)),
    pwrite: (descriptor: number, buffer: Pointer, size: bigint, offset: bigint) =>
      send(buffer, size, (bytes) => descriptors.diskFile(descriptor).writeAt(Number(offset), bytes)),
    lseek: (descriptor: number, offset: bigint, whence: number) =>
      errno.attempt(-1n, () => BigInt(descriptors.get(descriptor).seek(Number(offset), whence))),
    ftruncate: (descriptor: number, size: bigint) =>
      errno.status(() => descriptors.diskFile(descriptor).truncate(Number(size))),
    fsync: (descriptor: number) => errno.status(() => descriptors.get(descriptor)),
    dup: (descriptor: number) => errno.attempt(-1, () => descriptors.add(descriptors.get(descriptor))),
    dup2: (source: number, target: number) => errno.status(() => descriptors.redirect(source, target)) || target,
    isatty: () => errno.fail('ENOTTY', 0),
    ioctl: () => errno.fail('ENOTTY', -1),
  };
}
