import { randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { digestOf } from './clang/file-view';

const DEFAULT_LIMIT_BYTES = 512 * 2 ** 20;
const DIGEST_LENGTH = digestOf('').length;
/** Only such files are ever deleted, since the user may point the cache at a folder that holds others. */
const OWN_FILE = /^[0-9a-f]{40}\.wsc(\.[0-9a-f-]+)?$/;

export function defaultCacheFolder(): string {
  const { WARPSCOPE_CACHE, LOCALAPPDATA, XDG_CACHE_HOME } = process.env;
  if (WARPSCOPE_CACHE) return path.resolve(WARPSCOPE_CACHE);
  if (process.platform === 'win32') return path.join(LOCALAPPDATA || os.tmpdir(), 'warpscope', 'cache');
  if (process.platform === 'darwin') return path.join(os.homedir(), 'Library', 'Caches', 'warpscope');
  return path.join(XDG_CACHE_HOME || path.join(os.homedir(), '.cache'), 'warpscope');
}

/**
 * Bytes by key, on disk, shared between processes. The least recently used entries go first. Nothing here fails: a
 * damaged entry is a miss, and an entry that cannot be written is dropped.
 */
export class DiskCache {
  /** Starts full, so that each process trims once. */
  private writtenSinceTrim = Infinity;

  constructor(
    private readonly folder: string,
    private readonly limitBytes = DEFAULT_LIMIT_BYTES,
  ) {}

  async get(key: string): Promise<Buffer | undefined> {
    const file = this.fileOf(key);
    const stored = await fs.readFile(file).catch(() => undefined);
    if (!stored) return undefined;
    const value = stored.subarray(DIGEST_LENGTH);
    if (stored.toString('latin1', 0, DIGEST_LENGTH) !== digestOf(value)) return undefined;
    await fs.utimes(file, new Date(), new Date()).catch(() => {});
    return value;
  }

  async set(key: string, value: Uint8Array): Promise<void> {
    const file = this.fileOf(key);
    const temporary = `${file}.${randomUUID()}`;
    try {
      await fs.mkdir(this.folder, { recursive: true, mode: 0o700 });
      await fs.writeFile(temporary, [digestOf(value), value]);
      await fs.rename(temporary, file);
      this.writtenSinceTrim += value.length;
      if (this.writtenSinceTrim > this.limitBytes / 16) await this.trim();
    } catch {
      await fs.rm(temporary, { force: true }).catch(() => {});
    }
  }

  private fileOf(key: string): string {
    return path.join(this.folder, `${Buffer.from(digestOf(key), 'base64url').toString('hex')}.wsc`);
  }

  private async trim(): Promise<void> {
    this.writtenSinceTrim = 0;
    const names = (await fs.readdir(this.folder)).filter((name) => OWN_FILE.test(name));
    const entries = await Promise.all(
      names.map(async (name) => {
        const file = path.join(this.folder, name);
        const stats = await fs.stat(file).catch(() => undefined);
        return { file, size: stats?.size ?? 0, used: stats?.mtimeMs ?? 0 };
      }),
    );
    let total = 0;
    for (const { file, size } of entries.sort((a, b) => b.used - a.used)) {
      total += size;
      if (total > this.limitBytes) await fs.rm(file, { force: true });
    }
  }
}
