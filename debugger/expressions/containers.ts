// The standard containers that keep their elements in one piece, seen as the arrays that they hold.
import type { ObjectMemory } from '../../simulator/machine/contract/objects';
import { denseElements, tensorOf } from './tensors';
import { arrayOf, CHAR, pointerTo, UNSIGNED_LONG } from './types';
import type { Stored, Value } from './values';
import { at, findMember, isStored, load, partOf } from './values';

const STRING_NAME = /^(?:const )?(?:std::)?(?:__\d::)?(?:string$|basic_string<char\b)/;

/**
 * Debug information often only declares `std::string`, so this follows libc++'s layout in place of its members.
 * A short string is a byte with twice its length, then its text; a long one is an odd word, its length and a pointer.
 */
function stringElements(memory: ObjectMemory, value: Stored): Stored | undefined {
  if (!STRING_NAME.test(value.type.name)) return undefined;
  const first = Number(load(memory, partOf(value, 0, CHAR)).scalar) & 0xff;
  if (first % 2 === 0) return partOf(value, 1, arrayOf(CHAR, first / 2));
  const length = load(memory, partOf(value, 8, UNSIGNED_LONG)).scalar;
  const data = load(memory, partOf(value, 16, pointerTo(CHAR))).scalar;
  return at(BigInt(data), arrayOf(CHAR, Number(length)));
}

function vectorElements(memory: ObjectMemory, value: Stored): Stored | undefined {
  const [begin, end, capacity] = ['__begin_', '__end_', '__cap_'].map((name) => findMember(value, name));
  if (!begin || !end || !capacity || begin.type.kind !== 'pointer') return undefined;
  const [first, last] = [begin, end].map((pointer) => BigInt(load(memory, pointer).scalar));
  const element = begin.type.target;
  return at(first, arrayOf(element, Math.max(Math.floor(Number(last - first) / (element.size || 1)), 0)));
}

/** PyTorch's ArrayRef, such as what `sizes()` returns. */
function listElements(memory: ObjectMemory, value: Stored): Stored | undefined {
  const [data, length] = ['__first', '__length'].map((name) => findMember(value, name));
  if (!length || data?.type.kind !== 'pointer') return undefined;
  return at(BigInt(load(memory, data).scalar), arrayOf(data.type.target, Number(load(memory, length).scalar)));
}

/** Thrust's vectors, on either side. Their iterator wraps a pointer, in one more wrapper on the device. */
function thrustElements(memory: ObjectMemory, value: Stored): Stored | undefined {
  const [storage, length] = ['m_storage', 'm_size'].map((name) => findMember(value, name));
  let data = storage && findMember(storage, 'm_begin');
  while (data?.type.kind === 'record') data = findMember(data, 'm_iterator');
  if (!length || data?.type.kind !== 'pointer') return undefined;
  return at(BigInt(load(memory, data).scalar), arrayOf(data.type.target, Number(load(memory, length).scalar)));
}

/** The elements of a string, vector or array of the standard library, Thrust or libcu++, or of an ArrayRef or a contiguous tensor. */
export function containerElements(memory: ObjectMemory, value: Value): Stored | undefined {
  if (!isStored(value) || (value.type.kind !== 'record' && value.type.kind !== 'opaque')) return undefined;
  const tensor = tensorOf(memory, value);
  if (tensor) return denseElements(tensor);
  return (
    stringElements(memory, value) ??
    vectorElements(memory, value) ??
    listElements(memory, value) ??
    thrustElements(memory, value) ??
    findMember(value, '__elems_')
  );
}
