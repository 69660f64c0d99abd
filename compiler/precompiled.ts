import path from 'node:path';
import { toClangPath } from '../common/paths';
import {
  fileArguments,
  HEADER_FOLDERS,
  languageArguments,
  macroArguments,
  PRELUDE,
  searchPaths,
  type Pass,
} from './arguments';
import type { Attempt } from './attempt';
import { ccclPreambleOf } from './cccl/preamble';
import { OWN_HEADERS } from './clang/bundled-headers';
import { FileView, type Dependencies, type MemoryFiles } from './clang/file-view';
import type { ClangJob, ClangRun, WorkerPool } from './clang/worker-pool';
import { directivesOf } from './project/directives';
import { BUNDLED_ROOT, type CompileRequest } from './requests';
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

/** A warning here stands for a missing header. */
const BLANK = /(?:\s|#warning .*|\/\/(?:\\\r?\n|.)*|\/\*[^]*?\*\/)*/y;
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
  if (request.options.forcedIncludes) return [];
  const file = toClangPath(request.file);
  const userFolders = [path.posix.dirname(file), ...searchPaths(request.file, request.options, files).first];
  const foundIn = (folders: string[], name: string) =>
    folders.some((folder) => files.lookUp(`${folder}/${name}`)?.kind === 'file');
  const names = leadingIncludes(files.text(file) ?? '');
  const end = names.findIndex((name) => foundIn(userFolders, name) || !foundIn(HEADER_FOLDERS, name));
  return end < 0 ? names : names.slice(0, end);
}

/** The widest first. Each brings much of C++'s library, and so outweighs whatever else a file includes. */
const TENSOR_HEADERS = [
  ...['extension', 'torch', 'script', 'all', 'types'].map((name) => `torch/${name}.h`),
  ...['ATen/ATen.h', 'ATen/cuda/CUDAContext.h'],
];

/** The headers of PyTorch that a file includes, directly or not, before it defines a configuring macro. */
function tensorHeadersOf({ file, options }: CompileRequest, files: FileView): { sure?: string; possible: string[] } {
  const [sure, possible] = [new Set<string>(), new Set<string>()];
  for (const { keyword, rest, text, offset, end, isGuard, isConditional, opens } of directivesOf(
    file,
    options,
    files,
  )) {
    const macro = /^(define|undef)$/.test(keyword) && !isGuard && /^\s*(\w+)\b(?!\()/.exec(rest)?.[1];
    if (macro && CONFIGURING_MACRO.test(macro)) break;
    const name = /^include\s*[<"](.+?)[>"]/.exec(text.slice(offset, end))?.[1] ?? '';
    // The user has a header of that name.
    if (opens && TENSOR_HEADERS.includes(name)) return { possible: [] };
    (isConditional ? possible : sure).add(name);
  }
  return {
    sure: TENSOR_HEADERS.find((name) => sure.has(name)),
    possible: TENSOR_HEADERS.filter((name) => possible.has(name)),
  };
}

/** C headers parse in no time. C++'s, which have no extension, take seconds, and so do PyTorch's, which include them. */
function isCostly(header: string): boolean {
  if (/^(torch|ATen|c10)\//.test(header)) return true;
  return !/\.h$|^c(assert|ctype|errno|float|limits|math|std[a-z]+|string|time)$/.test(header) || header.includes('++');
}

/** Clang looks whether /usr/include exists, and makes no use of it. A shipped header must suit every machine. */
function portable(run: ClangRun): ClangRun {
  const bundled = Object.entries(run.dependencies).filter(([file]) => file.startsWith(BUNDLED_ROOT));
  return { ...run, dependencies: Object.fromEntries(bundled) };
}

/** A precompiled header to be. */
class Recipe {
  readonly job: ClangJob;
  readonly key: string[];

  /** Each of `headers` is a header's name or a whole directive. */
  constructor(args: string[], headers: string[]) {
    const source = Buffer.from(
      headers.map((each) => (each.startsWith('#') ? `${each}\n` : `#include <${each}>\n`)).join(''),
    );
    this.job = { args, overlays: new Map(), generated: new Map([[SOURCE, source]]) };
    this.key = [...args, ...headers];
  }

  get id(): string {
    return JSON.stringify(this.key);
  }
}

/**
 * Precompiles the prelude, and with it a file's leading includes. Those take longer to precompile than to compile once,
 * so unless repeats are expected, that happens the second time that a list comes up.
 * PyTorch's header is precompiled alone and at once, since all extensions then share it.
 */
export class Preambles {
  private readonly recent = new Map<string, Promise<ClangRun>>();

  constructor(
    private readonly pool: WorkerPool,
    private readonly cache: RunCache,
    private readonly expectsRepeats = false,
  ) {}

  async choose(pass: Pass, attempt: Attempt, signal?: AbortSignal): Promise<Preamble> {
    const { request, files } = attempt;
    const prelude = pass === 'host' || pass === 'device' ? [PRELUDE] : [];
    const plain = { args: prelude.flatMap((file) => ['-include', file]), generated: new Map(), dependencies: {} };
    if (request.clangArguments && prelude.length === 0) return plain;

    const { defines, undefines } = request.options;
    const configuring = (macros: readonly string[]) => macros.filter((macro) => CONFIGURING_MACRO.test(macro));
    const args = [
      ...languageArguments(pass, request.options),
      ...macroArguments({ defines: configuring(defines), undefines: configuring(undefines) }),
      ...['-emit-pch', '-fpch-instantiate-templates', '-fno-pch-timestamp', '-o', '-', SOURCE],
    ];
    const includes = leadingBundledIncludes(request, files);
    const tensors = pass === 'c' ? undefined : await this.tensorHeaderOf(pass, attempt, plain.args, signal);
    const cccl = pass === 'c' ? undefined : ccclPreambleOf(request, files);
    const headers = tensors ? [tensors] : cccl ? [] : includes;
    const whole = new Recipe([...(cccl?.args ?? []), ...args], [...prelude, ...headers, ...(cccl?.lines ?? [])]);
    const worthwhile = !!(tensors ?? cccl) || (includes.some(isCostly) && (await this.isDue(whole)));
    if (!worthwhile && prelude.length === 0) return plain;

    const recipe = worthwhile ? whole : new Recipe(args, prelude);
    let run = await this.remembered(recipe);
    // Unlike the bundled headers, CCCL can be replaced while this process lives.
    if (cccl && !files.matches(run.dependencies) && this.recent.delete(recipe.id)) run = await this.remembered(recipe);
    const { outcome, output, dependencies } = run;
    // The plain compile meets the same error and reports it at the user's line.
    if (outcome !== 'succeeded') return plain;
    const generated = new Map(recipe.job.generated).set(PRECOMPILED, output);
    return { args: ['-include-pch', PRECOMPILED, '-fno-validate-pch'], generated, dependencies };
  }

  /** Only the preprocessor knows whether an `#if` holds, so it runs alone, with an `#error` in place of each header. */
  private async tensorHeaderOf(
    pass: Pass,
    { request, files, overlays }: Attempt,
    prelude: string[],
    signal?: AbortSignal,
  ): Promise<string | undefined> {
    const { sure, possible } = tensorHeadersOf(request, files);
    if (sure || possible.length === 0) return sure;
    const errorFor = (name: string) => `${name} is read`;
    const generated = new Map(
      TENSOR_HEADERS.map((name) => [`${OWN_HEADERS}/${name}`, Buffer.from(`#error ${errorFor(name)}\n`)]),
    );
    const args = [...prelude, ...fileArguments(pass, { ...request, output: 'preprocessed' }, files)];
    const { messages } = await this.pool.run({ args, overlays, generated }, signal);
    return possible.find((name) => messages.includes(errorFor(name)));
  }

  private async isDue({ id, key }: Recipe): Promise<boolean> {
    if (this.recent.has(id)) return true;
    return (await this.cache.seenBefore(key)) || this.expectsRepeats;
  }

  private remembered(recipe: Recipe): Promise<ClangRun> {
    const run = this.recent.get(recipe.id) ?? this.precompile(recipe);
    this.recent.delete(recipe.id);
    this.recent.set(recipe.id, run);
    for (const old of [...this.recent.keys()].slice(0, -KEPT_IN_MEMORY)) this.recent.delete(old);
    return run;
  }

  private async precompile({ key, job }: Recipe): Promise<ClangRun> {
    const run = await this.cache.share(key, async () => portable(await this.pool.run(job)));
    // Shared memory reaches a worker without a copy.
    const output = new Uint8Array(new SharedArrayBuffer(run.output.length));
    output.set(run.output);
    return { ...run, output };
  }
}
