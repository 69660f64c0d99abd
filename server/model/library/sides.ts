import type { Call } from '../code';
import { API_NAMES } from './api-names';
import { isBlockBarrier, isWarpCollective } from './device';
import { isAtomic, nameSet } from './functions';

/** The common ones. Clang's pass knows them all. */
const HOST_ONLY = nameSet(`
  rand srand random drand48 lrand48 calloc realloc exit abort atexit system getenv qsort atoi atol atof strtol strtod
  puts putchar fputs fprintf sprintf snprintf scanf fscanf sscanf fopen fclose fread fwrite fflush perror
  strcpy strncpy strcat strcmp strncmp strdup time gettimeofday sleep usleep to_string stoi stof stable_sort`);

/** The part of the runtime that a kernel may call. */
const DEVICE_RUNTIME = nameSet(`
  cudaDeviceGetAttribute cudaDeviceGetCacheConfig cudaDeviceGetLimit cudaDeviceGetSharedMemConfig cudaEventCreateWithFlags
  cudaEventDestroy cudaEventRecord cudaEventRecordWithFlags cudaFree cudaFuncGetAttributes cudaGetDevice cudaGetDeviceCount
  cudaGetLastError cudaGraphLaunch cudaMalloc cudaMemcpy2DAsync cudaMemcpy3DAsync cudaMemcpyAsync cudaMemset2DAsync
  cudaMemset3DAsync cudaMemsetAsync cudaOccupancyMaxActiveBlocksPerMultiprocessor cudaPeekAtLastError
  cudaOccupancyMaxActiveBlocksPerMultiprocessorWithFlags cudaRuntimeGetVersion cudaStreamCreateWithFlags cudaStreamDestroy
  cudaStreamWaitEvent`);

/** The one side that a library's function exists on, where the model knows of such a limit. */
export function onlySideOf(call: Call): 'host' | 'device' | undefined {
  const name = call.library ?? '';
  if (HOST_ONLY.has(name) || (API_NAMES.has(name) && !DEVICE_RUNTIME.has(name))) return 'host';
  const isIntrinsic = /^__(threadfence(_block|_system)?|activemask|ldg|(sin|cos|exp|log|pow)f|fdividef|popc|clz)$/.test(
    name,
  );
  return name && (isIntrinsic || isAtomic(name) || isBlockBarrier(call) || isWarpCollective(call))
    ? 'device'
    : undefined;
}
