import type { Parser } from '../../syntax/parser';
import { SourceFile } from '../../syntax/source-file';
import { bindProgram } from '../bind/program';
import { memoized } from '../memo';
import type { Scope } from '../scope';
import type { Variable } from '../symbols';

const VECTOR_ELEMENTS: [name: string, type: string][] = [
  ['char', 'signed char'],
  ['uchar', 'unsigned char'],
  ['short', 'short'],
  ['ushort', 'unsigned short'],
  ['int', 'int'],
  ['uint', 'unsigned'],
  ['long', 'long'],
  ['ulong', 'unsigned long'],
  ['longlong', 'long long'],
  ['ulonglong', 'unsigned long long'],
  ['float', 'float'],
  ['double', 'double'],
];

const VECTORS = VECTOR_ELEMENTS.flatMap(([name, type]) =>
  ['x', 'x, y', 'x, y, z', 'x, y, z, w'].map((fields, index) => `struct ${name}${index + 1} { ${type} ${fields}; };`),
);

const INTEGERS = `
  typedef unsigned long size_t, uintptr_t, uint64_t; typedef long ptrdiff_t, intptr_t, int64_t;
  typedef signed char int8_t; typedef short int16_t; typedef int int32_t;
  typedef unsigned char uint8_t; typedef unsigned short uint16_t; typedef unsigned uint32_t;`;

/**
 * The part of the toolkit whose types and values the rules reason about; its functions are in tables beside this file.
 * It has no templates, since it is shared by all files and their instances would keep the user's types alive.
 */
const PRELUDE = `
  ${INTEGERS}
  namespace std { ${INTEGERS} }
  typedef unsigned uint; typedef unsigned short ushort; typedef long ssize_t; typedef int pid_t;
  ${VECTORS.join('\n')}
  struct dim3 { unsigned x, y, z; };
  struct __half { __half() = default; __half(float); operator float() const; unsigned short bits; };
  struct __nv_bfloat16 { __nv_bfloat16() = default; __nv_bfloat16(float); operator float() const; unsigned short bits; };
  struct __half2 { __half x, y; };
  typedef __half half; typedef __half2 half2; typedef __nv_bfloat16 nv_bfloat16;
  extern const uint3 threadIdx, blockIdx; extern const dim3 blockDim, gridDim; extern const int warpSize;
  enum cudaError { cudaSuccess }; typedef cudaError cudaError_t;
  enum CUresult { CUDA_SUCCESS };
  enum CUdevice : int {};
  enum cudaMemcpyKind {
    cudaMemcpyHostToHost, cudaMemcpyHostToDevice, cudaMemcpyDeviceToHost, cudaMemcpyDeviceToDevice, cudaMemcpyDefault
  };
  enum { cudaStreamDefault, cudaStreamNonBlocking };
  enum { cudaEventDefault, cudaEventBlockingSync, cudaEventDisableTiming };
  typedef struct CUstream_st *cudaStream_t, *CUstream; typedef struct CUevent_st *cudaEvent_t, *CUevent;
  namespace cooperative_groups {}
  namespace nvcuda { namespace wmma {} }`;

const FILE = new SourceFile('<toolkit>', PRELUDE);

export const libraryScope = memoized((parser: Parser): Scope => {
  const tokens = FILE.sections.flatMap((section) => section.tokens);
  return bindProgram({ tokens, parser, library: undefined, isIncomplete: false }).global;
});

export function isFromLibrary({ syntax }: Pick<Variable, 'syntax'>): boolean {
  return syntax.firstToken.file === FILE;
}
