import { hasError } from '../common/findings';
import { toClangPath } from '../common/paths';
import { readSource } from '../common/source';
import { fileArguments, passesOf, type Pass } from './arguments';
import { defaultCacheFolder, DiskCache } from './cache';
import { FileView, type MemoryFiles } from './clang/file-view';
import { WorkerPool, type ClangRun } from './clang/worker-pool';
import { findingsOf } from './findings';
import { Preambles } from './precompiled';
import type { CompileRequest, CompileResult } from './requests';
import { RunCache } from './run-cache';

export interface CompilerSettings {
  cacheFolder?: string;
  /** How long one pass may take. */
  timeoutSeconds?: number;
}

/** The bundled Clang, run in worker threads behind a cache. Keep one for as long as there is more to compile. */
export class Compiler {
  private readonly pool: WorkerPool;
  private readonly cache: RunCache;
  private readonly preambles: Preambles;

  constructor({ cacheFolder = defaultCacheFolder(), timeoutSeconds = 240 }: CompilerSettings = {}) {
    this.pool = new WorkerPool(timeoutSeconds);
    this.cache = new RunCache(new DiskCache(cacheFolder));
    this.preambles = new Preambles(this.pool, this.cache);
  }

  /** Rejects with an `InputError` where the file cannot be read, and with the signal's reason once that aborts. */
  async compile(request: CompileRequest, signal?: AbortSignal): Promise<CompileResult> {
    signal?.throwIfAborted();
    const texts = new Map(request.overlays);
    // Read here, so that both passes see the same text.
    if (!texts.has(request.file)) texts.set(request.file, readSource(request.file));
    const overlays = new Map([...texts].map(([file, text]) => [toClangPath(file), new TextEncoder().encode(text)]));
    const files = new FileView(overlays);

    const runs = await Promise.all(
      passesOf(request.file).map((pass) => this.runPass(pass, request, { files, overlays }, signal)),
    );
    signal?.throwIfAborted();
    const findings = findingsOf(runs, request, files);
    if (request.output !== 'ir' || hasError(findings)) return { findings };
    const [host, device] = runs.map((run) => new TextDecoder().decode(run.output));
    return device === undefined ? { findings, host } : { findings, host, device };
  }

  /** Stops the workers. Compiles that are under way reject. */
  dispose(): void {
    this.pool.dispose();
  }

  private async runPass(
    pass: Pass,
    request: CompileRequest,
    { files, overlays }: { files: FileView; overlays: MemoryFiles },
    signal?: AbortSignal,
  ): Promise<ClangRun> {
    const args = fileArguments(pass, request, files);
    const key = [...args, files.lookUp(toClangPath(request.file))?.digest ?? ''];
    const cached = await this.cache.get(key, files);
    if (cached) return cached;

    const { generated, ...preamble } = await this.preambles.choose(pass, request, files);
    const run = await this.pool.run({ args: [...preamble.args, ...args], overlays, generated }, signal);
    await this.cache.set(key, { ...run, dependencies: { ...preamble.dependencies, ...run.dependencies } });
    return run;
  }
}
