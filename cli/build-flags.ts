import path from 'node:path';
import { DEFAULT_BUILD_OPTIONS, type BuildOptions } from '../common/build-options';
import { parseArch, parseDefine, parseMacroName, parseStandard } from '../common/build-values';
import { InputError } from '../common/errors';

export interface Option {
  help: string;
  /** The value's name in the help text. An option with neither this nor `choices` is a switch. */
  value?: string;
  choices?: readonly string[];
}

export interface Syntax {
  /** After `warpscope`, such as `lint [OPTION]... PATH...`. */
  usage: string;
  summary: string;
  /** By name, without the leading dashes. */
  options: Record<string, Option>;
  /** Whether the command takes nvcc's flags. */
  buildFlags?: boolean;
}

type ValueOf<O> = O extends { choices: readonly (infer Choice)[] }
  ? Choice
  : O extends { value: string }
    ? string
    : true;

export interface Arguments<S extends Syntax> {
  options: { [Name in keyof S['options']]?: ValueOf<S['options'][Name]> };
  /** Only what the command line says, to be laid over warpscope.json. */
  build: Partial<BuildOptions>;
  operands: string[];
  /** What follows `--`. */
  rest: string[];
}

interface BuildFlag {
  names: string[];
  shown: string;
  help: string;
  apply(value: string, build: Partial<BuildOptions>): void;
}

/** nvcc splits a list at commas, except where a backslash, quotes or a macro's parameters protect one. */
function items(list: string): string[] {
  return (list.match(/(?:\\,|"[^"]*"|\([^()]*\)|[^,])+/g) ?? [list]).map((item) => item.replaceAll('\\,', ','));
}

/** Code has to work on every target of a build, so the lowest one counts. */
function addTarget(name: string, build: Partial<BuildOptions>): void {
  const arch = ['native', 'all', 'all-major'].includes(name) ? DEFAULT_BUILD_OPTIONS.arch : parseArch(name);
  build.arch = Math.min(arch, build.arch ?? arch);
}

const BUILD_FLAGS: BuildFlag[] = [
  {
    names: ['-I', '--include-path'],
    shown: '-I FOLDER',
    help: 'Look for headers in FOLDER',
    apply(value, build) {
      build.includePaths = [...(build.includePaths ?? []), ...value.split(',').map((folder) => path.resolve(folder))];
    },
  },
  {
    names: ['-D', '--define-macro'],
    shown: '-D NAME[=VALUE]',
    help: 'Define a macro',
    apply: (value, build) => (build.defines = [...(build.defines ?? []), ...items(value).map(parseDefine)]),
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
    apply: addTarget,
  },
  {
    names: ['-gencode', '--generate-code'],
    shown: '-gencode arch=...,code=...',
    help: 'A target; of several, the lowest counts',
    apply(value, build) {
      const arch = /(?:^|,)arch=([^,]+)/.exec(value)?.[1];
      if (!arch) throw new InputError(`'${value}' names no arch; write arch=compute_80,code=sm_80`);
      addTarget(arch, build);
    },
  },
  {
    names: ['-rdc', '--relocatable-device-code'],
    shown: '-rdc=true|false',
    help: 'Link device code across files',
    apply(value, build) {
      if (value !== 'true' && value !== 'false') throw new InputError(`expected true or false, not '${value}'`);
      build.rdc = value === 'true';
    },
  },
  {
    names: ['-default-stream', '--default-stream'],
    shown: '-default-stream MODEL',
    help: 'legacy, or per-thread for a stream 0 that waits for no other',
    apply(value, build) {
      if (value === 'per-thread') build.defines = [...(build.defines ?? []), 'CUDA_API_PER_THREAD_DEFAULT_STREAM'];
      else if (value !== 'legacy' && value !== 'null')
        throw new InputError(`expected legacy or per-thread, not '${value}'`);
    },
  },
];

function helpText({ usage, summary, options, buildFlags }: Syntax): string {
  const own = Object.entries(options).map(([name, { value, choices, help }]) => ({
    shown: `--${name} ${choices?.join('|') ?? value ?? ''}`.trimEnd(),
    help,
  }));
  const rows = [...own, ...(buildFlags ? BUILD_FLAGS : [])];
  const width = Math.max(0, ...rows.map(({ shown }) => shown.length));
  const table = rows.map(({ shown, help }) => `  ${shown.padEnd(width)}  ${help}\n`).join('');
  return `Usage: warpscope ${usage}\n\n${summary}\n${table && `\nOptions:\n${table}`}`;
}

/** `--name=value`, and the one-letter flags' `-Ivalue`. */
function splitFlag(argument: string): [name: string, value?: string] {
  const parts = /^(-[IDU])=?(.+)$/s.exec(argument) ?? /^([^=]+)=(.*)$/s.exec(argument);
  return parts ? [parts[1], parts[2]] : [argument];
}

/** Reads a command's arguments. For `--help` it prints the help and returns nothing. */
export function parseArguments<const S extends Syntax>(args: readonly string[], syntax: S): Arguments<S> | undefined {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const pending = args.slice(0, end);
  if (pending.includes('--help') || pending.includes('-h')) {
    process.stdout.write(helpText(syntax));
    return undefined;
  }

  const options: Record<string, string | true> = {};
  const build: Partial<BuildOptions> = {};
  const operands: string[] = [];
  for (let argument = pending.shift(); argument !== undefined; argument = pending.shift()) {
    if (!/^-./.test(argument)) {
      operands.push(argument);
      continue;
    }
    const [name, attached] = splitFlag(argument);
    const key = name.slice(2);
    const option = name.startsWith('--') && Object.hasOwn(syntax.options, key) ? syntax.options[key] : undefined;
    const flag = syntax.buildFlags ? BUILD_FLAGS.find(({ names }) => names.includes(name)) : undefined;
    if (!option && !flag) {
      throw new InputError(`unknown option '${name}'; 'warpscope ${syntax.usage.split(' ')[0]} --help' lists them`);
    }
    if (option && !option.value && !option.choices) {
      if (attached !== undefined) throw new InputError(`${name} takes no value`);
      options[key] = true;
      continue;
    }
    const value = attached ?? pending.shift();
    if (!value) throw new InputError(`${name} needs a value`);
    if (option?.choices && !option.choices.includes(value)) {
      throw new InputError(`${name}: '${value}' is not one of ${option.choices.join(', ')}`);
    }
    if (option) options[key] = value;
    try {
      flag?.apply(value, build);
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${name}: ${error.message}`) : error;
    }
  }
  // Each value was checked above against the entry that its type is derived from.
  return { options: options as Arguments<S>['options'], build, operands, rest: args.slice(end + 1) };
}
