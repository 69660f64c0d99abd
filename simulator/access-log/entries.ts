// What an entry of the access log says.
import { firstLane } from '../layout/lanes';
import { addressInWords } from '../layout/pointers';
import type { Access, Scope } from '../lir/lir';
import { BYTES } from '../lir/lir';

/**
 * An entry stands for a run of neighbouring lanes whose pointers are evenly spaced. Its first two words are the pointer of
 * the first lane, and these are the others.
 */
export const RUN = {
  /** The traits below, with the size of each lane's access above them. */
  traits: 2,
  /** The site of the user's line. */
  site: 3,
  lanes: 4,
  /** From each lane's address to the next one's. */
  stride: 5,
  /** The lanes that write the value that was there. */
  unchanged: 6,
  /** Twice the warp's index in its block, plus 1 in the first of the entries that it makes with one instruction. */
  origin: 7,
  words: 8,
} as const;
export const ENTRY_BYTES = 4 * RUN.words;

export const TRAIT = {
  write: 1,
  /** Two bits. A signal is a volatile access that may be a flag; other volatile reads are taken for data. */
  strength: 6,
  volatile: 2,
  signal: 4,
  atomic: 6,
  blockScope: 8,
  /** An atomic that reads as well as writes. */
  update: 16,
  fence: 32,
  /** For one lane, not in an entry: a write of the value that was there. */
  unchanged: 64,
  /** The thread acts on what it reads here, as one does with a flag, a lock or a ticket. */
  polls: 128,
  /** An update that could be made later. */
  folds: 256,
} as const;

/** The traits that say what may conflict with an access. An access's stamp is its site with these bits below. */
export const KIND_BITS = 4;
export const KIND_MASK = (1 << KIND_BITS) - 1;
export const SIZE_SHIFT = 9;

export const sizeOfEntry = (traits: number): number => traits >>> SIZE_SHIFT;

/** For readers that have no use for runs. */
export function forEachLaneOf(words: Int32Array, entry: number, visit: (lane: number, address: number) => void): void {
  let address = addressInWords(words, entry);
  for (let rest = words[entry + RUN.lanes]; rest !== 0; rest &= rest - 1, address += words[entry + RUN.stride])
    visit(firstLane(rest), address);
}

export function traitsOf(access: Access, isStore: boolean): number {
  const strength =
    access.order === 'plain'
      ? 0
      : access.order !== 'volatile'
        ? TRAIT.atomic
        : isStore || access.signals
          ? TRAIT.signal
          : TRAIT.volatile;
  const scope = access.scope === 'block' && strength === TRAIT.atomic ? TRAIT.blockScope : 0;
  const polls = access.signals || (access.order === 'atomic' && !isStore) ? TRAIT.polls : 0;
  return (
    polls |
    (access.folds ? TRAIT.folds : 0) |
    Number(isStore) |
    strength |
    scope |
    (access.order === 'update' ? TRAIT.update : 0) |
    (BYTES[access.width] << SIZE_SHIFT)
  );
}

export function fenceTraits(scope: Scope): number {
  return TRAIT.fence | (scope === 'block' ? TRAIT.blockScope : 0);
}

/** Who wants to hear of an object's reads during a launch: every reader, only those that asked for the object, or none. */
export const INTEREST = { all: 0, some: 1, none: 2 } as const;
