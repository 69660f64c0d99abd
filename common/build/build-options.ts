/** One form of the device code that a build embeds. */
export interface Image {
  kind: 'cubin' | 'ptx';
  arch: number;
  /** `a` is for that chip alone, and `f` for its family. */
  variant: '' | 'a' | 'f';
  /** The flag that asked for it. `-code` replaces what `-arch` implies. */
  flag: 'arch' | 'code' | 'gencode';
}

export interface Hint {
  origin: string;
  target: string;
  /** Those that are built or linked together with the file. */
  sources: readonly string[];
  build: Partial<BuildOptions>;
}

/** What an nvcc command line would say about a file. */
export interface BuildOptions {
  /** Absolute paths. */
  includePaths: readonly string[];
  /** Those of the include paths that `-isystem` gave, and that so hold libraries. */
  systemPaths?: readonly string[];
  /** Headers that are read before the file: absolute paths, or names to look for. */
  forcedIncludes?: readonly string[];
  /** `NAME` or `NAME=value`. */
  defines: readonly string[];
  undefines: readonly string[];
  /** `c++17` and the like. */
  standard: string;
  /** The compute capability times ten: 80 is sm_80. */
  arch: number;
  /** The letter after `arch`, as in sm_90a. */
  variant?: Image['variant'];
  /** Every target that the code is compiled for, where there are several. */
  archList?: readonly number[];
  /** What `-x` says every source is, whatever its extension. */
  language?: 'c' | 'c++' | 'cu';
  /** Whether device code links across files. */
  rdc: boolean;
  /** Set where `rdc` is false because the user says so. */
  refusesRdc?: boolean;
  /** What was taken from the project's CMakeLists.txt, Makefile or setup.py. */
  hint?: Hint;
  /** Absent where no flag says. */
  images?: readonly Image[];
  /** As `CUDART_VERSION` has it: 11080 is 11.8. Absent where none is chosen. */
  toolkit?: number;
  /** The folders that hold Thrust, CUB and libcu++. Absent where they are to be looked for. */
  cccl?: readonly string[];
  /** Whether a run takes their lines for the user's. */
  showsCccl?: boolean;
}

export const DEFAULT_BUILD_OPTIONS: BuildOptions = {
  includePaths: [],
  defines: [],
  undefines: [],
  standard: 'c++17',
  arch: 80,
  rdc: false,
};

/** The name in `NAME`, `NAME=value` or `NAME(parameters)=value`. */
export function macroNameOf(define: string): string {
  return define.replace(/[(=].*/s, '');
}

/** The macros by which nvcc tells code its targets. */
export function targetMacros({ arch, variant, archList = [arch] }: BuildOptions, onDevice: boolean): string[] {
  const list = `__CUDA_ARCH_LIST__=${archList.map((each) => `${each}0`).join(',')}`;
  if (!onDevice) return [list];
  return [
    list,
    `__CUDA_ARCH__=${arch}0`,
    ...(variant ? [`__CUDA_ARCH_FAMILY_SPECIFIC__=${arch}0`] : []),
    ...(variant === 'a' ? [`__CUDA_ARCH_SPECIFIC__=${arch}0`, `__CUDA_ARCH_FEAT_SM${arch}_ALL`] : []),
  ];
}

/** Adds the lists of `more` to those of `base`, and replaces the single values that it gives. */
export function mergeBuildOptions(base: BuildOptions, more: Partial<BuildOptions>): BuildOptions {
  const { variant: earlierVariant, archList, ...kept } = base;
  const variant = more.arch === undefined ? earlierVariant : more.variant;
  // A later `arch` may only choose among the earlier targets.
  const list = more.archList ?? (archList?.includes(more.arch ?? base.arch) && !more.images ? archList : undefined);
  const defined = (more.defines ?? []).map(macroNameOf);
  return {
    ...kept,
    ...(variant && { variant }),
    ...(list && { archList: list }),
    ...(more.language && { language: more.language }),
    ...(more.hint && { hint: more.hint }),
    ...(more.rdc === false && { refusesRdc: true }),
    ...(more.images && { images: more.images }),
    ...(more.toolkit && { toolkit: more.toolkit }),
    ...(more.cccl && { cccl: more.cccl }),
    ...(more.showsCccl && { showsCccl: true }),
    ...(more.forcedIncludes && { forcedIncludes: [...(base.forcedIncludes ?? []), ...more.forcedIncludes] }),
    ...(more.systemPaths && { systemPaths: [...more.systemPaths, ...(base.systemPaths ?? [])] }),
    includePaths: [...(more.includePaths ?? []), ...base.includePaths],
    defines: [...base.defines.filter((define) => !defined.includes(macroNameOf(define))), ...(more.defines ?? [])],
    undefines: [...base.undefines.filter((name) => !defined.includes(name)), ...(more.undefines ?? [])],
    standard: more.standard ?? base.standard,
    arch: more.arch ?? base.arch,
    rdc: more.rdc ?? base.rdc,
  };
}

/** What `-fopenmp` defines with GCC. It stands for the flag among the macros. */
export const OPENMP_MACRO = '_OPENMP=201511';
