import { randomUUID } from 'node:crypto';
import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { digestOf } from './clang/file-view';

const DEFAULT_LIMIT_BYTES = 512 * 2 ** 20;
const DIGEST_LENGTH = digestOf('').length;
/** Only such files are ever deleted, since the user may point the cache at a folder that holds others. */
const OWN_FILE = /^[0-9a-f]{40}\.wsc(\.[0-9a-f-]+)?$/;
/** How long a claim holds after it was last touched. */
const CLAIM_MILLISECONDS = 3000;

/** Makes the claim where there is none. */
async function isHeld(claim: string): Promise<boolean> {
  try {
    await fs.writeFile(claim, '', { flag: 'wx' });
    return false;
  } catch {
    const stats = await fs.stat(claim).catch(() => undefined);
    return stats !== undefined && Math.abs(Date.now() - stats.mtimeMs) < CLAIM_MILLISECONDS;
  }
}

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

  /**
   * Does the work once no other process is at work on that key. A worker keeps touching its claim, so one that was killed
   * or suspended holds the others up only briefly.
   */
  async inTurn<T>(key: string, work: () => Promise<T>): Promise<T> {
    const claim = `${this.fileOf(key)}.0`;
    await fs.mkdir(this.folder, { recursive: true, mode: 0o700 }).catch(() => {});
    while (await isHeld(claim)) await sleep(CLAIM_MILLISECONDS / 50);
    const touch = () => void fs.utimes(claim, new Date(), new Date()).catch(() => {});
    touch();
    const touching = setInterval(touch, CLAIM_MILLISECONDS / 6).unref();
    try {
      return await work();
    } finally {
      clearInterval(touching);
      await fs.rm(claim, { force: true }).catch(() => {});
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
