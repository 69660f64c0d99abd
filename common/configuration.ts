import { parse, printParseErrorCode, type ParseError } from 'jsonc-parser';
import fs from 'node:fs';
import path from 'node:path';
import { DEFAULT_BUILD_OPTIONS, mergeBuildOptions, type BuildOptions } from './build-options';
import { parseArch, parseDefine, parseMacroName, parseStandard } from './build-values';
import { InputError } from './errors';
import type { Severity } from './findings';
import { boolean, entries, oneOf, strings, within } from './json-values';
import { requireRule } from './rules/catalogue';
import { PROFILES, type Profile } from './rules/rule';
import { readSource, splitLines } from './source';

export const CONFIGURATION_FILE = 'warpscope.json';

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

type Setting = Overrides & Partial<Pick<Configuration, 'severities'>>;

const SETTINGS: Record<string, (value: unknown, folder: string) => Setting> = {
  $schema: () => ({}),
  profile: (value) => ({ profile: oneOf(value, PROFILES) }),
  rules: (value) => ({
    severities: new Map(entries(value).map(([name, level]) => [requireRule(name).id, oneOf(level, SEVERITY_SETTINGS)])),
  }),
  includePaths: (value, folder) => ({ build: { includePaths: strings(value).map((to) => path.resolve(folder, to)) } }),
  defines: (value) => ({ build: { defines: strings(value).map(parseDefine) } }),
  undefines: (value) => ({ build: { undefines: strings(value).map(parseMacroName) } }),
  standard: (value) => ({ build: { standard: parseStandard(String(value)) } }),
  arch: (value) => ({ build: { arch: parseArch(String(value)) } }),
  rdc: (value) => ({ build: { rdc: boolean(value) } }),
};

function apply(base: Configuration, { profile, severities, build }: Setting): Configuration {
  return {
    profile: profile ?? base.profile,
    severities: severities ?? base.severities,
    build: mergeBuildOptions(base.build, build ?? {}),
  };
}

function readConfiguration(file: string): Configuration {
  const text = readSource(file);
  const errors: ParseError[] = [];
  const json: unknown = parse(text, errors, { allowTrailingComma: true });
  if (errors.length > 0) {
    const line = splitLines(text.slice(0, errors[0].offset)).length;
    const problem = printParseErrorCode(errors[0].error).replace(/\B[A-Z]/g, ' $&');
    throw new InputError(`${file}:${line}: not valid JSON: ${problem.toLowerCase()}`);
  }
  return within(file, () =>
    entries(json).reduce((configuration, [key, value]) => {
      if (!Object.hasOwn(SETTINGS, key)) {
        throw new InputError(`unknown setting "${key}"; the settings are ${Object.keys(SETTINGS).slice(1).join(', ')}`);
      }
      const setting = within(`"${key}"`, () => SETTINGS[key](value, path.dirname(file)));
      return apply(configuration, setting);
    }, DEFAULT_CONFIGURATION),
  );
}

/** The nearest warpscope.json in the source file's folder or above. */
export function findConfigurationFile(sourceFile: string): string | undefined {
  for (let folder = path.dirname(path.resolve(sourceFile)); ; folder = path.dirname(folder)) {
    const candidate = path.join(folder, CONFIGURATION_FILE);
    if (fs.existsSync(candidate)) return candidate;
    if (folder === path.dirname(folder)) return undefined;
  }
}

/** The settings for a source file. A faulty warpscope.json is an `InputError` that names the file and the setting. */
export function configurationFor(sourceFile: string, overrides: Overrides = {}): Configuration {
  const file = findConfigurationFile(sourceFile);
  return apply(file ? readConfiguration(file) : DEFAULT_CONFIGURATION, overrides);
}
