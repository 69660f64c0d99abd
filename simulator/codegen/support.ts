// The machine's hot bookkeeping, in WebAssembly so that generated code can call it cheaply.
import { CORE } from '../layout/context';
import { FRAME, GROUP, MAX_DEVICE_DEPTH, NO_PC } from '../layout/frames';
import { ALL_ACCESS, ENTRY, LIFE, OBJECT_TABLE } from '../layout/objects';
import { ADDRESS, GUARD, ID_SHIFT, WIDEN_ADDRESS } from '../layout/pointers';
import type { Width } from '../lir/lir';
import { BYTES } from '../lir/lir';
import type { NativeTable, Support } from '../lir/natives';
import { machineNative } from '../lir/natives';
import { signature } from '../lir/signatures';
import type { Expression } from './expressions';
import { apply, displaced, element, field, int, long, plus, size } from './expressions';
import { askAlike, shuffle } from './whole-warp';
import type { Environment } from './wasm';
import { Code } from './wasm';

export const PARK = signature('address i32 i32 -> i32');
export const PUSH_FRAME = signature('i32 address i32 i32 i32 address -> address');
export const POP_FRAME = signature('address');
const ENTER_OBJECT = signature('address address i32 i32 i32 address -> i64');

/** Writes locals to the fields of a record that have their names. */
function writeFields<Name extends string>(
  code: Code,
  record: number,
  offsets: Record<NoInfer<Name>, number>,
  locals: Record<Name, number>,
  width: Width,
): void {
  for (const name of Object.keys(locals) as Name[]) code.write(record, offsets[name], locals[name], width);
}

function park(environment: Environment): Code {
  const code = new Code(PARK, environment);
  const [frame, pc, mask] = [0, 1, 2];
  const [top, entry, moved] = [code.local(ADDRESS), code.local(ADDRESS), code.local(ADDRESS)];
  code.assign(top, field(frame, FRAME.top, ADDRESS)).assign(entry, top);
  code.while(apply('i32.lt_s', field(entry, GROUP.pc), pc), () => code.assign(entry, displaced(entry, -GROUP.bytes)));
  code.push(apply('i32.eq', field(entry, GROUP.pc), pc)).if(() => {
    code.write(entry, GROUP.mask, apply('i32.or', field(entry, GROUP.mask), mask));
    code.push(field(top, GROUP.pc)).return();
  });

  code.assign(moved, top).while(apply(`${ADDRESS}.ne`, moved, entry), () => {
    code.write(moved, GROUP.bytes, field(moved, 0, 'i64'), 'i64');
    code.assign(moved, displaced(moved, -GROUP.bytes));
  });
  code.write(entry, GROUP.bytes + GROUP.pc, pc);
  code.write(entry, GROUP.bytes + GROUP.mask, mask);
  code.write(frame, FRAME.top, displaced(top, GROUP.bytes), ADDRESS);
  return code.push(field(top, GROUP.bytes + GROUP.pc));
}

function freeListOf(core: number, routine: Expression): Expression {
  return element(size(core + CORE.freeFrames), routine, BYTES[ADDRESS]);
}

function pushFrame(environment: Environment, core: number): Code {
  const code = new Code(PUSH_FRAME, environment);
  const [routine, caller, returnPc, callSite, mask, results] = [0, 1, 2, 3, 4, 5];
  const [frame, depth] = [code.local(ADDRESS), code.local('i32')];
  code.get(caller).if(() => {
    code.assign(depth, plus(field(caller, FRAME.depth), 1));
    code.push(apply('i32.gt_u', depth, int(MAX_DEVICE_DEPTH)));
    code.if(() =>
      code.push(caller, callSite, mask).call(machineNative('deviceStackOverflow'), signature('address i32 i32')),
    );
  });

  const freeList = freeListOf(core, routine);
  code.assign(frame, field(freeList, 0, ADDRESS)).get(frame);
  code.if(
    () => code.write(freeList, 0, field(frame, FRAME.caller, ADDRESS), ADDRESS),
    () => code.get(routine).call(machineNative('newFrame'), signature('i32 -> address')).set(frame),
  );
  writeFields(code, frame, FRAME, { routine, returnPc, callSite, userSite: callSite, lanes: mask, depth }, 'i32');
  writeFields(code, frame, FRAME, { caller, results }, ADDRESS);
  const first = FRAME.parked + GROUP.bytes;
  code.write(frame, FRAME.parked + GROUP.pc, int(NO_PC));
  code.write(frame, first + GROUP.pc, int(0));
  code.write(frame, first + GROUP.mask, mask);
  code.write(frame, FRAME.top, displaced(frame, first), ADDRESS);
  return code.get(frame);
}

function popFrame(environment: Environment, core: number): Code {
  const code = new Code(POP_FRAME, environment);
  const frame = 0;
  const freeList = freeListOf(core, field(frame, FRAME.routine));
  code.write(frame, FRAME.caller, field(freeList, 0, ADDRESS), ADDRESS);
  return code.write(freeList, 0, frame, ADDRESS);
}

function countLive(code: Code, core: number, change: number): Code {
  return code.write(size(core), CORE.scopedLive, plus(field(size(core), CORE.scopedLive), change));
}

/** Ids are handed out in a circle, so that a dangling pointer's id stays dead for as long as possible. */
function enterObject(environment: Environment, core: number): Code {
  const code = new Code(ENTER_OBJECT, environment);
  const [address, bytes, declaration, owner, ownerMask, shadowDistance] = [0, 1, 2, 3, 4, 5];
  const [id, entry, pointer] = [code.local('i32'), code.local(ADDRESS), code.local('i64')];
  const sweep = {};
  code.assign(id, field(size(core), CORE.scopedCursor)).loop(sweep);
  code.assign(id, plus(id, 1)).push(apply('i32.ge_u', id, field(size(core), CORE.scopedLimit)));
  code.if(() =>
    code
      .call(machineNative('scopedIdsWrapped'), signature(''))
      .assign(id, plus(field(size(core), CORE.scopedFirst), 1)),
  );
  code.assign(entry, element(size(OBJECT_TABLE), id, ENTRY.bytes));
  code.push(field(entry, ENTRY.live, 'i8'));
  code.branchIf(sweep).end();
  countLive(code, core, 1).write(size(core), CORE.scopedCursor, id);

  const tag = apply('i64.or', apply('i64.shl', apply('i64.extend_i32_u', id), long(ID_SHIFT)), long(GUARD));
  code.assign(pointer, apply('i64.or', tag, apply(WIDEN_ADDRESS, address)));
  code.write(entry, ENTRY.pointer, pointer, 'i64');
  writeFields(code, entry, ENTRY, { declaration, owner, ownerMask }, 'i32');
  writeFields(code, entry, ENTRY, { size: bytes, shadowDistance }, ADDRESS);
  return code.write(entry, ENTRY.live, int(LIFE.live), 'i8').get(pointer);
}

function leaveObject(environment: Environment, core: number): Code {
  const code = new Code(signature('i64'), environment);
  const [pointer, entry] = [0, code.local(ADDRESS)];
  const id = apply('i32.wrap_i64', apply('i64.shr_u', pointer, long(ID_SHIFT)));
  code.assign(entry, element(size(OBJECT_TABLE), id, ENTRY.bytes));
  code.write(entry, ENTRY.live, int(LIFE.ended), 'i8');
  code.write(entry, ENTRY.ownerMask, int(ALL_ACCESS));
  return countLive(code, core, -1);
}

/** Takes the address of a `CORE` record, which the functions then work on. */
export function createSupport(environment: Environment, core: number, natives: NativeTable): Support {
  const functions = {
    park: park(environment),
    pushFrame: pushFrame(environment, core),
    popFrame: popFrame(environment, core),
    enterObject: enterObject(environment, core),
    leaveObject: leaveObject(environment, core),
    askAlike: askAlike(environment),
    shuffle: shuffle(environment),
    zero: new Code(signature('address address'), environment).get(0).zero(1),
  };
  // WebAssembly's exports carry no types; each has the signature that it was built with above.
  return Object.fromEntries(
    Object.entries(functions).map(([name, code]) => [name, code.instantiate((native) => natives[native])]),
  ) as unknown as Support;
}
