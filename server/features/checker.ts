import type { Configuration } from '../../common/settings/configuration';
import { explainError, InputError } from '../../common/errors';
import type { Finding } from '../../common/findings';
import type { Judgement } from '../../common/settings/policy';
import { readSource } from '../../common/source';
import { Compiler, type CompilerSettings } from '../../compiler/compiler';
import { asNvccJudges, COMPILER_RULES } from '../../compiler/messages';
import { buildUnit, languageOf, type Unit } from '../model/unit';
import { Workspace } from '../model/workspace';
import { DETECTORS } from '../rules/detectors';
import { Parser } from '../syntax/parser';
import { SourceFile } from '../syntax/source-file';
import type { Range } from '../syntax/tokens';
import { detect, leavesUnchecked, limitation, type StaticFinding } from './detection';
import { isHeader } from './discovery';
import { Files } from './files';
import { updateFindings, type PartialCheck, type PartialReader } from './partial-check';
import type { FoundKernel } from './kernels';
import { tryKernels, withSimulated, type TrialReport } from './trials/trials';
import { TrialWorker } from './trials/worker';
import { judge, mergeFindings } from './verdict';

/** What the rules found in one file and its headers. It keeps nothing of the model. */
export interface Analysis {
  file: string;
  configuration: Configuration;
  findings: StaticFinding[];
  /** The file and the user's headers that it includes. */
  sources: string[];
  /** Whether Clang would read the file as the language that the rules took it for, and could finish. */
  suitsCompiler: boolean;
  hasMissingHeader: boolean;
  /** Whether the rules could read it at all. */
  isRead?: boolean;
  /** The last check that was made only around an edit. */
  partial?: PartialCheck;
}

const DETECTED = new Set(DETECTORS.map(({ id }) => id));
const NEEDS_CONTEXT = /undeclared identifier|unknown type name|no (template|type|member) named|incomplete type/;

/** The checks that the editor and the command line share. */
export class Checker {
  readonly files = new Files();
  readonly workspace = new Workspace();
  private compiler: Compiler | undefined;
  private readonly trialWorker = new TrialWorker();

  private constructor(
    private readonly parser: Parser,
    private readonly compilerSettings: CompilerSettings,
  ) {}

  static async create(compilerSettings: CompilerSettings = {}): Promise<Checker> {
    return new Checker(await Parser.create(), compilerSettings);
  }

  /** Throws an `InputError` where the file cannot be read. */
  unitOf(file: string, { build }: Configuration, edit?: Range): Unit {
    const source = this.files.load(file) ?? new SourceFile(file, readSource(file));
    if (source.text.includes('\0')) throw new InputError(`${file} is not a text file`);
    return buildUnit(source, build, this.files, this.parser, edit);
  }

  /** Runs the rules, and tells the workspace what the file declares. */
  analyze(file: string, configuration: Configuration, read = (): Unit => this.unitOf(file, configuration)): Analysis {
    const common = { file, configuration, sources: [file], suitsCompiler: true, hasMissingHeader: false };
    let unit: Unit;
    try {
      unit = read();
    } catch (error) {
      if (error instanceof InputError) throw error;
      return {
        ...common,
        findings: [limitation(file, `the rules could not read this file (${explainError(error)})`, 'rules')],
      };
    }
    if (!isHeader(file)) this.workspace.add(unit);
    const isTooLarge = unit.programs.some(({ source }) => source.isTooLarge);
    return {
      ...common,
      isRead: !isTooLarge,
      findings: detect(unit, this.workspace, configuration),
      sources: unit.files.map(({ path }) => path),
      suitsCompiler: !isTooLarge && unit.language === languageOf(file, configuration.build),
      hasMissingHeader: unit.missingHeaders.length > 0,
    };
  }

  /** Much quicker than a whole analysis, for a file that had the text `before`. Nothing where a whole one is needed. */
  analyzeEdit(earlier: Analysis, before: SourceFile): Analysis | undefined {
    const { file, configuration } = earlier;
    const reader: PartialReader = {
      read: (edit, headers = []) => {
        const current = headers.filter(({ path, text }) => this.files.load(path)?.text === text);
        return this.files.with([...current, edit.file], () => this.unitOf(file, configuration, edit));
      },
      check: (unit) => detect(unit, this.workspace, configuration),
    };
    const after = this.files.load(before.path);
    try {
      return after && { ...earlier, ...updateFindings(earlier, before, after, reader) };
    } catch {
      // A whole analysis says what is wrong.
      return undefined;
    }
  }

  /** Clang's findings, from worker threads. Nothing where its pass would say nothing sound of this file. */
  async compile(analysis: Analysis, signal?: AbortSignal): Promise<Finding[] | undefined> {
    const { file, configuration, suitsCompiler } = analysis;
    if (!suitsCompiler) return undefined;
    this.compiler ??= new Compiler(this.compilerSettings);
    const request = { file, options: configuration.build, output: 'findings', overlays: this.files.overlays } as const;
    const { findings } = await this.compiler.compile(request, signal);
    // A header may rely on what its includer declares before it.
    if (isHeader(file) && findings.some(({ message }) => NEEDS_CONTEXT.test(message))) return undefined;
    return asNvccJudges(findings)
      .filter(({ message }) => !message.startsWith('#pragma once in main file'))
      .map((finding) => ({ ...finding, file: this.files.spellingOf(finding.file) }));
  }

  /** Tries kernels of the analysed file in the simulator, in worker threads. */
  simulate(
    { file, configuration }: Pick<Analysis, 'file' | 'configuration'>,
    kernels: readonly FoundKernel[],
    signal?: AbortSignal,
    changedTexts: ReadonlyMap<string, string> = new Map(),
  ): Promise<TrialReport> {
    const { files, trialWorker: worker } = this;
    const tools = {
      compiler: (this.compiler ??= new Compiler(this.compilerSettings)),
      worker,
      spellingOf: files.spellingOf.bind(files),
    };
    const overlays = new Map([...files.overlays, ...changedTexts]);
    return tryKernels(tools, { file, options: configuration.build, overlays }, kernels, signal);
  }

  /** What the user is told, given what Clang and the trials found if they ran. */
  verdict(
    analysis: Analysis,
    compiled: readonly Finding[] | undefined,
    simulated: readonly Finding[] = [],
  ): Judgement<StaticFinding> {
    const { file, configuration, hasMissingHeader, sources } = analysis;
    const findings = withSimulated(mergeFindings(analysis.findings, compiled ?? []), simulated);
    const isCompiled = compiled !== undefined && !hasMissingHeader && !compiled.some(({ unfinished }) => unfinished);
    // What a header's deviation covers may depend on which file includes it.
    const wasChecked = (rule: string, where: string): boolean =>
      where === file &&
      !leavesUnchecked(findings, rule) &&
      (DETECTED.has(rule) || (isCompiled && COMPILER_RULES.has(rule)));
    return judge(
      { findings, audited: sources, wasChecked, textOf: (each) => this.files.load(each)?.text },
      configuration,
    );
  }

  dispose(): void {
    this.compiler?.dispose();
    this.trialWorker.dispose();
  }
}
