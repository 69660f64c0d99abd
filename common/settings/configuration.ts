import { parse, printParseErrorCode, type ParseError } from 'jsonc-parser';
import path from 'node:path';
import { DEFAULT_BUILD_OPTIONS, mergeBuildOptions, type BuildOptions } from '../build/build-options';
import { parseDefine, parseMacroName, parseStandard, parseToolkit } from '../build/build-values';
import { parseCccl } from '../build/cccl';
import { findDatabase, flagsFromDatabase } from '../build/compile-commands';
import { InputError } from '../errors';
import type { Severity } from '../findings';
import { boolean, entries, oneOfAnyCase, strings, text, within } from './json-values';
import { addGencode, addTarget } from '../build/nvcc-flags';
import { nearestName } from '../nearest-name';
import { nearestFile } from '../paths';
import { hintsFor } from '../project/hints';
import { requireRule } from '../rules/catalogue';
import { PROFILES, type Profile } from '../rules/rule';
import { readSource, splitLines } from '../source';

const CONFIGURATION_FILE = 'warpscope.json';

export const SEVERITY_SETTINGS = ['error', 'warning', 'info', 'off'] as const;

export interface Configuration {
  profile: Profile;
  /** By rule id. */
  severities: ReadonlyMap<string, Severity | 'off'>;
  build: BuildOptions;
}

/** What a command line or a launch configuration says, on top of the file. */
export interface Overrides {
  profile?: Profile;
  build?: Partial<BuildOptions>;
}

export const DEFAULT_CONFIGURATION: Configuration = {
  profile: 'recommended',
  severities: new Map(),
  build: DEFAULT_BUILD_OPTIONS,
};

interface Setting extends Overrides, Partial<Pick<Configuration, 'severities'>> {
  /** The path of compile_commands.json, or false for none. */
  database?: string | false;
}

function archSetting(value: unknown): Setting {
  const build: Partial<BuildOptions> = {};
  addTarget(String(value), build);
  return { build };
}

function gencodeSetting(value: unknown): Setting {
  const build: Partial<BuildOptions> = {};
  for (const each of strings(value)) addGencode(each, build);
  return { build };
}

const SETTINGS: Record<string, (value: unknown, folder: string) => Setting> = {
  $schema: () => ({}),
  profile: (value) => ({ profile: oneOfAnyCase(value, PROFILES) }),
  rules: (value) => ({
    severities: new Map(
      entries(value).map(([name, level]) => [requireRule(name).id, oneOfAnyCase(level, SEVERITY_SETTINGS)]),
    ),
  }),
  includePaths: (value, folder) => ({ build: { includePaths: strings(value).map((to) => path.resolve(folder, to)) } }),
  defines: (value) => ({ build: { defines: strings(value).map(parseDefine) } }),
  undefines: (value) => ({ build: { undefines: strings(value).map(parseMacroName) } }),
  standard: (value) => ({ build: { standard: parseStandard(String(value)) } }),
  arch: archSetting,
  gencode: gencodeSetting,
  toolkit: (value) => ({ build: { toolkit: parseToolkit(String(value)) } }),
  cccl: (value, folder) => ({ build: { cccl: parseCccl(text(value), folder) } }),
  compileCommands: (value, folder) => ({ database: value !== false && path.resolve(folder, text(value)) }),
  rdc: (value) => ({ build: { rdc: boolean(value) } }),
};

function apply(base: Configuration, { profile, severities, build }: Setting): Configuration {
  return {
    profile: profile ?? base.profile,
    severities: severities ?? base.severities,
    build: mergeBuildOptions(base.build, build ?? {}),
  };
}

/** `arch` chooses among the targets of `gencode`, and `undefines` outranks `defines`. */
const isLate = (key: string): number => Number(key === 'arch' || key === 'undefines');

/** Paths are taken from `folder`. */
export function readSettings(json: unknown, folder: string): Setting[] {
  const keys = Object.keys(SETTINGS);
  return entries(json)
    .sort(([one], [other]) => isLate(one) - isLate(other))
    .map(([key, value]) => {
      if (!keys.includes(key)) {
        const meant = nearestName(key, keys);
        const help = meant ? `did you mean "${meant}"?` : `the settings are ${keys.slice(1).join(', ')}`;
        throw new InputError(`unknown setting "${key}"; ${help}`);
      }
      return within(`"${key}"`, () => SETTINGS[key](value, folder));
    });
}

function readConfiguration(file: string): Setting[] {
  const source = readSource(file);
  const errors: ParseError[] = [];
  const json: unknown = parse(source, errors, { allowTrailingComma: true });
  if (errors.length > 0) {
    const line = splitLines(source.slice(0, errors[0].offset)).length;
    const problem = printParseErrorCode(errors[0].error).replace(/\B[A-Z]/g, ' $&');
    throw new InputError(`${file}:${line}: not valid JSON: ${problem.toLowerCase()}`);
  }
  return within(file, () => readSettings(json, path.dirname(file)));
}

/** The nearest warpscope.json in the source file's folder or above. */
export function findConfigurationFile(sourceFile: string): string | undefined {
  return nearestFile(sourceFile, [CONFIGURATION_FILE]);
}

/**
 * The settings for a source file: compile_commands.json or else the project's build file, then warpscope.json, then the
 * overrides. A fault in either JSON file is an `InputError` that names it.
 */
export function configurationFor(sourceFile: string, ...overrides: Overrides[]): Configuration {
  const file = findConfigurationFile(sourceFile);
  const settings = file ? readConfiguration(file) : [];
  const database = settings.find((each) => each.database !== undefined)?.database ?? findDatabase(sourceFile);
  const build = database ? flagsFromDatabase(database, sourceFile) : database === false ? {} : hintsFor(sourceFile);
  return [{ build }, ...settings, ...overrides].reduce(apply, DEFAULT_CONFIGURATION);
}
