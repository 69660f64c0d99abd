import { codeOf } from '../../../../common/errors';
import type { Pointer } from '../../../layout/pointers';
import type { LibraryMachine } from '../../../machine/contract/library-machine';
import type { Statics } from './statics';

/** Linux's numbers and messages, under the names that Node also gives its errors. */
const ERRORS = {
  EPERM: [1, 'Operation not permitted'],
  ENOENT: [2, 'No such file or directory'],
  ESRCH: [3, 'No such process'],
  EINTR: [4, 'Interrupted system call'],
  EIO: [5, 'Input/output error'],
  ENXIO: [6, 'No such device or address'],
  E2BIG: [7, 'Argument list too long'],
  ENOEXEC: [8, 'Exec format error'],
  EBADF: [9, 'Bad file descriptor'],
  ECHILD: [10, 'No child processes'],
  EAGAIN: [11, 'Resource temporarily unavailable'],
  ENOMEM: [12, 'Cannot allocate memory'],
  EACCES: [13, 'Permission denied'],
  EFAULT: [14, 'Bad address'],
  ENOTBLK: [15, 'Block device required'],
  EBUSY: [16, 'Device or resource busy'],
  EEXIST: [17, 'File exists'],
  EXDEV: [18, 'Invalid cross-device link'],
  ENODEV: [19, 'No such device'],
  ENOTDIR: [20, 'Not a directory'],
  EISDIR: [21, 'Is a directory'],
  EINVAL: [22, 'Invalid argument'],
  ENFILE: [23, 'Too many open files in system'],
  EMFILE: [24, 'Too many open files'],
  ENOTTY: [25, 'Inappropriate ioctl for device'],
  ETXTBSY: [26, 'Text file busy'],
  EFBIG: [27, 'File too large'],
  ENOSPC: [28, 'No space left on device'],
  ESPIPE: [29, 'Illegal seek'],
  EROFS: [30, 'Read-only file system'],
  EMLINK: [31, 'Too many links'],
  EPIPE: [32, 'Broken pipe'],
  EDOM: [33, 'Numerical argument out of domain'],
  ERANGE: [34, 'Numerical result out of range'],
  EDEADLK: [35, 'Resource deadlock avoided'],
  ENAMETOOLONG: [36, 'File name too long'],
  ENOLCK: [37, 'No locks available'],
  ENOSYS: [38, 'Function not implemented'],
  ENOTEMPTY: [39, 'Directory not empty'],
  ELOOP: [40, 'Too many levels of symbolic links'],
  ENODATA: [61, 'No data available'],
  EPROTO: [71, 'Protocol error'],
  EBADMSG: [74, 'Bad message'],
  EOVERFLOW: [75, 'Value too large for defined data type'],
  EILSEQ: [84, 'Invalid or incomplete multibyte or wide character'],
  EOPNOTSUPP: [95, 'Operation not supported'],
  ETIMEDOUT: [110, 'Connection timed out'],
  ECONNREFUSED: [111, 'Connection refused'],
  EDQUOT: [122, 'Disk quota exceeded'],
  ECANCELED: [125, 'Operation canceled'],
} as const;

export type ErrorName = keyof typeof ERRORS;

export function errorNumber(name: ErrorName): number {
  return ERRORS[name][0];
}

export function errorMessage(code: number): string {
  if (code === 0) return 'Success';
  return Object.values(ERRORS).find(([number]) => number === code)?.[1] ?? `Unknown error ${code}`;
}

/** A failure that the program sees in `errno`. It has the shape of Node's own. */
export class SystemError extends Error {
  constructor(readonly code: ErrorName) {
    super(ERRORS[code][1]);
  }
}

export class Errno {
  constructor(
    private readonly machine: LibraryMachine,
    private readonly statics: Statics,
  ) {}

  get location(): Pointer {
    const { current, main } = this.machine.threads;
    return this.statics.buffer(current === main ? 'errno' : `errno of host thread ${current.id}`, 4);
  }

  get message(): string {
    return errorMessage(this.machine.checked.readInt32(this.location));
  }

  /** Sets `errno` and returns what the failing function returns. */
  fail<T>(name: ErrorName, result: T): T {
    this.machine.checked.writeInt32(this.location, errorNumber(name));
    return result;
  }

  /** Runs an operation; a system error in it sets `errno` and gives `failure`. */
  attempt<T>(failure: T, operation: () => T): T {
    try {
      return operation();
    } catch (error) {
      const code = codeOf(error);
      if (code === undefined || !/^E[A-Z0-9]+$/.test(code)) throw error;
      return this.fail(code in ERRORS ? (code as ErrorName) : 'EIO', failure);
    }
  }

  /** For the many functions that return 0, or -1 on failure. */
  status(operation: () => void): number {
    return this.attempt(-1, () => {
      operation();
      return 0;
    });
  }
}
