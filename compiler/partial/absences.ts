// What a header that is not there may have declared, and which `#if` it may have decided.
import { macroNameOf, type BuildOptions } from '../../common/build/build-options';
import { bundledHeaders } from '../clang/bundled-headers';
import { libraryOf } from '../missing-headers';
import { codeOf, replace, type Edit, type SourcePoint } from '../nvcc/source-points';
import type { Directive } from '../project/directives';
import { wordsOf } from './outline';

/** An include that Clang came to, and whose header is not there. */
export type Absence = Directive & { missing: string };

const CCCL_MACROS = '^_*(CCCL|LIBCUDACXX)_|^NV_(IF|IS|PROVIDES|DISPATCH|ANY|NO|HAS)_';
const CCCL_NAMES = new RegExp(`^(thrust|cub|cuda|nv)$|^_*(THRUST|CUB)_|^CubDebug|${CCCL_MACROS}`, 'i');

/** By the library's name in `ABSENT_LIBRARIES`. One that is not listed may declare any name. */
const NAMES: Readonly<Record<string, RegExp>> = {
  Thrust: CCCL_NAMES,
  CUB: CCCL_NAMES,
  'libcu++': new RegExp(`^(cuda|nv)$|${CCCL_MACROS}`, 'i'),
  CUTLASS: /^(cutlass|cute|cuda)$|^(CUTLASS|CUTE)_/,
  'cuBLASLt and cuBLASXt': /^cublas/i,
  'the legacy cuBLAS API': /^cublas/i,
  cuFFT: /^(cufft|fftw)/i,
  cuSPARSE: /^(cusparse|(bsr|csr|csc|prune)\w*Info)/i,
  cuSOLVER: /^(cusolver|cublas|cusparse|\w+Info_t$)/i,
  cuDNN: /^cudnn/i,
  cuTENSOR: /^cutensor/i,
  NPP: /^npp/i,
  NCCL: /^p?nccl/i,
  NVML: /^nvml/i,
  nvJPEG: /^nvjpeg/i,
  NVSHMEM: /^nvshmem/i,
  'the 8-bit and narrower floating-point types': /^__nv_/i,
  'graphics interoperability': /^(cu|CU|e?gl[A-Z]|E?GL|Vdp|I?D3D|IDirect|I?DXGI)/,
  OpenGL: /^(_*e?gl(u|ut|ew|fw|x)?([A-Z_]|$)|wgl|E?GL|C?GL|PFN|FREEGLUT|APIENTRY|X[A-Z]|Display$|Window$)/,
  Vulkan: /^(vk|Vk|VK|PFN_vk|VULKAN)/,
  MPI: /^(P?MPIX?|OMPI|MPICH|OPEN_MPI)(_|$)/,
  "the host's vector intrinsics": /^_/,
};

const bundledNames = new Map<string, boolean>();

/** Whether the standard library or CUDA has the name. Any absent header might have included theirs. */
export function isBundledName(name: string): boolean {
  const word = new RegExp(`\\b${name}\\b`);
  const holds = (bytes: Uint8Array): boolean => {
    const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    return buffer.includes(name) && word.test(buffer.toString('latin1')) && word.test(codeOf(buffer.toString()));
  };
  // Shorter names occur there only as parameters and members.
  const isKnown =
    bundledNames.get(name) ??
    (name.length > 2 && [...bundledHeaders().files.values()].some((file) => holds(file.read())));
  bundledNames.set(name, isKnown);
  return isKnown;
}

export function namesOf({ missing }: Absence): RegExp | undefined {
  return NAMES[libraryOf(missing) ?? ''];
}

/** The header that may declare a name: a library that has such names, or else the first that could have any. */
export function providerOf(name: string, absences: readonly Absence[]): Absence | undefined {
  return absences.find((each) => namesOf(each)?.test(name)) ?? absences.find((each) => !namesOf(each));
}

/** `#warning` is as long as `#include`. Clang then goes on, and tells which of them it came to. */
export function markMissingIncludes(directives: readonly Directive[]): Edit[] {
  return directives.filter(({ missing }) => missing).map((each) => replace(each, each.offset, 7, 'warning'));
}

export function lineOf({ text, offset }: SourcePoint): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}

/** An `#if` with all its branches, which an absent header could have made go another way. */
export interface OpenCondition {
  start: Directive;
  end: number;
  macro: string;
  absence: Absence;
  /** The macros that its branches define, and the user's headers that they include. */
  defines: string[];
  opens: string[];
}

/** Those by which compilers and build systems describe the machine and the build. */
const PLATFORM_MACRO = /^(_|defined$|true$|false$|NDEBUG$|WIN(32|64)$|linux$|unix$|CUDA(RT)?_VERSION$)/;

export function openConditions(
  directives: readonly Directive[],
  absences: readonly Absence[],
  options: BuildOptions,
): OpenCondition[] {
  const settled = new Map([...options.defines.map(macroNameOf), ...options.undefines].map((name) => [name, '']));
  const conditions: OpenCondition[] = [];
  const passed: Absence[] = [];
  const stack: { start: Directive; open?: OpenCondition }[] = [];
  for (const directive of directives) {
    const { keyword, rest } = directive;
    passed.push(...absences.filter((each) => each === directive));
    if (keyword.startsWith('if')) stack.push({ start: directive });
    const group = stack.at(-1);
    if (group && !group.open && /^(el)?if/.test(keyword) && !directive.isGuard) {
      const tested = new Set(wordsOf(rest.replace(/__has_\w+\s*\([^)]*\)/g, '')));
      for (const macro of tested) {
        if (!/def/.test(keyword)) wordsOf(settled.get(macro) ?? '').forEach((word) => tested.add(word));
        const earlier = conditions.find(({ defines }) => defines.includes(macro))?.absence;
        const provider = settled.has(macro) ? undefined : providerOf(macro, passed);
        const isOthers =
          provider && !namesOf(provider) && (PLATFORM_MACRO.test(macro) || /^M_[A-Z\d_]{1,8}$/.test(macro));
        const absence = earlier ?? (isOthers ? undefined : provider);
        if (!absence) continue;
        conditions.push((group.open = { start: group.start, end: Infinity, macro, absence, defines: [], opens: [] }));
        break;
      }
    }
    const around = stack.find(({ open }) => open)?.open;
    const [, name, value] = /^\s*(\w+)(?:\(.*?\))?([^]*)/.exec(rest) ?? [];
    if (directive.opens) around?.opens.push(directive.opens);
    if (name && (keyword === 'define' || keyword === 'undef')) {
      if (around) around.defines.push(name);
      else settled.set(name, /^\s*\w+\(/.test(rest) ? '' : value);
    }
    const closed = keyword === 'endif' && stack.pop()?.open;
    if (closed) closed.end = directive.end;
  }
  return conditions;
}
