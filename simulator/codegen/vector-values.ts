// The values of a segment that runs four lanes at a time, as a graph in which equal values are one node. Building it
// keeps what all lanes share apart from what differs between them, so that the shared part is computed only once.
import { WARP_SIZE } from '../../common/grid';
import type { Width } from '../lir/lir';
import { BYTES, constant, typeOfWidth } from '../lir/lir';
import type { FloatOp, IntegerOp, NumericOp, ValueType } from '../lir/operators';
import { isTest, resultTypeOf } from '../lir/operators';
import { foldOperator } from '../passes/constants';
import type { Expression } from './expressions';
import { apply, int } from './expressions';

/** The lanes in a vector. We call them a quad. */
export const QUAD = 4;

/** Lanes that are not active are read too, so they must lie within the spare room at the end of memory. */
const LONGEST_STEP = 1n << 14n;

/**
 * A value is the same for the whole warp, is one scalar for each row or for each quad, or is a vector. A row is a power of
 * two of neighbouring lanes that have the same `threadIdx.y`.
 */
export const PER = { warp: 0, row: 1, quad: 2, lane: 3 } as const;

type Form =
  | { kind: 'constant'; bits: bigint }
  /** A scalar that the function has at hand. */
  | { kind: 'given'; name: string; push: Expression }
  /** The step times each lane's position in its row. The argument is what that comes to in the quad's first lane. */
  | { kind: 'ramp'; step: bigint }
  /** Where it is a test of vectors, a true lane has all its bits set. We call that a mask. */
  | { kind: 'compute'; code: NumericOp }
  /** A mask as ones and zeros. */
  | { kind: 'flag' }
  /** If true, if false, and the condition, which is a mask unless it is a scalar. */
  | { kind: 'select' }
  /** A vector's first lane, or the first that is active. */
  | { kind: 'first'; active: boolean }
  /** Its arguments are a `Spread`. */
  | { kind: 'peek'; width: Width; displacement: number }
  | { kind: 'native'; name: string };

export type Value = Form & { id: number; type: ValueType; per: number; args: readonly Value[] };

/** A quad's addresses: that of its first lane and, unless all have that one, each lane's distance from it in 32 bits. */
export type Spread = [start: Value, distances?: Value];

export const isVector = (value: Value): boolean => value.per === PER.lane;
export const bitsOf = (value: Value | undefined): bigint | undefined =>
  value?.kind === 'constant' ? value.bits : undefined;
export const nameOf = (value: Value): string | undefined =>
  value.kind === 'compute' ? value.code.slice(4) : undefined;

const widthOf = ({ type }: Value): number => 8 * BYTES[type];
const isAllOnes = (value: Value): boolean => bitsOf(value) === (1n << BigInt(widthOf(value))) - 1n;

/** The exponent of a constant that is a power of two. */
function powerOf(value: Value): number | undefined {
  const bits = bitsOf(value) ?? 0n;
  return bits > 0n && (bits & (bits - 1n)) === 0n ? bits.toString(2).length - 1 : undefined;
}

/** How many of its lowest bits are certain to be zero. */
function lowZeros(value: Value): number {
  const bits = value.kind === 'ramp' ? value.step : bitsOf(value);
  if (bits !== undefined) return bits === 0n ? 64 : (bits & -bits).toString(2).length - 1;
  const [a, b] = value.args;
  if (nameOf(value) === 'shl' && b.kind === 'constant') return Number(b.bits) % widthOf(value);
  if (nameOf(value) === 'mul') return lowZeros(b);
  return nameOf(value) === 'add' ? Math.min(lowZeros(a), lowZeros(b)) : 0;
}

/** The mask of which a mask is the complement. */
export function complemented(mask: Value): Value | undefined {
  return nameOf(mask) === 'xor' && isAllOnes(mask.args[1]) ? mask.args[0] : undefined;
}

export class Values {
  private readonly known = new Map<string, Value>();

  /** `lane` is the local with the number of the quad's first lane. */
  constructor(
    readonly rowLength: number,
    private readonly lane: number,
  ) {}

  /** The number of the row's first lane. */
  get rowStart(): Value {
    if (this.rowLength === WARP_SIZE) return this.constant('i32', 0);
    return this.given('row', 'i32', apply('i32.and', this.lane, int(-this.rowLength)), PER.row);
  }

  constant(type: ValueType, bits: bigint | number): Value {
    return this.make({ kind: 'constant', bits: constant(type, bits).bits }, type, []);
  }

  given(name: string, type: ValueType, push: Expression, per: number = PER.warp): Value {
    return this.make({ kind: 'given', name, push }, type, [], per);
  }

  ramp(type: ValueType, step: bigint): Value {
    const { bits } = constant(type, step);
    if (bits === 0n) return this.constant(type, 0);
    const lane = this.given('lane', 'i32', this.lane, PER.quad);
    const position = this.rowLength === WARP_SIZE ? lane : this.op('and', lane, this.rowLength - QUAD);
    const start = this.op('mul', type === 'i64' ? this.compute('i64.extend_i32_u', position) : position, bits);
    return this.make({ kind: 'ramp', step: bits }, type, [start], PER.lane);
  }

  native(name: string, type: ValueType, args: Value[]): Value {
    return this.make({ kind: 'native', name }, type, args);
  }

  first(value: Value, active: boolean): Value {
    return isVector(value) ? this.make({ kind: 'first', active }, value.type, [value], PER.quad) : value;
  }

  /** The lanes whose 64-bit address is too far from the first active one's for a `Spread`. */
  strays(address: Value): Value {
    const distance = this.op('sub', address, this.first(address, true));
    return this.op('ne', distance, this.compute('i64.extend_i32_s', this.compute('i32.wrap_i64', distance)));
  }

  peek(address: Value, displacement: number, width: Width): Value {
    const args = this.spread(address).filter((arg) => arg !== undefined);
    return this.make({ kind: 'peek', width, displacement }, typeOfWidth(width), args);
  }

  spread(address: Value): Spread {
    if (address.type === 'i64' && isVector(address)) {
      const first = this.first(address, true);
      return [first, this.op('sub', this.compute('i32.wrap_i64', address), this.compute('i32.wrap_i64', first))];
    }
    const [vector, scalar] = this.split(address);
    if (!vector) return [scalar];
    if (vector.kind === 'ramp' && vector.step <= LONGEST_STEP) return [this.op('add', vector.args[0], scalar), vector];
    const first = this.first(vector, false);
    return [this.op('add', first, scalar), this.plain(`${address.type}.sub` as NumericOp, vector, first)];
  }

  /** An integer as the sum of a vector, unless it is a scalar, and a scalar. */
  split(value: Value): [vector: Value | undefined, scalar: Value] {
    if (!isVector(value)) return [undefined, value];
    const isSum = nameOf(value) === 'add' && !isVector(value.args[1]);
    return isSum ? [value.args[0], value.args[1]] : [value, this.constant(value.type, 0)];
  }

  /** For a value that goes up by a small step: that step, what the row's first lane has, and how much more its last. */
  alongRow(value: Value): { step: bigint; first: Value; span: bigint } | undefined {
    const [vector, first] = this.split(value);
    if (vector?.kind !== 'ramp' || vector.step > LONGEST_STEP) return undefined;
    return { step: vector.step, first, span: BigInt(this.rowLength - 1) * vector.step };
  }

  select(condition: Value, ifTrue: Value, ifFalse: Value): Value {
    if (condition.kind === 'constant') return condition.bits ? ifTrue : ifFalse;
    if (ifTrue === ifFalse) return ifTrue;
    const test = isVector(condition) ? this.mask(condition) : condition;
    return this.make({ kind: 'select' }, ifTrue.type, [ifTrue, ifFalse, test]);
  }

  /** The lanes in which a 32-bit value is not zero. */
  mask(value: Value): Value {
    if (value.kind === 'flag') return value.args[0];
    const truth = this.op('ne', value, 0);
    return truth.kind === 'flag' ? truth.args[0] : this.op('sub', this.constant('i32', 0), truth);
  }

  /** An operator of the first operand's type. */
  op(name: IntegerOp | FloatOp, first: Value, second?: Value | number | bigint): Value {
    const rest = second === undefined ? [] : [typeof second === 'object' ? second : this.constant(first.type, second)];
    return this.compute(`${first.type}.${name}` as NumericOp, first, ...rest);
  }

  compute(code: NumericOp, ...args: Value[]): Value {
    const folded = args.every((arg) => arg.kind === 'constant') ? foldOperator(code, args) : undefined;
    if (folded) return this.constant(folded.type, folded.bits);
    if (code === 'f32.demote_f64' && nameOf(args[0]) === 'promote_f32') return args[0].args[0];
    const simpler = code[0] === 'i' ? this.simplify(code, args[0], args[1]) : undefined;
    if (simpler) return simpler;
    const value = this.plain(code, ...args);
    return isTest(code) && isVector(value) ? this.flag(value) : value;
  }

  private plain(code: NumericOp, ...args: Value[]): Value {
    return this.make({ kind: 'compute', code }, resultTypeOf(code), args);
  }

  private flag(mask: Value): Value {
    return isVector(mask) ? this.make({ kind: 'flag' }, 'i32', [mask]) : this.op('and', mask, 1);
  }

  private not(value: Value): Value {
    return this.flag(this.op('xor', this.mask(value), -1));
  }

  /** For an operator that gives an integer. */
  private simplify(code: NumericOp, a: Value, b: Value | undefined): Value | undefined {
    const name = code.slice(4) as IntegerOp | 'wrap_i64';
    if (name === 'wrap_i64') return this.wrap(a);
    if (name === 'eqz') return isVector(a) ? this.op('eq', a, 0) : undefined;
    if (!b) return undefined;
    // What varies most comes first, and a constant last.
    const commutes = /^(add|mul|and|or|xor|eq|ne)$/.test(name);
    if (commutes && (a.per < b.per || (a.kind === 'constant' && b.kind !== 'constant')))
      return this.compute(code, b, a);
    if (name === 'add' || name === 'sub') return this.sum(name, a, b);
    if (name === 'mul' || name === 'shl') return this.scale(name, a, b);
    if (name === 'and' || name === 'or' || name === 'xor') return this.combine(name, a, b);
    if (!isVector(a) && !isVector(b)) return undefined;
    return isTest(code) ? this.compare(name, a, b) : /^(div|rem)/.test(name) ? this.divide(name, a, b) : undefined;
  }

  private sum(name: 'add' | 'sub', a: Value, b: Value): Value | undefined {
    if (bitsOf(b) === 0n) return a;
    if (name === 'sub' && a === b) return this.constant(a.type, 0);
    const [[left, leftScalar], [right, rightScalar]] = [this.split(a), this.split(b)];
    if (!left) {
      const cancels = name === 'sub' && nameOf(a) === 'add' && a.args.includes(b);
      return cancels ? a.args[1 - a.args.indexOf(b)] : undefined;
    }
    const scalar = this.op(name, leftScalar, rightScalar);
    if (right === left && name === 'sub') return scalar;
    if (left.kind === 'ramp' && right?.kind === 'ramp')
      return this.op(
        'add',
        this.ramp(a.type, name === 'add' ? left.step + right.step : left.step - right.step),
        scalar,
      );
    const vector = right ? this.plain(`${a.type}.${name}` as NumericOp, left, right) : left;
    return bitsOf(scalar) === 0n ? vector : this.plain(`${a.type}.add` as NumericOp, vector, scalar);
  }

  private scale(name: 'mul' | 'shl', a: Value, b: Value): Value | undefined {
    if (b.kind !== 'constant') return undefined;
    if (b.bits === 0n) return name === 'mul' ? b : a;
    const power = name === 'mul' ? powerOf(b) : undefined;
    if (power !== undefined) return this.op('shl', a, power);
    if (a.kind === 'ramp')
      return this.ramp(a.type, name === 'mul' ? a.step * b.bits : a.step << (b.bits % BigInt(widthOf(a))));
    const [vector, scalar] = this.split(a);
    return vector && vector !== a ? this.op('add', this.op(name, vector, b), this.op(name, scalar, b)) : undefined;
  }

  private combine(name: 'and' | 'or' | 'xor', a: Value, b: Value): Value | undefined {
    if (bitsOf(b) === 0n) return name === 'and' ? b : a;
    if (name === 'xor' && isAllOnes(b) && complemented(a)) return complemented(a);
    const isTruth = b.kind === 'flag' || bitsOf(b) === 1n || (b.kind === 'compute' && isTest(b.code) && !isVector(b));
    if (a.kind === 'flag' && isTruth) return this.flag(this.op(name, a.args[0], this.mask(b)));
    // A test of alignment needs only the part that may be misaligned.
    const [vector, scalar] = this.split(a);
    const missesVector = vector && b.kind === 'constant' && b.bits >> BigInt(lowZeros(vector)) === 0n;
    return name === 'and' && missesVector ? this.op('and', scalar, b) : undefined;
  }

  /** Vectors have cheap tests only for equality and for signed order. */
  private compare(name: IntegerOp, a: Value, b: Value): Value | undefined {
    if (name === 'eq' && bitsOf(b) === 0n && a.kind === 'flag') return this.not(a);
    if (name === 'eq' && bitsOf(b) === 0n && nameOf(a) === 'xor') return this.op('eq', a.args[0], a.args[1]);
    if (name === 'ne') return this.not(this.op('eq', a, b));
    const [order, sign] = name.split('_');
    if (order === 'le' || order === 'ge')
      return this.not(this.op(`${order === 'le' ? 'gt' : 'lt'}_${sign}` as IntegerOp, a, b));
    if (sign !== 'u') return undefined;
    const [left, right] = [a, b].map((value) => this.op('add', value, 1n << BigInt(widthOf(a) - 1)));
    return this.op(`${order}_s` as IntegerOp, left, right);
  }

  private divide(name: IntegerOp, a: Value, b: Value): Value | undefined {
    const sign = name.endsWith('s') ? 's' : 'u';
    const [power, width] = [powerOf(b), widthOf(a)];
    const isShift = power !== undefined && power > 0 && power < width - 1;
    if (!isShift && a.type === 'i64') return undefined;
    if (name.startsWith('rem')) return this.op('sub', a, this.op('mul', this.op(`div_${sign}`, a, b), b));
    if (isShift && sign === 'u') return this.op('shr_u', a, power);
    // A negative dividend is first moved up, so that the shift rounds towards zero.
    if (isShift)
      return this.op(
        'shr_s',
        this.op('add', a, this.op('shr_u', this.op('shr_s', a, width - 1), width - power)),
        power,
      );
    // Doubles divide 32-bit integers exactly. Adding 1.5 * 2^52 leaves the quotient in the low word.
    const [dividend, divisor] = [a, b].map((value) => this.compute(`f64.convert_i32_${sign}`, value));
    const quotient = this.op('add', this.op('trunc', this.op('div', dividend, divisor)), 0x4338n << 48n);
    return this.compute('i32.wrap_i64', this.compute('i64.reinterpret_f64', quotient));
  }

  /** The low word of a sum or a product needs only the low words of its operands. */
  private wrap(value: Value): Value | undefined {
    if (value.kind === 'ramp') return this.ramp('i32', value.step);
    const name = nameOf(value);
    if (name?.startsWith('extend_i32')) return value.args[0];
    if (name === 'and' && BigInt.asIntN(32, bitsOf(value.args[1]) ?? 0n) === -1n)
      return this.compute('i32.wrap_i64', value.args[0]);
    const isShortShift = name === 'shl' && (bitsOf(value.args[1]) ?? 32n) < 32n;
    if (!isVector(value) || !(isShortShift || name === 'add' || name === 'sub' || name === 'mul')) return undefined;
    const [a, b] = value.args.map((arg) => this.compute('i32.wrap_i64', arg));
    return this.op(name as IntegerOp, a, b);
  }

  private make(form: Form, type: ValueType, args: Value[], per = Math.max(0, ...args.map((arg) => arg.per))): Value {
    const details = Object.values(form).filter((detail) => typeof detail !== 'function');
    const key = `${type} ${details.join(' ')} ${args.map(({ id }) => id).join(' ')}`;
    let value = this.known.get(key);
    if (!value) this.known.set(key, (value = { ...form, id: this.known.size, type, per, args }));
    return value;
  }
}
