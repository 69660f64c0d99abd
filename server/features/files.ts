import fs from 'node:fs';
import { tryReadSource } from '../../common/source';
import { HEADER_FOLDERS } from '../../compiler/arguments';
import { bundledHeaders } from '../../compiler/clang/bundled-headers';
import type { Headers } from '../syntax/preprocessor';
import { SourceFile } from '../syntax/source-file';

/** In characters. The least recently used files are dropped beyond it. */
const CACHE_SIZE = 4 << 20;

function stampOf(file: string): string | undefined {
  try {
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    return stats?.isFile() ? `${stats.mtimeMs} ${stats.size}` : undefined;
  } catch {
    return undefined;
  }
}

/** The current text of every file: the editor's where it has one open, and else the disk's. */
export class Files implements Headers {
  private readonly open = new Map<string, SourceFile>();
  private readonly cache = new Map<string, { stamp: string; source: SourceFile }>();
  private cached = 0;

  setText(file: string, text: string | undefined): void {
    if (text === undefined) this.open.delete(file);
    else if (this.open.get(file)?.text !== text) this.open.set(file, new SourceFile(file, text));
  }

  isOpen(file: string): boolean {
    return this.open.has(file);
  }

  /** Does the work as if the files had other texts. */
  with<T>([draft, ...others]: readonly SourceFile[], work: () => T): T {
    if (!draft) return work();
    const actual = this.open.get(draft.path);
    this.open.set(draft.path, draft);
    try {
      return this.with(others, work);
    } finally {
      if (actual) this.open.set(draft.path, actual);
      else this.open.delete(draft.path);
    }
  }

  get overlays(): Map<string, string> {
    return new Map([...this.open].map(([file, { text }]) => [file, text]));
  }

  load(file: string): SourceFile | undefined {
    const open = this.open.get(file);
    const stamp = open ? undefined : stampOf(file);
    if (stamp === undefined) return open;
    const known = this.forget(file);
    const text = known?.stamp === stamp ? undefined : tryReadSource(file);
    const source = text === undefined ? known?.source : new SourceFile(file, text);
    if (!source) return undefined;
    for (const oldest of this.cache.keys()) if (this.cached > CACHE_SIZE) this.forget(oldest);
    this.cache.set(file, { stamp, source });
    this.cached += source.text.length;
    return source;
  }

  isSystem(name: string): boolean {
    const { files } = bundledHeaders();
    return HEADER_FOLDERS.some((folder) => files.has(`${folder}/${name}`));
  }

  private forget(file: string): { stamp: string; source: SourceFile } | undefined {
    const entry = this.cache.get(file);
    this.cached -= entry?.source.text.length ?? 0;
    this.cache.delete(file);
    return entry;
  }
}
