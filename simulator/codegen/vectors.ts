// A segment of 32-bit arithmetic alone, such as a loop's test, runs four lanes at a time with SIMD.
import type { Instruction, Operand, Register } from '../lower/lir';
import { BYTES } from '../lower/lir';
import { WARP_SIZE } from '../machine/layout';
import type { FrameLayout } from './frame-layout';
import type { NumericOp } from './opcodes';
import type { Code } from './wasm';

const LANES = 4;
const SIMD = {
  splat: 17,
  equal: 55,
  notEqual: 56,
  and: 78,
  select: 82,
  negate: 161,
  bitmask: 164,
  shiftLeft: 171,
  shiftSigned: 172,
  shiftUnsigned: 173,
  add: 174,
};

/** The tests give all ones where a register wants 1. */
// prettier-ignore
const TESTS: Partial<Record<NumericOp, number>> = {
  'i32.eq': 55, 'i32.ne': 56, 'i32.lt_s': 57, 'i32.lt_u': 58, 'i32.gt_s': 59, 'i32.gt_u': 60,
  'i32.le_s': 61, 'i32.le_u': 62, 'i32.ge_s': 63, 'i32.ge_u': 64,
  'f32.eq': 65, 'f32.ne': 66, 'f32.lt': 67, 'f32.gt': 68, 'f32.le': 69, 'f32.ge': 70,
};

// prettier-ignore
const OPERATORS: Partial<Record<NumericOp, number[]>> = {
  'i32.and': [78], 'i32.or': [80], 'i32.xor': [81], 'i32.add': [174], 'i32.sub': [177], 'i32.mul': [181],
  'f32.abs': [224], 'f32.neg': [225], 'f32.sqrt': [227], 'f32.add': [228], 'f32.sub': [229], 'f32.mul': [230],
  'f32.div': [231], 'f32.min': [232], 'f32.max': [233], 'i32.trunc_sat_f32_s': [248], 'f32.convert_i32_s': [250],
  'f32.convert_i32_u': [251], 'i32.reinterpret_f32': [], 'f32.reinterpret_i32': [],
};

const SHIFTS: Partial<Record<NumericOp, number>> = {
  'i32.shl': SIMD.shiftLeft,
  'i32.shr_s': SIMD.shiftSigned,
  'i32.shr_u': SIMD.shiftUnsigned,
};

/** The locals and layout of the function that a segment is part of. */
export interface VectorHost {
  code: Code;
  layout: FrameLayout;
  frame: number;
  warp: number;
  mask: number;
  /** Receives the lanes for which the condition holds. */
  taken: number;
}

/** The power of two that an instruction divides by. */
function divisorPower({ args: [, divisor] }: Instruction): number | undefined {
  const power = divisor?.kind === 'constant' ? Math.log2(Number(divisor.bits)) : NaN;
  return Number.isInteger(power) && power > 0 && power < 31 ? power : undefined;
}

export function isVectorizable(body: Instruction[], condition: Operand | undefined, layout: FrameLayout): boolean {
  const fits = (operand: Operand): boolean =>
    BYTES[operand.type] === 4 &&
    (operand.kind !== 'register' || (!operand.pinned && layout.columns.get(operand)?.stride !== 8));
  const isKnown = (one: Instruction): boolean => {
    if (one.op !== 'compute') return one.op === 'move' || one.op === 'select';
    if (one.code in SHIFTS) return one.args[1].kind === 'constant';
    if (/^i32\.(div_.|rem_u)$/.test(one.code)) return divisorPower(one) !== undefined;
    return one.code in TESTS || one.code in OPERATORS || one.code === 'i32.eqz';
  };
  return (
    (!condition || fits(condition)) && body.every((one) => isKnown(one) && [...one.args, ...one.results].every(fits))
  );
}

export class VectorEmitter {
  private readonly pool: number[] = [];
  private readonly locals = new Map<Operand, number>();
  /** The first of the four lanes, and the same in bytes. */
  private readonly lane: number;
  private readonly offset: number;

  constructor(private readonly host: VectorHost) {
    [this.lane, this.offset] = [host.code.local('i32'), host.code.local('i32')];
  }

  emit(body: Instruction[], condition: Operand | undefined, needed: ReadonlySet<Register>): void {
    const { code, mask, taken } = this.host;
    const [repeat, skip] = [{}, {}];
    this.locals.clear();
    code.i32(0).set(this.lane).loop(repeat).block(skip);
    code.get(mask).get(this.lane).op('i32.shr_u').with('i32.and', 15).op('i32.eqz').branchIf(skip);
    code.get(this.lane).with('i32.shl', 2).set(this.offset);
    for (const instruction of body) {
      this.compute(instruction);
      code.set(this.localOf(instruction.results[0]));
    }
    this.save(new Set(body.map(({ results: [result] }) => result).filter((result) => needed.has(result))));
    if (condition) {
      this.pushIsTrue(condition);
      code.simd(SIMD.bitmask).get(this.lane).op('i32.shl').get(taken).op('i32.or').set(taken);
    }
    code.end().get(this.lane).with('i32.add', LANES).tee(this.lane);
    code.with('i32.lt_u', WARP_SIZE).branchIf(repeat).end();
    if (condition) code.get(taken).get(mask).op('i32.and').set(taken);
  }

  private localOf(operand: Operand): number {
    if (!this.locals.has(operand))
      this.locals.set(operand, (this.pool[this.locals.size] ??= this.host.code.local('v128')));
    return this.locals.get(operand) ?? 0;
  }

  private pushColumn(base: number): Code {
    return this.host.code.get(base).get(this.offset).op('i32.add');
  }

  private splat(value: number): Code {
    return this.host.code.i32(value).simd(SIMD.splat);
  }

  private push(operand: Operand): void {
    const { code, layout, frame, warp } = this.host;
    if (this.locals.has(operand)) code.get(this.localOf(operand));
    else if (operand.kind === 'constant') this.splat(Number(operand.bits));
    else if (operand.kind === 'register') this.pushColumn(frame).loadVector(layout.columns.get(operand)?.offset ?? 0);
    else if (operand.kind === 'special' && operand.per === 'lane') this.pushColumn(warp).loadVector(operand.offset);
    else if (operand.kind === 'special') code.peek(operand.offset).simd(SIMD.splat);
  }

  private pushIsTrue(condition: Operand): void {
    this.push(condition);
    this.splat(0).simd(SIMD.notEqual);
  }

  private compute(instruction: Instruction): void {
    const { code } = this.host;
    const [first, second, third] = instruction.args;
    this.push(first);
    if (instruction.op === 'select') {
      this.push(second);
      this.pushIsTrue(third);
      code.simd(SIMD.select);
    }
    if (instruction.op !== 'compute') return;
    const [shift, test] = [SHIFTS[instruction.code], TESTS[instruction.code]];
    if (shift && second.kind === 'constant') code.i32(Number(second.bits)).simd(shift);
    else if (instruction.code === 'i32.eqz') this.splat(0).simd(SIMD.equal, SIMD.negate);
    else if (/^i32\.(div|rem)/.test(instruction.code))
      this.divide(instruction.code, first, divisorPower(instruction) ?? 0);
    else {
      if (second) this.push(second);
      code.simd(...(test ? [test, SIMD.negate] : (OPERATORS[instruction.code] ?? [])));
    }
  }

  /** The dividend is on the stack. A negative one is first moved up, so that the shift rounds towards zero. */
  private divide(op: NumericOp, dividend: Operand, power: number): void {
    const { code } = this.host;
    if (op === 'i32.rem_u') this.splat(2 ** power - 1).simd(SIMD.and);
    else if (op === 'i32.div_u') code.i32(power).simd(SIMD.shiftUnsigned);
    else {
      this.push(dividend);
      code.i32(31).simd(SIMD.shiftSigned);
      code.i32(32 - power).simd(SIMD.shiftUnsigned, SIMD.add);
      code.i32(power).simd(SIMD.shiftSigned);
    }
  }

  /** Lanes that are not active keep their values. */
  private save(registers: Set<Register>): void {
    const { code, layout, frame, mask } = this.host;
    const active = this.localOf({ kind: 'register', type: 'i32' });
    code.get(mask).get(this.lane).op('i32.shr_u').simd(SIMD.splat);
    code.vector([1, 2, 4, 8]).simd(SIMD.and);
    this.splat(0).simd(SIMD.notEqual).set(active);
    for (const register of registers) {
      const offset = layout.columns.get(register)?.offset ?? 0;
      this.pushColumn(frame).get(this.localOf(register));
      this.pushColumn(frame).loadVector(offset);
      code.get(active).simd(SIMD.select).storeVector(offset);
    }
  }
}
