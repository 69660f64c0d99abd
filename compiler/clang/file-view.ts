import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { fromClangPath, realPathOf } from '../../common/paths';
import { decodeSource } from '../../common/encodings';
import { adapted } from '../cccl/adaptations';
import { isMounted, unmounted } from '../cccl/mounts';
import { BUNDLED_ROOT } from '../requests';
import { bundledHeaders, SYSTEM_HEADERS } from './bundled-headers';

export interface Entry {
  kind: 'file' | 'folder';
  /** The same for every path that leads to this entry. */
  identity: string;
  digest: string;
  read(): Uint8Array;
  /** Kept once it has been decoded. */
  text?: string;
}

/** What a compile saw at each path that it looked at: the entry's digest, or an empty string where there was none. */
export type Dependencies = Record<string, string>;

/** Files that exist only in memory, by Clang's path. */
export type MemoryFiles = ReadonlyMap<string, Uint8Array>;

export function digestOf(data: string | Uint8Array): string {
  return createHash('sha1').update(data).digest('base64url');
}

/** The files as one compile sees them: read-only, in UTF-8, and each read once, so that none changes halfway. */
export class FileView {
  private readonly seen = new Map<string, Entry | undefined>();

  /** `overlays` stand in for the user's files. `generated` lie under the bundled root and are no dependencies. */
  constructor(
    private readonly overlays: MemoryFiles = new Map(),
    private readonly generated: MemoryFiles = new Map(),
  ) {}

  lookUp(file: string): Entry | undefined {
    // LLVM looks here for the real names of its open files, and would see this process's.
    if (file.startsWith('/proc/self/')) return undefined;
    const generated = this.generated.get(file);
    if (generated) return { kind: 'file', identity: file, digest: '', read: () => generated };
    if (!this.seen.has(file)) {
      this.seen.set(file, `${file}/`.startsWith(BUNDLED_ROOT) ? bundledEntry(file) : this.userEntry(file));
    }
    return this.seen.get(file);
  }

  text(file: string): string | undefined {
    const entry = this.lookUp(file);
    return entry?.kind === 'file' ? (entry.text ??= new TextDecoder().decode(entry.read())) : undefined;
  }

  dependencies(): Dependencies {
    const changeable = [...this.seen].filter(([file]) => !file.startsWith(SYSTEM_HEADERS));
    return Object.fromEntries(changeable.map(([file, entry]) => [file, entry?.digest ?? '']));
  }

  matches(dependencies: Dependencies): boolean {
    return Object.entries(dependencies).every(([file, digest]) => (this.lookUp(file)?.digest ?? '') === digest);
  }

  private userEntry(file: string): Entry | undefined {
    // Windows code writes `#include "..\common\book.h"`.
    const normalized = path.posix.normalize(file.replaceAll('\\', '/'));
    // Clang asks Linux for the names of its descriptors. It would find this process's, which differ in every run.
    if (normalized.startsWith('/proc/')) return undefined;
    const overlay = this.overlays.get(normalized);
    if (overlay) return fileEntry(realPathOf(fromClangPath(normalized)), overlay);
    // The system resolves `..` after a symbolic link, which normalizing would get wrong.
    const entry = diskEntry(process.platform === 'win32' ? fromClangPath(file) : file);
    if (entry) return entry;
    const prefix = normalized.replace(/\/?$/, '/');
    const holdsOverlay = [...this.overlays.keys()].some((other) => other.startsWith(prefix));
    return holdsOverlay ? folderEntry(normalized) : diskEntry(fromClangPath(normalized));
  }
}

function bundledEntry(file: string): Entry | undefined {
  const { files, folders } = bundledHeaders();
  const identity = path.posix.resolve(file);
  if (isMounted(identity)) return mountedEntry(identity);
  const found = files.get(identity);
  if (found) return { kind: 'file', identity, ...found };
  return folders.has(identity) ? folderEntry(identity) : undefined;
}

function mountedEntry(file: string): Entry | undefined {
  const real = unmounted(file);
  const entry = real === undefined ? undefined : diskEntry(fromClangPath(real), adapted);
  // Clang would drop the real folder from its search as a duplicate, and the user's other headers with it.
  return entry?.kind === 'folder' ? folderEntry(file) : entry;
}

function diskEntry(file: string, change = (text: string) => text): Entry | undefined {
  try {
    const stats = fs.statSync(file, { throwIfNoEntry: false });
    if (stats?.isDirectory()) return folderEntry(fs.realpathSync.native(file));
    // Reading a device or a pipe might never end.
    if (!stats?.isFile()) return undefined;
    return fileEntry(fs.realpathSync.native(file), Buffer.from(change(decodeSource(fs.readFileSync(file)))));
  } catch {
    return undefined;
  }
}

function fileEntry(identity: string, bytes: Uint8Array): Entry {
  return { kind: 'file', identity, digest: digestOf(bytes), read: () => bytes };
}

function folderEntry(identity: string): Entry {
  return { kind: 'folder', identity, digest: 'folder', read: () => new Uint8Array() };
}
