const assert = require('node:assert/strict');
const { InputError } = require('../../common/errors');
const { evaluate } = require('../../debugger/expressions/evaluator');
const { floatFromBits, floatToBits } = require('../../debugger/expressions/floats');
const { parseExpression } = require('../../debugger/expressions/parser');
const { preview } = require('../../debugger/expressions/preview');
const { BFLOAT16, HALF } = require('../../debugger/expressions/types');

const nothingInScope = {
  memory: { objectOf: () => undefined },
  valueNamed: () => undefined,
  typeNamed: () => undefined,
  macroBody: () => undefined,
};

function compute(text) {
  const value = evaluate(parseExpression(text), nothingInScope);
  return `${value.type.name} ${preview(nothingInScope, value)}`;
}

describe('expressions without a program', () => {
  const VALUES = {
    '1 + 2 * 3 - 4 / 3': 'int 6',
    '-7 / 2': 'int -3',
    '-7 % 2': 'int -1',
    '10 - 3 - 2': 'int 5',
    '1 << 4 | 3 & 6 ^ 8': 'int 26',
    '2147483647 + 1': 'int -2147483648',
    '0u - 1': 'unsigned int 4294967295',
    '-1 < 1u': 'bool false',
    '-1L < 1u': 'bool true',
    '0xffffffff': 'unsigned int 4294967295',
    4294967295: 'long 4294967295',
    "0b101 + 017 + 1'000": 'int 1020',
    '0xe+1': 'int 15',
    '~0ull >> 60': 'unsigned long 15',
    '-8 >> 1': 'int -4',
    '0.1f': 'float 0.1',
    '0.1f + 0.2': 'double 0.30000000149011613',
    '1e3f / 8': 'float 125',
    '16777216.f + 1': 'float 16777216',
    '1 / 0.0': 'double inf',
    '0.0 / 0 != 0.0 / 0': 'bool true',
    '(unsigned char)300': "unsigned char 44 ','",
    '(int)-2.9': 'int -2',
    '(uint8_t)-1 + 1': 'int 256',
    'static_cast<short>(70000)': 'short 4464',
    'float(3) / 2': 'float 1.5',
    '(bool)0.5': 'bool true',
    "'a' + '\\n'": 'int 107',
    '0 && 1 / 0': 'bool false',
    '1 ? 2 : 0 ? 3 : 4': 'int 2',
    '!3 == false': 'bool true',
    'sizeof(long long) + sizeof(float *) + sizeof 1': 'unsigned long 20',
    '(int *)8 - (int *)0': 'long 2',
    'min(3, 2.5) + max(-1, 4) + abs(-2)': 'double 8.5',
    'isnan(sqrtf(-1))': 'bool true',
  };
  for (const [text, expected] of Object.entries(VALUES)) {
    it(`${text} is ${expected}`, () => assert.equal(compute(text), expected));
  }

  const REFUSALS = {
    '': /expected a value at the end/,
    '1 +': /expected a value at the end/,
    '(1': /expected '\)' at the end/,
    '1 2': /unexpected '2'/,
    '1 # 2': /unexpected '#'/,
    '12abc': /'12abc' is not a number/,
    '99999999999999999999': /too large/,
    '1 / 0': /division by zero/,
    '1.5 % 2': /expected an integer, not double/,
    '1 << 32': /cannot shift int by 32 bits/,
    '*5': /int is not a pointer/,
    '&5': /has no address/,
    missing: /there is no 'missing' in scope/,
    constructor: /there is no 'constructor' in scope/,
    '(Unknown *)0': /no type named 'Unknown'/,
    'f(1, 2)': /cannot call the program's functions/,
    'min(1)': /min takes 2 arguments/,
    '1 = 2': /to compare, write '=='/,
    ['('.repeat(5000)]: /longer than 500 tokens/,
  };
  for (const [text, message] of Object.entries(REFUSALS)) {
    it(`refuses '${text.slice(0, 24)}'`, () =>
      assert.throws(
        () => compute(text),
        (error) => error instanceof InputError && message.test(error.message),
      ));
  }

  it('answers every prefix of an expression with a value or a message', () => {
    for (const text of Object.keys(VALUES)) {
      for (let end = 0; end < text.length; end++) {
        try {
          compute(text.slice(0, end));
        } catch (error) {
          assert.ok(error instanceof InputError, `${text.slice(0, end)}: ${error}`);
        }
      }
    }
  });

  it('converts every 16-bit float to a number and back', () => {
    for (const type of [HALF, BFLOAT16]) {
      for (let bits = 0n; bits < 0x10000n; bits++) {
        const value = floatFromBits(bits, type);
        if (!Number.isNaN(value)) assert.equal(floatToBits(value, type), bits);
      }
    }
    assert.deepEqual(
      [1, 65504, 65520, 2049, 2051, 2 ** -24, 2 ** -25].map((value) => floatToBits(value, HALF)),
      [0x3c00n, 0x7bffn, 0x7c00n, 0x6800n, 0x6802n, 1n, 0n],
    );
    assert.equal(floatFromBits(0x4049n, BFLOAT16), 3.140625);
  });
});
