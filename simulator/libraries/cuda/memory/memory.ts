import { alignUp } from '../../../../common/numbers';
import type { Space } from '../../../layout/objects';
import type { Pointer } from '../../../layout/pointers';
import type { MemoryObject } from '../../../machine/contract/objects';
import { sizeOf } from '../../c/state/bytes';
import { deviceMemory } from '../definitions/device';
import { fail, requireFlags, requireValue } from '../definitions/errors';
import { INT, POINTER, SIZE, struct } from '../definitions/layouts';
import type { Calls } from '../state/calls';
import type { Cuda } from '../state/cuda';
import { freeWork } from './pools';
import { objectHolding, reachOf } from './regions';

export const EXTENT = struct({ width: SIZE, height: SIZE, depth: SIZE });
export const PITCHED_POINTER = struct({ pointer: POINTER, pitch: SIZE, width: SIZE, height: SIZE });
const POINTER_ATTRIBUTES = struct(
  { type: INT, device: INT, devicePointer: POINTER, hostPointer: POINTER, isManaged: INT },
  88,
);

const PITCH_ALIGNMENT = 512;
const NO_DEVICE = -2;
/** cudaMemoryType. Anything else is unregistered. */
const MEMORY_TYPES: Partial<Record<Space, number>> = { pinned: 1, global: 2, constant: 2, managed: 3 };

export function symbolObject({ machine }: Cuda, symbol: Pointer): MemoryObject {
  const variable = machine.deviceVariableOf(symbol);
  const object = variable === undefined ? undefined : machine.memory.objectOf(variable);
  const help = 'pass the variable itself: not its address, its name as a string, or a pointer that it holds.';
  return object ?? fail('InvalidSymbol', 'the symbol is no __device__, __constant__ or __managed__ variable', help);
}

/** Stores a new allocation's address, or null where there is none. */
export function allocateInto(cuda: Cuda, result: Pointer, size: number, allocate: () => Pointer): void {
  cuda.marshal.write(POINTER, result, 0n);
  cuda.timeline.captures.forbidUnsafeCall();
  cuda.timeline.landUploads();
  if (size > 0) cuda.marshal.write(POINTER, result, allocate());
}

/** Freeing waits for the device first, unless the memory is stream-ordered. */
export function free(cuda: Cuda, pointer: Pointer, deallocator: string): void {
  if (pointer === 0n) return;
  cuda.timeline.captures.forbidUnsafeCall();
  const allocation = cuda.allocations.toFree(pointer, deallocator, cuda.call) ?? fail('InvalidValue');
  if (allocation.sharedWith) return cuda.timeline.performOnHost(freeWork(cuda, allocation), cuda.stream(0n));
  if (!cuda.timeline.captures.active) cuda.timeline.synchronizeDevice(allocation.device);
  cuda.allocations.release(allocation);
}

function pinnedCalls(cuda: Cuda): Calls {
  const { machine, marshal } = cuda;
  /** The machine pins whole objects, so one stays pinned while any range of it is registered. */
  const registered = new Map<Pointer, { object: Pointer; end: Pointer; space: Space; flags: number }>();

  function allocate(result: Pointer, size: bigint, flags = 0): void {
    requireFlags(flags, 7);
    allocateInto(cuda, result, sizeOf(size), () => cuda.allocate('pinned', sizeOf(size), 'cudaFreeHost', { flags }));
  }

  function requirePinned(pointer: Pointer): void {
    const object = machine.memory.objectOf(pointer);
    requireValue(
      object?.live && reachOf(object) === 'both',
      'the memory is not from cudaHostAlloc or cudaHostRegister',
    );
  }

  const rangesIn = (object: Pointer) => [...registered].filter(([, range]) => range.object === object);

  return {
    cudaMallocHost: allocate,
    cudaHostAlloc: allocate,
    cudaFreeHost: (pointer: Pointer) => free(cuda, pointer, 'cudaFreeHost'),
    cudaHostRegister(pointer: Pointer, size: bigint, flags: number) {
      requireFlags(flags, 15);
      requireValue(size, 'the size is zero');
      const object = objectHolding(cuda, { role: 'the range', pointer, size: sizeOf(size) });
      const ranges = rangesIn(object.pointer);
      const overlaps = ranges.some(([start, { end }]) => start < pointer + size && pointer < end);
      if (overlaps || (object.space === 'pinned' && ranges.length === 0)) {
        fail('HostMemoryAlreadyRegistered', 'the memory is already pinned');
      }
      const space = ranges[0]?.[1].space ?? object.space;
      requireValue(space.startsWith('host'), 'the range is not host memory');
      registered.set(pointer, { object: object.pointer, end: pointer + size, space, flags });
      machine.memory.changeSpace(object, 'pinned');
    },
    cudaHostUnregister(pointer: Pointer) {
      const range = registered.get(pointer) ?? fail('HostMemoryNotRegistered', 'no registered range starts there');
      cuda.timeline.synchronizeDevice(cuda.device);
      registered.delete(pointer);
      const object = machine.memory.objectOf(pointer);
      if (object?.live && rangesIn(range.object).length === 0) machine.memory.changeSpace(object, range.space);
    },
    cudaHostGetDevicePointer(result: Pointer, pointer: Pointer, flags: number) {
      requireFlags(flags, 0);
      requirePinned(pointer);
      marshal.write(POINTER, result, pointer);
    },
    cudaHostGetFlags(result: Pointer, pointer: Pointer) {
      requirePinned(pointer);
      marshal.write(INT, result, (cuda.allocations.holding(pointer) ?? registered.get(pointer))?.flags ?? 0);
    },
  };
}

export function memoryCalls(cuda: Cuda): Calls {
  const { machine, marshal } = cuda;
  const allocateGlobal = (result: Pointer, size: number) =>
    allocateInto(cuda, result, size, () => cuda.allocate('global', size, 'cudaFree'));

  return {
    ...pinnedCalls(cuda),
    cudaMalloc: (result: Pointer, size: bigint) => allocateGlobal(result, sizeOf(size)),
    cudaMallocPitch(result: Pointer, pitchResult: Pointer, width: bigint, height: bigint) {
      const pitch = alignUp(sizeOf(width), PITCH_ALIGNMENT);
      allocateGlobal(result, pitch * sizeOf(height));
      marshal.write(SIZE, pitchResult, pitch);
    },
    cudaMalloc3D(result: Pointer, extent: Pointer) {
      const { width, height, depth } = marshal.read(EXTENT, extent);
      const pitch = alignUp(width, PITCH_ALIGNMENT);
      allocateGlobal(result, pitch * height * depth);
      marshal.write(PITCHED_POINTER, result, { pointer: marshal.read(POINTER, result), pitch, width, height });
    },
    cudaMallocManaged(result: Pointer, size: bigint, flags: number) {
      requireValue(flags === 1 || flags === 2, 'the flags must be cudaMemAttachGlobal or cudaMemAttachHost');
      allocateInto(cuda, result, sizeOf(size), () => cuda.allocate('managed', sizeOf(size), 'cudaFree', { flags }));
    },
    cudaFree: (pointer: Pointer) => free(cuda, pointer, 'cudaFree'),
    cudaMemGetInfo(freeBytes: Pointer, totalBytes: Pointer) {
      marshal.writeIfWanted(SIZE, freeBytes, cuda.allocations.freeBytes(cuda.device));
      marshal.writeIfWanted(SIZE, totalBytes, deviceMemory(cuda.machine));
    },
    cudaPointerGetAttributes(result: Pointer, pointer: Pointer) {
      const object = machine.memory.objectOf(pointer);
      const type = (object?.live && !object.withheld && MEMORY_TYPES[object.space]) || 0;
      marshal.write(POINTER_ATTRIBUTES, result, {
        type,
        device: type ? (cuda.allocations.holding(pointer)?.device ?? cuda.device).index : NO_DEVICE,
        devicePointer: type ? pointer : 0n,
        hostPointer: type === MEMORY_TYPES.global ? 0n : pointer,
        isManaged: Number(type === MEMORY_TYPES.managed),
      });
    },
    cudaGetSymbolAddress: (result: Pointer, symbol: Pointer) =>
      marshal.write(POINTER, result, symbolObject(cuda, symbol).pointer),
    cudaGetSymbolSize: (result: Pointer, symbol: Pointer) =>
      marshal.write(SIZE, result, symbolObject(cuda, symbol).size),
  };
}
