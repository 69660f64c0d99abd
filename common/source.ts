import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { decodeSource } from './encodings';
import { codeOf, InputError, messageOf } from './errors';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  ENOSPC: 'the disk is full',
};

export function readSource(file: string): string {
  try {
    return decodeSource(fs.readFileSync(file));
  } catch (error) {
    throw new InputError(`cannot read ${file}: ${REASONS[codeOf(error) ?? ''] ?? messageOf(error)}`);
  }
}

/** Through a copy beside the file, so that a failure leaves the old content. Links and permissions are kept. */
function replaceFile(file: string, content: string | Uint8Array): void {
  const target = fs.realpathSync(file);
  fs.accessSync(target, fs.constants.W_OK);
  const temporary = `${target}.${randomUUID()}`;
  try {
    fs.writeFileSync(temporary, content);
    fs.chmodSync(temporary, fs.statSync(target).mode);
    fs.renameSync(temporary, target);
  } finally {
    fs.rmSync(temporary, { force: true });
  }
}

/** `atomic` is for a file that exists and that the user could not make again. */
export function writeFile(file: string, content: string | Uint8Array, { atomic = false } = {}): void {
  try {
    (atomic ? replaceFile : fs.writeFileSync)(file, content);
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
