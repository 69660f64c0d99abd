import { createHash } from 'node:crypto';
import fs from 'node:fs';
import type { DiskAccess } from '../settings/run-settings';

/** Past this, what a program reads is not kept, and is read again. */
const MOST_BYTES_KEPT = 1 << 28;

interface Entry {
  key: string;
  /** Absent for a read that was too large to keep. */
  outcome?: { result: unknown } | { error: unknown };
  /** What a write did to its file's length. */
  growth?: { file: string; from: number; to: number };
}

function keyOf({ call, writes }: DiskAccess): string {
  return JSON.stringify([call, writes && createHash('sha1').update(writes.bytes).digest('base64')]);
}

function sizeOf(file: string): number {
  return fs.statSync(file, { throwIfNoEntry: false })?.size ?? 0;
}

/** A program's use of files across all of its runs. What an earlier run has done is answered as then, and not done again. */
export class DiskTape {
  private readonly entries: Entry[] = [];
  private position = 0;
  private bytesKept = 0;

  rewind(): void {
    this.position = 0;
  }

  advance<T>(access: DiskAccess, act: () => T): T {
    const key = keyOf(access);
    if (this.entries[this.position]?.key !== key) return this.record(key, access, act);
    const { outcome } = this.entries[this.position++];
    if (!outcome) return act();
    if ('error' in outcome) throw outcome.error;
    return outcome.result as T;
  }

  private record<T>(key: string, { writes }: DiskAccess, act: () => T): T {
    this.takeBack(this.entries.splice(this.position));
    const entry: Entry = (this.entries[this.position++] = { key });
    const from = writes ? sizeOf(writes.file) : 0;
    try {
      const result = act();
      if (writes) entry.growth = { file: writes.file, from, to: sizeOf(writes.file) };
      if (!(result instanceof Uint8Array)) entry.outcome = { result };
      // A copy, since a short read is a view of a long buffer.
      else if (this.bytesKept + result.length <= MOST_BYTES_KEPT) entry.outcome = { result: Buffer.from(result) };
      if (entry.outcome && result instanceof Uint8Array) this.bytesKept += result.length;
      return result;
    } catch (error) {
      entry.outcome = { error };
      throw error;
    }
  }

  /** The run has taken another course, so what the earlier one went on to add to its files is cut off again. */
  private takeBack(future: Entry[]): void {
    for (const { growth } of future.reverse()) {
      // With another length, someone else has written to it since.
      if (growth && growth.to > growth.from && sizeOf(growth.file) === growth.to)
        fs.truncateSync(growth.file, growth.from);
    }
  }
}
