// The check that generated code makes before each access. Only a fault calls out.
import type { Emitter } from '../../codegen/emitter';
import { apply, int } from '../../codegen/expressions';
import { signature } from '../../codegen/wasm';
import type { Access, Instruction, Operand } from '../../lower/lir';
import { BYTES } from '../../lower/lir';
import { ACCESS_BITS, CONTROL, ENTRY, ID_SHIFT, MAX_OBJECTS, OBJECT_TABLE } from '../../machine/layout';

const FAULT = signature('i32 i64');
const ENTRY_SHIFT = Math.log2(ENTRY.bytes);

/** The locals that hold what a segment's accesses through one kernel parameter or constant address have in common. */
export interface Bounds {
  start: number;
  /** The first offset at which an access no longer fits; 0 where none is allowed. */
  limit: number;
  entry: number;
}

/** An access that has passed its check. */
export interface CheckedAddress {
  site: number;
  /** The locals that hold the pointer and its address. */
  pointer: number;
  address: number;
  /** The pointer, or the offset where the variable is known statically. */
  pushWhere(): void;
  /** The local that holds the object's entry, unless the variable is known statically. */
  entry?: number;
  pushShadowDistance(): void;
}

/** The size of the variable that a pointer comes from, where the code alone tells. */
export function staticSize(root: Operand): number | undefined {
  return root.kind === 'slot' || root.kind === 'shared' ? root.size : undefined;
}

export function kindOf({ op, order }: Instruction & Access): 'read' | 'write' {
  return op === 'store' || order === 'update' ? 'write' : 'read';
}

/** Takes a pointer off the stack, and leaves the offset of its entry in the object table. */
function findEntry({ code }: Emitter): void {
  code.with('i64.shr_u', Number(ID_SHIFT) - ENTRY_SHIFT).op('i32.wrap_i64');
  code.with('i32.and', (MAX_OBJECTS - 1) << ENTRY_SHIFT);
}

/** Puts on the stack a value other than 0 where the running thread may not make that kind of access to an object. */
function pushDenied(emitter: Emitter, entry: number, kind: 'read' | 'write'): void {
  const { code } = emitter;
  emitter.pushIdentity();
  code.with('i32.or', ACCESS_BITS[emitter.side][kind]).get(entry);
  code.load('i32', OBJECT_TABLE + ENTRY.owner).op('i32.xor');
  code.get(entry).load('i32', OBJECT_TABLE + ENTRY.ownerMask);
  code.op('i32.and');
}

/** Looks a root's object up once for all lanes. An access that fails against the result still gets the full check. */
export function emitBounds(emitter: Emitter, root: Operand, access: Instruction & Access, bounds: Bounds): void {
  const { code } = emitter;
  const size = (): unknown => code.get(bounds.entry).load('i32', OBJECT_TABLE + ENTRY.size);
  emitter.push(root);
  findEntry(emitter);
  code.tee(bounds.entry).load('i64', OBJECT_TABLE + ENTRY.pointer);
  code.set(bounds.start).i32(0);
  size();
  code.with('i32.sub', BYTES[access.width] - 1);
  size();
  code.with('i32.lt_u', BYTES[access.width]);
  pushDenied(emitter, bounds.entry, kindOf(access));
  // Another lane's own variable would pass a test made for this one.
  code.get(bounds.entry).load('i32', OBJECT_TABLE + ENTRY.ownerMask);
  code.with('i32.and', 1).op('i32.or', 'i32.or').select();
  code.op('i64.extend_i32_u').set(bounds.limit);
}

/** Puts on the stack whether the pointer in a local is outside its object, or not this thread's to use. */
function pushForbidden(emitter: Emitter, pointer: number, bytes: number, kind: 'read' | 'write'): void {
  const { code } = emitter;
  const entry = emitter.scratch('entry', 'i32');
  const offset = emitter.scratch('offset', 'i64');
  const field = (at: number): typeof code => code.get(entry).load('i32', OBJECT_TABLE + at);
  code.get(pointer);
  findEntry(emitter);
  code.set(entry);

  // Either the offset or the room left after the access is negative.
  code.get(pointer).get(entry);
  code.load('i64', OBJECT_TABLE + ENTRY.pointer);
  code.op('i64.sub').tee(offset);
  field(ENTRY.size).op('i64.extend_i32_u').with('i64.sub', bytes);
  code.get(offset).op('i64.sub', 'i64.or').with('i64.shr_u', 63).op('i32.wrap_i64');

  pushDenied(emitter, entry, kind);
  code.op('i32.or');
}

export function emitCheckedAddress(emitter: Emitter, access: Instruction & Access): CheckedAddress {
  const { code, unit, side } = emitter;
  const { width, displacement, order, scope } = access;
  const [base] = access.args;
  const bytes = BYTES[width];
  const kind = kindOf(access);
  const align = side === 'device' ? access.align : 1;
  const root = unit.rootOf(base);
  const size = staticSize(root);
  const checked: CheckedAddress = {
    site: emitter.site(access.at, { access: { width, displacement, align, order, scope, kind, root } }),
    pointer: emitter.scratch('pointer', 'i64'),
    address: emitter.scratch('address', 'i32'),
    entry: size === undefined ? emitter.scratch('entry', 'i32') : undefined,
    pushWhere() {
      code.get(checked.pointer);
      if (size === undefined) return;
      emitter.push(root);
      code.op('i64.sub');
    },
    pushShadowDistance() {
      if (root.kind === 'slot') code.i32(emitter.slotShadowDistance);
      else if (checked.entry === undefined) code.peek(CONTROL.sharedShadowDistance);
      else code.get(checked.entry).load('i32', OBJECT_TABLE + ENTRY.shadowDistance);
    },
  };
  emitter.push(base);
  if (displacement !== 0) code.with('i64.add', displacement);
  code.tee(checked.pointer).op('i32.wrap_i64').set(checked.address);

  const certain = size !== undefined && base === root && displacement + bytes <= size && displacement % align === 0;
  // An update's load has been checked for both of its halves.
  if (certain || (order === 'update' && access.op === 'store')) return checked;

  const orMisaligned = (): unknown =>
    align > 1 && code.push(apply('i32.and', checked.address, int(align - 1))).op('i32.or');
  const check = (): void => {
    if (size === undefined) pushForbidden(emitter, checked.pointer, bytes, kind);
    else {
      checked.pushWhere();
      code.with('i64.ge_u', Math.max(size - bytes + 1, 0));
    }
    orMisaligned();
    code.if(() => {
      emitter.announce(checked.site);
      code.i32(checked.site);
      checked.pushWhere();
      code.call(unit.services.accessFault, FAULT);
      // Host code is also sent here for memory that is merely watched.
      if (side === 'device' || size !== undefined || !unit.instrumentation.log) code.unreachable();
    });
  };

  const bounds = emitter.bounds.get(access);
  if (bounds && checked.entry !== undefined) {
    code.get(bounds.entry).set(checked.entry);
    code.get(checked.pointer).get(bounds.start).op('i64.sub');
    code.get(bounds.limit).op('i64.ge_u');
    orMisaligned();
    code.if(check);
  } else check();
  return checked;
}
