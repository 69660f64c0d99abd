// The check that generated code makes before each access. Only a fault calls out.
import type { Emitter } from '../../codegen/emitter';
import { signature } from '../../codegen/wasm';
import type { Access, Instruction, Operand } from '../../lower/lir';
import { BYTES } from '../../lower/lir';
import { ACCESS_BITS, ENTRY, ID_SHIFT, MAX_OBJECTS, OBJECT_TABLE } from '../../machine/layout';

const FAULT = signature('i32 i64');
const ENTRY_SHIFT = Math.log2(ENTRY.bytes);

/** The size of the variable that a pointer comes from, where the code alone tells. */
export function staticSize(root: Operand): number | undefined {
  return root.kind === 'slot' || root.kind === 'shared' ? root.size : undefined;
}

/** Puts on the stack whether the pointer in a local is outside its object, or not this thread's to use. */
function pushForbidden(emitter: Emitter, pointer: number, bytes: number, kind: 'read' | 'write'): void {
  const { code } = emitter;
  const entry = emitter.scratch('entry', 'i32');
  const offset = emitter.scratch('offset', 'i64');
  code
    .get(pointer)
    .i64(Number(ID_SHIFT) - ENTRY_SHIFT)
    .op('i64.shr_u', 'i32.wrap_i64');
  code
    .i32((MAX_OBJECTS - 1) << ENTRY_SHIFT)
    .op('i32.and')
    .set(entry);
  // Either the offset or the room left after the access is negative.
  code
    .get(pointer)
    .get(entry)
    .load('i64', OBJECT_TABLE + ENTRY.pointer)
    .op('i64.sub')
    .tee(offset);
  code
    .get(entry)
    .load('i32', OBJECT_TABLE + ENTRY.size)
    .op('i64.extend_i32_u')
    .i64(bytes)
    .op('i64.sub')
    .get(offset)
    .op('i64.sub');
  code.op('i64.or').i64(63).op('i64.shr_u', 'i32.wrap_i64');

  emitter.pushIdentity();
  code
    .i32(ACCESS_BITS[emitter.side][kind])
    .op('i32.or')
    .get(entry)
    .load('i32', OBJECT_TABLE + ENTRY.owner)
    .op('i32.xor');
  code
    .get(entry)
    .load('i32', OBJECT_TABLE + ENTRY.ownerMask)
    .op('i32.and', 'i32.or');
}

/** Checks an access, and returns the local that holds its address. */
export function emitCheckedAddress(emitter: Emitter, access: Instruction & Access): number {
  const { code, unit } = emitter;
  const [base] = access.args;
  const bytes = BYTES[access.width];
  const kind = access.op === 'store' || access.order === 'update' ? 'write' : 'read';
  const align = emitter.side === 'device' ? access.align : 1;
  const pointer = emitter.scratch('pointer', 'i64');
  const address = emitter.scratch('address', 'i32');
  emitter.push(base);
  if (access.displacement !== 0) code.i64(access.displacement).op('i64.add');
  code.tee(pointer).op('i32.wrap_i64').set(address);

  const root = unit.rootOf(base);
  const size = staticSize(root);
  const certain =
    size !== undefined && base === root && access.displacement + bytes <= size && access.displacement % align === 0;
  // An update's load has been checked for both of its halves.
  if (certain || (access.order === 'update' && access.op === 'store')) return address;

  if (size === undefined) pushForbidden(emitter, pointer, bytes, kind);
  else {
    code.get(pointer);
    emitter.push(root);
    code
      .op('i64.sub')
      .tee(pointer)
      .i64(Math.max(size - bytes + 1, 0))
      .op('i64.ge_u');
  }
  if (align > 1)
    code
      .get(address)
      .i32(align - 1)
      .op('i32.and', 'i32.or');
  const { width, displacement, order, scope } = access;
  const site = emitter.site(access.at, { access: { width, displacement, align, order, scope, kind, root } });
  code.if(() => {
    emitter.announce(site);
    code.i32(site).get(pointer).call(unit.services.accessFault, FAULT).unreachable();
  });
  return address;
}
