// Finds the reads that act as synchronization, such as that of a flag, by looking at how their values are used.
import type { Instruction, LirFunction, Operand } from '../lir/lir';
import { isPure } from '../lir/lir';
import type { User } from './dataflow';
import { copies, Uses } from './dataflow';
import { areaOf, rootsOf } from './roots';

export function classifyReads(fn: LirFunction): void {
  const loads = fn.blocks
    .flatMap((block) => block.instructions)
    .filter((one): one is Instruction & { op: 'load' } => one.op === 'load');
  if (loads.every((load) => load.order === 'plain')) return;
  const uses = new Uses(fn);
  const rootOf = rootsOf(fn);
  const isUsedBy = (operands: Set<Operand>, test: (user: User) => boolean): boolean =>
    [...operands].some((operand) => uses.of(operand).some(test));
  // A compare-and-swap is an update whose old value is compared with the expected one.
  const comparisons = loads
    .filter((load) => load.order === 'update')
    .flatMap(({ results: [old] }) =>
      uses.of(old).filter((user) => user.op === 'compute' && user.code.endsWith('.eq') && user.args[0] === old),
    );
  const guesses = new Set(comparisons.map(({ args }) => args[1]));

  for (const load of loads) {
    if (load.order === 'volatile') {
      // A flag is tested, or passed on as it is to the rest of the block; data goes into arithmetic or global memory.
      load.signals =
        isUsedBy(uses.spread(load.results, isPure), ({ op }) => /branch|return|call|collective|barrier/.test(op)) ||
        isUsedBy(
          uses.spread(load.results, copies),
          ({ op, args }) => op === 'store' && areaOf(rootOf(args[0])) !== 'global',
        );
    } else if (load.order === 'update') {
      const users = [...uses.spread(load.results, isPure)].flatMap((operand) => uses.of(operand));
      const store = users.find((user) => user.op === 'store' && user.args[2] === load.results[0]);
      if (store?.op !== 'store') continue;
      store.signals = users.some((user) => user !== store && !('results' in user && isPure(user)));
      if (store.signals) load.folds = store.folds = undefined;
    } else if (
      load.order === 'plain' &&
      guesses.size > 0 &&
      [...uses.spread(load.results, copies)].some((operand) => guesses.has(operand))
    ) {
      // The first guess of a compare-and-swap loop may be stale: the swap finds out.
      load.order = 'atomic';
    }
  }
}
