// Lays out a function's stack variables, and makes objects of those whose address gets away from it.
import { alignUp } from '../../common/numbers';
import { Builder, plainAccess } from '../lower/builder';
import type { LirFunction, Operand, Slot } from '../lower/lir';
import { usersOf } from '../lower/lir';
import { newSlot } from '../lower/memory';
import { isWithin } from './promote';
import { rootsOf } from './roots';

export interface SlotLayout {
  offsets: Map<Slot, number>;
  size: number;
  align: number;
  /** For the debugger: where each variable's pointer is kept. */
  pointers: Map<Slot, Slot>;
}

/** Emits the code that gives a slot an id for the length of a call, and the code that takes it back. */
export interface ObjectScope {
  enter(code: Builder, slot: Slot, layout: SlotLayout): Operand;
  leave(code: Builder, pointer: Operand): void;
}

/** The slots whose address is put to any use but an access or an offset. The others need no entry in the object table. */
export function escapingSlots(fn: LirFunction): Set<Slot> {
  const rootOf = rootsOf(fn);
  const escaping = new Set<Slot>();
  for (const user of usersOf(fn)) {
    const keepsRoot = (user.op === 'offset' || user.op === 'move') && rootOf(user.results[0]).kind === 'slot';
    const followed = user.op === 'load' || user.op === 'store' || keepsRoot;
    for (const arg of followed ? user.args.slice(1) : user.args) {
      const root = rootOf(arg);
      if (root.kind === 'slot') escaping.add(root);
    }
  }
  return escaping;
}

function layOut(slots: Iterable<Slot>, pointers: Map<Slot, Slot>): SlotLayout {
  const offsets = new Map<Slot, number>();
  let size = 0;
  let align = 16;
  for (const slot of slots) {
    // A variable of 16 bytes or more is aligned for any use, as compilers arrange in practice.
    const offset = alignUp(size, Math.max(slot.align, slot.size >= 16 ? 16 : 8));
    offsets.set(slot, offset);
    size = offset + slot.size;
    align = Math.max(align, slot.align);
  }
  return { offsets, size: alignUp(size, align), align, pointers };
}

export function bindSlots(fn: LirFunction, scope: ObjectScope, debugging: boolean): SlotLayout {
  const users = usersOf(fn);
  const used = new Set(users.flatMap((user) => user.args.filter((arg) => arg.kind === 'slot')));
  const shown = debugging ? fn.variables.filter((slot) => used.has(slot) && !slot.indirect) : [];
  const pointers = new Map(shown.map((slot) => [slot, newSlot({ kind: 'pointer' }, 8)]));
  const layout = layOut([...used, ...pointers.values()], pointers);

  const escaping = escapingSlots(fn);
  const code = new Builder();
  const objects = new Map([...new Set([...escaping, ...shown])].map((slot) => [slot, scope.enter(code, slot, layout)]));
  for (const [slot, holder] of pointers) code.store(holder, objects.get(slot) ?? slot, plainAccess('i64'));
  for (const user of users) {
    user.args = user.args.map((arg, position) => {
      if (arg.kind !== 'slot' || !escaping.has(arg)) return arg;
      const direct = position === 0 && (user.op === 'load' || user.op === 'store') && isWithin(arg, user);
      return direct ? arg : (objects.get(arg) ?? arg);
    });
  }
  fn.blocks[0].instructions = [...code.block.instructions, ...fn.blocks[0].instructions];
  for (const block of fn.blocks) {
    if (block.end.op !== 'return' && block.end.op !== 'exit') continue;
    code.block = block;
    for (const pointer of objects.values()) scope.leave(code, pointer);
  }
  return layout;
}
