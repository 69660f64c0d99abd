// Most blocks are simple: each warp in turn runs with all its lanes to the same barrier, and at last to the kernel's end.
// WebAssembly gives them those turns, in the same order and for the same fuel, for much less than the scheduler takes.
import { WARP_SIZE } from '../../../common/grid';
import type { Expression } from '../../codegen/expressions';
import { apply, displaced, field, int, plus } from '../../codegen/expressions';
import { DEVICE_SIGNATURE } from '../../codegen/lanes';
import type { Environment } from '../../codegen/wasm';
import { Code } from '../../codegen/wasm';
import { CONTEXT } from '../../layout/context';
import { FRAME, GROUP, STATUS } from '../../layout/frames';
import { ADDRESS } from '../../layout/pointers';
import { WARP } from '../../layout/warps';
import { signature } from '../../lir/signatures';

/** What coming back to the scheduler costs, in loop iterations. */
export const FUEL_PER_RESUME = 4;

/** Added to the status where every warp has come back with it. */
export const ALL_IN_STEP = 16;

/**
 * Runs each warp once, in the frame that its record names, and returns the last status. If all are in step, each is then
 * parked to go on after the barrier, or at the kernel's start for the next block. If not, the context describes the warp
 * that fell out of step, and the first warp's record says how those before it came back.
 */
export type Round = (context: number, firstRecord: number, warps: number, identity: number) => number;

export function createRound(environment: Environment): Round {
  const code = new Code(signature('address address i32 i32 -> i32'), environment);
  const [context, first, warps, identity] = [0, 1, 2, 3];
  const [record, frame] = [code.local(ADDRESS), code.local(ADDRESS)];
  const [index, status, pc] = [1, 2, 3].map(() => code.local('i32'));
  const forEachWarp = (body: () => void): void => {
    code.assign(index, int(0)).assign(record, first);
    code.while(apply('i32.lt_u', index, warps), () => {
      code.assign(frame, field(record, WARP.frame, ADDRESS));
      body();
      code.assign(index, plus(index, 1)).assign(record, displaced(record, WARP.bytes));
    });
  };
  const leaveUnless = (a: Expression, b: Expression): unknown =>
    code
      .push(apply('i32.ne', a, b))
      .rarely()
      .if(() => code.get(status).return());

  forEachWarp(() => {
    code.write(context, CONTEXT.warp, record, ADDRESS).write(context, CONTEXT.warpId, index);
    code.write(context, CONTEXT.identity, identity).assign(identity, plus(identity, WARP_SIZE));
    code.write(context, CONTEXT.fuel, plus(field(context, CONTEXT.fuel), -FUEL_PER_RESUME));
    code.push(frame, context, field(frame, FRAME.routine)).callIndirect(DEVICE_SIGNATURE).set(status);
    code.push(apply('i32.eqz', index)).if(() => {
      code.write(first, WARP.status, status).write(first, WARP.site, field(context, CONTEXT.site));
      code.write(first, WARP.pc, field(context, CONTEXT.pc));
    });
    leaveUnless(status, field(first, WARP.status));
    leaveUnless(field(context, CONTEXT.mask), field(record, WARP.lanes));
    code.push(apply('i32.eq', status, int(STATUS.returned))).if(
      () => leaveUnless(field(frame, FRAME.caller, ADDRESS), int(0)),
      () => {
        leaveUnless(status, int(STATUS.plainBarrier));
        leaveUnless(field(context, CONTEXT.frame, ADDRESS), frame);
        leaveUnless(field(context, CONTEXT.site), field(first, WARP.site));
      },
    );
  });

  code.push(int(0), field(first, WARP.pc), apply('i32.eq', status, int(STATUS.returned))).select();
  code.set(pc);
  const group = FRAME.parked + GROUP.bytes;
  forEachWarp(() => {
    code.write(frame, group + GROUP.pc, pc).write(frame, group + GROUP.mask, field(record, WARP.lanes));
    code.write(frame, FRAME.top, displaced(frame, group), ADDRESS);
  });
  return code.push(plus(status, ALL_IN_STEP)).instantiate(() => () => {}) as Round;
}
