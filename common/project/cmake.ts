// Reads the targets of a CMake project, as a default build for Linux would have them. Nothing is run.
import path from 'node:path';
import { splitCommand } from '../build/compiler-command';
import { CUDA_SWITCH, Branches, both, UNKNOWN, type BuildFiles, type Target, type Truth } from './build-files';
import { argumentsOf, commandsOf, truthOf, type Command, type Variables } from './cmake-script';
import { SOURCE_FILE } from './workspace';

/** Bounds the work on a huge project, or on one that includes itself. */
const MOST_COMMANDS = 50_000;
const DEEPEST_CALL = 24;

interface Scope {
  folder: string;
  variables: Variables;
  /** Those of the folder, which its targets get even where they come later. */
  flags: string[];
  parent?: Scope;
}

interface Draft {
  name: string;
  scope: Scope;
  sources: string[];
  own: string[];
  /** What the targets that link it get too. */
  exported: string[];
  links: string[];
  properties: Variables;
}

const PRESET = { UNIX: '1', CMAKE_SYSTEM_NAME: 'Linux', TORCH_LIBRARIES: 'torch' };
const PROPERTIES = ['CUDA_STANDARD', 'CXX_STANDARD', 'CUDA_ARCHITECTURES', 'CUDA_SEPARABLE_COMPILATION'];
const KEYWORD = /^(PUBLIC|PRIVATE|INTERFACE|SYSTEM|BEFORE|AFTER)$/;

const defineFlag = (value: string): string[] => [`-D${value.replace(/^-D/, '').replaceAll(',', '\\,')}`];
const optionFlags = (value: string): string[] => splitCommand(value.replace(/^SHELL:/, ''));

/** For each command that adds flags, with or without `target_` or `add_` before it, the flags for one argument. */
const FLAGS: Record<string, (value: string, folder: string) => string[]> = {
  include_directories: (value, folder) => [`-I${path.resolve(folder, value)}`],
  compile_definitions: defineFlag,
  definitions: optionFlags,
  compile_options: optionFlags,
  compile_features: (value) => (/^(cuda|cxx)_std_2\d$/.test(value) ? ['-std=c++20'] : []),
};

class Reader {
  readonly drafts = new Map<string, Draft>();
  private readonly routines = new Map<string, { parameters: string[]; body: Command[]; isMacro: boolean }>();
  private budget = MOST_COMMANDS;
  private depth = 0;

  constructor(private readonly files: BuildFiles) {}

  readFolder(folder: string, certainty: Truth, parent?: Scope): void {
    const variables = new Map(parent?.variables ?? Object.entries({ ...PRESET, CMAKE_SOURCE_DIR: folder }));
    variables.set('CMAKE_CURRENT_SOURCE_DIR', folder);
    const scope = { folder, variables, flags: [...(parent?.flags ?? [])], parent };
    this.readFile(path.join(folder, 'CMakeLists.txt'), scope, certainty);
  }

  private readFile(file: string, scope: Scope, certainty: Truth): void {
    const earlier = scope.variables.get('CMAKE_CURRENT_LIST_DIR') ?? '';
    scope.variables.set('CMAKE_CURRENT_LIST_DIR', path.dirname(file));
    this.run(commandsOf(this.files.read(file) ?? ''), scope, certainty);
    scope.variables.set('CMAKE_CURRENT_LIST_DIR', earlier);
  }

  private run(commands: Command[], scope: Scope, certainty: Truth): void {
    const branches = new Branches();
    this.depth++;
    for (let index = 0; index < commands.length && this.budget-- > 0 && this.depth < DEEPEST_CALL; index++) {
      const { name } = commands[index];
      const args = argumentsOf(commands[index], scope.variables);
      const holds = both(certainty, branches.holds);
      if (name === 'if') branches.begin(truthOf(args, scope.variables));
      else if (name === 'elseif') branches.otherwise(truthOf(args, scope.variables));
      else if (name === 'else') branches.otherwise(true);
      else if (name === 'endif') branches.end();
      else if (/^(foreach|while|function|macro)$/.test(name)) {
        const body = blockAt(commands, index);
        index += body.length + 1;
        if (holds !== false) this.runBlock(name, args, body, scope, holds);
      } else if (holds !== false) this.execute(name, args, scope, holds);
    }
    this.depth--;
  }

  private runBlock(kind: string, [name = '', ...rest]: string[], body: Command[], scope: Scope, holds: Truth): void {
    if (kind === 'function' || kind === 'macro') {
      this.routines.set(name.toLowerCase(), { parameters: rest, body, isMacro: kind === 'macro' });
    }
    if (kind !== 'foreach') return;
    const items = rest[0] === 'IN' ? rest.slice(2) : rest;
    for (const item of rest[1] === 'LISTS' ? items.flatMap((each) => listOf(each, scope)) : items) {
      scope.variables.set(name, item);
      this.run(body, scope, holds);
    }
  }

  private execute(name: string, args: string[], scope: Scope, holds: Truth): void {
    const [first = '', ...rest] = args;
    const { folder, variables } = scope;
    const routine = this.routines.get(name);
    const flagsOf = FLAGS[name.replace(/^(target|add|cuda)_/, '')];
    const draft = this.drafts.get(first);
    const sourcesIn = (list: string[]): string[] =>
      list
        .filter((each) => SOURCE_FILE.test(each) && !each.includes(UNKNOWN))
        .map((each) => path.resolve(folder, each));
    if (routine) {
      const inner = routine.isMacro ? scope : { ...scope, variables: new Map(variables), parent: scope };
      routine.parameters.forEach((each, index) => inner.variables.set(each, args[index] ?? ''));
      inner.variables.set('ARGN', args.slice(routine.parameters.length).join(';'));
      this.run(routine.body, inner, holds);
    } else if (typeof flagsOf === 'function') {
      // A folder too many does no harm, but a definition does.
      if (!holds && !name.endsWith('directories')) return;
      let visibility = 'PRIVATE';
      for (const value of name.startsWith('target_') ? rest : args) {
        if (/^(PUBLIC|PRIVATE|INTERFACE)$/.test(value)) visibility = value;
        const flags = KEYWORD.test(value) || !value ? [] : flagsOf(value, folder);
        if (!name.startsWith('target_')) scope.flags.push(...flags);
        else if (visibility !== 'INTERFACE') draft?.own.push(...flags);
        if (visibility !== 'PRIVATE') draft?.exported.push(...flags);
      }
    } else if (/^(cuda_)?add_(executable|library)$|_add_module$/.test(name)) {
      const properties = new Map(PROPERTIES.map((each) => [each, variables.get(`CMAKE_${each}`) ?? '']));
      const links = rest[0] === 'ALIAS' ? rest.slice(1) : [];
      this.drafts.set(first, {
        name: first,
        scope,
        sources: sourcesIn(rest),
        own: [],
        exported: [],
        links,
        properties,
      });
    } else if (name === 'target_sources') draft?.sources.push(...sourcesIn(rest));
    else if (name === 'target_link_libraries') draft?.links.push(...rest);
    else if (name === 'set_target_properties' && holds) {
      const pairs = args.slice(args.indexOf('PROPERTIES') + 1);
      for (const property of PROPERTIES.filter((each) => pairs.includes(each))) {
        const values = pairs.slice(pairs.indexOf(property) + 1);
        const end = values.findIndex((value, index) => index > 0 && /^[A-Z]\w+$/.test(value));
        for (const each of args)
          this.drafts.get(each)?.properties.set(property, values.slice(0, end < 0 ? undefined : end).join(';'));
      }
    } else if (name === 'set_property' && first === 'TARGET' && holds) {
      const [property, ...values] = args.slice(args.indexOf('PROPERTY') + 1);
      for (const each of rest) this.drafts.get(each)?.properties.set(property, values.join(';'));
    } else if (name === 'add_subdirectory') this.readFolder(path.resolve(folder, first), holds, scope);
    else if (name === 'include' && first.endsWith('.cmake')) this.readFile(path.resolve(folder, first), scope, holds);
    else this.assign(name, args, scope, holds);
  }

  private assign(command: string, args: string[], scope: Scope, holds: Truth): void {
    const [first = '', second = '', ...rest] = args;
    const { folder, variables } = scope;
    const set = (name: string, values: string[], into = variables): unknown =>
      into.set(name, holds ? values.join(';') : UNKNOWN);
    const append = (name: string, values: string[]): unknown =>
      variables.set(name, [...listOf(name, scope), ...(holds ? values : [UNKNOWN])].join(';'));
    if (command === 'project') {
      set('PROJECT_NAME', [first]);
      for (const each of ['PROJECT', first]) set(`${each}_SOURCE_DIR`, [folder]);
    } else if (command === 'option' && !variables.has(first))
      set(first, [CUDA_SWITCH.test(first) ? 'ON' : (rest[0] ?? 'OFF')]);
    else if (command === 'set' && args.includes('CACHE')) {
      if (!variables.has(first) || args.includes('FORCE')) set(first, args.slice(1, args.indexOf('CACHE')));
    } else if (command === 'set' && args.includes('PARENT_SCOPE'))
      set(first, args.slice(1, -1), scope.parent?.variables);
    else if (command === 'set') {
      // What an undecided branch adds to a value leaves the rest of it known.
      const earlier = variables.get(first);
      if (holds || !earlier || !args.slice(1).join(';').startsWith(earlier)) set(first, args.slice(1));
    } else if (first === 'APPEND' && (command === 'list' || command === 'string')) append(second, rest);
    else if (command === 'list' && first === 'REMOVE_ITEM')
      set(
        second,
        listOf(second, scope).filter((each) => !rest.includes(each)),
      );
    else if (command === 'file' && first.startsWith('GLOB')) {
      const patterns = rest.filter((each) => each.includes('.') && !each.includes(UNKNOWN));
      set(
        second,
        patterns.flatMap((each) => this.files.matching(path.resolve(folder, each), first !== 'GLOB')),
      );
    } else if (command === 'aux_source_directory')
      append(second, this.files.matching(path.resolve(folder, first, '*')));
    else if (command === 'get_filename_component') {
      const parts: Record<string, string> = {
        NAME_WE: path.parse(second).name,
        NAME: path.basename(second),
        DIRECTORY: path.dirname(second),
        ABSOLUTE: path.resolve(folder, second),
      };
      set(first, [parts[rest[0]] ?? UNKNOWN]);
    } else if (/^(find_(library|path|program|file)|math)$/.test(command))
      set(command === 'math' ? second : first, [UNKNOWN]);
  }
}

const listOf = (name: string, { variables }: Scope): string[] => (variables.get(name) ?? '').split(';').filter(Boolean);

/** The commands between one that opens a block and the one that ends it. */
function blockAt(commands: Command[], start: number): Command[] {
  const { name } = commands[start];
  let depth = 0;
  const rest = commands.slice(start);
  const end = rest.findIndex(
    (each) => (depth += Number(each.name === name) - Number(each.name === `end${name}`)) === 0,
  );
  return rest.slice(1, end < 0 ? undefined : end);
}

function flagsOfProperties({ properties, scope, links }: Draft): string[] {
  const standard = properties.get('CUDA_STANDARD') || properties.get('CXX_STANDARD');
  const archs = (properties.get('CUDA_ARCHITECTURES') ?? '')
    .split(';')
    .map((each) => each.replace(/-(real|virtual)$/, ''));
  // PyTorch raises the standard of whatever links it.
  const usesTorch = links.some((each) => /torch/i.test(each));
  return [
    ...(standard && !usesTorch ? [`-std=c++${standard}`] : []),
    ...archs.filter(Boolean).map((arch) => (/^\d/.test(arch) ? `-gencode=arch=compute_${arch}` : `-arch=${arch}`)),
    ...(truthOf([properties.get('CUDA_SEPARABLE_COMPILATION') ?? ''], new Map()) ? ['-rdc=true'] : []),
    ...(links.some((each) => each.startsWith('OpenMP::')) ? ['-Xcompiler=-fopenmp'] : []),
    ...['CMAKE_CUDA_FLAGS', 'CUDA_NVCC_FLAGS'].flatMap((name) => listOf(name, scope)).flatMap(optionFlags),
  ];
}

export function cmakeTargets(file: string, files: BuildFiles): Target[] {
  const reader = new Reader(files);
  reader.readFolder(path.dirname(file), true);
  const drafts = [...reader.drafts.values()];
  const closures = new Map(
    drafts.map((draft) => {
      const reached = new Set([draft]);
      for (const { links } of reached) for (const each of links) reached.add(reader.drafts.get(each) ?? draft);
      return [draft, [...reached]];
    }),
  );
  return [...closures].map(([draft, closure]) => {
    const users = [...closures.values()].filter((each) => each.includes(draft));
    return {
      name: draft.name,
      origin: path.join(draft.scope.folder, 'CMakeLists.txt'),
      sources: draft.sources,
      linked: [...new Set(users.flat().flatMap(({ sources }) => sources))],
      flags: [
        ...flagsOfProperties(draft),
        ...draft.scope.flags,
        ...draft.own,
        ...closure.slice(1).flatMap(({ exported }) => exported),
      ],
    };
  });
}
