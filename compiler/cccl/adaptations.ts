// The changes to the text of Thrust, CUB and libcu++ as Clang reads it. No line moves, and no file is written.
import { codeOf } from '../nvcc/source-points';

const KERNEL = /^(?![ \t]*#).*\b(?:__global__|\w+_KERNEL_ATTRIBUTES)\b(?!.*\\\r?$)/gm;

/** The offsets of the braces of the body that follows, if one does and no `#else` could unbalance them. */
function bodyAfter(code: string, start: number): [open: number, close: number] | undefined {
  const marks = /[(){};]|#\s*el(?:se|if)/g;
  marks.lastIndex = start;
  let [depth, open] = [0, -1];
  for (let mark; (mark = marks.exec(code));) {
    const [text] = mark;
    if (text[0] === '#' || (text === ';' && depth === 0)) return undefined;
    if (text === '{' && depth === 0) open = mark.index;
    depth += Number('({'.includes(text)) - Number(')}'.includes(text));
    if (text === '}' && depth === 0) return [open, mark.index];
  }
  return undefined;
}

/** The host needs only a kernel's name, and Clang would spend most of its time there on instantiating the bodies. */
function withoutBodiesOnHost(text: string): string {
  if (!/__global__|_KERNEL_ATTRIBUTES/.test(text)) return text;
  const code = codeOf(text);
  let [result, done] = ['', 0];
  for (const { index } of code.matchAll(KERNEL)) {
    const [open, close] = (index >= done && bodyAfter(code, index)) || [];
    if (open === undefined || close === undefined) continue;
    result += `${text.slice(done, open)}{ __WARPSCOPE_ON_DEVICE ${text.slice(open, close)}}`;
    done = close;
  }
  return result + text.slice(done);
}

const REPLACEMENTS: readonly [pattern: RegExp, replacement: string][] = [
  // The libraries ask nvcc about a lambda only to refuse one whose return type its host pass cannot see, and Clang sees
  // them all. A macro of the traits' own names would give the user's code a wrong answer too.
  [/\b__nv_is_extended_\w+(?=\()/g, '__WARPSCOPE_IS_NVCC_LAMBDA'],
  // Older versions redefine a macro of today's libc++, and use one that it has dropped.
  [/\b_NOEXCEPT_(?=\()/g, '_LIBCUDACXX_NOEXCEPT_IF'],
  [/\b_VSTD::/g, '::std::'],
  // They also call the runtime by an inner name of CUDA 11.
  [/\b__cudaDeviceSynchronizeDeprecationAvoidance\b/g, 'cudaDeviceSynchronize'],
  // Their scans pass a tile's status by `ld.cg` and `st.cg`, where newer ones use relaxed atomics. So as not to hide the
  // user's races on such accesses, the atomics get a cache modifier of their own: 7 is free in both enumerations.
  [/\b_CUB_LOAD_ALL\(LOAD_CG, cg\)/g, '$& _CUB_LOAD_ALL(CacheLoadModifier(7), relaxed.gpu)'],
  [/\b_CUB_STORE_ALL\(STORE_CG, cg\)/g, '$& _CUB_STORE_ALL(CacheStoreModifier(7), relaxed.gpu)'],
  [/\bThread(Load|Store)<\w+_CG>(?=\(d_tile_(descriptors|status)\b)/g, 'Thread$1<Cache$1Modifier(7)>'],
  // Thrust 1.17 includes it and uses none of it.
  [/^#include <cuda_occupancy\.h>/gm, ''],
  // nvcc lets a definition leave out the `__host__ __device__` of its declaration.
  [/^complex<_Tp>(?=\r?\noperator[*/]\(const complex<_Tp>& __z,)/gm, '__host__ __device__ $&'],
];

export function adapted(text: string): string {
  return withoutBodiesOnHost(REPLACEMENTS.reduce((all, [from, to]) => all.replace(from, to), text));
}
