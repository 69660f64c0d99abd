// The machine's hot bookkeeping, in WebAssembly so that generated code can call it cheaply.
import {
  ALL_ACCESS,
  CONTROL,
  ENTRY,
  FRAME,
  GROUP,
  GUARD,
  ID_SHIFT,
  LIFE,
  MAX_DEVICE_DEPTH,
  NO_PC,
  OBJECT_TABLE,
  ROUTINE_TABLE,
} from '../machine/layout';
import type { Pointer } from '../machine/objects';
import { apply, field, int, long, plus, times, word } from './expressions';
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
  code.assign(top, field(frame, FRAME.top)).assign(entry, top);
  code.while(apply('i32.lt_s', field(entry, GROUP.pc), pc), () => code.assign(entry, plus(entry, -GROUP.bytes)));
  code.push(apply('i32.eq', field(entry, GROUP.pc), pc)).if(() => {
    code.write(entry, GROUP.mask, apply('i32.or', field(entry, GROUP.mask), mask));
    code.push(field(top, GROUP.pc)).return();
  });

  code.assign(moved, top).while(apply('i32.ne', moved, entry), () => {
    code.write(moved, GROUP.bytes, field(moved, 0, 'i64'), 'i64');
    code.assign(moved, plus(moved, -GROUP.bytes));
  });
  code.write(entry, GROUP.bytes + GROUP.pc, pc);
  code.write(entry, GROUP.bytes + GROUP.mask, mask);
  code.write(frame, FRAME.top, plus(top, GROUP.bytes));
  return code.push(field(top, GROUP.bytes + GROUP.pc));
}

function pushFrame(needs: SupportNeeds): Code {
  const code = new Code(PUSH_FRAME);
  const [routine, caller, returnPc, callSite, mask, results] = [0, 1, 2, 3, 4, 5];
  const [frame, depth] = [code.local('i32'), code.local('i32')];
  code.get(caller).if(() => {
    code.assign(depth, plus(field(caller, FRAME.depth), 1));
    code.push(apply('i32.gt_u', depth, int(MAX_DEVICE_DEPTH)));
    code.if(() => code.push(caller, callSite, mask).call(needs.deviceStackOverflow, signature('i32 i32 i32')));
  });

  const freeList = times(routine, 4);
  code.assign(frame, field(freeList, ROUTINE_TABLE)).get(frame);
  code.if(
    () => code.write(freeList, ROUTINE_TABLE, field(frame, FRAME.caller)),
    () => code.get(routine).call(needs.newFrame, signature('i32 -> i32')).set(frame),
  );
  const header = { routine, caller, returnPc, callSite, userSite: callSite, lanes: mask, depth, results };
  for (const [name, local] of Object.entries(header)) code.write(frame, FRAME[name as keyof typeof header], local);
  const first = FRAME.parked + GROUP.bytes;
  code.write(frame, FRAME.parked + GROUP.pc, int(NO_PC));
  code.write(frame, first + GROUP.pc, int(0));
  code.write(frame, first + GROUP.mask, mask);
  code.write(frame, FRAME.top, plus(frame, first));
  return code.get(frame);
}

function popFrame(): Code {
  const code = new Code(POP_FRAME);
  const frame = 0;
  const freeList = times(field(frame, FRAME.routine), 4);
  code.write(frame, FRAME.caller, field(freeList, ROUTINE_TABLE));
  return code.write(freeList, ROUTINE_TABLE, frame);
}

function countLive(code: Code, change: number): Code {
  return code.write(int(0), CONTROL.scopedLive, plus(word(CONTROL.scopedLive), change));
}

/** Ids are handed out in a circle, so that a dangling pointer's id stays dead for as long as possible. */
function enterObject(needs: SupportNeeds): Code {
  const code = new Code(ENTER_OBJECT);
  const [address, size, declaration, owner, ownerMask, shadowDistance] = [0, 1, 2, 3, 4, 5];
  const [id, entry, pointer] = [code.local('i32'), code.local('i32'), code.local('i64')];
  const sweep = {};
  code.assign(id, word(CONTROL.scopedCursor)).loop(sweep);
  code.assign(id, plus(id, 1)).push(apply('i32.ge_u', id, word(CONTROL.scopedLimit)));
  code.if(() => code.call(needs.scopedIdsWrapped, signature('')).assign(id, int(1)));
  code.assign(entry, plus(times(id, ENTRY.bytes), OBJECT_TABLE));
  code.push(field(entry, ENTRY.live, 'i8'));
  code.branchIf(sweep).end();
  countLive(code, 1).write(int(0), CONTROL.scopedCursor, id);

  const tag = apply('i64.or', apply('i64.shl', apply('i64.extend_i32_u', id), long(ID_SHIFT)), long(GUARD));
  code.assign(pointer, apply('i64.or', tag, apply('i64.extend_i32_u', address)));
  code.write(entry, ENTRY.pointer, pointer, 'i64');
  const fields = { size, declaration, owner, ownerMask, shadowDistance };
  for (const [name, local] of Object.entries(fields)) code.write(entry, ENTRY[name as keyof typeof fields], local);
  return code.write(entry, ENTRY.live, int(LIFE.live), 'i8').get(pointer);
}

function leaveObject(): Code {
  const code = new Code(signature('i64'));
  const [pointer, entry] = [0, code.local('i32')];
  const id = apply('i32.wrap_i64', apply('i64.shr_u', pointer, long(ID_SHIFT)));
  code.assign(entry, plus(times(id, ENTRY.bytes), OBJECT_TABLE));
  code.write(entry, ENTRY.live, int(LIFE.ended), 'i8');
  code.write(entry, ENTRY.ownerMask, int(ALL_ACCESS));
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
