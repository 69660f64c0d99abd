import { setImmediate as nextTurn } from 'node:timers/promises';
import { explainError } from '../../common/errors';
import { comparePlaces, type Finding } from '../../common/findings';
import { isSamePath } from '../../common/paths';
import type { TrialVerdict } from '../../common/trials';
import { SourceFile } from '../syntax/source-file';
import type { Analysis, Checker } from './checker';
import { limitation, type StaticFinding } from './detection';
import { isHeader, sourcesUnder } from './discovery';
import { findKernels, type FoundKernel } from './kernels';
import type { Project } from './project';
import type { Settings } from './settings';
import { carryOver, carryOverRuled } from './stale-findings';
import { withBarrierFixes } from './trials/barrier-fixes';
import type { TriedKernel } from './trials/trials';
import { WorkspaceFindings } from './workspace-findings';

interface OpenDocument {
  analysis: Analysis | undefined;
  /** Clang's, from the last open or save. */
  compiled: Finding[] | undefined;
  compiling: AbortController | undefined;
  /** What the trials of the last open or save found. */
  simulated: StaticFinding[];
  /** Those trials, until the next edit. They have their kernels once they have ended. */
  trials?: { launches: string; cancellation: AbortController; kernels?: TriedKernel[] };
  findings: StaticFinding[];
  /** The files that its findings were last published for. */
  shownIn: string[];
}

/** A larger workspace is indexed only this far. */
const MOST_INDEXED_FILES = 2000;

/** In characters, headers included. Above it, a keystroke has only the functions that bear on it checked at once. */
const SMALL_UNIT = 16_000;
/** After this long without a keystroke, the rest is checked too. */
const PAUSE_MS = 300;

const isSetting = (file: string): boolean => /\.(json|rsp)$/.test(file);

/** Keeps the findings of an editor's open documents current. It knows no protocol. */
export class Session {
  private readonly documents = new Map<string, OpenDocument>();
  /** The documents to check again, and whether Clang is to run too. */
  private readonly due = new Map<string, boolean>();
  /** The files that were typed in since the last turn, with the text that they had. */
  private readonly edited = new Map<string, SourceFile>();
  /** The documents that have been checked only around their edits. */
  private readonly unsettled = new Set<string>();
  private pause: NodeJS.Timeout | undefined;
  readonly workspaceFindings: WorkspaceFindings;
  private readonly checker: Checker;
  /** What the last indexing depended on. Nothing is checked before the first. */
  private indexedUnder: string | undefined;
  private indexing: AbortController | undefined;
  private isScheduled = false;
  private isClosed = false;

  constructor(
    readonly project: Project,
    private readonly publish: (file: string, findings: StaticFinding[]) => void,
    private readonly publishVerdicts: (file: string) => void = () => {},
  ) {
    this.checker = project.checker;
    this.workspaceFindings = new WorkspaceFindings(
      project,
      (file) => this.documents.has(file),
      (files) => this.announce(files),
    );
  }

  /** The settings are by workspace folder. */
  configure(settings: Map<string, Settings>, fallback: Settings): void {
    this.project.configure(settings, fallback);
    const key = JSON.stringify([...settings].map(([folder, each]) => [folder, each.build, each.triesKernels]));
    if (key !== this.indexedUnder) this.settingsChanged();
    this.indexedUnder = key;
    this.schedule(() => true, true);
  }

  open(file: string, text: string): void {
    this.documents.set(file, {
      analysis: undefined,
      compiled: undefined,
      compiling: undefined,
      simulated: [],
      findings: [],
      shownIn: [],
    });
    this.setText(file, text);
    this.schedule((each) => each === file, true);
    this.schedule((each) => this.reads(each, file) || isHeader(each), false);
  }

  change(file: string, text: string): void {
    const source = this.checker.files.load(file) ?? new SourceFile(file, '');
    const before = source.text;
    if (before === text) return;
    this.setText(file, text);
    for (const [opened, document] of this.documents) {
      const { compiled, findings, analysis } = document;
      if (this.reads(opened, file)) this.dropTrials(document);
      document.simulated = carryOverRuled(document.simulated, file, before, text);
      document.compiled = compiled && carryOver(compiled, file, before, text);
      document.findings = carryOverRuled(findings, file, before, text);
      document.analysis = analysis && { ...analysis, findings: carryOverRuled(analysis.findings, file, before, text) };
    }
    if (!this.project.settingsOf(file).lintsOnType) return;
    if (!this.edited.has(file)) this.edited.set(file, source);
    this.wake();
  }

  save(file: string): void {
    void this.workspaceFindings.catchUp();
    this.schedule((each) => this.reads(each, file), true);
    // What the file declares may conflict with any other.
    this.schedule((each) => this.project.settingsOf(each).lintsOnType, false);
  }

  close(file: string): void {
    const document = this.documents.get(file);
    document?.compiling?.abort();
    if (document) this.dropTrials(document);
    this.documents.delete(file);
    this.due.delete(file);
    this.setText(file, undefined);
    this.announce([file, ...(document?.shownIn ?? []), ...this.workspaceFindings.shownIn(file)]);
    this.reread([file]);
    void this.workspaceFindings.catchUp();
  }

  /** For sources, headers and the project's settings alike. */
  changedOnDisk(files: readonly string[]): void {
    const closed = files.filter((file) => !this.documents.has(file));
    this.reread(closed);
    this.workspaceFindings.changedOnDisk(closed.filter((file) => !isSetting(file)));
  }

  private reread(closed: readonly string[]): void {
    this.project.invalidate();
    if (closed.some(isSetting)) this.settingsChanged();
    for (const file of closed) if (!isHeader(file) && !isSetting(file)) this.project.index(file);
    const isAffected = (each: string): boolean =>
      closed.some(
        (file) =>
          isSetting(file) ||
          this.reads(each, file) ||
          (isHeader(file) && this.documents.get(each)?.analysis?.hasMissingHeader),
      );
    this.schedule(
      (each) => isAffected(each) || (isHeader(each) && closed.includes(this.project.contextOf(each))),
      true,
    );
    this.schedule((each) => closed.length > 0 && this.project.settingsOf(each).lintsOnType, false);
  }

  private settingsChanged(): void {
    void this.indexFolders();
    this.workspaceFindings.settingsChanged();
  }

  /** From every open document that is, or includes, the file. */
  findingsIn(file: string): StaticFinding[] {
    const all = [
      ...this.workspaceFindings.findingsIn(file),
      ...[...this.documents.values()].flatMap(({ findings }) => findings.filter((finding) => finding.file === file)),
    ];
    const keyOf = ({ rule, line, column, message }: Finding): string => [rule, line, column, message].join('\n');
    return [...new Map(all.map((finding) => [keyOf(finding), finding])).values()].sort(comparePlaces);
  }

  /** For a kernel of an open document or of its headers, by the line in its signature. */
  verdictOn(file: string, { name, line }: FoundKernel['signature']): TrialVerdict | undefined {
    const verdicts = [...this.documents.values()]
      .flatMap(({ trials }) => trials?.kernels ?? [])
      .filter((each) => each.file === file && each.signature.line === line && each.signature.name === name)
      .map(({ verdict }) => verdict);
    return verdicts.find(({ outcome }) => outcome !== 'not-tried') ?? verdicts[0];
  }

  /** Runs the rules on every document that has changed, so that an answer is about the current text. */
  catchUp(): void {
    for (const file of this.documents.keys()) {
      const isEdited = [...this.edited.keys()].some((each) => this.reads(file, each));
      if ((isEdited || this.unsettled.has(file)) && !this.due.has(file)) this.due.set(file, false);
    }
    this.edited.clear();
    this.checkDue();
  }

  dispose(): void {
    this.isClosed = true;
    clearTimeout(this.pause);
    this.edited.clear();
    this.indexing?.abort();
    this.workspaceFindings.dispose();
    this.due.clear();
    for (const { compiling, trials } of this.documents.values()) {
      compiling?.abort();
      trials?.cancellation.abort();
    }
    this.checker.dispose();
  }

  private reads(document: string, file: string): boolean {
    return (
      document === file ||
      (this.documents.get(document)?.analysis?.sources.some((each) => isSamePath(each, file)) ?? false)
    );
  }

  private setText(file: string, text: string | undefined): void {
    const { files } = this.checker;
    const before = files.load(file)?.text;
    files.setText(file, text);
    this.project.invalidate();
    if (files.load(file)?.text !== before) this.workspaceFindings.textChanged(file);
  }

  /** Reads what the folders' files declare and include, one file per turn so that no request waits. */
  private async indexFolders(): Promise<void> {
    this.indexing?.abort();
    const { signal } = (this.indexing = new AbortController());
    let count = 0;
    for (const folder of this.project.folders) {
      for (const file of sourcesUnder(folder)) {
        await nextTurn();
        if (signal.aborted) return;
        if (count++ >= MOST_INDEXED_FILES) break;
        if (!isHeader(file) && !this.documents.has(file)) this.project.index(file);
      }
    }
    const hasTrials = (file: string): boolean => Boolean(this.documents.get(file)?.trials?.launches);
    this.schedule((file) => this.checker.workspace.hasDisagreement(file) || hasTrials(file), false);
    this.schedule((file) => this.project.contextOf(file) !== (this.documents.get(file)?.analysis?.file ?? file), true);
  }

  private schedule(isDue: (file: string) => boolean, needsCompiler: boolean): void {
    for (const file of this.documents.keys())
      if (isDue(file)) this.due.set(file, needsCompiler || (this.due.get(file) ?? false));
    this.wake();
  }

  /** Edits that have piled up are all taken in before the next turn, so they cost one check. */
  private wake(): void {
    if (this.isScheduled || this.isClosed) return;
    this.isScheduled = true;
    setImmediate(() => {
      this.isScheduled = false;
      for (const before of this.edited.values()) this.checkEdit(before);
      this.edited.clear();
      this.checkDue();
    });
  }

  private checkDue(): void {
    if (this.indexedUnder === undefined) return;
    const due = [...this.due];
    this.due.clear();
    for (const [file, needsCompiler] of due) this.check(file, needsCompiler);
  }

  private checkEdit(before: SourceFile): void {
    const { files } = this.checker;
    for (const [opened, document] of this.documents) {
      if (this.due.has(opened) || !this.reads(opened, before.path)) continue;
      const { analysis } = document;
      const size = analysis?.sources.reduce((sum, each) => sum + (files.load(each)?.text.length ?? 0), 0) ?? 0;
      const updated = analysis && size > SMALL_UNIT && this.checker.analyzeEdit(analysis, before);
      if (!updated) {
        this.due.set(opened, false);
        continue;
      }
      document.analysis = updated;
      this.update(opened, document);
      this.unsettled.add(opened);
      clearTimeout(this.pause);
      this.pause = setTimeout(() => this.catchUp(), PAUSE_MS);
    }
  }

  private analyze(file: string): Analysis {
    const { configuration, problem } = this.project.configurationOf(file);
    const problems = problem ? [limitation(file, `${problem}; the default settings are in use`)] : [];
    try {
      const analysis = this.checker.analyze(file, configuration, () => this.project.unitOf(file));
      return { ...analysis, findings: [...problems, ...analysis.findings] };
    } catch (error) {
      const findings = [limitation(file, explainError(error), 'rules')];
      return { file, configuration, findings, sources: [file], suitsCompiler: false, hasMissingHeader: false };
    }
  }

  private check(file: string, needsCompiler: boolean): void {
    const document = this.documents.get(file);
    const isSettling = this.unsettled.delete(file);
    if (!document) return;
    const context = this.project.contextOf(file);
    const hasMoved = context !== document.analysis?.file;
    // An open file reports on its headers itself.
    const isLeftOut =
      (context !== file && this.documents.has(context)) || !this.project.settingsOf(file).has('diagnostics');
    if (hasMoved || isLeftOut) {
      document.compiling?.abort();
      document.compiled = undefined;
    }
    // Typing goes on where it paused. Anything else may have changed what that check depended on.
    const partial = isSettling && !hasMoved && !needsCompiler ? document.analysis?.partial : undefined;
    document.analysis = isLeftOut ? undefined : { ...this.analyze(context), partial };
    const simulates = document.analysis?.isRead && this.project.settingsOf(file).triesKernels;
    if (!simulates || hasMoved) {
      this.dropTrials(document);
      document.simulated = [];
    }
    this.update(file, document);
    // This comes first, since it has further to go than Clang's other passes.
    if (simulates && (needsCompiler || hasMoved || document.trials)) void this.simulate(file, document, needsCompiler);
    if (document.analysis && (needsCompiler || hasMoved)) void this.compile(file, document.analysis, document);
  }

  private dropTrials(document: OpenDocument): void {
    const { trials } = document;
    document.trials = undefined;
    trials?.cancellation.abort();
    for (const file of new Set(trials?.kernels?.map((kernel) => kernel.file))) this.publishVerdicts(file);
  }

  /** Unless the code may have changed, it does nothing where the launches have not. Another file may make those. */
  private async simulate(opened: string, document: OpenDocument, mayHaveChanged: boolean): Promise<void> {
    const { analysis } = document;
    if (!analysis) return;
    const cancellation = new AbortController();
    try {
      const unit = this.project.unitOf(analysis.file);
      const kernels = findKernels(unit, this.checker.workspace).filter(
        ({ file }) => analysis.file === opened || file === opened,
      );
      const launches = kernels.map(({ signature }) => JSON.stringify(signature.launches)).join();
      if (!mayHaveChanged && launches === document.trials?.launches) return;
      this.dropTrials(document);
      const trials: OpenDocument['trials'] = (document.trials = { launches, cancellation });
      if (kernels.length === 0 && document.simulated.length === 0) return;
      const report = await this.checker.simulate(analysis, kernels, cancellation.signal);
      if (cancellation.signal.aborted) return;
      trials.kernels = report.kernels;
      const hadFindings = document.simulated.length > 0;
      document.simulated = report.findings;
      if (hadFindings || report.findings.length > 0) this.update(opened, document);
      for (const file of new Set(kernels.map((kernel) => kernel.file))) this.publishVerdicts(file);
      // The squiggles do not wait for the fixes, each of which takes another trial.
      const fixed = await withBarrierFixes(report, unit, (tried, texts) =>
        this.checker.simulate(analysis, tried, cancellation.signal, texts),
      );
      if (cancellation.signal.aborted || !fixed.some(({ fix }) => fix)) return;
      document.simulated = fixed;
      this.update(opened, document);
    } catch (error) {
      if (cancellation.signal.aborted) return;
      document.simulated = [limitation(opened, `the kernels could not be tried (${explainError(error)})`, 'trials')];
      this.update(opened, document);
    }
  }

  private async compile(opened: string, analysis: Analysis, document: OpenDocument): Promise<void> {
    document.compiling?.abort();
    const { signal } = (document.compiling = new AbortController());
    const { files } = this.checker;
    const texts = files.overlays;
    const compiled = await this.checker
      .compile(analysis, signal)
      .catch((error: unknown) => [
        limitation(analysis.file, `the compiler could not run (${explainError(error)})`, 'compiler'),
      ]);
    if (signal.aborted) return;
    // The user may have typed on meanwhile.
    document.compiled =
      compiled &&
      [...texts].reduce(
        (findings, [file, text]) => carryOver(findings, file, text, files.load(file)?.text ?? ''),
        compiled,
      );
    const isStale = !this.project.settingsOf(opened).lintsOnType && files.load(opened)?.text !== texts.get(opened);
    if (!this.due.has(opened) && !isStale) this.update(opened, document);
  }

  private update(file: string, document: OpenDocument): void {
    const { analysis, compiled, simulated, shownIn: before } = document;
    const findings = analysis ? this.checker.verdict(analysis, compiled, simulated).findings : [];
    // A header's context is not open, so its own findings are not the user's concern now.
    document.findings = findings
      .map((finding) => (finding.unfinished ? { ...finding, file } : finding))
      .filter((finding) => analysis?.file === file || finding.file === file);
    document.shownIn = document.findings.map((finding) => finding.file);
    this.announce([file, ...before, ...document.shownIn, ...this.workspaceFindings.shownIn(file)]);
  }

  private announce(files: readonly string[]): void {
    for (const file of new Set(files)) this.publish(file, this.findingsIn(file));
  }
}
