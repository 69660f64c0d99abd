import fs from 'node:fs';
import { fromClangPath, pathKey } from '../../common/paths';
import { tryReadSource } from '../../common/source';
import { HEADER_FOLDERS, searchPaths } from '../../compiler/arguments';
import { bundledHeaders } from '../../compiler/clang/bundled-headers';
import { FileView } from '../../compiler/clang/file-view';
import type { Headers, PreprocessorInput } from '../syntax/preprocessor';
import { SourceFile } from '../syntax/source-file';
import { HeaderSearch } from './header-search';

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

/** The current text of every file: the editor's where it has one open, under the editor's spelling, and else the disk's. */
export class Files implements Headers {
  readonly headerSearch = new HeaderSearch(this);
  private open = new Map<string, SourceFile>();
  private readonly cache = new Map<string, { stamp: string; source: SourceFile }>();
  private readonly cccl = new WeakMap<PreprocessorInput, string[]>();
  private cached = 0;

  setText(file: string, text: string | undefined): void {
    const key = pathKey(file);
    if (text === undefined) this.open.delete(key);
    else if (this.open.get(key)?.text !== text) this.open.set(key, new SourceFile(file, text));
  }

  spellingOf(file: string): string {
    return this.open.get(pathKey(file))?.path ?? this.cache.get(pathKey(file))?.source.path ?? file;
  }

  isOpen(file: string): boolean {
    return this.open.has(pathKey(file));
  }

  /** Does the work as if the files had other texts. */
  with<T>(drafts: readonly SourceFile[], work: () => T): T {
    const actual = this.open;
    this.open = new Map([...actual, ...drafts.map((draft) => [pathKey(draft.path), draft] as const)]);
    try {
      return work();
    } finally {
      this.open = actual;
    }
  }

  get overlays(): Map<string, string> {
    return new Map([...this.open.values()].map(({ path, text }) => [path, text]));
  }

  load(file: string): SourceFile | undefined {
    const key = pathKey(file);
    const open = this.open.get(key);
    const stamp = open ? undefined : stampOf(file);
    if (stamp === undefined) return open;
    const known = this.forget(key);
    const text = known?.stamp === stamp ? undefined : tryReadSource(file);
    const source = text === undefined ? known?.source : new SourceFile(file, text);
    if (!source) return undefined;
    for (const oldest of this.cache.keys()) if (this.cached > CACHE_SIZE) this.forget(oldest);
    this.cache.set(key, { stamp, source });
    this.cached += source.text.length;
    return source;
  }

  isSystem(name: string): boolean {
    const { files } = bundledHeaders();
    return HEADER_FOLDERS.some((folder) => files.has(`${folder}/${name}`));
  }

  isInstalled(name: string, input: PreprocessorInput): boolean {
    const folders = this.cccl.get(input) ?? searchPaths(input.file.path, input.options, new FileView()).cccl;
    this.cccl.set(input, folders);
    return folders.some((folder) => fs.existsSync(fromClangPath(`${folder}/${name}`)));
  }

  private forget(key: string): { stamp: string; source: SourceFile } | undefined {
    const entry = this.cache.get(key);
    this.cached -= entry?.source.text.length ?? 0;
    this.cache.delete(key);
    return entry;
  }
}
