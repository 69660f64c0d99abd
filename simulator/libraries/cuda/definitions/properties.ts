import { LIMITS, type DeviceProfile } from '../../../../common/devices';
import { MULTIPROCESSORS } from './device';
import { array, INT, SIZE, struct, text, type Layout } from './layouts';

type Property = [name: string, layout: Layout<unknown>, value: unknown, attributes: readonly number[]];

export const TEXTURE_ALIGNMENT = 512;
export const TEXTURE_PITCH_ALIGNMENT = 32;

const int = (name: string, value: number | boolean, ...attribute: number[]): Property => [name, INT, +value, attribute];
const size = (name: string, value: number, ...attribute: number[]): Property => [name, SIZE, value, attribute];
const chars = (name: string, length: number, value: string): Property => [name, text(length), value, []];
const ints = (name: string, values: readonly number[], ...attributes: number[]): Property => [
  name,
  array(INT, values.length),
  values,
  attributes,
];

export const deviceName = ({ arch }: DeviceProfile): string => `Warpscope simulated sm_${arch}`;

/** The members of cudaDeviceProp in order, each with its value and the cudaDeviceAttr that asks for it. */
function properties(profile: DeviceProfile, index: number, memory = 0): Property[] {
  const { arch } = profile;
  return [
    chars('name', 256, deviceName(profile)),
    chars('uuid', 16, `Warpscope-GPU-0${index}`),
    chars('luid', 8, ''),
    int('luidDeviceNodeMask', 0),
    size('totalGlobalMem', memory),
    size('sharedMemPerBlock', LIMITS.sharedPerBlock, 8),
    int('regsPerBlock', LIMITS.registersPerBlock, 12),
    int('warpSize', LIMITS.warpSize, 10),
    size('memPitch', 2 ** 31 - 1, 11),
    int('maxThreadsPerBlock', LIMITS.threadsPerBlock, 1),
    ints('maxThreadsDim', LIMITS.block, 2, 3, 4),
    ints('maxGridSize', LIMITS.grid, 5, 6, 7),
    size('totalConstMem', LIMITS.constantMemory, 9),
    int('major', Math.floor(arch / 10), 75),
    int('minor', arch % 10, 76),
    size('textureAlignment', TEXTURE_ALIGNMENT, 14),
    size('texturePitchAlignment', TEXTURE_PITCH_ALIGNMENT, 51),
    int('multiProcessorCount', MULTIPROCESSORS, 16),
    int('integrated', false, 18),
    int('canMapHostMemory', true, 19),
    int('maxTexture1D', 131072, 21),
    int('maxTexture1DMipmap', 32768, 77),
    ints('maxTexture2D', [131072, 65536], 22, 23),
    ints('maxTexture2DMipmap', [32768, 32768], 73, 74),
    ints('maxTexture2DLinear', [131072, 65000, 2097120], 70, 71, 72),
    ints('maxTexture2DGather', [32768, 32768], 45, 46),
    ints('maxTexture3D', [16384, 16384, 16384], 24, 25, 26),
    ints('maxTexture3DAlt', [8192, 8192, 32768], 47, 48, 49),
    int('maxTextureCubemap', 32768, 52),
    ints('maxTexture1DLayered', [32768, 2048], 42, 43),
    ints('maxTexture2DLayered', [32768, 32768, 2048], 27, 28, 29),
    ints('maxTextureCubemapLayered', [32768, 2046], 53, 54),
    int('maxSurface1D', 32768, 55),
    ints('maxSurface2D', [131072, 65536], 56, 57),
    ints('maxSurface3D', [16384, 16384, 16384], 58, 59, 60),
    ints('maxSurface1DLayered', [32768, 2048], 61, 62),
    ints('maxSurface2DLayered', [32768, 32768, 2048], 63, 64, 65),
    int('maxSurfaceCubemap', 32768, 66),
    ints('maxSurfaceCubemapLayered', [32768, 2046], 67, 68),
    size('surfaceAlignment', TEXTURE_ALIGNMENT, 30),
    int('concurrentKernels', true, 31),
    int('ECCEnabled', false, 32),
    int('pciBusID', index + 1, 33),
    int('pciDeviceID', 0, 34),
    int('pciDomainID', 0, 50),
    int('tccDriver', false, 35),
    int('asyncEngineCount', 2, 40),
    int('unifiedAddressing', true, 41),
    int('memoryBusWidth', 256, 37),
    int('l2CacheSize', 4 << 20, 38),
    int('persistingL2CacheMaxSize', arch >= 80 ? 3 << 20 : 0, 108),
    int('maxThreadsPerMultiProcessor', profile.threadsPerMultiprocessor, 39),
    int('streamPrioritiesSupported', true, 78),
    int('globalL1CacheSupported', true, 79),
    int('localL1CacheSupported', true, 80),
    size('sharedMemPerMultiprocessor', profile.sharedPerMultiprocessor, 81),
    int('regsPerMultiprocessor', profile.registersPerMultiprocessor, 82),
    int('managedMemory', true, 83),
    int('isMultiGpuBoard', false, 84),
    int('multiGpuBoardGroupID', index, 85),
    int('hostNativeAtomicSupported', false, 86),
    int('pageableMemoryAccess', false, 88),
    int('concurrentManagedAccess', arch >= 60, 89),
    int('computePreemptionSupported', arch >= 60, 90),
    int('canUseHostPointerForRegisteredMem', true, 91),
    int('cooperativeLaunch', arch >= 60, 95),
    size('sharedMemPerBlockOptin', profile.sharedPerBlockOptIn, 97),
    int('pageableMemoryAccessUsesHostPageTables', false, 100),
    int('directManagedMemAccessFromHost', false, 101),
    int('maxBlocksPerMultiProcessor', profile.blocksPerMultiprocessor, 106),
    int('accessPolicyMaxWindowSize', arch >= 80 ? 128 << 20 : 0, 109),
    size('reservedSharedMemPerBlock', profile.sharedReservedPerBlock, 111),
    int('hostRegisterSupported', true, 99),
    int('sparseCudaArraySupported', false),
    int('hostRegisterReadOnlySupported', true, 113),
    int('timelineSemaphoreInteropSupported', false),
    int('memoryPoolsSupported', true, 115),
    // From gpuDirectRDMASupported to hostNumaMultinodeIpcSupported, the simulator has only clusters.
    ints('absentFeatures', new Array<number>(6).fill(0)),
    int('clusterLaunch', arch >= 90, 120),
    ints('moreAbsentFeatures', new Array<number>(8).fill(0)),
    int('clockRate', 1_000_000, 13),
    int('memoryClockRate', 5_000_000, 36),
    int('deviceOverlap', true, 15),
    int('kernelExecTimeoutEnabled', false, 17),
    int('computeMode', 0, 20),
    int('maxTexture1DLinear', 1 << 28, 69),
    int('singleToDoublePrecisionPerfRatio', 2, 87),
    int('cooperativeMultiDeviceLaunch', false, 96),
    ints('reserved', new Array<number>(48).fill(0)),
  ];
}

export function deviceProperties(
  profile: DeviceProfile,
  index: number,
  memory: number,
): { layout: Layout<Record<string, unknown>>; values: Record<string, unknown> } {
  const all = properties(profile, index, memory);
  return {
    layout: struct(Object.fromEntries(all.map(([name, layout]) => [name, layout]))),
    values: Object.fromEntries(all.map(([name, , value]) => [name, value])),
  };
}

const ATTRIBUTE_COUNT = 148;

/** An attribute that no property answers is a feature that the simulator lacks. */
export function deviceAttribute(profile: DeviceProfile, index: number, attribute: number): number | undefined {
  if (attribute < 1 || attribute >= ATTRIBUTE_COUNT) return undefined;
  const [, , value = 0, attributes = []] = properties(profile, index).find((row) => row[3].includes(attribute)) ?? [];
  return Number(Array.isArray(value) ? value[attributes.indexOf(attribute)] : value);
}
