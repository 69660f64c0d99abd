// How much memory this computer and this version of Node can give a program. 64-bit WebAssembly memory is slower, and
// so is only for programs that have outgrown 4 GB.
import os from 'node:os';
import v8 from 'node:v8';
import { LARGE_SPACE, SMALL_SPACE, WASM_PAGE } from '../../layout/pointers';

const GB = 2 ** 30;
/** The rest of the computer's memory is left to the checks and to other programs. */
const SHARE_OF_REAL_MEMORY = 3 / 4;

/** V8 has had two spellings for a 64-bit memory, and the later one counts pages in bigints. */
const SPELLINGS = [
  { key: 'address', pages: BigInt },
  { key: 'index', pages: Number },
];

/** A WebAssembly memory, with a way to grow it that suits its kind. */
export interface Storage {
  readonly wasm: WebAssembly.Memory;
  grow(pages: number): void;
}

function create({ key, pages }: (typeof SPELLINGS)[number], initial: number, shared: boolean): Storage {
  // TypeScript's declarations know only 32-bit memories.
  const count = pages as (pages: number) => number;
  const maximum = count(LARGE_SPACE / WASM_PAGE);
  const wasm = new WebAssembly.Memory({ [key]: 'i64', initial: count(initial), maximum, shared });
  return { wasm, grow: (more) => wasm.grow(count(more)) };
}

function findSpelling(): (typeof SPELLINGS)[number] | null {
  const version = parseFloat(process.versions.v8);
  if (version < 12) return null;
  if (version < 13.3) v8.setFlagsFromString('--experimental-wasm-memory64');
  const works = (one: (typeof SPELLINGS)[number]): boolean => {
    try {
      return create(one, 0, false) !== undefined;
    } catch {
      return false;
    }
  };
  return SPELLINGS.find(works) ?? null;
}

let found: ReturnType<typeof findSpelling> | undefined;
const spelling = (): ReturnType<typeof findSpelling> => (found === undefined ? (found = findSpelling()) : found);

const realMemory = (): number => Math.min(os.totalmem(), process.constrainedMemory() || Infinity);

/** The most memory that a run can have here, in bytes. */
export function mostMemory(): number {
  const usable = spelling() ? Math.floor((SHARE_OF_REAL_MEMORY * realMemory()) / GB) * GB : 0;
  return Math.max(Math.min(usable - WASM_PAGE, LARGE_SPACE), SMALL_SPACE);
}

export function createStorage(initial: number, isLarge: boolean, shared: boolean): Storage {
  const large = isLarge && spelling();
  if (large) return create(large, initial, shared);
  const wasm = new WebAssembly.Memory({ initial, maximum: SMALL_SPACE / WASM_PAGE, shared });
  return { wasm, grow: (more) => wasm.grow(more) };
}

/** The fault of a run whose memory, of some bytes, has no room for something. */
export function describeShortage(capacity: number, wanted: string): { message: string; help: string } {
  const inGb = (bytes: number): string => `${Math.round(bytes / GB)} GB`;
  const message = `the simulator has no room for more than ${inGb(capacity)} of host and device memory together (${wanted})`;
  const remedy = !spelling()
    ? `use Node 22 or later, or VS Code 1.101 or later, with which it has up to ${inGb(LARGE_SPACE)}`
    : capacity < mostMemory()
      ? `start with up to ${inGb(mostMemory())}, by --large-memory or the launch attribute "largeMemory"`
      : capacity < LARGE_SPACE && `a computer with more than ${inGb(realMemory())}, of which it takes three quarters`;
  return { message, help: `try a smaller problem${remedy ? `, or ${remedy}` : ''}.` };
}
