import path from 'node:path';
import type { BuildOptions } from '../../common/build/build-options';
import { toClangPath } from '../../common/paths';
import { searchPaths } from '../arguments';
import type { FileView } from '../clang/file-view';
import { BUNDLED_ROOT } from '../requests';
import { codeOf } from './source-points';

const LIBRARY_FOLDER =
  /(^|\/)(thrust|cub|cuda\/(std|__\w+)|cutlass|cute|Eigen|boost|glm|ATen|c10|(site|dist)-packages)\/|^(\.\.\/)+usr\/(local\/)?include\//;
const SYSTEM_HEADER = /^[ \t]*#[ \t]*pragma[ \t]+(GCC|clang)[ \t]+system_header\b/m;

/** Whether a file is a library's header. No remedy changes one, since nothing is known of how the rest of it uses a name. */
export function isLibraryHeader(file: string, mainFile: string, options: BuildOptions, files: FileView): boolean {
  if (file.startsWith(BUNDLED_ROOT)) return true;
  const main = toClangPath(mainFile);
  if (file === main) return false;
  const folders = [
    ...(options.systemPaths ?? []).map((each) => toClangPath(each)),
    ...searchPaths(mainFile, options, files).last,
  ];
  if (folders.some((folder) => file.startsWith(`${folder}/`) && !main.startsWith(`${folder}/`))) return true;
  // From the program's folder, so that a project that is itself such a library keeps its remedies.
  if (LIBRARY_FOLDER.test(path.posix.relative(path.posix.dirname(main), file))) return true;
  const text = files.text(file) ?? '';
  return text.includes('system_header') && SYSTEM_HEADER.test(codeOf(text));
}
