// Chooses what to precompile for a file that uses Thrust, CUB or libcu++, whose headers take longer than all else.
import { macroArguments, searchPaths } from '../arguments';
import type { FileView } from '../clang/file-view';
import { directivesOf } from '../project/directives';
import { BUNDLED_ROOT, type CompileRequest } from '../requests';
import { isMounted, mountArguments, mountOf } from './mounts';

const OWN_MACRO = /^_*(THRUST|CUB|CCCL|LIBCUDACXX)_/;
/** These change the bundled headers, which the libraries include. */
const OTHER_MACRO = /^(NDEBUG$|_LIBCPP_|_*CUDA_(NO|API)_)/;

/** Each brings most of the three libraries. Precompiled alone, it serves other files too, and outlasts a new include. */
const WIDE_HEADERS = ['thrust/device_vector.h', 'cub/cub.cuh'];

/**
 * The libraries' headers that the file is sure to include, directly or not, with the macros that configure them and the
 * standard headers among them. The list ends where the preprocessor alone could tell how they are configured.
 */
export function ccclPreambleOf(
  { file, options }: CompileRequest,
  files: FileView,
): { args: string[]; lines: string[] } | undefined {
  const [macros, headers] = [new Map<string, string>(), new Set<string>()];
  let usesCccl = false;
  for (const { keyword, rest, text, offset, end, isGuard, isConditional, library } of directivesOf(
    file,
    options,
    files,
  )) {
    const macro = (/^(define|undef)$/.test(keyword) && !isGuard && /\w+/.exec(rest)?.[0]) || '';
    if (OWN_MACRO.test(macro) || OTHER_MACRO.test(macro)) {
      // Only a number, a word of the libraries or nothing is sure to mean the same ahead of the user's other macros.
      const isPlain =
        !/["']/.test(text.slice(offset, end)) && /^\s*\w+\s*(\s(\d+|_*(THRUST|CUB|CCCL)_\w+)\s*)?$/.test(rest);
      if (usesCccl || isConditional || keyword === 'undef' || !isPlain) break;
      macros.set(macro, `#define ${rest.trim()}`);
    }
    if (isConditional || !library?.file.startsWith(BUNDLED_ROOT)) continue;
    const isCccl = isMounted(library.file);
    usesCccl ||= isCccl;
    // A C header takes no time, and some are meant to be read again.
    if (isCccl || !/\.|^cassert$/.test(library.name)) headers.add(library.name);
  }
  if (!usesCccl) return undefined;
  const { cccl } = searchPaths(file, options, files);
  const own = (given: readonly string[]) => given.filter((macro) => OWN_MACRO.test(macro));
  const args = [
    ...macroArguments({ defines: own(options.defines), undefines: own(options.undefines) }),
    ...cccl.flatMap((folder) => ['-isystem', mountOf(folder)]),
    ...mountArguments(cccl),
  ];
  const wide = WIDE_HEADERS.filter((header) => headers.has(header));
  // The file defines its macros again where it means them to begin.
  const undefinitions = [...macros.keys()].map((macro) => `#undef ${macro}`);
  return { args, lines: [...macros.values(), ...(wide.length > 0 ? wide : headers), ...undefinitions] };
}
