// What code may write, as far as its pointers can be followed.
import type { Instruction, LirFunction, Operand } from '../lir/lir';
import { CHECK_MATRIX, machineNative } from '../lir/natives';
import type { RootOf } from './roots';
import { rootsOf } from './roots';

const ANYTHING: Operand = { kind: 'register', type: 'i64' };

const OWN: Operand = { kind: 'slot', type: 'i64', size: 0, align: 1 };

/** As `rootsOf`, but a variable whose address gets away is still known to be the thread's own. */
export function rootsWithOwn(fn: LirFunction): RootOf {
  const isEntry = (one: Instruction): boolean => one.op === 'native' && one.name === machineNative('enterObject');
  const own = new Set<Operand>(
    fn.blocks.flatMap((block) => block.instructions.filter(isEntry).flatMap((one) => one.results)),
  );
  const rootOf = rootsOf(fn, false, own);
  return (pointer) => (own.has(rootOf(pointer)) ? OWN : rootOf(pointer));
}

/** The roots of what an instruction may write. A register stands for any memory. */
export function writtenRoots(one: Instruction, rootOf: RootOf): Operand[] {
  if (one.op === 'store') return [rootOf(one.args[0])];
  if (one.op === 'call') {
    const written = one.callee?.writes() ?? [ANYTHING];
    return written.map((root) => (typeof root === 'number' ? rootOf(one.args[root] ?? ANYTHING) : root));
  }
  const isLibrary = one.op === 'native' && !one.pure && !one.bookkeeping && one.name !== CHECK_MATRIX;
  return isLibrary ? one.args.filter((arg) => arg.type === 'i64').map(rootOf) : [];
}

/** The same for a function, as its callers see it. A parameter is given by its index. */
export function writesOf(fn: LirFunction): (Operand | number)[] {
  const instructions = fn.blocks.flatMap((block) => block.instructions);
  const assigned = new Set<Operand>(instructions.flatMap(({ results }) => results));
  const fixed: Operand[] = fn.parameters.map((parameter) => (assigned.has(parameter) ? { ...ANYTHING } : parameter));
  const rootOf = rootsOf(fn, false, new Set(fixed));
  const roots = instructions.flatMap((one) => writtenRoots(one, rootOf)).filter(({ kind }) => kind !== 'slot');
  return [
    ...new Set(
      roots.map((root) => (fixed.includes(root) ? fixed.indexOf(root) : root.kind === 'register' ? ANYTHING : root)),
    ),
  ];
}
