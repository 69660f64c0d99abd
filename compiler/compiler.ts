import { hasError } from '../common/findings';
import { distPath } from '../common/installation';
import { fileArguments, passesOf, type Pass } from './arguments';
import { Attempt, type PassResult } from './attempt';
import { defaultCacheFolder, DiskCache } from './cache';
import { unfinished, WorkerPool, type ClangJob } from './clang/worker-pool';
import { parseDiagnostics, type ClangDiagnostic } from './diagnostics';
import { limitMetInPreprocessing } from './limits';
import { isHostUseInSharedFunction, isUnevaluatedHostCall } from './nvcc/host-calls';
import { Tolerance } from './partial/tolerance';
import { Preambles } from './precompiled';
import type { CompileRequest, CompileResult } from './requests';
import { RunCache } from './run-cache';

export interface CompilerSettings {
  cacheFolder?: string;
  /** How long one pass may take. */
  timeoutSeconds?: number;
  /** Whether the same files will be compiled again and again, as in an editor. */
  expectsRepeats?: boolean;
}

/** One accommodation can uncover the need for another. */
const MOST_ATTEMPTS = 5;
/** What is left out can make other code fail, and Clang keeps some errors back until the rest are gone. */
const MOST_ROUNDS = 6;

/** Every error counts where code is left out or doubted. With a header absent, a guess at a misspelt name misleads. */
function errorArguments({ marked, request }: Attempt): string[] {
  if (marked.size > 0) return ['-ferror-limit', '0', '-fno-spell-checking'];
  return request.leavesOut === 'errors' ? ['-ferror-limit', '0'] : [];
}

const isError = ({ severity }: ClangDiagnostic) => severity === 'error';

/** The bundled Clang, run in worker threads behind a cache. Keep one for as long as there is more to compile. */
export class Compiler {
  private readonly pool: WorkerPool;
  private readonly cache: RunCache;
  private readonly preambles: Preambles;

  constructor({ cacheFolder = defaultCacheFolder(), timeoutSeconds = 240, expectsRepeats }: CompilerSettings = {}) {
    this.pool = new WorkerPool(timeoutSeconds);
    this.cache = new RunCache(new DiskCache(cacheFolder), new DiskCache(distPath('clang', 'cache')));
    this.preambles = new Preambles(this.pool, this.cache, expectsRepeats);
  }

  /** Rejects with an `InputError` where the file cannot be read, and with the signal's reason once that aborts. */
  async compile(request: CompileRequest, signal?: AbortSignal): Promise<CompileResult> {
    const passes: Pass[] = request.deviceOnly ? ['device'] : passesOf(request);
    const tolerance = new Tolerance();
    let attempt = Attempt.first(request);
    if (request.output === 'findings' || request.leavesOut) attempt = attempt.passingMissingHeaders();
    for (let round = 1; ; round++) {
      const accommodated = await this.accommodate(passes, attempt, signal);
      const results = await this.allowHostCalls(passes, accommodated.results, accommodated.attempt, signal);
      const next = tolerance.judge(accommodated.attempt, results, round < MOST_ROUNDS);
      if (!(next instanceof Attempt)) return withOutput(next, passes, results, request);
      attempt = next;
    }
  }

  /** Stops the workers. Compiles that are under way reject. */
  dispose(): void {
    this.pool.dispose();
  }

  private async accommodate(
    passes: Pass[],
    first: Attempt,
    signal?: AbortSignal,
  ): Promise<{ attempt: Attempt; results: PassResult[] }> {
    for (let [attempt, count] = [first, 1]; ; count++) {
      const results = await Promise.all(passes.map((pass) => this.runPass(pass, attempt, signal)));
      const next = count < MOST_ATTEMPTS && attempt.accommodating(results);
      if (!next) return { attempt, results };
      attempt = next;
    }
  }

  /** Where the only errors are uses of host functions that nvcc lets pass, the device's code comes from a laxer run. */
  private async allowHostCalls(
    passes: Pass[],
    results: PassResult[],
    attempt: Attempt,
    signal?: AbortSignal,
  ): Promise<PassResult[]> {
    const kept = results.map(({ run, diagnostics }) => ({
      run,
      diagnostics: diagnostics.filter((diagnostic) => !isUnevaluatedHostCall(diagnostic, attempt.files)),
    }));
    const device = passes.indexOf('device');
    const failed = results.some(({ run }) => run.outcome === 'failed');
    const tolerable = kept.every(({ diagnostics }) => diagnostics.filter(isError).every(isHostUseInSharedFunction));
    if (attempt.request.output !== 'ir' || device < 0 || !failed || !tolerable) return kept;
    // The laxer run has no launches, and relocatable device code may need them.
    if (attempt.request.options.rdc) return results;

    const lax = attempt.allowingHostCalls(results[device].run.dependencies);
    const runs = await Promise.all(
      passes.map((pass, index) => {
        if (results[index].run.outcome === 'succeeded') return results[index];
        return this.runPass(pass, pass === 'device' ? lax : attempt.allowingHostCalls({}), signal);
      }),
    );
    if (runs.some(({ run }) => run.outcome !== 'succeeded')) return results;
    return runs.map(({ run }, index) => ({
      run,
      diagnostics: kept[index].diagnostics.map((diagnostic) => ({ ...diagnostic, severity: 'warning' })),
    }));
  }

  private async runPass(pass: Pass, attempt: Attempt, signal?: AbortSignal): Promise<PassResult> {
    const { request, overlays, files } = attempt;
    const args = [...fileArguments(pass, request, files), ...errorArguments(attempt)];
    const key = [...args, attempt.key];
    signal?.throwIfAborted();
    let run = await this.cache.get(key, files);
    if (!run && attempt.limits.met) run = unfinished('refused', attempt.limits.met);
    if (!run) {
      const { generated, ...preamble } = await unlessAborted(this.preambles.choose(pass, attempt, signal), signal);
      const job = { args: [...preamble.args, ...args], overlays, generated };
      const start = (each: ClangJob) => this.pool.run(each, signal);
      const met = attempt.limits.isInDoubt && (await limitMetInPreprocessing(job, files, start));
      run = met ? unfinished('refused', met) : await start(job);
      run.dependencies = { ...preamble.dependencies, ...run.dependencies };
      await this.cache.set(key, run);
    }
    signal?.throwIfAborted();
    return { run, diagnostics: parseDiagnostics(run.messages) };
  }
}

function withOutput(
  result: CompileResult,
  passes: Pass[],
  results: PassResult[],
  { output }: CompileRequest,
): CompileResult {
  if (output === 'findings' || hasError(result.findings)) return result;
  for (const [index, { run }] of results.entries()) {
    result[passes[index] === 'device' ? 'device' : 'host'] = new TextDecoder().decode(run.output);
  }
  return result;
}

/** For work that others share, and that so goes on. */
function unlessAborted<T>(work: Promise<T>, signal?: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal?.reason);
    signal?.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', abort));
  });
}
