import type { Pointer } from '../../../layout/pointers';
import { doubleFromBits } from '../../math/binary';
import { FLOAT_STYLES } from './format-float';

/** The values after a format string. `int32` and `int64` each take the next one; doubles and pointers are 64 bits. */
export interface FormatArguments {
  int32(): number;
  int64(): bigint;
  string(pointer: Pointer, limit?: number): string;
  /** For `%ls`, as UTF-8. */
  wideString?(pointer: Pointer): string;
  /** For `%n`. */
  storeCount?(pointer: Pointer, count: number, bits: number): void;
  /** For `%m`. */
  lastError?(): string;
  /** For `%2$d`: makes the argument at an index, from 0, the next one. */
  seek?(index: number): void;
}

interface Specifier {
  flags: string;
  precision?: number;
  length: string;
  conversion: string;
}

/** A converted value. Zero padding, where it applies, goes between the prefix and the body. */
interface Field {
  prefix?: string;
  body: string;
  padsWithZeros?: boolean;
}

/** The width of an integer under each length modifier of printf and scanf. `I32` and `I64` are Visual C++'s. */
export function integerBits(length: string): number {
  return { '': 32, I32: 32, h: 16, hh: 8 }[length] ?? 64;
}

function signOf(negative: boolean, flags: string): string {
  if (negative) return '-';
  return flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '';
}

function integer(radix: number, isSigned: boolean, alternatePrefix = '') {
  return ({ flags, precision, length }: Specifier, args: FormatArguments): Field => {
    const bits = integerBits(length);
    const raw = bits === 64 ? args.int64() : BigInt(args.int32());
    const value = isSigned ? BigInt.asIntN(bits, raw) : BigInt.asUintN(bits, raw);
    const digits = value === 0n ? '' : (value < 0n ? -value : value).toString(radix);
    let body = digits.padStart(precision ?? 1, '0');
    let prefix = isSigned ? signOf(value < 0n, flags) : '';
    if (flags.includes('#')) {
      if (radix === 8 && !body.startsWith('0')) body = `0${body}`;
      if (value !== 0n) prefix += alternatePrefix;
    }
    return { prefix, body, padsWithZeros: precision === undefined };
  };
}

function floating({ flags, precision, conversion }: Specifier, args: FormatArguments): Field {
  const bits = BigInt.asIntN(64, args.int64());
  const magnitude = Math.abs(doubleFromBits(bits));
  const sign = signOf(bits < 0n, flags);
  if (!Number.isFinite(magnitude)) return { prefix: sign, body: Number.isNaN(magnitude) ? 'nan' : 'inf' };
  const style = conversion.toLowerCase();
  const body = FLOAT_STYLES[style](magnitude, precision, flags.includes('#'));
  return { prefix: style === 'a' ? `${sign}0x` : sign, body, padsWithZeros: true };
}

function upperCase(convert: Conversion): Conversion {
  return (...parameters) => {
    const field = convert(...parameters);
    return { ...field, prefix: field.prefix?.toUpperCase(), body: field.body.toUpperCase() };
  };
}

type Conversion = (specifier: Specifier, args: FormatArguments, written: number) => Field;

const CONVERSIONS: Partial<Record<string, Conversion>> = {
  d: integer(10, true),
  i: integer(10, true),
  u: integer(10, false),
  o: integer(8, false),
  x: integer(16, false, '0x'),
  X: upperCase(integer(16, false, '0x')),
  b: integer(2, false, '0b'),
  f: floating,
  e: floating,
  g: floating,
  a: floating,
  F: upperCase(floating),
  E: upperCase(floating),
  G: upperCase(floating),
  A: upperCase(floating),
  c: (_, args) => ({ body: String.fromCharCode(args.int32() & 0xff) }),
  s({ precision, length }, args) {
    const pointer = args.int64();
    if (pointer === 0n) return { body: (precision ?? 6) < 6 ? '' : '(null)' };
    if (length === 'l' && args.wideString) return { body: args.wideString(pointer).slice(0, precision) };
    return { body: args.string(pointer, precision) };
  },
  p(_, args) {
    const pointer = BigInt.asUintN(64, args.int64());
    return pointer === 0n ? { body: '(nil)' } : { prefix: '0x', body: pointer.toString(16), padsWithZeros: true };
  },
  n({ length }, args, written) {
    const pointer = args.int64();
    args.storeCount?.(pointer, written, integerBits(length));
    return { body: '' };
  },
  m: (_, args) => ({ body: args.lastError?.() ?? '%m' }),
};

function pad({ prefix = '', body, padsWithZeros }: Field, flags: string, width: number): string {
  if (width < 0 || flags.includes('-')) return (prefix + body).padEnd(Math.abs(width));
  if (padsWithZeros && flags.includes('0')) return prefix + body.padStart(width - prefix.length, '0');
  return (prefix + body).padStart(width);
}

const SPECIFIER = /%(?:(\d+)\$)?([-+ #0']*)(\*|\d*)(?:\.(\*|\d*))?(hh|ll|I64|I32|[hlLqjzZt]|)([^])/g;

/** What glibc's printf writes. The template and the result hold one byte in each character. */
export function format(template: string, args: FormatArguments): string {
  let text = '';
  let end = 0;
  for (const match of template.matchAll(SPECIFIER)) {
    const [whole, position, flags, widthText, precisionText, length, conversion] = match;
    text += template.slice(end, match.index);
    end = match.index + whole.length;
    const convert = CONVERSIONS[conversion];
    if (!convert) {
      text += conversion === '%' ? '%' : whole;
      continue;
    }
    if (position) args.seek?.(Number(position) - 1);
    const width = widthText === '*' ? args.int32() : Number(widthText);
    const precision = precisionText === '*' ? args.int32() : Number(precisionText ?? -1);
    const specifier = { flags, precision: precision < 0 ? undefined : precision, length, conversion };
    text += pad(convert(specifier, args, text.length), flags, width);
  }
  return text + template.slice(end);
}
