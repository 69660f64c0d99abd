// The findings of linting the workspace. They are kept current from then on, without the files being open.
import fs from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { explainError } from '../../common/errors';
import { isSamePath } from '../../common/paths';
import { append } from '../model/memo';
import { checkAll, distinct, type Batch, type BatchRequest } from './batch';
import { limitation, type StaticFinding } from './detection';
import { isHeader, sourcesUnder } from './discovery';
import type { Project } from './project';

const PAUSE_MS = 1000;

/** A file that was compiled by itself, with what was found in it and in its headers. */
interface Root {
  sources: readonly string[];
  findings: StaticFinding[];
  hasMissingHeader: boolean;
}

/** With the editor's settings, as Lint Workspace and the compliance report do. */
export function checkInEditor(
  project: Project,
  request: Pick<BatchRequest, 'paths' | 'signal' | 'onProgress' | 'onChecked'>,
): Promise<Batch> {
  return checkAll(project.checker, {
    ...request,
    overrides: {},
    overridesFor: (file) => project.settingsOf(file).overrides,
    usesCompiler: true,
    simulates: (file) => project.settingsOf(file).triesKernels,
  });
}

export class WorkspaceFindings {
  private readonly roots = new Map<string, Root>();
  /** The roots that have findings in each file. */
  private rootsByFile?: Map<string, string[]>;
  private readonly stale = new Set<string>();
  private checking?: { root: string; cancellation: AbortController };

  constructor(
    private readonly project: Project,
    private readonly isOpen: (file: string) => boolean,
    private readonly announce: (files: readonly string[]) => void,
  ) {}

  /** An open document reports for itself and its headers. What is kept here shows again once it is closed. */
  findingsIn(file: string): StaticFinding[] {
    if (this.isOpen(file)) return [];
    if (!this.rootsByFile) {
      this.rootsByFile = new Map();
      for (const root of this.roots.keys()) for (const each of this.shownIn(root)) append(this.rootsByFile, each, root);
    }
    const all = (this.rootsByFile.get(file) ?? [])
      .filter((root) => !this.isOpen(root))
      .flatMap((root) => this.roots.get(root)?.findings.filter((finding) => finding.file === file) ?? []);
    return distinct(all, (finding) => finding);
  }

  /** Each file's findings show as soon as it is done, and stay if the rest is cancelled. */
  async lint(request: Pick<BatchRequest, 'paths' | 'signal' | 'onProgress'>): Promise<Batch> {
    const batch = await this.check(request);
    const checked = new Set(batch.analyses.map(({ file }) => file));
    for (const root of [...this.roots.keys()]) if (!checked.has(root)) this.set(root, undefined);
    return batch;
  }

  /** The files in which checking this one has found something. */
  shownIn(root: string): Set<string> {
    return new Set(this.roots.get(root)?.findings.map(({ file }) => file));
  }

  /** The findings in the file no longer have their places. Those in other files stay until they have been checked again. */
  textChanged(file: string): void {
    for (const [name, root] of this.roots) {
      if (!root.sources.some((each) => isSamePath(each, file))) continue;
      this.markStale(name);
      const findings = root.findings.filter((finding) => finding.file !== file);
      if (findings.length < root.findings.length) this.set(name, { ...root, findings });
    }
  }

  /** For files that are not open, which may also be new or gone. */
  changedOnDisk(files: readonly string[]): void {
    if (this.roots.size === 0 || files.length === 0) return;
    for (const file of files) this.textChanged(file);
    const known = new Set([...this.roots.values()].flatMap(({ sources }) => sources));
    const unknown = files.filter((file) => !known.has(file));
    if (unknown.some(isHeader))
      for (const [name, { hasMissingHeader }] of this.roots) if (hasMissingHeader) this.markStale(name);
    if (!unknown.every(isHeader)) {
      const sources = new Set(this.project.folders.flatMap((folder) => [...sourcesUnder(folder)]));
      for (const file of unknown) if (sources.has(file) && !isHeader(file)) this.markStale(file);
    }
    void this.catchUp();
  }

  settingsChanged(): void {
    for (const [name, root] of this.roots) {
      this.markStale(name);
      this.set(name, { ...root, findings: [] });
    }
    void this.catchUp();
  }

  /** Checks, one at a time, the roots that are stale and closed. */
  async catchUp(): Promise<void> {
    const root = [...this.stale].find((each) => !this.isOpen(each));
    if (this.checking || root === undefined) return;
    const cancellation = new AbortController();
    this.checking = { root, cancellation };
    this.stale.delete(root);
    try {
      if (fs.existsSync(root)) await this.check({ paths: [root], signal: cancellation.signal });
      else this.set(root, undefined);
    } catch (error) {
      const findings = [limitation(root, `this file could not be checked again (${explainError(error)})`, 'rules')];
      if (!cancellation.signal.aborted) this.set(root, { sources: [root], findings, hasMissingHeader: true });
    }
    // The user may be typing in one of its headers.
    if (cancellation.signal.aborted) await delay(PAUSE_MS, undefined, { ref: false });
    this.checking = undefined;
    void this.catchUp();
  }

  dispose(): void {
    this.stale.clear();
    this.checking?.cancellation.abort();
  }

  private check(request: Pick<BatchRequest, 'paths' | 'signal' | 'onProgress'>): Promise<Batch> {
    return checkInEditor(this.project, {
      ...request,
      onChecked: ({ file, sources, hasMissingHeader }, findings) => {
        if (!request.signal?.aborted) this.set(file, { sources, findings, hasMissingHeader });
      },
    });
  }

  private markStale(root: string): void {
    this.stale.add(root);
    if (this.checking?.root === root) this.checking.cancellation.abort();
  }

  private set(name: string, root: Root | undefined): void {
    const before = this.shownIn(name);
    if (root) this.roots.set(name, root);
    else this.roots.delete(name);
    this.rootsByFile = undefined;
    this.announce([...before, ...this.shownIn(name)]);
  }
}
