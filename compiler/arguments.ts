import path from 'node:path';
import { OPENMP_MACRO, targetMacros, type BuildOptions } from '../common/build/build-options';
import { ccclIn, findCccl } from '../common/build/cccl';
import { toClangPath } from '../common/paths';
import { isMounted, mountArguments, mountOf } from './cccl/mounts';
import { OWN_HEADERS, SYSTEM_HEADERS } from './clang/bundled-headers';
import type { FileView } from './clang/file-view';
import type { CompileRequest } from './requests';

/** One run of Clang over a file. A CUDA file takes two. */
export type Pass = 'host' | 'device' | 'c++' | 'c';

const HOST_TRIPLE = 'x86_64-unknown-linux-musl';
const DEVICE_TRIPLE = 'nvptx64-nvidia-cuda';

export const PRELUDE = `${OWN_HEADERS}/warpscope/prelude.h`;

export const HEADER_FOLDERS = [
  OWN_HEADERS,
  `${OWN_HEADERS}/libcxx`,
  `${SYSTEM_HEADERS}/c++/v1`,
  `${OWN_HEADERS}/libc`,
  SYSTEM_HEADERS,
  `${SYSTEM_HEADERS}/wasm32-wasip1`,
];

/** The package's C headers are WASI's. These turn them back into musl's for Linux. */
const C_LIBRARY = words(`
  -D__wasi__ -D__wasilibc_unmodified_upstream -D_GNU_SOURCE -D_REENTRANT
  -D_WASI_EMULATED_SIGNAL -D_WASI_EMULATED_MMAN -D_WASI_EMULATED_PROCESS_CLOCKS`);

const DIAGNOSTICS = words(`
  -fno-caret-diagnostics -fdiagnostics-print-source-range-info -fdiagnostics-show-note-include-stack
  -ferror-limit 100 -ftemplate-backtrace-limit=0 -fmacro-backtrace-limit=0 -fno-diagnostics-fixit-info`);

/** Clang's stack would run out before its own limit of 2,048. */
const NESTING = words('-fbracket-depth 1024');

/** What nvcc and gcc accept, silently or with a warning, and Clang rejects or warns of by default. */
const LENIENCE = words(`
  -Wno-c++11-narrowing -Wno-register -Wno-reserved-user-defined-literal -Wno-writable-strings -Wno-vla-cxx-extension
  -Wno-unknown-cuda-version -Wno-unknown-attributes -Wno-ignored-attributes -Wno-cuda-compat -Wno-deprecated-declarations
  -Wno-c++14-extensions -Wno-c++17-extensions -Wno-c++20-extensions -Wno-c++23-extensions -Wno-c99-designator
  -Wno-missing-template-arg-list-after-template-kw -Wno-error=non-pod-varargs -Wno-error=return-mismatch
  -Wno-error=invalid-constexpr -Wno-error=address-of-temporary -Wno-nonportable-include-path`);

const C_LENIENCE = words(`
  -Wno-error=implicit-function-declaration -Wno-error=implicit-int -Wno-error=int-conversion
  -Wno-error=incompatible-pointer-types -Wno-error=incompatible-function-pointer-types`);

/** Unoptimized, since optimization hides races and variables; the simulator promotes and inlines by itself. */
const IR_OUTPUT = words('-emit-llvm -disable-llvm-passes -disable-llvm-verifier -o -');
const DEBUG_INFO = words('-debug-info-kind=constructor -dwarf-version=5 -fdebug-compilation-dir=/');

function words(text: string): string[] {
  return text.trim().split(/\s+/);
}

export function passesOf({ file, options: { language } }: CompileRequest): Pass[] {
  if (language) return language === 'cu' ? ['host', 'device'] : [language];
  const extension = path.extname(file);
  if (extension === '.c') return ['c'];
  return ['.cpp', '.cc', '.cxx', '.c++', '.C'].includes(extension) ? ['c++'] : ['host', 'device'];
}

/** The targets that Clang knows. `__CUDA_ARCH__` is set apart from them, so any other compiles as the one below. */
const CLANG_TARGETS = [35, 37, 50, 52, 53, 60, 61, 62, 70, 72, 75, 80, 86, 87, 89, 90, 100, 120];

function targetArguments(pass: Pass, options: BuildOptions): string[] {
  const { arch, rdc } = options;
  const host = ['-triple', HOST_TRIPLE, '-mlong-double-64'];
  if (pass === 'c') return ['-x', pass, ...host];
  // As under nvcc. Thrust names its namespace after the targets, so its types would not link without them.
  if (pass === 'c++') return ['-x', pass, ...host, ...targetMacros(options, false).map((macro) => `-D${macro}`)];
  const cuda = ['-x', 'cuda', '-target-sdk-version=12.0', '-fcuda-allow-variadic-functions', `-D__CUDACC__`];
  if (rdc) cuda.push('-fgpu-rdc', '-D__CUDACC_RDC__');
  cuda.push('-U__CUDA_ARCH__', ...targetMacros(options, pass === 'device').map((macro) => `-D${macro}`));
  if (pass === 'host') return [...cuda, ...host, '-aux-triple', DEVICE_TRIPLE];
  const target = CLANG_TARGETS.findLast((known) => known <= arch) ?? CLANG_TARGETS[0];
  return [
    ...cuda,
    ...['-triple', DEVICE_TRIPLE, '-aux-triple', HOST_TRIPLE, '-fcuda-is-device', '-mlong-double-64'],
    ...['-target-cpu', `sm_${target}`, '-target-feature', '+ptx87'],
  ];
}

/** libc++ needs C++11, and what was written for an older standard nearly always compiles under it. */
function standardOf(pass: Pass, { standard }: BuildOptions): string {
  if (pass === 'c') return 'gnu17';
  return standard.replace(/^c\+\+/, 'gnu++').replace(/(98|03)$/, '11');
}

/** The build's `-fopenmp` comes here as the macro that it defines. As with nvcc, only host code follows the pragmas. */
function openMpArguments(pass: Pass, { defines }: BuildOptions): string[] {
  const isOn = pass !== 'device' && defines.includes(OPENMP_MACRO);
  return isOn ? ['-fopenmp', '-Wno-builtin-macro-redefined', '-U_OPENMP'] : [];
}

/** The arguments that a precompiled header and the file that uses it must share. */
export function languageArguments(pass: Pass, options: BuildOptions): string[] {
  const folders = HEADER_FOLDERS.filter((folder) => pass !== 'c' || !folder.includes('c++'));
  return [
    ...targetArguments(pass, options),
    `-std=${standardOf(pass, options)}`,
    ...words('-O0 -nostdsysteminc -ffp-contract=off -fgnuc-version=4.2.1 -Ulinux -Uunix'),
    // Nothing of the machine's own may take part.
    ...['-isysroot', SYSTEM_HEADERS],
    ...C_LIBRARY,
    ...(pass === 'c' ? C_LENIENCE : ['-fcxx-exceptions']),
    // CCCL's adapted text uses it, and only CUDA files have the prelude that defines it.
    ...(pass === 'c++' ? ['-D__WARPSCOPE_ON_DEVICE='] : []),
    // In C too, since pthread_exit unwinds.
    '-fexceptions',
    ...openMpArguments(pass, options),
    ...folders.flatMap((folder) => ['-internal-isystem', folder]),
    ...DIAGNOSTICS,
    ...NESTING,
    ...LENIENCE,
  ];
}

export function macroArguments({ defines, undefines }: Pick<BuildOptions, 'defines' | 'undefines'>): string[] {
  return [...defines.flatMap((define) => ['-D', define]), ...undefines.flatMap((name) => ['-U', name])];
}

export interface SearchPaths {
  /** Searched before the bundled headers, and after them. */
  first: string[];
  last: string[];
  /** The real folders behind the mounts of CCCL, which are among `first`. */
  cccl: string[];
}

/** A compile asks many times, and sees the same files each time. */
const installed = new WeakMap<FileView, readonly string[]>();

/**
 * The user's include paths, as Clang's paths. Build files often name the CUDA toolkit's folder or the system's, whose
 * headers would replace ours: the first is left out, and the second is searched last. A copy of CCCL in any of them
 * comes before the installed one, as under nvcc.
 */
export function searchPaths(file: string, options: BuildOptions, files: FileView): SearchPaths {
  const holds = (folder: string, header: string) => files.lookUp(`${folder}/${header}`) !== undefined;
  const isSystems = (folder: string) => holds(folder, 'stdio.h') && holds(folder, 'stdlib.h');
  const paths: SearchPaths = { first: [], last: [], cccl: [] };
  const mount = (folder: string | undefined): void => {
    if (!folder || paths.cccl.includes(toClangPath(folder))) return;
    paths.cccl.push(toClangPath(folder));
    paths.first.push(mountOf(toClangPath(folder)));
  };
  for (const given of options.includePaths) {
    const folder = toClangPath(given);
    const isToolkits = holds(folder, 'crt/host_defines.h');
    // The setting outranks a copy that is only there because its folder has other uses.
    if (!isSystems(folder) && !(isToolkits && options.cccl)) mount(ccclIn(given));
    if (!isToolkits) paths[isSystems(folder) ? 'last' : 'first'].push(folder);
  }
  if (!options.cccl && !installed.has(files)) installed.set(files, findCccl(file, options.toolkit));
  (options.cccl ?? installed.get(files))?.forEach(mount);
  return paths;
}

/** Everything but the prelude, which comes precompiled where it can. */
export function fileArguments(pass: Pass, request: CompileRequest, files: FileView): string[] {
  const { first, last, cccl } = searchPaths(request.file, request.options, files);
  const { forcedIncludes: forced = [] } = request.options;
  // With any file as the GPU binary, the host module registers its kernels and variables by their device names.
  const registration = pass === 'host' ? ['-fcuda-include-gpubinary', `${OWN_HEADERS}/warpscope/gpu-binary`] : [];
  // Relocatable code names its static kernels and variables after this. Left to Clang, it differs between the passes.
  const unit = request.options.rdc ? [`-cuid=${toClangPath(request.file)}`] : [];
  const actions = {
    findings: ['-fsyntax-only'],
    ir: [...IR_OUTPUT, ...registration, ...unit],
    preprocessed: ['-E', '-dD'],
  };
  return [
    ...languageArguments(pass, request.options),
    ...macroArguments(request.options),
    ...first.flatMap((folder, index) => [first.slice(index).every(isMounted) ? '-isystem' : '-I', folder]),
    ...mountArguments(cccl),
    ...(request.options.showsCccl ? cccl.map((folder) => `-fdebug-prefix-map=${mountOf(folder)}=${folder}`) : []),
    ...last.flatMap((folder) => ['-idirafter', folder]),
    ...(request.addedHeaders ?? []).flatMap((header) => ['-include', header]),
    ...forced.flatMap((header) => ['-include', path.isAbsolute(header) ? toClangPath(header) : header]),
    ...actions[request.output],
    ...(request.output === 'ir' && request.debugInfo !== false ? DEBUG_INFO : []),
    ...(request.clangArguments ?? []),
    ...['-main-file-name', path.basename(request.file)],
    toClangPath(request.file),
  ];
}
