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
