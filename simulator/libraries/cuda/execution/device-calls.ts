import type { Pointer } from '../../../layout/pointers';
import { sizeOf, writeString } from '../../c/state/bytes';
import { deviceMemory, HEAP_LIMIT, STACK_LIMIT } from '../definitions/device';
import { fail, requireFlags, requireValue } from '../definitions/errors';
import { INT, SIZE } from '../definitions/layouts';
import { deviceAttribute, deviceProperties } from '../definitions/properties';
import type { Calls } from '../state/calls';
import type { Cuda } from '../state/cuda';

export const CUDA_VERSION = 13000;
const LARGEST_STACK = 512 * 1024;
const FOUR_BYTE_BANKS = 1;

const busId = (index: number) => `0000:0${index + 1}:00.0`;

/** The questions that a kernel may ask too. */
export function deviceQueries(cuda: Cuda): Calls {
  const { marshal } = cuda;
  return {
    cudaGetDeviceCount(count: Pointer) {
      marshal.write(INT, count, cuda.devices.length);
      cuda.deviceAt(0);
    },
    cudaGetDevice: (device: Pointer) => marshal.write(INT, device, cuda.device.index),
    cudaRuntimeGetVersion: (version: Pointer) => marshal.write(INT, version, CUDA_VERSION),
    cudaDeviceGetAttribute(result: Pointer, attribute: number, device: number) {
      const value = deviceAttribute(cuda.profile, cuda.deviceAt(device).index, attribute);
      requireValue(value !== undefined, `there is no attribute ${attribute}`);
      marshal.write(INT, result, value);
    },
    cudaDeviceGetLimit(result: Pointer, limit: number) {
      marshal.write(
        SIZE,
        result,
        cuda.device.state.limits[limit] ?? fail('UnsupportedLimit', `there is no limit ${limit}`),
      );
    },
  };
}

function peerCalls(cuda: Cuda): Calls {
  const { marshal } = cuda;
  const arePeers = (a: number, b: number) => Number(cuda.deviceAt(a) !== cuda.deviceAt(b));
  return {
    cudaDeviceCanAccessPeer: (result: Pointer, device: number, peer: number) =>
      marshal.write(INT, result, arePeers(device, peer)),
    cudaDeviceEnablePeerAccess(index: number, flags: number) {
      requireFlags(flags, 0);
      const { peers } = cuda.device.state;
      if (!arePeers(cuda.device.index, index)) fail('InvalidDevice', 'a device is not its own peer');
      if (peers.has(cuda.deviceAt(index))) fail('PeerAccessAlreadyEnabled', `device ${index} is already a peer`);
      peers.add(cuda.deviceAt(index));
    },
    cudaDeviceDisablePeerAccess(index: number) {
      const wasEnabled = cuda.device.state.peers.delete(cuda.deviceAt(index));
      if (!wasEnabled) fail('PeerAccessNotEnabled', `device ${index} is not a peer`);
    },
    cudaDeviceGetP2PAttribute(result: Pointer, attribute: number, source: number, target: number) {
      if (!arePeers(source, target)) fail('InvalidDevice', 'a device is not its own peer');
      // Access, atomics and arrays are supported, all at performance rank 0.
      marshal.write(INT, result, Number(attribute >= 2 && attribute <= 4));
    },
  };
}

export function deviceCalls(cuda: Cuda): Calls {
  const { machine, marshal, timeline } = cuda;
  const accept = () => {};
  let hasChosen = false;
  const calls: Calls = {
    ...deviceQueries(cuda),
    ...peerCalls(cuda),
    cudaSetDevice(index: number) {
      cuda.deviceIndex = cuda.deviceAt(index).index;
      hasChosen = true;
    },
    cudaInitDevice(index: number, deviceFlags: number, flags: number) {
      requireFlags(flags, 1);
      const { state } = cuda.deviceAt(index);
      if (flags) state.flags = deviceFlags;
    },
    cudaChooseDevice: (device: Pointer) => marshal.write(INT, device, cuda.deviceAt(0).index),
    cudaSetValidDevices(list: Pointer, count: number) {
      requireValue(count >= 0 && count <= cuda.devices.length, `it lists ${count} devices of ${cuda.devices.length}`);
      const [first] = marshal.readArray(INT, list, count).map((index) => cuda.deviceAt(index));
      if (first && !hasChosen) cuda.deviceIndex = first.index;
    },
    cudaSetDeviceFlags(flags: number) {
      requireFlags(flags, 0xff);
      cuda.device.state.flags = flags;
    },
    cudaGetDeviceFlags: (flags: Pointer) => marshal.write(INT, flags, cuda.device.state.flags),
    cudaDeviceSynchronize: () => timeline.synchronizeDevice(cuda.device),
    cudaDeviceReset: () => cuda.reset(cuda.device),

    cudaGetDeviceProperties(result: Pointer, device: number) {
      const { layout, values } = deviceProperties(
        cuda.profile,
        cuda.deviceAt(device).index,
        deviceMemory(cuda.machine),
      );
      marshal.write(layout, result, values);
    },
    cudaDeviceGetPCIBusId(result: Pointer, length: number, device: number) {
      requireValue(length > 0, 'the buffer is empty');
      writeString(machine, result, busId(cuda.deviceAt(device).index).slice(0, length - 1));
    },
    cudaDeviceGetByPCIBusId(result: Pointer, text: Pointer) {
      const id = machine.checked.readString(text);
      const device = cuda.devices.find(({ index }) => id.length > 4 && busId(index).includes(id));
      marshal.write(INT, result, device?.index ?? fail('InvalidDevice', `no device is at ${id}`));
    },
    cudaDriverGetVersion: (version: Pointer) => marshal.write(INT, version, CUDA_VERSION),

    cudaDeviceSetLimit(limit: number, value: bigint) {
      const { device } = cuda;
      if (!(limit in device.state.limits)) fail('UnsupportedLimit', `there is no limit ${limit}`);
      const isFixed = device.state.fixedLimits.has(limit);
      requireValue(!isFixed, `a kernel has already used ${limit === HEAP_LIMIT ? 'the heap' : 'printf'}`);
      const fits = limit !== STACK_LIMIT || sizeOf(value) <= LARGEST_STACK;
      requireValue(fits, `a thread's stack has at most ${LARGEST_STACK} bytes, not ${sizeOf(value)}`);
      device.state.limits[limit] = sizeOf(value);
    },
    cudaDeviceSetCacheConfig: (config: number) => (cuda.device.state.cacheConfig = config),
    cudaDeviceGetCacheConfig: (config: Pointer) => marshal.write(INT, config, cuda.device.state.cacheConfig),
    cudaDeviceGetSharedMemConfig: (config: Pointer) => marshal.write(INT, config, FOUR_BYTE_BANKS),
    // None of these can change a result.
    cudaDeviceSetSharedMemConfig: accept,
    cudaCtxResetPersistingL2Cache: accept,
    cudaProfilerStart: accept,
    cudaProfilerStop: accept,
  };
  for (const name of ['Synchronize', 'SetLimit', 'GetLimit', 'SetCacheConfig', 'GetCacheConfig']) {
    calls[`cudaThread${name}`] = calls[`cudaDevice${name}`];
  }
  return { ...calls, cudaThreadExit: calls.cudaDeviceReset };
}
