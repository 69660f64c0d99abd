// How messages name objects and addresses.
import path from 'node:path';
import type { Place } from '../../../common/findings';
import type { MemoryObject, Pointer, Space } from '../../machine/objects';

export type Described = Pick<MemoryObject, 'space' | 'size' | 'name' | 'allocator' | 'place'>;

const VARIABLE_KINDS: Record<Space, string> = {
  'host-static': 'host variable',
  'host-heap': 'host memory',
  'host-stack': 'host variable',
  'host-function': 'host function',
  global: '__device__ variable',
  constant: '__constant__ variable',
  shared: 'shared variable',
  local: 'local variable',
  'device-heap': 'device heap memory',
  'device-function': 'device function',
  managed: '__managed__ variable',
  pinned: 'page-locked variable',
  symbol: 'device variable',
};

export function bytes(count: number): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? 'byte' : 'bytes'}`;
}

export function hex(pointer: Pointer): string {
  return `0x${BigInt.asUintN(64, pointer).toString(16)}`;
}

/** `line 12`, with the file where that is not the finding's own. */
export function lineOf(place: Place, from: Place): string {
  return place.file === from.file ? `line ${place.line}` : `${path.basename(place.file)}:${place.line}`;
}

export function describeObject({ space, size, name, allocator, place }: Described, from: Place): string {
  if (allocator) return `the ${bytes(size)} from ${allocator}${place ? ` at ${lineOf(place, from)}` : ''}`;
  if (name) return `the ${VARIABLE_KINDS[space]} '${name}'`;
  if (space === 'shared') return "the block's dynamic shared memory";
  return space === 'host-static' || space === 'global' ? 'a constant or string literal' : 'a temporary';
}

/** Such as `tile[32]` or `element 32`, where the access is a whole element of an array of its like. */
export function describeElement(object: Described, offset: number, size: number): string {
  if (size > 16 || offset % size !== 0 || object.size % size !== 0)
    return `${bytes(size)} at offset ${offset.toLocaleString('en-US')}`;
  return `element ${offset / size}`;
}
