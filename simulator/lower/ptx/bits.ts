// PTX's moves, logic, shifts and bit fields.
import type { Operand } from '../../lir/lir';
import { constant, i32 } from '../../lir/lir';
import { binary } from '../instructions/arithmetic';
import { repack } from '../instructions/casts';
import { INTEGER_INTRINSICS } from '../instructions/integer-intrinsics';
import type { PtxLowerer, Statement } from './statement';
import { integerType, WORD } from './statement';

const logic =
  (op: 'and' | 'or' | 'xor'): PtxLowerer =>
  (s) =>
    s.write(s.code.op(op, s.read(1), s.read(2)));
const counting =
  (name: string): PtxLowerer =>
  (s) =>
    s.write(INTEGER_INTRINSICS[name](s.code, s.type.bits, s.read(1))[0]);

function shift(s: Statement, name: string, value: Operand, amount: Operand): Operand {
  return binary(s.lowering, name, s.type.ir, [value], [s.code.retype(amount, value.type)])[0];
}

/** Packs or unpacks where one side is a list in braces. */
function move(s: Statement): void {
  const [targets, sources] = [s.elements(0), s.elements(1)];
  if (targets.length === 1 && sources.length === 1) return s.write(s.read(1));
  const [to, from] = [targets, sources].map(({ length }) => integerType(s.type.bits / length));
  const values = sources.map((source) => s.read(source, from));
  const moved = repack(
    s.code,
    values,
    { kind: 'array', length: sources.length, element: from.ir },
    { kind: 'array', length: targets.length, element: to.ir },
  );
  targets.forEach((target, index) => s.write(moved[index], target, to));
}

/** A field's position and length, and the mask of that many low bits. */
function field(s: Statement, firstOperand: number): { position: Operand; length: Operand; mask: Operand } {
  const { code, type } = s;
  const [position, length] = [0, 1].map((index) => code.op('and', s.read(firstOperand + index, WORD), 0xff));
  return { position, length, mask: code.op('xor', shift(s, 'shl', constant(type.held, -1), length), -1) };
}

function extractField(s: Statement): void {
  const { code, type } = s;
  const { position, length, mask } = field(s, 2);
  const value = s.read(1);
  const kept = code.op('and', shift(s, type.signed ? 'ashr' : 'lshr', value, position), mask);
  if (!type.signed) return s.write(kept);
  const sign = code.op('and', shift(s, 'ashr', value, code.op('sub', code.op('add', position, length), 1)), 1);
  const fill = code.op('and', code.op('mul', sign, -1), code.op('xor', mask, -1));
  s.write(code.select(length, code.op('or', kept, fill), 0));
}

function insertField(s: Statement): void {
  const { code } = s;
  const { position, mask } = field(s, 3);
  const placed = shift(s, 'shl', mask, position);
  s.write(
    code.op(
      'or',
      code.op('and', s.read(2), code.op('xor', placed, -1)),
      code.op('and', shift(s, 'shl', s.read(1), position), placed),
    ),
  );
}

/** A position or a length in a word, which `.wrap` takes modulo 32 and `.clamp` cuts off there. */
function withinWord(s: Statement, index: number): Operand {
  const { code } = s;
  const count = s.read(index, WORD);
  const mode = s.oneOf(['clamp', 'wrap']) ?? s.unsupported();
  return mode === 'clamp' ? code.select(code.op('lt_u', count, 32), count, 32) : code.op('and', count, 31);
}

function bitMask(s: Statement): void {
  const ones = s.code.op('xor', shift(s, 'shl', i32(-1), withinWord(s, 2)), -1);
  s.write(shift(s, 'shl', ones, withinWord(s, 1)));
}

/** `vshl` and `vshr` on unsigned words, and with `.add` a third operand on top. */
const shiftAndAdd =
  (name: 'shl' | 'lshr'): PtxLowerer =>
  (s) => {
    if (s.types.some(({ signed }) => signed)) s.unsupported();
    const shifted = shift(s, name, s.read(1), withinWord(s, 2));
    s.write(s.has('add') ? s.code.op('add', shifted, s.read(3)) : shifted);
  };

function joined(s: Statement): Operand {
  const { code } = s;
  return code.op('or', code.retype(s.read(1), 'i64'), code.op('shl', code.retype(s.read(2), 'i64'), 32));
}

/** For each of `prmt`'s modes, the selectors that the two low bits of the third operand choose among. */
const PERMUTATIONS: Record<string, number[]> = {
  f4e: [0x3210, 0x4321, 0x5432, 0x6543],
  b4e: [0x5670, 0x6701, 0x7012, 0x0123],
  rc8: [0x0000, 0x1111, 0x2222, 0x3333],
  ecl: [0x3210, 0x3211, 0x3222, 0x3333],
  ecr: [0x0000, 0x1110, 0x2210, 0x3210],
  rc16: [0x1010, 0x3232, 0x1010, 0x3232],
};

function selectorOf(s: Statement): Operand {
  const { code } = s;
  const [mode, given] = [s.oneOf(Object.keys(PERMUTATIONS)), s.read(3)];
  if (!mode) return given;
  const [a, b, c, d] = PERMUTATIONS[mode].map((selector) => i32(selector));
  const [isOdd, isHigh] = [1, 2].map((bit) => code.op('and', given, bit));
  return code.select(isHigh, code.select(isOdd, d, c), code.select(isOdd, b, a));
}

/** Each nibble of the selector picks one of eight bytes; its top bit spreads that byte's sign instead. */
function permute(s: Statement): void {
  const { code } = s;
  const [bytes, selector] = [joined(s), selectorOf(s)];
  const picked = [0, 1, 2, 3].map((index) => {
    const nibble = code.op('shr_u', selector, 4 * index);
    const byte = code.op(
      'and',
      code.retype(code.op('shr_u', bytes, code.retype(code.op('shl', nibble, 3), 'i64')), 'i32'),
      0xff,
    );
    return code.op(
      'shl',
      code.select(code.op('and', nibble, 8), code.op('mul', code.op('shr_u', byte, 7), 0xff), byte),
      8 * index,
    );
  });
  s.write(picked.reduce((low, high) => code.op('or', low, high)));
}

/** The union of the rows of a truth table over three words. */
function lookUpLogic(s: Statement): void {
  const { code } = s;
  const [a, b, c, table] = s.sources(4);
  const rows = [0, 1, 2, 3, 4, 5, 6, 7].map((row) => {
    const terms = [a, b, c].map((input, index) => (row & (4 >> index) ? input : code.op('xor', input, -1)));
    return code.select(
      code.op('and', table, 1 << row),
      terms.reduce((x, y) => code.op('and', x, y)),
      0,
    );
  });
  s.write(rows.reduce((x, y) => code.op('or', x, y)));
}

export const BITS: Record<string, PtxLowerer> = {
  mov: move,
  and: logic('and'),
  or: logic('or'),
  xor: logic('xor'),
  not: (s) => s.write(s.code.truncate(s.code.op('xor', s.read(1), -1), s.type.bits)),
  cnot: (s) => s.write(s.code.op('eqz', s.read(1))),
  shl: (s) => s.write(shift(s, 'shl', s.read(1), s.read(2, WORD))),
  shr: (s) => s.write(shift(s, s.type.signed ? 'ashr' : 'lshr', s.read(1), s.read(2, WORD))),
  shf(s) {
    const { code } = s;
    const amount = code.retype(withinWord(s, 3), 'i64');
    s.write(
      s.oneOf(['l', 'r']) === 'l'
        ? code.op('shr_u', code.op('shl', joined(s), amount), 32)
        : code.op('shr_u', joined(s), amount),
    );
  },
  popc: counting('ctpop'),
  clz: counting('ctlz'),
  brev: counting('bitreverse'),
  bfind(s) {
    const { code, type } = s;
    const value = s.read(1);
    const magnitude = type.signed ? code.op('xor', value, code.op('shr_s', value, type.bits - 1)) : value;
    const leading = code.retype(code.op('clz', magnitude), 'i32');
    const position = s.has('shiftamt') ? leading : code.op('sub', i32(type.bits - 1), leading);
    s.write(code.select(code.op('eqz', magnitude), i32(-1), position), 0, WORD);
  },
  bfe: extractField,
  bfi: insertField,
  bmsk: bitMask,
  vshl: shiftAndAdd('shl'),
  vshr: shiftAndAdd('lshr'),
  vadd(s) {
    const sum = s.code.op('add', s.read(1), s.read(2));
    s.write(s.has('add') ? s.code.op('add', sum, s.read(3)) : sum);
  },
  prmt: permute,
  lop3: lookUpLogic,
};
