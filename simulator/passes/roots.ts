import type { LirFunction, Operand } from '../lower/lir';
import { stableDefinitions } from './flow';

export type RootOf = (pointer: Operand) => Operand;

/** Follows a pointer back through its offsets, to a variable's address where it certainly comes from one. */
export function rootsOf(fn: LirFunction): RootOf {
  const stable = stableDefinitions(fn);
  return (pointer) => {
    for (;;) {
      const definition = pointer.kind === 'register' ? stable.get(pointer) : undefined;
      if (definition?.op !== 'offset') return pointer;
      pointer = definition.args[0];
    }
  };
}
