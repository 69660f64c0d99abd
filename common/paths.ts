// All that depends on how a system spells its paths.
import fs from 'node:fs';
import path from 'node:path';

/** Clang runs on a POSIX file system, where `C:\a\b` is `/C:/a/b` and `\\server\share` is `/UNC:/server/share`. */
export function toClangPath(file: string, platform: string = process.platform): string {
  if (platform !== 'win32') return file;
  const slashed = file.replaceAll('\\', '/');
  return slashed.startsWith('//') ? `/UNC:${slashed.slice(1)}` : slashed.replace(/^[a-z]:/i, '/$&');
}

/** The native, normalized path for one in Clang's messages or debug information. Bundled paths keep their slashes. */
export function fromClangPath(file: string, platform: string = process.platform): string {
  if (platform !== 'win32') return path.posix.normalize(file);
  // Clang takes `#include "C:\a.h"` for a relative path and appends it to a folder, so the last drive counts.
  const drive = /^.*\/([a-z]|UNC):(?=[/\\]|$)(.*)$/is.exec(file);
  if (!drive) return path.posix.normalize(file);
  const [, name, rest] = drive;
  return path.win32.normalize(name === 'UNC' ? `/${rest}` : `${name}:${rest || '/'}`);
}

/**
 * The same for all spellings of one absolute path. Windows and macOS ignore case by default, and an editor, a build system
 * and an `#include` may each have their own, for a drive letter too.
 */
export function pathKey(file: string, platform: string = process.platform): string {
  if (platform === 'win32') return file.replaceAll('/', '\\').toLowerCase();
  return platform === 'darwin' ? file.normalize().toLowerCase() : file;
}

export function isSamePath(one: string, other: string, platform: string = process.platform): boolean {
  return pathKey(one, platform) === pathKey(other, platform);
}

/** With links followed, where the file exists. */
export function realPathOf(file: string): string {
  try {
    return fs.realpathSync.native(file);
  } catch {
    return file;
  }
}

const separatorOn = (platform: string): string => (platform === 'win32' ? '\\' : '/');

/** The first of the names that exists in the file's folder, or else in the nearest above it. */
export function nearestFile(file: string, names: readonly string[]): string | undefined {
  for (let folder = path.dirname(path.resolve(file)); ; folder = path.dirname(folder)) {
    const found = names.map((name) => path.join(folder, name)).find((candidate) => fs.existsSync(candidate));
    if (found || folder === path.dirname(folder)) return found;
  }
}

/** How many leading parts two absolute paths share. */
export function commonDepth(one: string, other: string, platform: string = process.platform): number {
  const [ones, others] = [one, other].map((file) => pathKey(file, platform).split(separatorOn(platform)));
  const differing = ones.findIndex((part, index) => part !== others[index]);
  return differing < 0 ? ones.length : differing;
}

export function isUnder(file: string, folder: string, platform: string = process.platform): boolean {
  const [key, separator] = [pathKey(folder, platform), separatorOn(platform)];
  return pathKey(file, platform).startsWith(key.endsWith(separator) ? key : key + separator);
}
