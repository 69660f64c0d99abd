import type { KernelFailure } from '../../../machine/contract/faults';
import type { LibraryMachine } from '../../../machine/contract/library-machine';

/** The values of `cudaLimit`, and what each starts as. */
const DEFAULT_LIMITS = [1024, 1 << 20, 8 << 20, 2, 2048, 64, 0];
export const STACK_LIMIT = 0;
export const PRINTF_BUFFER_LIMIT = 1;
export const HEAP_LIMIT = 2;

/** Far fewer than a large GPU has, since programs size their grids by it and every thread costs time here. */
export const MULTIPROCESSORS = 16;

/** What a device claims: three quarters of the simulator's memory, which the host and the devices share. */
export function deviceMemory(machine: Pick<LibraryMachine, 'mostMemory'>): number {
  return Math.round((0.75 * machine.mostMemory()) / 2 ** 30) * 2 ** 30;
}

/** What a reset clears. */
export class DeviceState {
  readonly limits = [...DEFAULT_LIMITS];
  readonly peers = new Set<Device>();
  flags = 0;
  cacheConfig = 0;
  /** Why a kernel ended early. No work runs from then on. */
  failure?: KernelFailure;
  /** Whether the host has waited for the device since, and so knows. */
  failureSeen = false;
  /** Whether the program has tried to get over the failure with a reset. */
  wasResetInVain = false;
  /** The limits of what a kernel has used, which can then no longer be set. */
  readonly fixedLimits = new Set<number>();
}

export class Device {
  state = new DeviceState();

  constructor(readonly index: number) {}
}

/** The devices that `CUDA_VISIBLE_DEVICES` leaves. Its list ends at the first entry that names none. */
export function visibleDevices(installed: number, visible: string | undefined): Device[] {
  const entries = visible?.split(',').map((entry) => entry.trim());
  const invalid = (entry: string, index: number) =>
    !/^\d+$/.test(entry) || Number(entry) >= installed || entries?.indexOf(entry) !== index;
  const end = entries?.findIndex(invalid) ?? installed;
  return Array.from({ length: end < 0 ? (entries?.length ?? 0) : end }, (_, index) => new Device(index));
}
