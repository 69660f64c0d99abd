// The code by which a kernel tells the scheduler whether it makes progress or waits for it. progress.ts reads that.
import { CONTEXT } from '../../layout/context';
import type { Instruction } from '../../lir/lir';
import { ambient, i32 } from '../../lir/lir';
import { leavesUnchanged } from '../../passes/probes';
import type { Instrument } from '../../translate/instrument';

/** A thread that waits for another uses up its turn this many times faster than one that computes. */
const POLLING_FUEL = 256;

function polls(one: Instruction): boolean {
  return one.op === 'fence' || (one.op === 'load' && one.order !== 'plain' && !one.folds);
}

export const PROGRESS_PROBES: Instrument = {
  probes(fn, { side }, { code, rootOf }) {
    if (side === 'host') return undefined;
    const context = ambient('context');
    // In code that may wait, a store of the value that was there must not count as progress.
    const comparesStores = fn.blocks.some((segment) => segment.instructions.some(polls));
    const isSharedStore = (one: Instruction): boolean => one.op === 'store' && rootOf(one.args[0]).kind !== 'slot';
    const changes = (one: Instruction): boolean =>
      one.op === 'native' ? !one.pure && !one.bookkeeping : !comparesStores && isSharedStore(one);
    const changing = code.scratch('lanes that change memory', 'i32');
    return {
      segmentStart({ instructions }) {
        if (comparesStores && instructions.some(isSharedStore)) code.assign(changing, i32(0));
        if (instructions.some(changes)) code.poke(context, CONTEXT.changed, i32(1));
        if (!instructions.some(polls)) return;
        code.poke(context, CONTEXT.polled, i32(1));
        code.increase(context, CONTEXT.fuel, i32(-POLLING_FUEL));
      },
      beforeAccess(checked) {
        if (!comparesStores || !isSharedStore(checked.access)) return;
        code.ballot(changing, code.op('eqz', leavesUnchanged(code, checked)));
      },
      segmentEnd({ instructions }) {
        if (!comparesStores || !instructions.some(isSharedStore)) return;
        code.poke(context, CONTEXT.changed, code.op('or', changing, code.peek(context, CONTEXT.changed)));
      },
    };
  },
};
