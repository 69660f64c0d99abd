// The flags of nvcc that decide how a file is read, and what its build embeds.
import fs from 'node:fs';
import path from 'node:path';
import { DEFAULT_BUILD_OPTIONS, macroNameOf, OPENMP_MACRO, type BuildOptions } from './build-options';
import { parseDefine, parseMacroName, parseStandard, parseToolkit } from './build-values';
import { parseCccl } from './cccl';
import { InputError } from '../errors';
import { within } from '../settings/json-values';
import { CURRENT_TOOLKIT, GENERATIONS, impliedImages, parseImage, targetRangeOf } from './targets';

export interface BuildFlag {
  names: string[];
  /** For the help, which lists only the common ones. */
  shown?: string;
  help?: string;
  /** It takes no value. */
  isSwitch?: boolean;
  /** A relative path is taken from `folder`. */
  apply(value: string, build: Partial<BuildOptions>, folder: string): void;
}

/** nvcc splits a list at commas, except where a backslash, quotes or a macro's parameters protect one. */
function items(list: string): string[] {
  return (list.match(/(?:\\,|"[^"]*"|\([^()]*\)|[^,])+/g) ?? [list]).map((item) => item.replaceAll('\\,', ','));
}

/** Code has to work on every target of a build, so the lowest one counts. */
export function addTarget(name: string, build: Partial<BuildOptions>): void {
  const { arch, variant } = parseImage(name, 'arch');
  const all = new Set([...(build.archList ?? [build.arch ?? arch]), arch]);
  if (all.size > 1) build.archList = [...all].sort((one, other) => one - other);
  if (build.arch !== undefined && build.arch < arch) return;
  if (variant) build.variant = variant;
  else if (build.arch !== arch) delete build.variant;
  build.arch = arch;
}

/** Of `-D` and `-U` for one name, the later counts. */
export function addDefine(define: string, build: Partial<BuildOptions>): void {
  build.defines = [...(build.defines ?? []), parseDefine(define)];
  if (build.undefines) build.undefines = build.undefines.filter((name) => name !== macroNameOf(define));
}

export function addIncludePaths(list: string, build: Partial<BuildOptions>, folder: string): void {
  build.includePaths = [...(build.includePaths ?? []), ...list.split(',').map((each) => path.resolve(folder, each))];
}

function addSystemPaths(list: string, build: Partial<BuildOptions>, folder: string): void {
  addIncludePaths(list, build, folder);
  build.systemPaths = [...(build.systemPaths ?? []), ...list.split(',').map((each) => path.resolve(folder, each))];
}

function addForcedIncludes(list: string, build: Partial<BuildOptions>, folder: string): void {
  const found = (name: string): string =>
    fs.existsSync(path.resolve(folder, name)) ? path.resolve(folder, name) : name;
  build.forcedIncludes = [...(build.forcedIncludes ?? []), ...list.split(',').map(found)];
}

/** From `sm_80`, `[sm_80,compute_80]` or the same in quotes. */
const codesIn = (list: string): string[] => list.match(/\w+/g) ?? [];

export function addGencode(value: string, build: Partial<BuildOptions>): void {
  const arch = /(?:^|,)arch=([^,]+)/.exec(value)?.[1];
  if (!arch) throw new InputError(`'${value}' names no arch; write arch=compute_80,code=sm_80`);
  addTarget(arch, build);
  const codes = codesIn(/(?:^|,)code=(.*?)(?:,arch=|$)/.exec(value)?.[1] ?? '');
  build.images = [...(build.images ?? []), ...codes.map((code) => parseImage(code, 'gencode'))];
}

/** What a word for `-arch` stands for. The native GPU is the simulated one. */
function targetsMeantBy(word: string): number[] | undefined {
  if (word === 'native') return [DEFAULT_BUILD_OPTIONS.arch];
  const lowest = targetRangeOf(CURRENT_TOOLKIT)?.lowest ?? 0;
  const all = GENERATIONS.flatMap(([, archs]) => archs).filter((arch) => arch >= lowest);
  if (word === 'all-major') return all.filter((arch) => arch === lowest || arch % 10 === 0);
  return word === 'all' ? all : undefined;
}

function addArch(name: string, build: Partial<BuildOptions>): void {
  const open = targetsMeantBy(name);
  for (const each of open ?? [name]) addTarget(String(each), build);
  const { images = [] } = build;
  build.images = open || images.some(({ flag }) => flag === 'code') ? images : [...images, ...impliedImages(name)];
}

function addCode(value: string, build: Partial<BuildOptions>): void {
  const others = build.images?.filter(({ flag }) => flag !== 'arch') ?? [];
  build.images = [...others, ...codesIn(value).map((code) => parseImage(code, 'code'))];
}

function setRdc(value: string, build: Partial<BuildOptions>): void {
  if (value !== 'true' && value !== 'false') throw new InputError(`expected true or false, not '${value}'`);
  build.rdc = value === 'true';
}

function setDefaultStream(value: string, build: Partial<BuildOptions>): void {
  if (value === 'per-thread') build.defines = [...(build.defines ?? []), 'CUDA_API_PER_THREAD_DEFAULT_STREAM'];
  else if (value !== 'legacy' && value !== 'null')
    throw new InputError(`expected legacy or per-thread, not '${value}'`);
}

function setLanguage(value: string, build: Partial<BuildOptions>): void {
  if (value !== 'c' && value !== 'c++' && value !== 'cu') throw new InputError(`expected c, c++ or cu, not '${value}'`);
  build.language = value;
}

/** The host compiler's options that change the size or the sign of a type. */
const CHANGES_TYPES = /^(-f(unsigned-char|no-signed-char|short-enums|short-wchar|pack-struct(=\d+)?)|-mx?32|\/J)$/;

/** nvcc has the host's compiler preprocess both sides, so its macros and folders count for device code too. */
function addHostOptions(list: string, build: Partial<BuildOptions>, folder: string): void {
  const options = items(list).flatMap((item) => item.match(/(?:"[^"]*"|\S)+/g) ?? []);
  for (let option = options.shift(); option !== undefined; option = options.shift()) {
    if (CHANGES_TYPES.test(option)) throw new InputError(`${option} is not supported: types are as on x86-64 Linux`);
    if (/^[-/]f?openmp(=|$)/.test(option)) addDefine(OPENMP_MACRO, build);
    const [, name, attached] = /^(-[DUI]|-isystem|-include)(.*)$/.exec(option) ?? [];
    const value = name && (attached || options.shift());
    if (value) NVCC_FLAGS.find(({ names }) => names.includes(name))?.apply(value, build, folder);
  }
}

const defining = (macro: string, ...names: string[]): BuildFlag => ({
  names,
  isSwitch: true,
  apply: (_, build) => addDefine(macro, build),
});

export const NVCC_FLAGS: BuildFlag[] = [
  {
    names: ['-I', '--include-path'],
    shown: '-I FOLDER',
    help: 'Look for headers in FOLDER',
    apply: addIncludePaths,
  },
  {
    names: ['-include', '--pre-include'],
    shown: '-include HEADER',
    help: 'Read HEADER before each file',
    apply: addForcedIncludes,
  },
  {
    names: ['-D', '--define-macro'],
    shown: '-D NAME[=VALUE]',
    help: 'Define a macro',
    apply: (value, build) => items(value).forEach((define) => addDefine(define, build)),
  },
  {
    names: ['-U', '--undefine-macro'],
    shown: '-U NAME',
    help: 'Undefine a macro',
    apply: (value, build) => (build.undefines = [...(build.undefines ?? []), ...items(value).map(parseMacroName)]),
  },
  {
    names: ['-std', '--std'],
    shown: '-std=c++NN',
    help: `The C++ standard (default ${DEFAULT_BUILD_OPTIONS.standard})`,
    apply: (value, build) => (build.standard = parseStandard(value)),
  },
  {
    names: ['-arch', '--gpu-architecture'],
    shown: '-arch=sm_NN',
    help: `The target (default sm_${DEFAULT_BUILD_OPTIONS.arch})`,
    apply: addArch,
  },
  {
    names: ['-code', '--gpu-code'],
    shown: '-code=sm_NN,...',
    help: 'What to embed for -arch',
    apply: addCode,
  },
  {
    names: ['-gencode', '--generate-code'],
    shown: '-gencode arch=...,code=...',
    help: 'A target; of several, the lowest counts',
    apply: addGencode,
  },
  {
    names: ['-rdc', '--relocatable-device-code'],
    shown: '-rdc=true|false',
    help: 'Link device code across files',
    apply: setRdc,
  },
  {
    names: ['-default-stream', '--default-stream'],
    shown: '-default-stream MODEL',
    help: 'legacy, or per-thread for a stream 0 that waits for no other',
    apply: setDefaultStream,
  },
  {
    names: ['-x', '--x'],
    shown: '-x c|c++|cu',
    help: 'The language of every source, whatever its extension',
    apply: setLanguage,
  },
  { names: ['-Xcompiler', '--compiler-options'], apply: addHostOptions },
  { names: ['-isystem', '--system-include'], apply: addSystemPaths },
  { names: ['-dc', '--device-c'], isSwitch: true, apply: (_, build) => (build.rdc = true) },
  { names: ['-dw', '--device-w'], isSwitch: true, apply: (_, build) => (build.rdc = false) },
  defining('__CUDACC_DEBUG__', '-G', '--device-debug'),
  defining('__CUDACC_EWP__', '-ewp', '--extensible-whole-program'),
  {
    names: ['--toolkit'],
    shown: '--toolkit VERSION',
    help: 'The CUDA toolkit that the code is built with, such as 11.8',
    apply: (value, build) => (build.toolkit = parseToolkit(value)),
  },
  {
    names: ['--cccl'],
    shown: '--cccl FOLDER|none',
    help: 'Where Thrust, CUB and libcu++ are (default: found by itself)',
    apply: (value, build, folder) => (build.cccl = parseCccl(value, folder)),
  },
];

export interface GivenFlag {
  flag: BuildFlag;
  /** As it was written. */
  name: string;
  value: string;
}

/** In the order in which nvcc has them count: the host compiler's first, system folders last, and one `-arch`. */
export function inEffectiveOrder(given: readonly GivenFlag[]): GivenFlag[] {
  const lastArch = given.findLast(({ flag }) => flag.apply === addArch);
  const rank = ({ flag }: GivenFlag): number =>
    flag.apply === addHostOptions ? -1 : Number(flag.names.includes('-isystem'));
  return given.filter((each) => each.flag.apply !== addArch || each === lastArch).sort((a, b) => rank(a) - rank(b));
}

export function applyFlags(given: readonly GivenFlag[], folder: string): Partial<BuildOptions> {
  const build: Partial<BuildOptions> = {};
  for (const { flag, name, value } of inEffectiveOrder(given)) within(name, () => flag.apply(value, build, folder));
  return build;
}

/** `--name=value`, and the one-letter flags' `-Ivalue`. */
export function splitFlag(argument: string): [name: string, value?: string] {
  const parts = /^(-[IDU])=?(.+)$/s.exec(argument) ?? /^([^=]+)=(.*)$/s.exec(argument);
  return parts ? [parts[1], parts[2]] : [argument];
}
