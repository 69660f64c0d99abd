import type { Place } from '../../../common/findings';
import { CONTEXT } from '../../layout/context';
import { HOST_FRAME, HOST_STACK_BYTES } from '../../layout/frames';
import type { Pointer } from '../../layout/pointers';
import type { Site, Sites } from '../../lir/sites';
import type { Context } from '../memory/context';
import type { Memory } from '../memory/memory';

/** One thread's. While it is the current one, the context has its `frame` and `savedCalls`. */
export interface Stack {
  readonly limit: number;
  readonly top: number;
  frame: number;
  savedCalls: number;
  /** Its arrays of variable length. */
  readonly dynamic: Pointer[];
}

const stackBetween = (limit: number, top: number): Stack => ({ limit, top, frame: top, savedCalls: top, dynamic: [] });

/** The frames of host code, and the arrays of variable length that belong to them. */
export class HostStack {
  current = stackBetween(0, 0);
  /** The limits of the stacks that no thread has, by size. */
  private readonly spare = new Map<number, number[]>();

  constructor(
    private readonly memory: Memory,
    private readonly context: Context,
    private readonly sites: Sites,
    private readonly owner: { place(): Place; overflow(): never },
  ) {}

  /** Makes room for the frames, before any host code runs. */
  open(): void {
    this.switchTo(this.claim(HOST_STACK_BYTES));
  }

  /** The size divides `HOST_STACK_BYTES`, which is also the distance from any stack to its shadow. */
  claim(bytes: number): Stack {
    const { memory } = this;
    const spare = this.spare.get(bytes) ?? [];
    this.spare.set(bytes, spare);
    let limit = spare.pop();
    if (limit === undefined) {
      limit = memory.reserve(memory.withShadow(HOST_STACK_BYTES), 64, "the host's stack");
      for (let offset = bytes; offset < HOST_STACK_BYTES; offset += bytes) spare.push(limit + offset);
    }
    return stackBetween(limit, limit + bytes);
  }

  giveBack({ limit, top }: Stack): void {
    this.spare.get(top - limit)?.push(limit);
  }

  switchTo(stack: Stack): void {
    const { context, current } = this;
    current.frame = context.get(CONTEXT.hostFrame);
    current.savedCalls = context.get(CONTEXT.savedCalls);
    // They lie below the innermost frame, and were written with no test.
    if (current.savedCalls < current.limit) this.owner.overflow();
    context.set(CONTEXT.hostStackLimit, stack.limit);
    context.set(CONTEXT.hostFrame, stack.frame);
    context.set(CONTEXT.savedCalls, stack.savedCalls);
    this.current = stack;
  }

  /** The frames that stand at a line of the user's, innermost first. */
  *frames(stack = this.current): Generator<{ address: number; site: Site }> {
    const { memory } = this;
    for (
      let address = stack === this.current ? this.context.get(CONTEXT.hostFrame) : stack.frame;
      address !== stack.top;
      address = memory.get(address + HOST_FRAME.caller)
    ) {
      const site = this.sites.get(memory.get(address + HOST_FRAME.site));
      if (site.at) yield { address, site };
    }
  }

  save(): bigint {
    return BigInt(this.current.dynamic.length);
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
    this.current.dynamic.push(pointer);
    return pointer;
  }

  restore(mark: bigint): void {
    for (const pointer of this.current.dynamic.splice(Number(mark))) {
      const object = this.memory.objectOf(pointer);
      if (object) this.memory.release(object);
    }
  }
}
