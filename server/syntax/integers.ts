const INTEGER = /^(0x[\da-f]+|0b[01]+|\d+)([ulz]*)$/;
const ESCAPES: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };

export interface IntegerLiteral {
  value: bigint;
  isDecimal: boolean;
  /** In lower case. */
  suffix: string;
}

export function parseInteger(text: string): IntegerLiteral | undefined {
  const [, digits, suffix] = INTEGER.exec(text.replaceAll("'", '').toLowerCase()) ?? [];
  if (digits === undefined || /^0\d*[89]/.test(digits)) return undefined;
  return { value: BigInt(digits.replace(/^0(?=\d)/, '0o')), isDecimal: !digits.startsWith('0'), suffix };
}

export function parseCharacter(text: string): bigint | undefined {
  const [, hex, octal, escaped, plain] = /'(?:\\x([\da-f]+)|\\([0-7]+)|\\(.)|(.))'$/iu.exec(text) ?? [];
  if (hex) return BigInt(`0x${hex}`);
  if (octal) return BigInt(`0o${octal}`);
  const code = ESCAPES[escaped] ?? (escaped ?? plain)?.codePointAt(0);
  return code === undefined ? undefined : BigInt(code);
}

type Operation = (left: bigint, right: bigint) => bigint | boolean | undefined;

const isShiftCount = (count: bigint): boolean => count >= 0n && count < 64n;

const OPERATIONS: Record<string, Operation> = {
  '*': (left, right) => left * right,
  '/': (left, right) => (right === 0n ? undefined : left / right),
  '%': (left, right) => (right === 0n ? undefined : left % right),
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '<<': (left, right) => (isShiftCount(right) ? left << right : undefined),
  '>>': (left, right) => (isShiftCount(right) ? left >> right : undefined),
  '<': (left, right) => left < right,
  '>': (left, right) => left > right,
  '<=': (left, right) => left <= right,
  '>=': (left, right) => left >= right,
  '==': (left, right) => left === right,
  '!=': (left, right) => left !== right,
  '&': (left, right) => left & right,
  '^': (left, right) => left ^ right,
  '|': (left, right) => left | right,
  '&&': (left, right) => left !== 0n && right !== 0n,
  '||': (left, right) => left !== 0n || right !== 0n,
};

/** Exact, with no wrapping. Nothing where C++ leaves the result undefined. */
export function applyBinary(operator: string, left: bigint, right: bigint): bigint | undefined {
  const result = OPERATIONS[operator]?.(left, right);
  return result === undefined ? undefined : BigInt(result);
}

export function applyUnary(operator: string, value: bigint): bigint {
  if (operator === '!') return BigInt(value === 0n);
  if (operator === '~') return ~value;
  return operator === '-' ? -value : value;
}

/** C++'s words for operators. */
export const OPERATOR_WORDS: ReadonlyMap<string, string> = new Map(
  Object.entries({ and: '&&', or: '||', not: '!', not_eq: '!=', bitand: '&', bitor: '|', xor: '^', compl: '~' }),
);
