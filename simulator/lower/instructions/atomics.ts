// Lanes run one at a time, so an atomic operation is a load and a store that stay in one segment.
import { Unsupported } from '../../ir/syntax';
import type { IrType } from '../../ir/types';
import type { Access, Fold, Operand, Scope, Width } from '../../lir/lir';
import { BYTES, constant, FOLDS } from '../../lir/lir';
import { binary, compare } from './arithmetic';
import type { Lowering } from './context';
import { partsOf, widthOf } from './parts';

export interface AtomicUpdate {
  /** LLVM's name for the operation, or `cas`. */
  name: string;
  type: IrType;
  pointer: Operand;
  value: Operand;
  expected?: Operand;
  scope: Scope;
}

const KEEP_OLD_IF: Record<string, string> = {
  min: 'slt',
  max: 'sgt',
  umin: 'ult',
  umax: 'ugt',
  fmin: 'olt',
  fmax: 'ogt',
};

function updated(lowering: Lowering, { name, type, value, expected }: AtomicUpdate, old: Operand): Operand {
  const { code } = lowering;
  const apply = (op: string, left: Operand, right: Operand): Operand => binary(lowering, op, type, [left], [right])[0];
  if (name === 'xchg') return value;
  if (expected) return code.select(code.op('eq', old, expected), value, old);
  if (name in KEEP_OLD_IF) return code.select(compare(code, KEEP_OLD_IF[name], type, [old], [value]), old, value);
  if (name === 'nand') return apply('sub', constant(old.type, -1), apply('and', old, value));
  if (name === 'uinc_wrap') return code.select(code.op('lt_u', old, value), code.op('add', old, 1), 0);
  if (name === 'udec_wrap') {
    const lower = code.op('sub', old, 1);
    return code.select(code.op('lt_u', lower, value), lower, value);
  }
  if (/^(f?add|f?sub|and|or|xor)$/.test(name)) return apply(name, old, value);
  throw new Unsupported(`the atomic operation '${name}'`);
}

/** To subtract is to add the negative. */
function foldOf(name: string, width: Width): Fold | undefined {
  if (width[0] === 'f') return /^f(add|sub)$/.test(name) ? 'add' : undefined;
  return name === 'sub' ? 'add' : FOLDS.find((fold) => fold === name);
}

/** Returns the value that was there before. */
export function atomicUpdate(lowering: Lowering, update: AtomicUpdate): Operand {
  const parts = partsOf(update.type);
  const width = parts.length === 1 ? widthOf(parts[0]) : undefined;
  if (!width) throw new Unsupported('atomic operations on values wider than 64 bits');
  const access: Access = { width, displacement: 0, align: BYTES[width], order: 'update', scope: update.scope };
  if (BYTES[width] >= 4 && update.scope !== 'block') access.folds = foldOf(update.name, width);
  const old = lowering.code.load(update.pointer, access);
  lowering.code.emit({ op: 'store', ...access }, [update.pointer, updated(lowering, update, old), old]);
  return old;
}
