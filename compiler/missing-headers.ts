import { ccclLibraryOf, installCommand } from '../common/build/cccl';
import type { Finding } from '../common/findings';
import { fromClangPath } from '../common/paths';
import { searchPaths } from './arguments';
import { FileView } from './clang/file-view';
import type { ClangDiagnostic } from './diagnostics';
import type { CompileRequest } from './requests';

/** Libraries that CUDA programs use and that the simulator lacks, by their headers. */
export const ABSENT_LIBRARIES: readonly [header: RegExp, library: string][] = [
  [/^(cutlass|cute)\//, 'CUTLASS'],
  [/^cublas(Lt|Xt)\.h/, 'cuBLASLt and cuBLASXt'],
  [/^cublas\.h/, 'the legacy cuBLAS API'],
  [/^cufft/, 'cuFFT'],
  [/^cusparse/, 'cuSPARSE'],
  [/^cusolver/, 'cuSOLVER'],
  [/^cudnn/, 'cuDNN'],
  [/^cutensor/, 'cuTENSOR'],
  [/^cupti/, 'CUPTI'],
  [/^cufile/, 'cuFile'],
  [/^cudla/, 'cuDLA'],
  [/^curand_mtgp32/, "cuRAND's MTGP32 generator"],
  [/^npp/, 'NPP'],
  [/^nccl/, 'NCCL'],
  [/^nvml/, 'NVML'],
  [/^nvjpeg/, 'nvJPEG'],
  [/^nvshmem/, 'NVSHMEM'],
  [/^(nvJitLink|nvPTXCompiler|nvvm|nvFatbin)\.h/, 'the PTX compiler and linker libraries'],
  [/^nvsci/, 'NvSci'],
  [/^NvInfer/, 'TensorRT'],
  [/^optix/, 'OptiX'],
  [/^cuda_fp[46]\.h/, 'the 6-bit and 4-bit floating-point types'],
  [/^cuda_awbarrier/, 'asynchronous barriers'],
  [/^cuda_?(gl|egl|vdpau|d3d\d+)(_interop)?\.h/i, 'graphics interoperability'],
  [/^(GL|GLES\d?|GLUT|GLFW|EGL|OpenGL)\//, 'OpenGL'],
  [/^vulkan\//, 'Vulkan'],
  [/^mpi\.h/, 'MPI'],
  [/^cuda_occupancy\.h/, "the toolkit's occupancy calculator"],
  [/^([a-z]?mm|imm|x86)intrin\.h/, "the host's vector intrinsics"],
];

export function missingHeaderOf({ text }: ClangDiagnostic): string | undefined {
  return /^'(.+)' file not found/.exec(text)?.[1];
}

export function libraryOf(header: string): string | undefined {
  return ccclLibraryOf(header) ?? ABSENT_LIBRARIES.find(([pattern]) => pattern.test(header))?.[1];
}

/** What is said of a header, and whether the lack is ours or this machine's rather than the program's. */
function explain(header: string, cccl: readonly string[]): { message: string; help?: string; isLibrarys: boolean } {
  const library = libraryOf(header);
  if (!library) {
    const help = 'add its folder with -I, or to includePaths in warpscope.json.';
    return { message: `'${header}' was not found`, help, isLibrarys: false };
  }
  if (!ccclLibraryOf(header))
    return { message: `'${header}' belongs to ${library}, which Warpscope does not have`, isLibrarys: true };
  if (cccl.length === 0) {
    const help = `install it with: ${installCommand()}`;
    return { message: `'${header}' belongs to ${library}, which was not found`, help, isLibrarys: true };
  }
  return {
    message: `'${header}' is not in the ${library} at ${cccl.map((folder) => fromClangPath(folder)).join(' or ')}`,
    help: 'check its name, or choose another version with --cccl, or "cccl" in warpscope.json.',
    isLibrarys: false,
  };
}

/** A missing header stops a run that needs it. For a check it only limits what can be found. */
export function describeMissingHeader(
  header: string,
  { file, options, output }: CompileRequest,
  files = new FileView(),
): Pick<Finding, 'rule' | 'severity' | 'message' | 'help'> {
  const { isLibrarys, ...wording } = explain(header, searchPaths(file, options, files).cccl);
  if (output !== 'findings') return { rule: isLibrarys ? 'run.unsupported' : 'compile', severity: 'error', ...wording };
  const message = `${wording.message}, so the code that may need it is not checked`;
  return { rule: 'compile', severity: 'info', ...wording, message };
}
