// Values as trees, for code that is easier to read that way than in stack order.
import type { Width } from '../lower/lir';
import type { NumericOp } from './opcodes';
import type { Code } from './wasm';

/** A local by its index, or code that leaves one value on the stack. */
export type Expression = number | ((code: Code) => unknown);

export function int(value: number): Expression {
  return (code) => code.i32(value);
}

export function long(value: bigint | number): Expression {
  return (code) => code.i64(value);
}

export function apply(op: NumericOp, ...operands: Expression[]): Expression {
  return (code) => code.push(...operands).op(op);
}

export function plus(value: Expression, constant: number): Expression {
  return apply('i32.add', value, int(constant));
}

export function times(value: Expression, constant: number): Expression {
  return apply('i32.mul', value, int(constant));
}

/** What memory holds at an offset from an address. */
export function field(address: Expression, offset = 0, width: Width = 'i32'): Expression {
  return (code) => code.push(address).load(width, offset);
}

/** The word at a fixed address. */
export function word(address: number): Expression {
  return field(int(0), address);
}
