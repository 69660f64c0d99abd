import path from 'node:path';
import { toClangPath } from '../common/paths';
import { readSource } from '../common/source';
import { digestOf, FileView, type Dependencies } from './clang/file-view';
import type { ClangRun } from './clang/worker-pool';
import type { ClangDiagnostic } from './diagnostics';
import { judgeLimits, type LimitVerdict } from './limits';
import { remediesFor } from './nvcc/accommodations';
import { ALLOW_HOST_CALLS, disableLaunches } from './nvcc/host-calls';
import { isLibraryHeader } from './nvcc/libraries';
import { applyEdits, type Edit, type SourcePoint } from './nvcc/source-points';
import { visualStudioHeadersFor } from './nvcc/visual-studio';
import { markMissingIncludes } from './partial/absences';
import { directivesOf } from './project/directives';
import { BUNDLED_ROOT, type CompileRequest } from './requests';

export interface PassResult {
  run: ClangRun;
  diagnostics: ClangDiagnostic[];
}

const encode = (text: string) => new TextEncoder().encode(text);

/** One try at a file: the request and the text that Clang is to read for it. */
export class Attempt {
  readonly files: FileView;
  private verdict?: LimitVerdict;

  private constructor(
    readonly request: CompileRequest,
    readonly overlays: ReadonlyMap<string, Uint8Array>,
    /** Tells this attempt from the others in the cache. */
    readonly key: string,
    /** The headers that are not found, and whose includes Clang therefore reads as warnings. */
    readonly marked: ReadonlySet<string> = new Set(),
  ) {
    this.files = new FileView(overlays);
  }

  static first(request: CompileRequest): Attempt {
    // Read here, so that both passes see the same text.
    const source = request.overlays?.get(request.file) ?? readSource(request.file);
    const texts = [...new Map(request.overlays).set(request.file, source)];
    return new Attempt(
      request,
      new Map(texts.map(([file, text]) => [toClangPath(file), encode(text)])),
      digestOf(source),
    );
  }

  /** The attempt in which Clang goes on past a missing header. */
  passingMissingHeaders(): Attempt {
    const directives = directivesOf(this.request.file, this.request.options, this.files);
    const marked = new Set(directives.flatMap(({ missing }) => missing ?? []));
    if (marked.size === 0) return this;
    const { request, overlays, key } = this.changed({}, markMissingIncludes(directives));
    return new Attempt(request, overlays, key, marked);
  }

  /** The user's files that these runs read, as Clang's paths. */
  userFilesIn(results: readonly PassResult[]): string[] {
    const sources = results.flatMap(({ run }) => this.sourcesIn(run.dependencies)).filter(({ text }) => text);
    return [...new Set(sources.map(({ file }) => file))];
  }

  /** The next attempt, where some of these errors are things that nvcc accepts. */
  accommodating(results: readonly PassResult[]): Attempt | undefined {
    const diagnostics = results.flatMap((result) => result.diagnostics);
    const changeable = () => this.changeableIn(Object.assign({}, ...results.map(({ run }) => run.dependencies)));
    const { addedHeaders: earlier = [] } = this.request;
    const added = visualStudioHeadersFor(diagnostics, this.files, changeable).filter((each) => !earlier.includes(each));
    if (added.length > 0) return this.changed({ addedHeaders: [...earlier, ...added] }, []);

    const errors = diagnostics.filter(({ severity }) => severity === 'error');
    if (errors.length === 0) return undefined;
    const remedies = remediesFor(errors, this.request, this.files, changeable());
    const { options } = this.request;
    const defines = [
      ...new Set([...options.defines, ...remedies.flatMap((remedy) => ('define' in remedy ? remedy.define : []))]),
    ];
    const edits = remedies.filter((remedy): remedy is Edit => 'file' in remedy);
    if (edits.length === 0 && defines.every((define) => options.defines.includes(define))) return undefined;

    return this.changed({ options: { ...options, defines } }, edits);
  }

  /** The attempt that lets device code name host functions. `read` is what this one read. */
  allowingHostCalls(read: Dependencies): Attempt {
    const edits = this.changeableIn(read).flatMap(disableLaunches);
    return this.changed({ clangArguments: [ALLOW_HOST_CALLS] }, edits);
  }

  /** Whether a limit on sources keeps this attempt from Clang. */
  get limits(): LimitVerdict {
    return (this.verdict ??= judgeLimits(this.request, this.files));
  }

  private changeableIn(read: Dependencies): SourcePoint[] {
    const { file: main, options } = this.request;
    return this.sourcesIn(read).filter(({ file, text }) => text && !isLibraryHeader(file, main, options, this.files));
  }

  private sourcesIn(read: Dependencies): SourcePoint[] {
    const userFiles = Object.keys(read).filter((file) => !file.startsWith(BUNDLED_ROOT));
    return userFiles.map((file) => ({
      file: path.posix.normalize(file),
      text: this.files.text(file) ?? '',
      offset: 0,
    }));
  }

  changed(changes: Partial<CompileRequest>, edits: readonly Edit[]): Attempt {
    const overlays = new Map(this.overlays);
    for (const file of new Set(edits.map((edit) => edit.file))) {
      const own = edits.filter((edit) => edit.file === file);
      overlays.set(file, encode(applyEdits(this.files.text(file) ?? '', own)));
    }
    return new Attempt(
      { ...this.request, ...changes },
      overlays,
      digestOf(JSON.stringify([this.key, edits])),
      this.marked,
    );
  }
}
