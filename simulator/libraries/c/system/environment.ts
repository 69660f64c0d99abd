import type { Pointer } from '../../../layout/pointers';
import type { NativeTable } from '../../../lir/natives';
import { encodeUtf8, sizeOf, writeString } from '../state/bytes';
import type { Context } from '../state/context';
import { CORES } from '../state/threads';
import { PAGE_SIZE } from './allocation';

const PAGES = 2 ** 32 / PAGE_SIZE;

/** By Linux's numbers: _SC_CLK_TCK, _SC_OPEN_MAX, _SC_PAGESIZE, _SC_NPROCESSORS_CONF and _ONLN, and the page counts. */
const LIMITS: Partial<Record<number, number>> = {
  2: 100,
  4: 1024,
  30: PAGE_SIZE,
  83: CORES,
  84: CORES,
  85: PAGES,
  86: PAGES,
};

/** The members of `struct utsname`, each of 65 bytes. */
const SYSTEM_NAMES = ['Linux', 'warpscope', '6.0.0', 'simulated', 'x86_64'];

const FE_TONEAREST = 0;

const LCONV = { strings: 10, numbers: 14, size: 96 };

export function environ({ machine, statics }: Context): Pointer {
  return statics.pointerVariable('environ', () => {
    const entries = Object.entries(machine.settings.env).map(([name, value]) => encodeUtf8(`${name}=${value}`));
    const list = statics.allocate(8 * (entries.length + 1));
    entries.forEach((entry, i) => machine.checked.writeInt64(list + BigInt(8 * i), statics.string(entry)));
    return list;
  });
}

function variableFunctions({ machine: { checked, settings }, statics, errno }: Context): NativeTable {
  const variables = new Map(Object.entries(settings.env).map(([name, value]) => [encodeUtf8(name), encodeUtf8(value)]));
  return {
    getenv(name: Pointer) {
      const value = variables.get(checked.readString(name));
      return value === undefined ? 0n : statics.string(value);
    },
    setenv(pointer: Pointer, value: Pointer, overwrite: number) {
      const name = checked.readString(pointer);
      if (name === '' || name.includes('=')) return errno.fail('EINVAL', -1);
      if (overwrite || !variables.has(name)) variables.set(name, checked.readString(value));
      return 0;
    },
    putenv(entry: Pointer) {
      const [name, ...value] = checked.readString(entry).split('=');
      variables.set(name, value.join('='));
      return 0;
    },
    unsetenv(name: Pointer) {
      variables.delete(checked.readString(name));
      return 0;
    },
  };
}

/** There is one locale, "C". */
function localeFunctions({ machine: { checked }, statics }: Context): NativeTable {
  const isKnown = (name: Pointer) => name === 0n || /^(|C|POSIX|C\.UTF-8)$/.test(checked.readString(name));
  const locale = () => statics.buffer('the C locale', 1);
  return {
    setlocale: (_category: number, name: Pointer) => (isKnown(name) ? statics.string('C') : 0n),
    newlocale: (_mask: number, name: Pointer) => (isKnown(name) ? locale() : 0n),
    uselocale: locale,
    freelocale: () => undefined,
    localeconv: () =>
      statics.buffer('the result of localeconv', LCONV.size, (result) => {
        for (let i = 0; i < LCONV.strings; i++)
          checked.writeInt64(result + BigInt(8 * i), statics.string(i ? '' : '.'));
        checked.fill(result + BigInt(8 * LCONV.strings), 127, LCONV.numbers);
      }),
  };
}

/** What the program can learn of the system that it runs on: a Linux machine with one processor. */
export function environmentFunctions(context: Context): NativeTable {
  const { machine, errno } = context;
  return {
    ...variableFunctions(context),
    ...localeFunctions(context),
    __errno_location: () => errno.location,
    sysconf: (name: number) => BigInt(LIMITS[name] ?? errno.fail('EINVAL', -1)),
    fegetround: () => FE_TONEAREST,
    fesetround: (mode: number) =>
      mode === FE_TONEAREST ? 0 : machine.unsupported("changing the host's rounding mode"),
    getpagesize: () => PAGE_SIZE,
    get_nprocs: () => CORES,
    getpid: () => 1000,
    getppid: () => 1,
    getuid: () => 1000,
    geteuid: () => 1000,
    gethostname(buffer: Pointer, size: bigint) {
      if (SYSTEM_NAMES[1].length >= sizeOf(size)) return errno.fail('ENAMETOOLONG', -1);
      writeString(machine, buffer, SYSTEM_NAMES[1]);
      return 0;
    },
    uname(result: Pointer) {
      SYSTEM_NAMES.forEach((name, i) => writeString(machine, result + BigInt(65 * i), name));
      return 0;
    },
  };
}
