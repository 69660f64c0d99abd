import fs from 'node:fs';
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { configurationFor, type Overrides } from '../../common/settings/configuration';
import { InputError } from '../../common/errors';
import { comparePlaces, type Finding } from '../../common/findings';
import { isSamePath, isUnder } from '../../common/paths';
import type { Judgement } from '../../common/settings/policy';
import type { Profile } from '../../common/rules/rule';
import { encodeLike } from '../../common/encodings';
import { writeFile } from '../../common/source';
import type { Analysis, Checker } from './checker';
import type { StaticFinding } from './detection';
import { isHeader, sourcesUnder } from './discovery';
import { applyEdits, combineFixes } from './fixing';
import { findKernels } from './kernels';
import type { TrialReport, TriedKernel } from './trials/trials';

export interface BatchRequest {
  /** Files and folders. */
  paths: readonly string[];
  overrides: Overrides;
  /** Those of an editor, whose settings differ between folders. */
  overridesFor?(file: string): Overrides[];
  usesCompiler: boolean;
  /** Whether each kernel of a file is also tried in the simulator. */
  simulates?(file: string): boolean;
  signal?: AbortSignal;
  /** Told each file as work on it begins, and the share of all work that is done. */
  onProgress?(file: string, share: number): void;
  /** Told what was found in each file and its headers, as work on it ends. */
  onChecked?(analysis: Analysis, findings: StaticFinding[]): void;
}

/** The outcome of checking many files together. */
export interface Batch extends Judgement<StaticFinding> {
  /** Every file that was read, headers included. */
  files: string[];
  analyses: Analysis[];
  profiles: Profile[];
  usedCompiler: boolean;
  /** The kernels that were to be tried, each once. */
  kernels: TriedKernel[];
}

/** One fix may uncover the next, as a wait that is added needs a check. */
const MOST_FIX_ROUNDS = 8;

/** Of the work on a file, where Clang runs too. */
const RULES_SHARE = 0.1;

function filesOf({ files }: Checker, paths: readonly string[]): { named: Set<string>; all: string[] } {
  const named = new Set<string>();
  const all = paths.flatMap((given) => {
    const absolute = path.resolve(given);
    if (files.load(absolute)) {
      named.add(absolute);
      return [absolute];
    }
    if (!fs.existsSync(absolute)) throw new InputError(`cannot read ${given}: there is no such file or folder`);
    // What is neither a folder nor readable is named by the error that reading it gives.
    return fs.statSync(absolute).isDirectory() ? [...sourcesUnder(absolute)] : [absolute];
  });
  if (all.length === 0) throw new InputError(`there is no CUDA file under ${paths.join(', ')}`);
  // In order of path, because of two conflicting declarations the later one is reported.
  return { named, all: [...new Set(all)].sort() };
}

async function analyzeAll(checker: Checker, request: BatchRequest): Promise<Analysis[]> {
  const { paths, overrides, signal } = request;
  const { named, all } = filesOf(checker, paths);
  const analyses = new Map<string, Analysis>();
  const analyze = async (files: string[]): Promise<void> => {
    for (const file of files) {
      request.onProgress?.(file, (RULES_SHARE * analyses.size) / all.length);
      const given = configurationFor(file, overrides, ...(request.overridesFor?.(file) ?? []));
      analyses.set(file, checker.analyze(file, checker.files.headerSearch.complete(file, given)));
      // In the language server, other requests get their turn.
      await nextTurn(undefined, { signal });
    }
  };
  await analyze(all.filter((file) => !isHeader(file)));
  // Only now does the workspace know every file, so those that share a function with another are looked at again.
  await analyze([...analyses.keys()].filter((file) => checker.workspace.hasDisagreement(file)));
  const included = new Set([...analyses.values()].flatMap(({ sources }) => sources.slice(1)));
  // A file that another includes has been checked there, in its context.
  const isPart = (file: string): boolean => included.has(file) && !named.has(file);
  await analyze(all.filter((file) => isHeader(file) && !isPart(file)));
  return [...analyses.values()].filter(
    ({ file, sources }) =>
      !isPart(file) || sources.some((each) => each !== file && analyses.get(each)?.sources.includes(file)),
  );
}

/** One item for each fault, in order of place. */
export function distinct<T>(items: readonly T[], findingOf: (item: T) => Finding): T[] {
  const byKey = new Map<string, T>();
  for (const item of items) {
    const { rule, file, line, column, severity, message } = findingOf(item);
    const key = [rule, file, line, column, /^(compile|deviation)/.test(rule) ? message : ''].join('\n');
    if (!byKey.has(key) || severity === 'error') byKey.set(key, item);
  }
  return [...byKey.values()].sort((one, other) => comparePlaces(findingOf(one), findingOf(other)));
}

async function simulate(checker: Checker, analysis: Analysis, signal?: AbortSignal): Promise<TrialReport | undefined> {
  // Where the rules could not read the file, the analysis says so.
  if (!analysis.isRead) return undefined;
  const unit = checker.unitOf(analysis.file, analysis.configuration);
  return checker.simulate(analysis, findKernels(unit, checker.workspace), signal);
}

/** A kernel in a header is met once for each file that includes it, and counts as tried if any of them could try it. */
function distinctKernels(kernels: readonly TriedKernel[]): TriedKernel[] {
  const rank = ({ verdict }: TriedKernel): number => ['not-tried', 'clean', 'findings'].indexOf(verdict.outcome);
  const byPlace = new Map<string, TriedKernel>();
  for (const kernel of kernels) {
    const key = [kernel.file, kernel.signature.line, kernel.signature.name].join('\n');
    const known = byPlace.get(key);
    if (!known || rank(kernel) > rank(known)) byPlace.set(key, kernel);
  }
  return [...byPlace.values()];
}

export async function checkAll(checker: Checker, request: BatchRequest): Promise<Batch> {
  const analyses = await analyzeAll(checker, request);
  const verdicts: Judgement<StaticFinding>[] = [];
  const kernels: TriedKernel[] = [];
  for (const analysis of analyses) {
    request.signal?.throwIfAborted();
    request.onProgress?.(analysis.file, RULES_SHARE + ((1 - RULES_SHARE) * verdicts.length) / analyses.length);
    const [tried, compiled] = await Promise.all([
      request.simulates?.(analysis.file) ? simulate(checker, analysis, request.signal) : undefined,
      request.usesCompiler ? checker.compile(analysis, request.signal) : undefined,
    ]);
    kernels.push(...(tried?.kernels ?? []));
    const verdict = checker.verdict(analysis, compiled, tried?.findings);
    verdicts.push(verdict);
    request.onChecked?.(analysis, verdict.findings);
  }
  return {
    findings: distinct(
      verdicts.flatMap(({ findings }) => findings),
      (finding) => finding,
    ),
    deviated: distinct(
      verdicts.flatMap(({ deviated }) => deviated),
      ({ finding }) => finding,
    ),
    files: [...new Set(analyses.flatMap(({ sources }) => sources))].sort(),
    analyses,
    profiles: [...new Set(analyses.map(({ configuration }) => configuration.profile))],
    usedCompiler: request.usesCompiler,
    kernels: distinctKernels(kernels),
  };
}

/** Makes every safe fix in the files under the request's paths, and in no others. Returns how many it made. */
export async function fixAll(checker: Checker, request: BatchRequest): Promise<number> {
  const roots = request.paths.map((given) => path.resolve(given));
  const isOwn = (file: string): boolean => roots.some((root) => isSamePath(file, root) || isUnder(file, root));
  const changed = new Map<string, string>();
  let made = 0;
  for (let round = 0; round < MOST_FIX_ROUNDS; round++) {
    const { findings } = await checkAll(checker, { ...request, usesCompiler: false, simulates: undefined });
    const { edits, count } = combineFixes(
      findings.flatMap(({ fix }) => (fix?.edits.every(({ file }) => isOwn(file)) ? [fix] : [])),
    );
    if (count === 0) break;
    made += count;
    for (const file of new Set(edits.map((edit) => edit.file))) {
      const source = checker.files.load(file);
      if (source) changed.set(file, applyEdits(source, edits));
      checker.files.setText(file, changed.get(file));
    }
  }
  for (const [file, text] of changed) writeFile(file, encodeLike(fs.readFileSync(file), text), { atomic: true });
  return made;
}
