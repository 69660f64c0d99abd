import { InputError } from '../../common/errors';
import { CHAR, DOUBLE, FLOAT, INT, LONG, UNSIGNED, UNSIGNED_LONG } from './types';
import { convert, fromBits, type Scalar } from './values';

export interface Token {
  kind: 'name' | 'literal' | 'operator' | 'end';
  text: string;
}

const TOKEN =
  /\s*(?:(?<name>(?:::)?[\p{L}_$][\p{L}\d_$]*(?:::[\p{L}_][\p{L}\d_]*)*)|(?<literal>0[xX][\w']*|\.?\d(?:[eE][-+]|[\w.'])*|'(?:\\.[^']*|[^'\\])')|(?<operator>->|\+\+|--|&&|\|\||(?:<<|>>|[-+*/%&|^<>=!])=?|[~?:.,()[\]@]))/uy;

export function tokenize(source: string): Token[] {
  const text = source.trim();
  const tokens: Token[] = [];
  for (let position = 0; position < text.length; position = TOKEN.lastIndex) {
    TOKEN.lastIndex = position;
    const { name, literal, operator } = TOKEN.exec(text)?.groups ?? {};
    if (!name && !literal && !operator) throw new InputError(`unexpected '${[...text.slice(position).trim()][0]}'`);
    tokens.push({ kind: name ? 'name' : literal ? 'literal' : 'operator', text: name ?? literal ?? operator });
  }
  return [...tokens, { kind: 'end', text: '' }];
}

const ESCAPES: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };

function characterCode(body: string): number {
  if (!body.startsWith('\\')) return body.charCodeAt(0);
  if (/^\\x[\da-f]+$/i.test(body)) return parseInt(body.slice(2), 16);
  if (/^\\[0-7]+$/.test(body)) return parseInt(body.slice(1), 8);
  return ESCAPES[body[1]] ?? body.charCodeAt(1);
}

/** An integer takes the first type that holds it; only one that is not decimal may become unsigned unasked. */
function integer(digits: string, suffix: string): Scalar {
  const value = BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
  const unsigned = suffix.includes('u');
  const types = [INT, UNSIGNED, LONG, UNSIGNED_LONG]
    .filter(({ size }) => size === 8 || !suffix.includes('l'))
    .filter(({ encoding }) => (encoding === 'signed' ? !unsigned : unsigned || digits.startsWith('0')));
  const fitting = [...types, UNSIGNED_LONG].map((type) => fromBits(value, type)).find(({ scalar }) => scalar === value);
  if (!fitting) throw new InputError(`${digits} is too large for any integer type`);
  return fitting;
}

export function literalValue(text: string): Scalar {
  if (text.startsWith("'")) return fromBits(BigInt(characterCode(text.slice(1, -1))), CHAR);
  const plain = text.replaceAll("'", '').toLowerCase();
  const whole = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/.exec(plain);
  if (whole) return integer(whole[1], whole[2]);
  const real = /^((?:\d+\.\d*|\.\d+|\d+(?=e))(?:e[-+]?\d+)?)([fl]?)$/.exec(plain);
  if (!real) throw new InputError(`'${text}' is not a number`);
  return convert({ type: DOUBLE, scalar: Number(real[1]) }, real[2] === 'f' ? FLOAT : DOUBLE);
}
