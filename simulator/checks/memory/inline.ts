// The check that generated code makes before each access. Only a fault calls out.
import type { Emitter } from '../../codegen/emitter';
import { signature } from '../../codegen/wasm';
import type { Access, Instruction, Operand } from '../../lower/lir';
import { BYTES } from '../../lower/lir';
import { ACCESS_BITS, CONTROL, ENTRY, ID_SHIFT, MAX_OBJECTS, OBJECT_TABLE } from '../../machine/layout';

const FAULT = signature('i32 i64');
const ENTRY_SHIFT = Math.log2(ENTRY.bytes);

/** An access that has passed its check. */
export interface CheckedAddress {
  site: number;
  /** The locals that hold the pointer and its address. */
  pointer: number;
  address: number;
  /** The pointer, or the offset where the variable is known statically. */
  pushWhere(): void;
  pushShadowDistance(): void;
}

/** The size of the variable that a pointer comes from, where the code alone tells. */
export function staticSize(root: Operand): number | undefined {
  return root.kind === 'slot' || root.kind === 'shared' ? root.size : undefined;
}

/** Puts on the stack whether the pointer in a local is outside its object, or not this thread's to use. */
function pushForbidden(emitter: Emitter, pointer: number, bytes: number, kind: 'read' | 'write'): void {
  const { code } = emitter;
  const entry = emitter.scratch('entry', 'i32');
  const offset = emitter.scratch('offset', 'i64');
  const field = (at: number): typeof code => code.get(entry).load('i32', OBJECT_TABLE + at);
  code.get(pointer).with('i64.shr_u', Number(ID_SHIFT) - ENTRY_SHIFT);
  code.op('i32.wrap_i64').with('i32.and', (MAX_OBJECTS - 1) << ENTRY_SHIFT);
  code.set(entry);

  // Either the offset or the room left after the access is negative.
  code.get(pointer).get(entry);
  code.load('i64', OBJECT_TABLE + ENTRY.pointer);
  code.op('i64.sub').tee(offset);
  field(ENTRY.size).op('i64.extend_i32_u').with('i64.sub', bytes);
  code.get(offset).op('i64.sub', 'i64.or').with('i64.shr_u', 63).op('i32.wrap_i64');

  emitter.pushIdentity();
  code.with('i32.or', ACCESS_BITS[emitter.side][kind]);
  field(ENTRY.owner).op('i32.xor');
  field(ENTRY.ownerMask).op('i32.and', 'i32.or');
}

export function emitCheckedAddress(emitter: Emitter, access: Instruction & Access): CheckedAddress {
  const { code, unit, side } = emitter;
  const { width, displacement, order, scope } = access;
  const [base] = access.args;
  const bytes = BYTES[width];
  const kind = access.op === 'store' || order === 'update' ? 'write' : 'read';
  const align = side === 'device' ? access.align : 1;
  const root = unit.rootOf(base);
  const size = staticSize(root);
  const checked: CheckedAddress = {
    site: emitter.site(access.at, { access: { width, displacement, align, order, scope, kind, root } }),
    pointer: emitter.scratch('pointer', 'i64'),
    address: emitter.scratch('address', 'i32'),
    pushWhere() {
      code.get(checked.pointer);
      if (size === undefined) return;
      emitter.push(root);
      code.op('i64.sub');
    },
    pushShadowDistance() {
      if (root.kind === 'slot') code.i32(emitter.slotShadowDistance);
      else if (size !== undefined) code.peek(CONTROL.sharedShadowDistance);
      else code.get(emitter.scratch('entry', 'i32')).load('i32', OBJECT_TABLE + ENTRY.shadowDistance);
    },
  };
  emitter.push(base);
  if (displacement !== 0) code.with('i64.add', displacement);
  code.tee(checked.pointer).op('i32.wrap_i64').set(checked.address);

  const certain = size !== undefined && base === root && displacement + bytes <= size && displacement % align === 0;
  // An update's load has been checked for both of its halves.
  if (certain || (order === 'update' && access.op === 'store')) return checked;

  if (size === undefined) pushForbidden(emitter, checked.pointer, bytes, kind);
  else {
    checked.pushWhere();
    code.with('i64.ge_u', Math.max(size - bytes + 1, 0));
  }
  if (align > 1)
    code
      .get(checked.address)
      .with('i32.and', align - 1)
      .op('i32.or');
  code.if(() => {
    emitter.announce(checked.site);
    code.i32(checked.site);
    checked.pushWhere();
    code.call(unit.services.accessFault, FAULT);
    // Host code is also sent here for memory that is merely watched.
    if (side === 'device' || size !== undefined || !unit.instrumentation.log) code.unreachable();
  });
  return checked;
}
