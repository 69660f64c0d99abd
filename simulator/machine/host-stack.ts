import type { Place } from '../../common/findings';
import { CONTROL, HOST_FRAME, HOST_STACK_BYTES } from './layout';
import type { Memory } from './memory';
import type { Pointer } from './objects';
import type { Site, Sites } from './sites';

/** The frames of host code, and the arrays of variable length that belong to them. */
export class HostStack {
  private readonly top: number;
  private readonly dynamic: Pointer[] = [];

  constructor(
    private readonly memory: Memory,
    private readonly sites: Sites,
    private readonly owner: { place(): Place; overflow(): never },
  ) {
    const limit = memory.reserve(memory.withShadow(HOST_STACK_BYTES), 64, "the host's stack");
    this.top = limit + HOST_STACK_BYTES;
    memory.set(CONTROL.hostStackLimit, limit);
    memory.set(CONTROL.hostFrame, this.top);
  }

  /** The frames that stand at a line of the user's, innermost first. */
  *frames(): Generator<{ address: number; site: Site }> {
    const { memory } = this;
    for (
      let address = memory.get(CONTROL.hostFrame);
      address !== this.top;
      address = memory.get(address + HOST_FRAME.caller)
    ) {
      const site = this.sites.get(memory.get(address + HOST_FRAME.site));
      if (site.at) yield { address, site };
    }
  }

  save(): bigint {
    return BigInt(this.dynamic.length);
  }

  allocate(size: bigint): Pointer {
    const fits = size >= 0n && size <= HOST_STACK_BYTES;
    const pointer = fits
      ? this.memory.allocate({
          space: 'host-stack',
          size: Number(size),
          allocator: 'the stack array',
          place: this.owner.place(),
        })
      : 0n;
    if (pointer === 0n) this.owner.overflow();
    this.dynamic.push(pointer);
    return pointer;
  }

  restore(mark: bigint): void {
    for (const pointer of this.dynamic.splice(Number(mark))) {
      const object = this.memory.objectOf(pointer);
      if (object) this.memory.release(object);
    }
  }
}
