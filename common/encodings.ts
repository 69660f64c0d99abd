// The one place where a source file's bytes become text, and text becomes bytes again.
import { isUtf8 } from 'node:buffer';

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'shift_jis' | 'gbk' | 'windows-1252';

const KANA = /[\u3041-\u30ff]/;
const IDEOGRAPHS = /[\u4e00-\u9fff]{2}/;
const HALF_WIDTH_KANA = /[\uff61-\uff9f]/;
/** Chinese text has both bytes of most characters in the upper range; Western text has its accents one at a time. */
const PAIRED_SHARE = 0.8;

function decode(bytes: Uint8Array, encoding: Encoding, fatal = false): string {
  const decoder = new TextDecoder(encoding, { fatal });
  // Node 20 takes Windows-1252 for Latin-1 unless it is streaming.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

function tryDecode(bytes: Uint8Array, encoding: Encoding): string {
  try {
    return decode(bytes, encoding, true);
  } catch {
    return '';
  }
}

function utf16Of([first, second]: Uint8Array): Encoding | undefined {
  // Without a mark, the first character is ASCII.
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second > 0) ? 'utf-16be' : undefined;
}

/** A legacy encoding has to be guessed. It matters, as the second byte of a character may be a backslash's. */
function encodingOf(bytes: Uint8Array): Encoding {
  const known = utf16Of(bytes) ?? (isUtf8(bytes) ? 'utf-8' : undefined);
  if (known) return known;
  const japanese = tryDecode(bytes, 'shift_jis');
  if (KANA.test(japanese) && !HALF_WIDTH_KANA.test(japanese)) return 'shift_jis';
  const raw = Buffer.from(bytes).toString('latin1');
  const paired = 2 * (raw.match(/[\xa1-\xfe]{2}/g)?.length ?? 0);
  if (paired >= PAIRED_SHARE * (raw.match(/[\x80-\xff]/g)?.length ?? 0) && IDEOGRAPHS.test(tryDecode(bytes, 'gbk')))
    return 'gbk';
  return IDEOGRAPHS.test(japanese) ? 'shift_jis' : 'windows-1252';
}

/** A byte-order mark is dropped. */
export function decodeSource(bytes: Uint8Array): string {
  return decode(bytes, encodingOf(bytes));
}

/** Each character's bytes, as the original has them. */
function bytesByCharacter(original: Uint8Array, encoding: Encoding): Map<string, Uint8Array> {
  const decoder = new TextDecoder(encoding);
  const known = new Map<string, Uint8Array>();
  for (let start = 0, end = 1; end <= original.length; end++) {
    const character = decoder.decode(original.subarray(end - 1, end), { stream: true });
    if (character === '') continue;
    known.set(character, original.subarray(start, end));
    start = end;
  }
  return known;
}

/** An edited text in the original's encoding, with its byte-order mark. In a legacy encoding, edits may add only ASCII. */
export function encodeLike(original: Uint8Array, text: string): Uint8Array {
  const encoding = encodingOf(original);
  if (!encoding.startsWith('utf')) {
    const known = bytesByCharacter(original, encoding);
    return Buffer.concat(Array.from(text, (character) => known.get(character) ?? Buffer.from(character)));
  }
  const hasMark = new TextDecoder(encoding, { ignoreBOM: true }).decode(original.subarray(0, 4))[0] === '\ufeff';
  const bytes = Buffer.from(hasMark ? `\ufeff${text}` : text, encoding === 'utf-8' ? 'utf8' : 'utf16le');
  return encoding === 'utf-16be' ? bytes.swap16() : bytes;
}
