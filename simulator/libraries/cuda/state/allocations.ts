import type { Place, RelatedPlace } from '../../../../common/findings';
import type { Space } from '../../../layout/objects';
import type { Pointer } from '../../../layout/pointers';
import { formatPointer } from '../../../layout/pointers';
import type { LibraryMachine } from '../../../machine/contract/library-machine';
import type { MemoryObject } from '../../../machine/contract/objects';
import { REFUSED_ANYWHERE, reportShortage } from '../../c/state/heap';
import type { Device } from '../definitions/device';
import { deviceMemory } from '../definitions/device';
import { fail } from '../definitions/errors';

export interface Allocation {
  readonly pointer: Pointer;
  readonly size: number;
  readonly space: Space;
  readonly allocator: string;
  readonly place: Place;
  readonly device: Device;
  /** The call that frees it. */
  readonly deallocator: string;
  /** As given to cudaHostAlloc or cudaMallocManaged. */
  readonly flags?: number;
  /** For stream-ordered memory, which peer access does not cover: the other devices that may reach it. */
  readonly sharedWith?: ReadonlySet<Device>;
  /** A graph's allocation has one address at every launch, and is withheld while it is not allocated. */
  readonly isOfGraph?: boolean;
}

export type AllocationRequest = Omit<Allocation, 'pointer'>;

const ALIGNMENT = 256;

export function originOf(object: MemoryObject | undefined): RelatedPlace[] {
  const related: RelatedPlace[] = [];
  if (object?.place) related.push({ ...object.place, message: object.allocator ? 'allocated here' : 'declared here' });
  if (object?.freedAt) related.push({ ...object.freedAt, message: 'freed here' });
  return related;
}

export function describeObject({ name, size, allocator }: MemoryObject): string {
  if (allocator) return `the ${size} bytes from ${allocator}`;
  return name ? `the variable ${name}` : `an object of ${size} bytes`;
}

/** The memory that CUDA has given out, on the host's request or a kernel's. */
export class Allocations {
  private readonly live = new Map<Pointer, Allocation>();
  private readonly totals = new Map<string, number>();
  /** What a reset has freed. */
  private readonly swept = new Set<Pointer>();
  private readonly kept = new Set<Pointer>();

  constructor(private readonly machine: LibraryMachine) {}

  /** Returns 0n where the simulator has no room. */
  tryAllocate(request: AllocationRequest, align = ALIGNMENT): Pointer {
    const { space, size, allocator, place } = request;
    const pointer = this.machine.memory.allocate({ space, size, align, allocator, place });
    if (pointer === 0n) return 0n;
    this.live.set(pointer, { ...request, pointer });
    this.count(request, size);
    return pointer;
  }

  allocate(request: AllocationRequest): Pointer {
    const free = this.freeBytes(request.device);
    if (request.space === 'global' && request.size > free) {
      fail('MemoryAllocation', `it asks for ${request.size} bytes, and the simulated device has ${free} free`);
    }
    if (request.size > REFUSED_ANYWHERE) fail('MemoryAllocation', `it asks for ${request.size} bytes`);
    // The device has said that it has room, so the shortage is the simulator's and not the program's to handle.
    return this.tryAllocate(request) || reportShortage(this.machine, request.allocator, request.size);
  }

  used(device: Device, space: Space): number {
    return this.totals.get(`${device.index} ${space}`) ?? 0;
  }

  freeBytes(device: Device): number {
    return deviceMemory(this.machine) - this.used(device, 'global');
  }

  /** The allocation that a pointer came from. */
  holding(pointer: Pointer): Allocation | undefined {
    return this.live.get(this.machine.memory.objectOf(pointer)?.pointer ?? 0n);
  }

  /** The allocation that `call` may free as a `deallocator`. Where there is none, that is reported. */
  toFree(pointer: Pointer, deallocator: string, call: string): Allocation | undefined {
    const allocation = this.live.get(pointer);
    if (allocation?.deallocator === deallocator) return allocation;
    const object = this.machine.memory.objectOf(pointer);
    const [what, help] = this.whyNotFree(pointer, object);
    const message = `${call} of ${what}`;
    this.machine.report({ rule: 'run.invalid-free', severity: 'error', message, help, related: originOf(object) });
    return undefined;
  }

  release(allocation: Allocation, place = this.machine.place()): void {
    if (!this.live.delete(allocation.pointer)) return;
    this.count(allocation, -allocation.size);
    const object = this.machine.memory.objectOf(allocation.pointer);
    if (object) this.machine.memory.release(object, place);
  }

  releaseAll(device: Device): void {
    for (const allocation of this.live.values()) {
      // Stream-ordered memory outlives a reset.
      if (allocation.device !== device || allocation.sharedWith) continue;
      this.swept.add(allocation.pointer);
      this.release(allocation);
    }
  }

  /** Marks an allocation as one that is no leak. */
  keep(pointer: Pointer): void {
    this.kept.add(pointer);
  }

  isWithheld(pointer: Pointer): boolean {
    return this.machine.memory.objectOf(pointer)?.withheld !== undefined;
  }

  /** Keeps a device's kernel from the memory of the devices that are not open to it. Returns what undoes that. */
  withholdFrom(device: Device): () => void {
    const { memory, settings } = this.machine;
    const withheld: MemoryObject[] = [];
    for (const { pointer, space, device: owner, sharedWith } of (settings.devices ?? 1) > 1 ? this.live.values() : []) {
      if (owner === device || space === 'managed' || space === 'pinned') continue;
      const object = memory.objectOf(pointer);
      if (!object || object.withheld || (sharedWith ? sharedWith.has(device) : device.state.peers.has(owner))) continue;
      const grant = sharedWith ? 'cudaMemPoolSetAccess' : `cudaDeviceEnablePeerAccess(${owner.index}, 0)`;
      memory.withhold(object, {
        rule: 'share.object.usage',
        why: `which are on device ${owner.index}, while the kernel runs on device ${device.index} with no access to them`,
        help: `call cudaSetDevice(${owner.index}) before the launch, or give device ${device.index} access with ${grant}.`,
      });
      withheld.push(object);
    }
    return () => withheld.forEach((object) => memory.restore(object, false));
  }

  reportLeaks(): void {
    for (const { pointer, size, allocator, deallocator, place, space, device } of this.live.values()) {
      // After a kernel has failed, nothing can be freed.
      if (space === 'pinned' || device.state.failure || this.kept.has(pointer) || this.isWithheld(pointer)) continue;
      const message = `the ${size} bytes from ${allocator} are never freed`;
      this.machine.report({
        rule: 'run.leak',
        severity: 'info',
        message,
        help: `free them with ${deallocator}.`,
        place,
      });
    }
  }

  private count({ device, space }: AllocationRequest, bytes: number): void {
    this.totals.set(`${device.index} ${space}`, this.used(device, space) + bytes);
  }

  private whyNotFree(pointer: Pointer, object: MemoryObject | undefined): [what: string, help: string] {
    if (!object) return [`${formatPointer(pointer)}, which was never allocated`, 'free only what was allocated.'];
    const what = describeObject(object);
    if (!object.allocator) return [`${what}, which was not allocated`, 'pass the pointer itself, not its address.'];
    if (this.swept.has(object.pointer)) {
      return [`${what}, which cudaDeviceReset has already freed`, 'free them before the reset.'];
    }
    if (!object.live) return [`${what}, which are already freed`, 'free them once.'];
    if (pointer !== object.pointer) {
      const help = `pass the pointer that ${object.allocator} returned.`;
      return [`a pointer at offset ${pointer - object.pointer} in ${what}`, help];
    }
    const hostDeallocator = object.allocator.startsWith('new') ? object.allocator.replace('new', 'delete') : 'free';
    return [what, `release them with ${this.live.get(pointer)?.deallocator ?? `${hostDeallocator} on the host`}.`];
  }
}
