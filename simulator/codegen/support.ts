// The machine's hot bookkeeping, in WebAssembly so that generated code can call it cheaply.
import {
  ALL_ACCESS,
  CONTROL,
  ENTRY,
  FRAME,
  GUARD,
  ID_SHIFT,
  LIFE,
  MAX_DEVICE_DEPTH,
  NO_PC,
  OBJECT_TABLE,
  ROUTINE_TABLE,
} from '../machine/layout';
import type { Pointer } from '../machine/objects';
import type { Environment } from './wasm';
import { Code, signature } from './wasm';

export const PARK = signature('i32 i32 i32 -> i32');
export const PUSH_FRAME = signature('i32 i32 i32 i32 i32 i32 -> i32');
export const POP_FRAME = signature('i32');
const ENTER_OBJECT = signature('i32 i32 i32 i32 i32 i32 -> i64');

export interface Support {
  /** Sets lanes aside at a segment, with any that are already there. Returns the lowest parked segment. */
  park(frame: number, pc: number, mask: number): number;
  /** A frame for a call, with the lanes parked at its start. */
  pushFrame(routine: number, caller: number, returnPc: number, callSite: number, mask: number, results: number): number;
  popFrame(frame: number): void;
  /** Gives a stack or shared variable an id. */
  enterObject(
    address: number,
    size: number,
    declaration: number,
    owner: number,
    ownerMask: number,
    shadowDistance: number,
  ): Pointer;
  leaveObject(pointer: Pointer): void;
}

export interface SupportNeeds {
  /** Compiles the routine if need be, and returns a fresh frame for it. */
  newFrame(routine: number): number;
  deviceStackOverflow(caller: number, callSite: number, mask: number): void;
  /** The sweep for free ids has reached its limit. */
  scopedIdsWrapped(): void;
}

function park(): Code {
  const code = new Code(PARK);
  const [frame, pc, mask] = [0, 1, 2];
  const [top, entry, moved] = [code.local('i32'), code.local('i32'), code.local('i32')];
  const [search, found, shift, shifted] = [{}, {}, {}, {}];
  code.get(frame).load('i32', FRAME.top).tee(top).set(entry);
  code.block(found).loop(search).get(entry).load('i32').get(pc).op('i32.ge_s').branchIf(found);
  code.get(entry).i32(8).op('i32.sub').set(entry).branch(search).end().end();
  code
    .get(entry)
    .load('i32')
    .get(pc)
    .op('i32.eq')
    .if(() => {
      code.get(entry).get(entry).load('i32', 4).get(mask).op('i32.or').store('i32', 4);
      code.get(top).load('i32').return();
    });
  code.get(top).set(moved).block(shifted).loop(shift).get(moved).get(entry).op('i32.eq').branchIf(shifted);
  code
    .get(moved)
    .get(moved)
    .load('i64')
    .store('i64', 8)
    .get(moved)
    .i32(8)
    .op('i32.sub')
    .set(moved)
    .branch(shift)
    .end()
    .end();
  code.get(entry).get(pc).store('i32', 8).get(entry).get(mask).store('i32', 12);
  code.get(frame).get(top).i32(8).op('i32.add').store('i32', FRAME.top);
  return code.get(top).load('i32', 8);
}

function pushFrame(needs: SupportNeeds): Code {
  const code = new Code(PUSH_FRAME);
  const [routine, caller, returnPc, callSite, mask, results] = [0, 1, 2, 3, 4, 5];
  const [frame, head, depth] = [code.local('i32'), code.local('i32'), code.local('i32')];
  code.get(caller).if(() => {
    code.get(caller).load('i32', FRAME.depth).i32(1).op('i32.add').tee(depth).i32(MAX_DEVICE_DEPTH).op('i32.gt_u');
    code.if(() => code.get(caller).get(callSite).get(mask).call(needs.deviceStackOverflow, signature('i32 i32 i32')));
  });
  code.get(routine).i32(4).op('i32.mul').tee(head).load('i32', ROUTINE_TABLE).tee(frame);
  code.if(
    () => code.get(head).get(frame).load('i32', FRAME.caller).store('i32', ROUTINE_TABLE),
    () => code.get(routine).call(needs.newFrame, signature('i32 -> i32')).set(frame),
  );
  const fields = { routine, caller, returnPc, callSite, lanes: mask, depth, results };
  for (const [name, local] of Object.entries(fields))
    code
      .get(frame)
      .get(local)
      .store('i32', FRAME[name as keyof typeof fields]);
  code.get(frame).get(callSite).store('i32', FRAME.userSite);
  code
    .get(frame)
    .i32(NO_PC)
    .store('i32', FRAME.parked)
    .get(frame)
    .i32(0)
    .store('i32', FRAME.parked + 8);
  code
    .get(frame)
    .get(mask)
    .store('i32', FRAME.parked + 12);
  code
    .get(frame)
    .get(frame)
    .i32(FRAME.parked + 8)
    .op('i32.add')
    .store('i32', FRAME.top);
  return code.get(frame);
}

function popFrame(): Code {
  const code = new Code(POP_FRAME);
  const [frame, head] = [0, code.local('i32')];
  code
    .get(frame)
    .get(frame)
    .load('i32', FRAME.routine)
    .i32(4)
    .op('i32.mul')
    .tee(head)
    .load('i32', ROUTINE_TABLE)
    .store('i32', FRAME.caller);
  return code.get(head).get(frame).store('i32', ROUTINE_TABLE);
}

function countLive(code: Code, change: number): Code {
  return code.poke(CONTROL.scopedLive, () => code.peek(CONTROL.scopedLive).i32(change).op('i32.add'));
}

/** Ids are handed out in a circle, so that a dangling pointer's id stays dead for as long as possible. */
function enterObject(needs: SupportNeeds): Code {
  const code = new Code(ENTER_OBJECT);
  const [address, size, declaration, owner, ownerMask, shadowDistance] = [0, 1, 2, 3, 4, 5];
  const [id, entry, pointer] = [code.local('i32'), code.local('i32'), code.local('i64')];
  const sweep = {};
  code.peek(CONTROL.scopedCursor).set(id).loop(sweep);
  code.get(id).i32(1).op('i32.add').tee(id).peek(CONTROL.scopedLimit).op('i32.ge_u');
  code.if(() => code.call(needs.scopedIdsWrapped, signature('')).i32(1).set(id));
  code
    .get(id)
    .i32(ENTRY.bytes)
    .op('i32.mul')
    .tee(entry)
    .load('i8', OBJECT_TABLE + ENTRY.live)
    .branchIf(sweep)
    .end();
  countLive(code, 1).poke(CONTROL.scopedCursor, () => code.get(id));

  code.get(id).op('i64.extend_i32_u').i64(ID_SHIFT).op('i64.shl').i64(GUARD).op('i64.or');
  code
    .get(address)
    .op('i64.extend_i32_u', 'i64.or')
    .set(pointer)
    .get(entry)
    .get(pointer)
    .store('i64', OBJECT_TABLE + ENTRY.pointer);
  const fields = { size, declaration, owner, ownerMask, shadowDistance };
  for (const [name, local] of Object.entries(fields))
    code
      .get(entry)
      .get(local)
      .store('i32', OBJECT_TABLE + ENTRY[name as keyof typeof fields]);
  code.get(entry).i32(LIFE.live);
  return code.store('i8', OBJECT_TABLE + ENTRY.live).get(pointer);
}

function leaveObject(): Code {
  const code = new Code(signature('i64'));
  const entry = code.local('i32');
  code.get(0).i64(ID_SHIFT).op('i64.shr_u', 'i32.wrap_i64').i32(ENTRY.bytes).op('i32.mul').set(entry);
  code
    .get(entry)
    .i32(0)
    .store('i8', OBJECT_TABLE + ENTRY.live);
  code
    .get(entry)
    .i32(ALL_ACCESS)
    .store('i32', OBJECT_TABLE + ENTRY.ownerMask);
  return countLive(code, -1);
}

export function createSupport(environment: Environment, needs: SupportNeeds): Support {
  const functions = {
    park: park(),
    pushFrame: pushFrame(needs),
    popFrame: popFrame(),
    enterObject: enterObject(needs),
    leaveObject: leaveObject(),
  };
  // WebAssembly's exports carry no types; each has the signature that it was built with above.
  return Object.fromEntries(
    Object.entries(functions).map(([name, code]) => [name, code.instantiate(environment)]),
  ) as unknown as Support;
}
