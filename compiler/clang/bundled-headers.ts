import fs from 'node:fs';
import path from 'node:path';
import { distPath } from '../../common/installation';
import { BUNDLED_ROOT } from '../requests';

/** The headers that come with Clang: its own, libc++ and musl. They change only with `clangVersion`. */
export const SYSTEM_HEADERS = `${BUNDLED_ROOT}system`;
/** compiler/include. */
export const OWN_HEADERS = `${BUNDLED_ROOT}include`;

interface PackIndex {
  version: string;
  files: Record<string, [offset: number, size: number, digest: string]>;
}

export interface BundledFile {
  digest: string;
  read(): Uint8Array;
}

export interface BundledHeaders {
  clangVersion: string;
  files: ReadonlyMap<string, BundledFile>;
  folders: ReadonlySet<string>;
}

let loaded: BundledHeaders | undefined;

export function bundledHeaders(): BundledHeaders {
  if (loaded) return loaded;
  const files = new Map<string, BundledFile>();
  const clangVersion = addPack('system', files);
  addPack('include', files);
  const folders = new Set<string>();
  for (const file of files.keys()) {
    for (let up = path.posix.dirname(file); up !== '/' && !folders.has(up); up = path.posix.dirname(up)) {
      folders.add(up);
    }
  }
  return (loaded = { clangVersion, files, folders });
}

function addPack(name: string, files: Map<string, BundledFile>): string {
  const index: PackIndex = JSON.parse(fs.readFileSync(distPath('clang', `${name}.json`), 'utf8'));
  let data: Buffer | undefined;
  for (const [file, [offset, size, digest]] of Object.entries(index.files)) {
    const read = () => (data ??= fs.readFileSync(distPath('clang', `${name}.bin`))).subarray(offset, offset + size);
    files.set(BUNDLED_ROOT + file, { digest, read });
  }
  return index.version;
}
