import type { Pointer } from '../../../layout/pointers';
import type { NativeTable } from '../../../lir/natives';
import { sizeOf, writeString } from '../../c/state/bytes';
import type { Device } from '../definitions/device';
import { deviceMemory } from '../definitions/device';
import { describeError, ERRORS } from '../definitions/error-codes';
import { fail, requireFlags, requireValue } from '../definitions/errors';
import { INT, POINTER, SIZE } from '../definitions/layouts';
import { deviceName } from '../definitions/properties';
import { copy1D, transferCalls } from '../memory/copies';
import { ANY_DIRECTION, DEVICE_TO_DEVICE, DEVICE_TO_HOST, fillTransfer, HOST_TO_DEVICE } from '../memory/transfers';
import type { Calls, Convention } from '../state/calls';
import { LibraryFailure, withStatus } from '../state/calls';
import type { Cuda } from '../state/cuda';
import { entryPointAliases, entryPointCalls, tensorMapCalls } from './tensor-maps';

const NOT_INITIALIZED = 3;

/** The driver numbers its errors as the runtime does. These it names otherwise. */
const RENAMED: Record<number, string> = {
  2: 'OUT_OF_MEMORY',
  3: 'NOT_INITIALIZED',
  200: 'INVALID_IMAGE',
  201: 'INVALID_CONTEXT',
  400: 'INVALID_HANDLE',
  500: 'NOT_FOUND',
  719: 'LAUNCH_FAILED',
};

function nameOf(code: number): string {
  const words =
    RENAMED[code] ??
    describeError(code)
      .name.replace('cudaError', '')
      .replace(/\B(?=[A-Z])/g, '_');
  return code === 0 ? 'CUDA_SUCCESS' : `CUDA_ERROR_${words.toUpperCase()}`;
}

const CONVENTION: Convention = {
  nameOf,
  // The runtime's finer kinds of invalid value.
  fromRuntime: (code) => (code > 8 && code < ERRORS.NoDevice[0] ? ERRORS.InvalidValue[0] : code),
};

/** The driver's calls that are the runtime's under another name, with the same arguments. */
const SAME_AS_RUNTIME = {
  cuDeviceGetCount: 'cudaGetDeviceCount',
  cuDeviceGetAttribute: 'cudaDeviceGetAttribute',
  cuDeviceCanAccessPeer: 'cudaDeviceCanAccessPeer',
  cuCtxGetDevice: 'cudaGetDevice',
  cuCtxSynchronize: 'cudaDeviceSynchronize',
  cuCtxSetLimit: 'cudaDeviceSetLimit',
  cuCtxGetLimit: 'cudaDeviceGetLimit',
  cuMemAlloc: 'cudaMalloc',
  cuMemAllocPitch: 'cudaMallocPitch',
  cuMemAllocManaged: 'cudaMallocManaged',
  cuMemFree: 'cudaFree',
  cuMemAllocAsync: 'cudaMallocAsync',
  cuMemFreeAsync: 'cudaFreeAsync',
  cuMemGetInfo: 'cudaMemGetInfo',
  cuMemAllocHost: 'cudaMallocHost',
  cuMemHostAlloc: 'cudaHostAlloc',
  cuMemFreeHost: 'cudaFreeHost',
  cuMemHostRegister: 'cudaHostRegister',
  cuMemHostUnregister: 'cudaHostUnregister',
  cuMemHostGetDevicePointer: 'cudaHostGetDevicePointer',
  cuStreamCreate: 'cudaStreamCreateWithFlags',
  cuStreamCreateWithPriority: 'cudaStreamCreateWithPriority',
  cuCtxGetStreamPriorityRange: 'cudaDeviceGetStreamPriorityRange',
  cuLaunchHostFunc: 'cudaLaunchHostFunc',
  cuStreamDestroy: 'cudaStreamDestroy',
  cuStreamSynchronize: 'cudaStreamSynchronize',
  cuStreamQuery: 'cudaStreamQuery',
  cuStreamWaitEvent: 'cudaStreamWaitEvent',
  cuEventCreate: 'cudaEventCreateWithFlags',
  cuEventDestroy: 'cudaEventDestroy',
  cuEventRecord: 'cudaEventRecord',
  cuEventSynchronize: 'cudaEventSynchronize',
  cuEventQuery: 'cudaEventQuery',
  cuEventElapsedTime: 'cudaEventElapsedTime',
  cuFuncSetAttribute: 'cudaFuncSetAttribute',
  cuFuncSetCacheConfig: 'cudaFuncSetCacheConfig',
  cuOccupancyMaxActiveBlocksPerMultiprocessor: 'cudaOccupancyMaxActiveBlocksPerMultiprocessor',
  cuProfilerStart: 'cudaProfilerStart',
  cuProfilerStop: 'cudaProfilerStop',
};

const NEEDS_NO_CONTEXT = /^cu(Device|Ctx(Create|Destroy|\w+Current))/;

/** The contexts of one device share its memory, which goes when the last of them does. */
function contextCalls(cuda: Cuda, stack: () => Pointer[]): Calls {
  const { marshal } = cuda;
  const contexts = cuda.handles<Device>('context', 'DeviceUninitialized');
  const primaries = new Map<Device, Pointer>();

  function replaceTop(removed: number, added: Pointer): void {
    if (added) contexts.get(added);
    stack().splice(stack().length - removed, removed, ...(added ? [added] : []));
    cuda.deviceIndex = contexts.find(stack().at(-1) ?? 0n)?.index ?? cuda.deviceIndex;
  }

  function primary(device: Device): Pointer {
    const handle = primaries.get(device) ?? contexts.add(device);
    primaries.set(device, handle);
    return handle;
  }

  return {
    cuCtxCreate(result: Pointer, _parameters: Pointer, _flags: number, device: number) {
      const handle = contexts.add(cuda.deviceAt(device));
      marshal.write(POINTER, result, handle);
      replaceTop(0, handle);
    },
    cuCtxDestroy(handle: Pointer) {
      const device = contexts.remove(handle);
      if (stack().at(-1) === handle) replaceTop(1, 0n);
      if (!contexts.values().includes(device)) cuda.reset(device);
    },
    cuCtxPushCurrent: (handle: Pointer) => contexts.get(handle) && replaceTop(0, handle),
    cuCtxPopCurrent(result: Pointer) {
      marshal.writeIfWanted(POINTER, result, stack().at(-1) ?? fail('DeviceUninitialized', 'no context is current'));
      replaceTop(1, 0n);
    },
    cuCtxSetCurrent: (handle: Pointer) => replaceTop(Math.min(stack().length, 1), handle),
    cuCtxGetCurrent: (result: Pointer) =>
      marshal.write(POINTER, result, stack().at(-1) ?? (cuda.usesRuntime ? primary(cuda.device) : 0n)),
    cuDevicePrimaryCtxRetain: (result: Pointer, device: number) =>
      marshal.write(POINTER, result, primary(cuda.deviceAt(device))),
    cuDevicePrimaryCtxRelease: (device: number) => cuda.timeline.synchronizeDevice(cuda.deviceAt(device)),
  };
}

function deviceCalls(cuda: Cuda): Calls {
  const { marshal, profile } = cuda;
  return {
    cuDeviceGet: (result: Pointer, index: number) => marshal.write(INT, result, cuda.deviceAt(index).index),
    cuDeviceGetName(result: Pointer, length: number, device: number) {
      cuda.deviceAt(device);
      requireValue(length > 0, 'the buffer is empty');
      writeString(cuda.machine, result, deviceName(profile).slice(0, length - 1));
    },
    cuDeviceTotalMem: (result: Pointer, device: number) =>
      cuda.deviceAt(device) && marshal.write(SIZE, result, deviceMemory(cuda.machine)),
    cuDeviceComputeCapability(major: Pointer, minor: Pointer, device: number) {
      cuda.deviceAt(device);
      marshal.write(INT, major, Math.floor(profile.arch / 10));
      marshal.write(INT, minor, profile.arch % 10);
    },
  };
}

function copyCalls(cuda: Cuda): Calls {
  const copy = (kind: number) => (target: Pointer, source: Pointer, size: bigint) =>
    copy1D(cuda, target, source, size, kind);
  const fill = (size: number) => (pointer: Pointer, value: number, count: bigint) =>
    fillTransfer(
      cuda,
      { pointer },
      { width: size * sizeOf(count) },
      new Uint8Array(Int32Array.of(value).buffer, 0, size),
    );
  return transferCalls(cuda, {
    cuMemcpy: copy(ANY_DIRECTION),
    cuMemcpyHtoD: copy(HOST_TO_DEVICE),
    cuMemcpyDtoH: copy(DEVICE_TO_HOST),
    cuMemcpyDtoD: copy(DEVICE_TO_DEVICE),
    cuMemsetD8: fill(1),
    cuMemsetD16: fill(2),
    cuMemsetD32: fill(4),
  });
}

/** `runtime` is the runtime API's calls, and `modules` the driver's own for modules and launches. */
export function driverFunctions(cuda: Cuda, runtime: Calls, modules: Calls): NativeTable {
  const stack = cuda.library.threads.local((): Pointer[] => []);
  let started = false;

  const unguarded: Calls = {
    ...Object.fromEntries(Object.entries(SAME_AS_RUNTIME).map(([name, twin]) => [name, runtime[twin]])),
    ...contextCalls(cuda, stack),
    ...deviceCalls(cuda),
    ...copyCalls(cuda),
    ...tensorMapCalls(cuda),
    ...modules,
  };
  const calls: Calls = {
    cuDriverGetVersion: runtime.cudaDriverGetVersion,
    cuInit(flags: number) {
      requireFlags(flags, 0);
      cuda.deviceAt(0);
      started = true;
    },
  };
  for (const [name, call] of Object.entries(unguarded)) {
    calls[name] = (...args: unknown[]) => {
      if (!started && !cuda.usesRuntime) throw new LibraryFailure(NOT_INITIALIZED, 'cuInit has not been called');
      const hasContext = stack().length > 0 || cuda.usesRuntime || NEEDS_NO_CONTEXT.test(name);
      if (!hasContext) fail('DeviceUninitialized', 'no context is current', 'call cuCtxCreate first.');
      call(...args);
    };
  }

  const describe = (textOf: (code: number) => string) => (code: number, result: Pointer) => {
    cuda.machine.checked.writeInt64(result, cuda.library.statics.string(textOf(code)));
    return 0;
  };
  const natives = withStatus(cuda, calls, CONVENTION);
  return {
    ...natives,
    ...entryPointAliases(natives),
    ...withStatus(cuda, entryPointCalls(cuda)),
    cuGetErrorName: describe(nameOf),
    cuGetErrorString: describe((code) => describeError(code).text),
  };
}
