// The machine's part in host threads: their stacks and variables. The C library decides whose turn it is.
import type { Place } from '../../../common/findings';
import type { SourceLines } from '../../ir/locations';
import { CONTEXT } from '../../layout/context';
import { HOST_STACK_BYTES } from '../../layout/frames';
import type { Pointer } from '../../layout/pointers';
import type { LirFunction } from '../../lir/lir';
import { i32 } from '../../lir/lir';
import { THREAD_NATIVES } from '../../lir/natives';
import type { Probes } from '../../passes/probes';
import type { Instrument, ProbeTools, Subject } from '../../translate/instrument';
import type { HostThread, ThreadSwitch } from '../contract/host-threads';
import type { Value } from '../contract/library-machine';
import type { Context } from '../memory/context';
import type { Globals } from '../memory/globals';
import type { Memory } from '../memory/memory';
import type { HostStack, Stack } from './stack';

/** What starts a thread. A stream's callback runs on one of its own. */
const STARTERS = [
  ...['pthread_create', '__kmpc_fork_call'],
  ...['cudaLaunchHostFunc', 'cudaStreamAddCallback', 'cudaGraphAddHostNode', 'cuLaunchHostFunc'],
];

/** Linux's default. A program with many threads at once gets smaller stacks for the later ones. */
const USUAL_STACK = 8 << 20;
const SMALL_STACK = 512 << 10;
const MOST_USUAL_STACKS = 32;

interface Owner {
  readonly memory: Memory;
  readonly source: SourceLines;
  readonly globals: Globals;
  readonly hostContext: Context;
  readonly hostStack: HostStack;
  mentions(name: string): boolean;
  enter(target: Pointer, args: Value[]): Value | undefined;
}

class Thread implements HostThread {
  activity = (): string | undefined => undefined;
  /** It gets one when it first runs. */
  stack: Stack | undefined;
  /** The calls into the program that it is in and cannot leave. */
  pins = 0;
  /** Its copies of `thread_local` variables, by the main thread's. */
  readonly variables = new Map<Pointer, Pointer>();

  constructor(
    readonly id: number,
    readonly name: string,
    readonly stackBytes: number,
  ) {}
}

export class HostThreads implements ThreadSwitch, Instrument {
  readonly isOn: boolean;
  readonly main = new Thread(1, 'the main thread', HOST_STACK_BYTES);
  readonly live = new Map([[this.main.id, this.main]]);
  current = this.main;
  private lastId = this.main.id;
  private stacks = 0;

  constructor(private readonly owner: Owner) {
    this.isOn = STARTERS.some((name) => owner.mentions(name));
    // The simulator's own calls are below it, so it waits in place while the others run on top.
    this.main.pins++;
  }

  get isSwitching(): boolean {
    return this.owner.hostContext.get(CONTEXT.switching) !== 0;
  }

  set isSwitching(on: boolean) {
    this.owner.hostContext.set(CONTEXT.switching, Number(on));
  }

  get isPinned(): boolean {
    return this.current.pins > 0 || !this.isOn;
  }

  create(name: string, stackBytes: number): HostThread {
    const id = ++this.lastId;
    const thread = new Thread(id, name.replace('#', String(id)), stackBytes);
    this.live.set(id, thread);
    return thread;
  }

  switchTo({ id }: HostThread): void {
    const { hostStack } = this.owner;
    const thread = this.live.get(id) ?? this.main;
    this.current.stack = hostStack.current;
    thread.stack ??= hostStack.claim(this.sizeFor(thread));
    hostStack.switchTo(thread.stack);
    this.current = thread;
  }

  suspend(): void {
    const { hostContext } = this.owner;
    hostContext.set(CONTEXT.savedCalls, hostContext.get(CONTEXT.hostFrame));
    this.isSwitching = true;
  }

  call(target: Pointer, args: Value[]): Value | undefined {
    return this.owner.enter(target, args);
  }

  /** For a library function that calls the program and cannot be taken up again in the middle. */
  callPinned(target: Pointer, args: Value[]): Value | undefined {
    const { current } = this;
    current.pins++;
    const result = this.call(target, args);
    current.pins--;
    return result;
  }

  refuel(iterations: number): void {
    this.owner.hostContext.set(CONTEXT.fuel, iterations);
  }

  framesOf(id: number): ReturnType<HostStack['frames']> | [] {
    const { hostStack } = this.owner;
    const stack = id === this.current.id ? hostStack.current : this.live.get(id)?.stack;
    return stack ? hostStack.frames(stack) : [];
  }

  placeOf({ id }: HostThread): Place | undefined {
    const [frame] = this.framesOf(id);
    return frame?.site.at && this.owner.source.placeOf(frame.site.at);
  }

  end({ id }: HostThread): void {
    const { memory, hostStack } = this.owner;
    const { stack, variables } = this.live.get(id) ?? {};
    this.live.delete(id);
    this.stacks--;
    if (stack) hostStack.giveBack(stack);
    for (const pointer of variables?.values() ?? []) {
      const object = memory.objectOf(pointer);
      if (object) memory.release(object);
    }
  }

  /** The running thread's copy of a `thread_local` variable. */
  ownCopyOf(pointer: Pointer): Pointer {
    const { variables } = this.current;
    if (this.current === this.main) return pointer;
    let own = variables.get(pointer);
    if (own === undefined) variables.set(pointer, (own = this.owner.globals.copyOf(pointer)));
    return own;
  }

  /** Nothing where the thread has not used the variable yet. */
  existingCopyOf(pointer: Pointer, id: number): Pointer | undefined {
    return id === this.main.id ? pointer : this.live.get(id)?.variables.get(pointer);
  }

  /** Threads tell each other things through atomic and volatile accesses, and wait by repeating them. */
  probes(_fn: LirFunction, { side }: Subject, { code }: ProbeTools): Probes | undefined {
    if (side !== 'host' || !this.isOn) return undefined;
    return {
      afterAccess({ access, site, pointer }) {
        if (access.order !== 'plain')
          code.callOut(site, THREAD_NATIVES.signal, [pointer, i32(Number(access.op === 'store'))]);
      },
    };
  }

  private sizeFor({ stackBytes }: Thread): number {
    const isAmongFew = ++this.stacks <= MOST_USUAL_STACKS;
    if (stackBytes > USUAL_STACK) return HOST_STACK_BYTES;
    return isAmongFew || stackBytes > SMALL_STACK ? USUAL_STACK : SMALL_STACK;
  }
}
