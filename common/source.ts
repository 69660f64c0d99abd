import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import { codeOf, InputError, messageOf } from './errors';

/** The one place where a source file's bytes become text. A byte-order mark is dropped. */
export function decodeSource(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

/** The inverse of `decodeSource`: text in the encoding that the original bytes had, with their byte-order mark. */
export function encodeLike(original: Uint8Array, text: string): Uint8Array {
  if (original[0] === 0xff && original[1] === 0xfe) return Buffer.from(`\ufeff${text}`, 'utf16le');
  if (original[0] === 0xfe && original[1] === 0xff) return Buffer.from(`\ufeff${text}`, 'utf16le').swap16();
  if (isUtf8(original))
    return Buffer.from(original[0] === 0xef && original[1] === 0xbb && original[2] === 0xbf ? `\ufeff${text}` : text);
  const characters = new TextDecoder('windows-1252').decode(Uint8Array.from({ length: 256 }, (_, byte) => byte));
  return Uint8Array.from(text, (character) => characters.indexOf(character));
}

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

export function readSource(file: string): string {
  try {
    return decodeSource(fs.readFileSync(file));
  } catch (error) {
    throw new InputError(`cannot read ${file}: ${REASONS[codeOf(error) ?? ''] ?? messageOf(error)}`);
  }
}

export function writeFile(file: string, content: string | Uint8Array): void {
  try {
    fs.writeFileSync(file, content);
  } catch (error) {
    const reason = codeOf(error) === 'ENOENT' ? 'its folder does not exist' : REASONS[codeOf(error) ?? ''];
    throw new InputError(`cannot write ${file}: ${reason ?? messageOf(error)}`);
  }
}

/** For a file that may be absent without that being a fault. */
export function tryReadSource(file: string): string | undefined {
  try {
    return decodeSource(fs.readFileSync(file));
  } catch {
    return undefined;
  }
}

export function splitLines(text: string): string[] {
  return text.split(/\r\n|\r|\n/);
}

/** Clang counts columns in UTF-8 bytes; findings and editors count UTF-16 units. Both start at 1. */
export function columnOfByte(line: string, byteColumn: number): number {
  const bytes = Buffer.from(line);
  const before = Math.max(byteColumn - 1, 0);
  return bytes.subarray(0, before).toString().length + Math.max(before - bytes.length, 0) + 1;
}
