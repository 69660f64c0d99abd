// Shows Clang the user's copy of Thrust, CUB and libcu++ among the bundled headers. Nothing there counts as the user's
// code, and the folder's other headers, which may be a whole toolkit's or the system's, stay out of sight.
import fs from 'node:fs';
import { fromClangPath } from '../../common/paths';
import { BUNDLED_ROOT } from '../requests';

const CCCL_MOUNTS = `${BUNDLED_ROOT}cccl/`;

/** The folders that the three libraries consist of. */
const OWN_FOLDERS = /^(\/(thrust|cub|cuda|nv)(\/.*)?)?$/;

/** Both are Clang's paths. The mount holds the folder's path as one part, so a worker needs no table to go back. */
export function mountOf(folder: string): string {
  return CCCL_MOUNTS + encodeURIComponent(folder);
}

export const isMounted = (file: string): boolean => file.startsWith(CCCL_MOUNTS);

/** The real path behind one in a mount, if it belongs to the libraries. */
export function unmounted(file: string): string | undefined {
  const [, folder, rest] = /^([^/]+)(.*)$/s.exec(file.slice(CCCL_MOUNTS.length)) ?? [];
  if (!folder || !OWN_FOLDERS.test(rest)) return undefined;
  const real = decodeURIComponent(folder);
  // Beside a copy of Thrust or CUB alone, a folder named `cuda` is the project's own.
  const isProjects = /^\/(cuda|nv)\b/.test(rest) && !fs.existsSync(fromClangPath(`${real}/cuda/std`));
  return isProjects ? undefined : real + rest;
}

/** For every compile that can see a mount. The bundled NVTX has only the C interface, and no profiler listens. */
export function mountArguments(folders: readonly string[]): string[] {
  if (folders.length === 0) return [];
  return [
    '-DCCCL_DISABLE_NVTX',
    // For a mount that has to come before a folder of the user's, and so cannot be a system folder.
    ...['thrust/', 'cub/', 'cuda/std/', 'cuda/__', 'nv/'].map((prefix) => `--system-header-prefix=${prefix}`),
    ...folders.map((folder) => `-fmacro-prefix-map=${mountOf(folder)}=${folder}`),
  ];
}
