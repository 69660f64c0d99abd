import type { Dim3 } from './findings';
import { alignUp } from './numbers';

/** The limits that differ between compute capabilities. Sizes are in bytes. */
export interface DeviceProfile {
  /** The compute capability times ten. */
  arch: number;
  threadsPerMultiprocessor: number;
  blocksPerMultiprocessor: number;
  registersPerMultiprocessor: number;
  sharedPerMultiprocessor: number;
  /** What a kernel may ask for with cudaFuncAttributeMaxDynamicSharedMemorySize. */
  sharedPerBlockOptIn: number;
  /** What the system takes for each resident block. */
  sharedReservedPerBlock: number;
  /** A block's shared memory is rounded up to this. */
  sharedGranularity: number;
  /** Whether the lanes of a warp share one program counter, as they do before Volta. */
  lockStep: boolean;
}

const KB = 1024;

/** The limits that every supported device shares. */
export const LIMITS = {
  warpSize: 32,
  threadsPerBlock: 1024,
  block: [1024, 1024, 64] as Dim3,
  grid: [2 ** 31 - 1, 65535, 65535] as Dim3,
  sharedPerBlock: 48 * KB,
  registersPerBlock: 64 * KB,
  constantMemory: 64 * KB,
} as const;

/** Capability, then per multiprocessor: threads, blocks, K registers, KB shared; then KB shared per block. */
const ROWS = [
  [35, 2048, 16, 64, 48, 48],
  [37, 2048, 16, 128, 112, 48],
  [50, 2048, 32, 64, 64, 48],
  [52, 2048, 32, 64, 96, 48],
  [53, 2048, 32, 64, 64, 48],
  [60, 2048, 32, 64, 64, 48],
  [61, 2048, 32, 64, 96, 48],
  [62, 2048, 32, 64, 64, 48],
  [70, 2048, 32, 64, 96, 96],
  [72, 2048, 32, 64, 96, 96],
  [75, 1024, 16, 64, 64, 64],
  [80, 2048, 32, 64, 164, 163],
  [86, 1536, 16, 64, 100, 99],
  [87, 1536, 16, 64, 164, 163],
  [88, 1536, 16, 64, 100, 99],
  [89, 1536, 24, 64, 100, 99],
  [90, 2048, 32, 64, 228, 227],
  [100, 2048, 32, 64, 228, 227],
  [103, 2048, 32, 64, 228, 227],
  [110, 1536, 24, 64, 228, 227],
  [120, 1536, 24, 64, 100, 99],
  [121, 1536, 24, 64, 100, 99],
];

export const DEVICE_PROFILES: readonly DeviceProfile[] = ROWS.map(
  ([arch, threads, blocks, registers, shared, sharedPerBlock]) => ({
    arch,
    threadsPerMultiprocessor: threads,
    blocksPerMultiprocessor: blocks,
    registersPerMultiprocessor: registers * KB,
    sharedPerMultiprocessor: shared * KB,
    sharedPerBlockOptIn: sharedPerBlock * KB,
    sharedReservedPerBlock: arch >= 80 ? KB : 0,
    sharedGranularity: arch >= 80 ? 128 : 256,
    lockStep: arch < 70,
  }),
);

/** A capability without a row of its own has the limits of the nearest one below, or of the oldest. */
export function deviceProfile(arch: number): DeviceProfile {
  return { ...(DEVICE_PROFILES.findLast((profile) => profile.arch <= arch) ?? DEVICE_PROFILES[0]), arch };
}

export interface BlockNeeds {
  threads: number;
  sharedBytes: number;
  registersPerThread: number;
}

/** How many blocks each resource of a multiprocessor has room for. The least of them are resident. */
export function blockLimits(
  profile: DeviceProfile,
  { threads, sharedBytes, registersPerThread }: BlockNeeds,
): Record<'blocks' | 'warps' | 'registers' | 'shared', number> {
  const warps = Math.ceil(threads / LIMITS.warpSize);
  const shared = alignUp(sharedBytes + profile.sharedReservedPerBlock, profile.sharedGranularity);
  // The register file is in four parts, two on sm_60, and a warp's registers lie in one.
  const parts = profile.arch === 60 ? 2 : 4;
  const warpsPerPart = Math.floor(
    profile.registersPerMultiprocessor / parts / alignUp(registersPerThread * LIMITS.warpSize, 256),
  );
  return {
    blocks: profile.blocksPerMultiprocessor,
    warps: Math.floor(profile.threadsPerMultiprocessor / LIMITS.warpSize / warps),
    registers: Math.floor((parts * warpsPerPart) / warps),
    shared: Math.floor(profile.sharedPerMultiprocessor / shared),
  };
}
