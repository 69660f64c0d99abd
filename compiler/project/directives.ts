// Follows a file's includes without Clang, through every branch of every #if.
import path from 'node:path';
import type { BuildOptions } from '../../common/build/build-options';
import { toClangPath } from '../../common/paths';
import { HEADER_FOLDERS, searchPaths } from '../arguments';
import type { FileView } from '../clang/file-view';
import { codeOf, type SourcePoint } from '../nvcc/source-points';
import { BUNDLED_ROOT } from '../requests';

/** Its offset is that of its keyword. */
export interface Directive extends SourcePoint {
  keyword: string;
  /** What follows the keyword, without comments and literals. */
  rest: string;
  end: number;
  /** Whether an `#if` other than an include guard stands around it, or around an include that leads to it. */
  isConditional: boolean;
  isGuard: boolean;
  /** For an include that is not found, the header's name. */
  missing?: string;
  /** For an include, the user's file that it is the first to read. */
  opens?: string;
  /** For an include of a header that is not the user's, its name and where it is. */
  library?: { name: string; file: string };
}

export const DIRECTIVE = /^([ \t]*#[ \t]*)(\w*)((?:\\\r?\n|.)*)/gm;
const GUARD =
  /^\s*(?:#\s*pragma.*\s*)*#\s*(?:ifndef\s+|if\s*!\s*defined[\s(]+)(\w+)[ \t)]*\s+#\s*define\s+\1\b[ \t]*1?[ \t]*\r?\n(?!\s*#\s*endif)/;

/**
 * The directives of a file and of the user's headers, in the order of reading. Each header is read once. `marked`
 * names the missing headers whose includes have been turned into warnings.
 */
export function directivesOf(
  mainFile: string,
  options: BuildOptions,
  files: FileView,
  marked: ReadonlySet<string> = new Set(),
): Directive[] {
  const { first, last } = searchPaths(mainFile, options, files);
  const folders = [...first, ...HEADER_FOLDERS, ...last];
  const find = (name: string, own: string[]): string | undefined =>
    (name.startsWith('/') ? [''] : [...own, ...folders])
      .map((folder) => `${folder}/${name}`)
      .find((file) => files.lookUp(file)?.kind === 'file');
  const isSystems = (file: string): boolean =>
    file.startsWith(BUNDLED_ROOT) || last.some((folder) => file.startsWith(`${folder}/`));
  const directives: Directive[] = [];
  const seen = new Set<string | undefined>();
  const isNew = (file: string): boolean => !isSystems(file) && !seen.has(files.lookUp(file)?.identity);

  const read = (found: string, underCondition: boolean): void => {
    seen.add(files.lookUp(found)?.identity);
    const [file, text] = [path.posix.normalize(found.replaceAll('\\', '/')), files.text(found) ?? ''];
    const code = codeOf(text);
    const guardEnd = GUARD.exec(code)?.[0].length ?? 0;
    const open: boolean[] = [];
    for (const { 0: whole, 1: hash, 2: keyword, 3: rest, index } of code.matchAll(DIRECTIVE)) {
      const [offset, end] = [index + hash.length, index + whole.length];
      const isConditional = underCondition || open.includes(true);
      const isGuard = index < guardEnd;
      const directive: Directive = { file, text, offset, end, keyword, rest, isConditional, isGuard };
      directives.push(directive);
      if (keyword.startsWith('if')) open.push(!isGuard);
      if (keyword === 'endif') open.pop();
      const [, quoted, angled] = /^(?:include|warning)\s*(?:"(.+?)"|<(.+?)>)/.exec(text.slice(offset, end)) ?? [];
      if (keyword === 'include' ? !quoted && !angled : !marked.has(quoted ?? angled)) continue;
      const header = find(quoted ?? angled, quoted ? [path.posix.dirname(found)] : []);
      if (!header) directive.missing = quoted ?? angled;
      else if (isSystems(header)) directive.library = { name: quoted ?? angled, file: header };
      else if (isNew(header)) {
        directive.opens = path.posix.normalize(header);
        read(header, isConditional);
      }
    }
  };
  for (const forced of options.forcedIncludes ?? []) {
    const header = find(toClangPath(forced), []);
    if (header && isNew(header)) read(header, false);
  }
  read(toClangPath(mainFile), false);
  return directives;
}
