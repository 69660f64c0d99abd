import path from 'node:path';
import { toClangPath } from '../common/paths';
import { HEADER_FOLDERS, languageArguments, macroArguments, PRELUDE, searchPaths, type Pass } from './arguments';
import { OWN_HEADERS } from './clang/bundled-headers';
import { FileView, type Dependencies, type MemoryFiles } from './clang/file-view';
import type { ClangRun, WorkerPool } from './clang/worker-pool';
import type { CompileRequest } from './requests';
import type { RunCache } from './run-cache';

/** What a pass reads before the user's file. */
export interface Preamble {
  args: string[];
  generated: MemoryFiles;
  dependencies: Dependencies;
}

const SOURCE = `${OWN_HEADERS}/warpscope/preamble.h`;
const PRECOMPILED = `${SOURCE}.pch`;
const KEPT_IN_MEMORY = 6;

/** The macros that configure bundled headers. The user's others apply after the preamble, so they share one. */
const CONFIGURING_MACRO = /^(_|NDEBUG|CUDA)/;

const BLANK = /(?:\s|\/\/(?:\\\r?\n|.)*|\/\*[^]*?\*\/)*/y;
const INCLUDE = /#[ \t]*include[ \t]*[<"]([\w./+-]+)[>"]/y;

/** The headers that a file includes before it says anything else. */
function leadingIncludes(text: string): string[] {
  const names: string[] = [];
  for (let position = 0; ; position = INCLUDE.lastIndex) {
    BLANK.lastIndex = position;
    BLANK.test(text);
    INCLUDE.lastIndex = BLANK.lastIndex;
    const include = INCLUDE.exec(text);
    if (!include) return names;
    names.push(include[1]);
  }
}

/** The leading includes up to the first that is the user's own, which may define macros that the later ones read. */
function leadingBundledIncludes(request: CompileRequest, files: FileView): string[] {
  const file = toClangPath(request.file);
  const userFolders = [path.posix.dirname(file), ...searchPaths(request.options, files).first];
  const foundIn = (folders: string[], name: string) =>
    folders.some((folder) => files.lookUp(`${folder}/${name}`)?.kind === 'file');
  const names = leadingIncludes(files.text(file) ?? '');
  const end = names.findIndex((name) => foundIn(userFolders, name) || !foundIn(HEADER_FOLDERS, name));
  return end < 0 ? names : names.slice(0, end);
}

/** C headers parse in no time. C++'s, which have no extension, take seconds. */
function isCostly(header: string): boolean {
  return !/\.h$|^c(assert|ctype|errno|float|limits|math|std[a-z]+|string|time)$/.test(header) || header.includes('++');
}

/**
 * Precompiles the prelude, and with it a file's leading includes. Precompiling takes longer than one plain compile, so
 * a list of includes earns it by coming up a second time.
 */
export class Preambles {
  private readonly recent = new Map<string, Promise<ClangRun>>();

  constructor(
    private readonly pool: WorkerPool,
    private readonly cache: RunCache,
  ) {}

  async choose(pass: Pass, request: CompileRequest, files: FileView): Promise<Preamble> {
    const prelude = pass === 'host' || pass === 'device' ? [PRELUDE] : [];
    const plain = { args: prelude.flatMap((file) => ['-include', file]), generated: new Map(), dependencies: {} };
    if (request.clangArguments) return plain;

    const { defines, undefines } = request.options;
    const configuring = (macros: readonly string[]) => macros.filter((macro) => CONFIGURING_MACRO.test(macro));
    const args = [
      ...languageArguments(pass, request.options),
      ...macroArguments({ defines: configuring(defines), undefines: configuring(undefines) }),
      ...['-emit-pch', '-fno-pch-timestamp', '-o', '-', SOURCE],
    ];
    const includes = leadingBundledIncludes(request, files);
    const worthwhile = includes.some(isCostly) && (await this.cache.seenBefore([...args, ...includes]));
    const headers = worthwhile ? [...prelude, ...includes] : prelude;
    if (headers.length === 0) return plain;

    const source = Buffer.from(headers.map((header) => `#include <${header}>\n`).join(''));
    const { outcome, output, dependencies } = await this.remembered(args, source);
    // The plain compile meets the same error and reports it at the user's line.
    if (outcome !== 'succeeded') return plain;
    const generated = new Map<string, Uint8Array>().set(SOURCE, source).set(PRECOMPILED, output);
    return { args: ['-include-pch', PRECOMPILED, '-fno-validate-pch'], generated, dependencies };
  }

  private remembered(args: string[], source: Buffer): Promise<ClangRun> {
    const key = JSON.stringify([args, source.toString()]);
    const run = this.recent.get(key) ?? this.precompile(args, source);
    this.recent.delete(key);
    this.recent.set(key, run);
    for (const old of [...this.recent.keys()].slice(0, -KEPT_IN_MEMORY)) this.recent.delete(old);
    return run;
  }

  private async precompile(args: string[], source: Buffer): Promise<ClangRun> {
    const key = [...args, source.toString()];
    let run = await this.cache.get(key, new FileView());
    if (!run) {
      run = await this.pool.run({ args, overlays: new Map(), generated: new Map([[SOURCE, source]]) });
      await this.cache.set(key, run);
    }
    // Shared memory reaches a worker without a copy.
    const output = new Uint8Array(new SharedArrayBuffer(run.output.length));
    output.set(run.output);
    return { ...run, output };
  }
}
