import { setImmediate as nextTurn } from 'node:timers/promises';
import { configurationFor, DEFAULT_CONFIGURATION, type Configuration } from '../../common/configuration';
import { explainError } from '../../common/errors';
import { comparePlaces, type Finding } from '../../common/findings';
import type { Analysis, Checker } from './checker';
import { limitation, type StaticFinding } from './detection';
import { isHeader, sourcesUnder } from './discovery';
import { carryOver } from './stale-findings';

interface OpenDocument {
  analysis: Analysis | undefined;
  /** Clang's, from the last open or save. */
  compiled: Finding[] | undefined;
  compiling: AbortController | undefined;
  findings: StaticFinding[];
}

/** A larger workspace is indexed only this far. */
const MOST_INDEXED_FILES = 2000;

/** Keeps the findings of an editor's open documents current. It knows no protocol. */
export class Session {
  private readonly documents = new Map<string, OpenDocument>();
  /** The documents to check again, and whether Clang is to run too. */
  private readonly due = new Map<string, boolean>();
  private isScheduled = false;
  private isClosed = false;

  constructor(
    readonly checker: Checker,
    private readonly publish: (file: string, findings: StaticFinding[]) => void,
  ) {}

  open(file: string, text: string): void {
    this.documents.set(file, { analysis: undefined, compiled: undefined, compiling: undefined, findings: [] });
    this.checker.files.setText(file, text);
    this.schedule((each) => each === file, true);
  }

  change(file: string, text: string): void {
    const before = this.checker.files.load(file)?.text ?? '';
    if (before === text) return;
    this.checker.files.setText(file, text);
    for (const document of this.documents.values())
      document.compiled &&= carryOver(document.compiled, file, before, text);
    this.schedule((each) => this.reads(each, file), false);
  }

  save(file: string): void {
    this.schedule((each) => this.reads(each, file), true);
    // What the file declares may conflict with any other.
    this.schedule(() => true, false);
  }

  close(file: string): void {
    const document = this.documents.get(file);
    document?.compiling?.abort();
    this.documents.delete(file);
    this.due.delete(file);
    this.checker.files.setText(file, undefined);
    this.announce([file, ...(document?.findings.map((finding) => finding.file) ?? [])]);
    this.changedOnDisk([file]);
  }

  /** For sources, headers and warpscope.json alike. */
  changedOnDisk(files: readonly string[]): void {
    const closed = files.filter((file) => !this.documents.has(file));
    for (const file of closed) if (!isHeader(file) && !file.endsWith('.json')) this.index(file);
    const isAffected = (each: string): boolean =>
      closed.some(
        (file) =>
          file.endsWith('.json') ||
          this.reads(each, file) ||
          (isHeader(file) && this.documents.get(each)?.analysis?.hasMissingHeader),
      );
    this.schedule(isAffected, true);
    this.schedule(() => closed.length > 0, false);
  }

  /** Reads what the folders' files declare, one file per turn so that no request waits. */
  async indexFolders(folders: readonly string[]): Promise<void> {
    let count = 0;
    for (const folder of folders) {
      for (const file of sourcesUnder(folder)) {
        if (this.isClosed || count++ >= MOST_INDEXED_FILES) break;
        if (!isHeader(file) && !this.documents.has(file)) this.index(file);
        await nextTurn();
      }
    }
    this.schedule((file) => this.checker.workspace.hasDisagreement(file), false);
  }

  /** From every open document that is, or includes, the file. */
  findingsIn(file: string): StaticFinding[] {
    const all = [...this.documents.values()].flatMap(({ findings }) =>
      findings.filter((finding) => finding.file === file),
    );
    const keyOf = ({ rule, line, column, message }: Finding): string => [rule, line, column, message].join('\n');
    return [...new Map(all.map((finding) => [keyOf(finding), finding])).values()].sort(comparePlaces);
  }

  /** Runs the rules on every document that has changed, so that an answer is about the current text. */
  catchUp(): void {
    const due = [...this.due];
    this.due.clear();
    for (const [file, needsCompiler] of due) this.check(file, needsCompiler);
  }

  dispose(): void {
    this.isClosed = true;
    this.due.clear();
    for (const document of this.documents.values()) document.compiling?.abort();
    this.checker.dispose();
  }

  private reads(document: string, file: string): boolean {
    return document === file || (this.documents.get(document)?.analysis?.sources.includes(file) ?? false);
  }

  private index(file: string): void {
    try {
      this.checker.workspace.add(this.checker.unitOf(file, configurationFor(file)));
    } catch {
      // It is gone or unreadable, and says why if it is opened.
      this.checker.workspace.remove(file);
    }
  }

  /** Edits that have piled up are all taken in before the next turn, so they cost one check. */
  private schedule(isDue: (file: string) => boolean, needsCompiler: boolean): void {
    for (const file of this.documents.keys())
      if (isDue(file)) this.due.set(file, needsCompiler || (this.due.get(file) ?? false));
    if (this.isScheduled || this.isClosed) return;
    this.isScheduled = true;
    setImmediate(() => {
      this.isScheduled = false;
      this.catchUp();
    });
  }

  private analyze(file: string): Analysis {
    const problems: Finding[] = [];
    let configuration: Configuration = DEFAULT_CONFIGURATION;
    try {
      configuration = configurationFor(file);
    } catch (error) {
      problems.push(limitation(file, `${explainError(error)}; the default settings are in use`));
    }
    try {
      const analysis = this.checker.analyze(file, configuration);
      return { ...analysis, findings: [...problems, ...analysis.findings] };
    } catch (error) {
      const findings = [limitation(file, explainError(error))];
      return { file, configuration, findings, sources: [file], suitsCompiler: false, hasMissingHeader: false };
    }
  }

  private check(file: string, needsCompiler: boolean): void {
    const document = this.documents.get(file);
    if (!document) return;
    document.analysis = this.analyze(file);
    this.update(file, document);
    if (needsCompiler) void this.compile(document.analysis, document);
  }

  private async compile(analysis: Analysis, document: OpenDocument): Promise<void> {
    document.compiling?.abort();
    const { signal } = (document.compiling = new AbortController());
    const { files } = this.checker;
    const texts = files.overlays;
    const compiled = await this.checker
      .compile(analysis, signal)
      .catch((error: unknown) => [limitation(analysis.file, `the compiler could not run (${explainError(error)})`)]);
    if (signal.aborted) return;
    // The user may have typed on meanwhile.
    document.compiled =
      compiled &&
      [...texts].reduce(
        (findings, [file, text]) => carryOver(findings, file, text, files.load(file)?.text ?? ''),
        compiled,
      );
    if (!this.due.has(analysis.file)) this.update(analysis.file, document);
  }

  private update(file: string, document: OpenDocument): void {
    if (!document.analysis) return;
    const before = document.findings;
    document.findings = this.checker.verdict(document.analysis, document.compiled).findings;
    this.announce([file, ...[...before, ...document.findings].map((finding) => finding.file)]);
  }

  private announce(files: readonly string[]): void {
    for (const file of new Set(files)) this.publish(file, this.findingsIn(file));
  }
}
