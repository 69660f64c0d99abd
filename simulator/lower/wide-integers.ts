// Integers of 65 to 128 bits are rare enough to be computed as bigints.
import type { Builder } from './builder';
import type { Operand, ValueType } from './lir';

type Halves = [low: bigint, high: bigint];

const join = (low: bigint, high: bigint): bigint => (BigInt.asUintN(64, high) << 64n) | BigInt.asUintN(64, low);

function split(value: bigint, bits: number): Halves {
  const fitted = BigInt.asUintN(bits, value);
  return [BigInt.asIntN(64, fitted), BigInt.asIntN(64, fitted >> 64n)];
}

export const EXACT_OPERATIONS: Record<string, (a: bigint, b: bigint) => bigint> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => (b ? a / b : -1n),
  rem: (a, b) => (b ? a % b : a),
  shl: (a, b) => a << (b & 127n),
  shr: (a, b) => a >> (b & 127n),
};

/** Applies an operation to the numbers that two pairs of halves stand for. */
function exactly(op: string, bits: number, isSigned: boolean): (...halves: bigint[]) => bigint {
  const fit = isSigned ? BigInt.asIntN : BigInt.asUintN;
  return (a, b, c, d) => EXACT_OPERATIONS[op](fit(bits, join(a, b)), fit(bits, join(c, d)));
}

export function wideBinary(code: Builder, name: string, bits: number, left: Operand[], right: Operand[]): Operand[] {
  if (name === 'and' || name === 'or' || name === 'xor')
    return left.map((half, index) => code.op(name, half, right[index]));
  const exact = exactly(name.slice(-3), bits, ['sdiv', 'srem', 'ashr'].includes(name));
  const native = (...halves: bigint[]): Halves => split(exact(...halves), bits);
  return code.emit({ op: 'native', native, pure: true }, [...left, ...right], ['i64', 'i64']);
}

/** `llvm.sadd.with.overflow` and its kin, by their first word. */
export function wideWithOverflow(code: Builder, name: string, bits: number, halves: Operand[]): Operand[] {
  const isSigned = name[0] === 's';
  const exact = exactly(name.slice(1, 4), bits, isSigned);
  const native = (...values: bigint[]): [...Halves, number] => {
    const result = exact(...values);
    return [...split(result, bits), result === (isSigned ? BigInt.asIntN : BigInt.asUintN)(bits, result) ? 0 : 1];
  };
  return code.emit({ op: 'native', native, pure: true }, halves, ['i64', 'i64', 'i32']);
}

export function wideToFloat(
  code: Builder,
  value: Operand[],
  bits: number,
  isSigned: boolean,
  type: ValueType,
): Operand {
  return code.pure(
    (low: bigint, high: bigint) => Number(isSigned ? BigInt.asIntN(bits, join(low, high)) : join(low, high)),
    type,
    ...value,
  );
}

export function floatToWide(code: Builder, value: Operand, bits: number): Operand[] {
  const native = (x: number): Halves => split(Number.isFinite(x) ? BigInt(Math.trunc(x)) : 0n, bits);
  return code.emit({ op: 'native', native, pure: true }, [value], ['i64', 'i64']);
}
