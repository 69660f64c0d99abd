const assert = require('node:assert/strict');
const { decodeSource, encodeLike } = require('../../common/encodings');

/** In Shift-JIS these comments end in the byte of a backslash, which must not join the next line to them. */
const LEGACY = [
  ['gbk', '// 计算两个向量的和', '2f2f20bcc6cbe3c1bdb8f6cff2c1bfb5c4bacd'],
  ['shift_jis', '// 合計の表', '2f2f208d878c7682cc955c'],
  ['shift_jis, without kana', '// 配列表', '2f2f20947a97f1955c'],
  ['windows-1252', '// “naïve” ação, it’s 5 €', '2f2f20936e61ef7665942061e7e36f2c206974927320352080'],
];

const CODE = '\nint x;\n';
const UNICODE = `// π ≈ 3 😀${CODE}`;

const FILES = [
  ...LEGACY.map(([name, comment, hex]) => [
    name,
    comment + CODE,
    Buffer.concat([Buffer.from(hex, 'hex'), Buffer.from(CODE)]),
  ]),
  ['UTF-8', UNICODE, Buffer.from(UNICODE)],
  ['UTF-8 with a mark', UNICODE, Buffer.from(`\ufeff${UNICODE}`)],
  ['UTF-16', UNICODE, Buffer.from(`\ufeff${UNICODE}`, 'utf16le')],
  ['UTF-16 without a mark', UNICODE, Buffer.from(UNICODE, 'utf16le')],
  ['big-endian UTF-16', UNICODE, Buffer.from(`\ufeff${UNICODE}`, 'utf16le').swap16()],
];

describe('source encodings', () => {
  for (const [name, text, bytes] of FILES) {
    it(`reads ${name}, and writes an edit back in it`, () => {
      assert.equal(decodeSource(bytes), text);
      assert.deepEqual(Buffer.from(encodeLike(bytes, text)), bytes);
      assert.equal(decodeSource(encodeLike(bytes, `${text}int y;`)), `${text}int y;`);
    });
  }
});
