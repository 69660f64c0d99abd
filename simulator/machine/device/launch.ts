// Schedules the blocks and warps of one grid. Blocks run one at a time, until one waits for others.
import type { Dim3 } from '../../../common/findings';
import { coordinatesOf, linearOf, volumeOf } from '../../../common/grid';
import { CONTEXT } from '../../layout/context';
import type { Pointer } from '../../layout/pointers';
import type { Routine } from '../../translate/routines';
import type { LaunchRequest } from '../contract/library-machine';
import type { Context } from '../memory/context';
import { waitsForGrid } from './barriers';
import { Block } from './block';
import { clusterAround } from './clusters';
import type { Device } from './device';
import type { DeviceKernel } from './kernels';
import { runningOrder } from './order';
import { Progress } from './progress';
import type { Warp } from './warp';
import type { TurnEnd } from './warp-runner';
import { WarpRunner } from './warp-runner';

/** About what the largest GPUs hold at once. A grid that needs more to be resident hangs them too. */
const MAX_RESIDENT_THREADS = 1 << 18;
const MAX_RESIDENT_BLOCKS = 4096;

const isAtGrid = (block: Block): boolean =>
  block.arrivedThreads === block.liveThreads && (block.liveThreads === 0 || waitsForGrid(block));

export class Launch {
  readonly runner: WarpRunner;
  /** The kernel's code. A listener may put another translation of it here before the launch starts. */
  routine: Routine;
  /** For each parameter that is a struct, its copy. */
  readonly structCopies: (Pointer | undefined)[] = [];
  readonly resident: Block[] = [];
  finishedBlocks = 0;
  /** How many of its blocks are lightly checked. */
  lightBlocks = 0;
  /** It waits for the host or another stream. Still set while listeners hear of its going on. */
  isParked = false;
  /** Set as it starts, by a listener that has brought about its effects in its place. */
  isRepeat = false;
  /** Those that will run, which in a sampled launch are spread evenly over the grid. */
  readonly blockCount: number;
  /** The first block of each cluster that is free to be used again. */
  private readonly spare: Block[] = [];
  readonly progress: Progress;
  private readonly blockOrder: (position: number) => number;
  private readonly mostResident: number;
  /** That of the next block in the running order. */
  position = 0;
  private readonly runsInStep: boolean;
  /** Where clusters have more than one block. */
  private readonly cluster: Dim3 | undefined;
  /** Kept where the launch is steered or has clusters, since blocks may then start out of turn. */
  private readonly startedBlocks: Set<number> | undefined;

  constructor(
    private readonly device: Device,
    readonly id: number,
    readonly kernel: DeviceKernel,
    readonly request: LaunchRequest,
    readonly context: Context,
  ) {
    this.routine = kernel.routine;
    this.progress = new Progress(device, context);
    this.runner = new WarpRunner(device, this);
    const all = volumeOf(request.grid);
    this.cluster = request.cluster && volumeOf(request.cluster) > 1 ? request.cluster : undefined;
    const count = (this.blockCount = request.cooperative || this.cluster ? all : Math.min(all, device.sampledBlocks));
    const order = runningOrder(count, device.seed, id);
    this.blockOrder = count === all ? order : (position) => Math.round((order(position) * (all - 1)) / (count - 1));
    const fitting = Math.min(Math.floor(MAX_RESIDENT_THREADS / volumeOf(request.block)), MAX_RESIDENT_BLOCKS);
    this.mostResident = request.cooperative ? Infinity : fitting;
    if (device.steering || this.cluster) this.startedBlocks = new Set();
    this.runsInStep = !this.startedBlocks && device.seed === 0 && kernel.features.size === 0;
  }

  /** Returns false where the threads that are left can never finish. */
  run(): boolean {
    if (this.isRepeat) this.finishedBlocks = this.blockCount;
    this.progress.restart();
    while (this.finishedBlocks < this.blockCount) {
      if (this.resident.length === 0) this.startNext();
      let yielded = false;
      for (const block of this.resident) yielded = this.runBlock(block) || yielded;
      const before = this.finishedBlocks;
      this.retire();
      if (this.finishedBlocks > before || this.finishedBlocks === this.blockCount) continue;
      if (yielded) {
        const state = this.progress.endRound(this.resident, this.room() > 0);
        if (state === 'stuck') return false;
        if (state === 'waiting') this.admit(this.resident.length);
        if (this.progress.hasPolled) this.device.requests.timeOut(this);
      } else if (!this.hasReadyWarp() && !this.timeOut() && !this.openGridBarrier()) return false;
    }
    return true;
  }

  hasStarted(linear: number): boolean {
    return this.startedBlocks?.has(linear) ?? false;
  }

  /** The rest of its cluster starts with it. */
  startBlock(linear: number): Block {
    const { grid } = this.request;
    const { peers } = this.spare.pop() ?? this.newCluster();
    const own = coordinatesOf(linear, grid);
    const indices = this.cluster && clusterAround(own, this.cluster);
    for (const block of peers) {
      this.resident.push(block);
      const index = indices?.[block.rank] ?? own;
      block.start(indices ? linearOf(index, grid) : linear, index, this.routine.index);
      this.startedBlocks?.add(block.linear);
    }
    for (const block of peers) for (const hear of this.device.events.blockStarted) hear(block);
    return (indices && peers.find((block) => block.linear === linear)) ?? peers[0];
  }

  dispose(): void {
    for (const block of [...this.resident.splice(0), ...this.spare.splice(0).flatMap(({ peers }) => peers)])
      block.dispose();
  }

  /** A block that runs by itself is scheduled the same way whatever came before it. */
  private startNext(): void {
    for (const hear of this.device.events.betweenBlocks) hear(this);
    this.progress.startAfresh();
    this.admit(1);
  }

  /** Returns its first block. */
  private newCluster(): Block {
    const { block: size, dynamicSharedBytes } = this.request;
    const peers = this.cluster && [];
    const create = (): Block => new Block(this.device, this.kernel, size, dynamicSharedBytes, peers);
    return Array.from({ length: this.cluster ? volumeOf(this.cluster) : 1 }, create)[0];
  }

  /** How many more blocks can start now. */
  private room(): number {
    return Math.min(this.mostResident, this.blockCount - this.finishedBlocks) - this.resident.length;
  }

  private admit(count: number): void {
    for (let left = Math.min(count, this.room()); left > 0;) {
      const linear = this.blockOrder(this.position++);
      if (this.hasStarted(linear)) continue;
      left -= this.startBlock(linear).peers.length;
    }
  }

  private retire(): void {
    const { resident } = this;
    let kept = 0;
    for (const block of resident) {
      if (block.liveThreads > 0 || (this.cluster && block.peers.some((peer) => peer.liveThreads > 0))) {
        resident[kept++] = block;
        continue;
      }
      for (const hear of this.device.events.blockEnded) hear(block);
      block.finish();
      if (block.rank === 0) this.spare.push(block);
      this.finishedBlocks++;
    }
    while (resident.length > kept) resident.pop();
    // A kernel without loops never runs out of fuel by itself.
    if (kept > 0 && (this.context.get(CONTEXT.fuel) | 0) < 0) this.progress.endQuantum();
  }

  private hasReadyWarp(): boolean {
    return this.resident.some((block) => block.warps.some((warp) => warp.readyFrame() !== 0));
  }

  /** With nothing left to run, threads that test an mbarrier give up for once, and may do something else. */
  private timeOut(): boolean {
    if (!this.device.requests.timeOut(this)) return false;
    this.progress.note();
    this.device.sleep(this.context);
    return true;
  }

  /** With nothing left to run, every resident block waits for the grid, or for ever. */
  private openGridBarrier(): boolean {
    if (!this.resident.some(waitsForGrid)) return false;
    if (this.room() > 0) this.admit(Infinity);
    else if (this.resident.length + this.finishedBlocks === this.blockCount && this.resident.every(isAtGrid))
      this.runner.openBarrier(this.resident);
    else return false;
    return true;
  }

  /** Runs a block's warps in turn until none can go on, or one has yielded. Returns whether one has. */
  private runBlock(block: Block): boolean {
    const order = runningOrder(block.warps.length, this.device.seed, this.id + 31 * block.linear);
    let isTogether = block.isFresh;
    block.isFresh = false;
    for (let ran = true; ran && block.liveThreads > 0;) {
      const mayStep = this.runsInStep && isTogether && block.liveThreads === block.threads;
      const fallen = mayStep ? this.runner.runInStep(block) : undefined;
      if (mayStep && !fallen) return false;
      let yielded = false;
      ran = isTogether = false;
      for (let position = fallen?.warp.index ?? 0; position < block.warps.length; position++) {
        const warp = block.warps[order(position)];
        const end = warp === fallen?.warp ? fallen.end : this.runWarp(warp);
        ran ||= end !== undefined;
        yielded ||= end === 'yielded';
        // Once a barrier has opened, the first warp goes first again.
        if ((isTogether = end === 'opened' && !yielded)) break;
      }
      if (yielded) return true;
    }
    return false;
  }

  /** Gives a warp a turn, after the one that the steering prefers. Nothing where it is not ready. */
  private runWarp(warp: Warp): TurnEnd | undefined {
    const { steering } = this.device;
    for (let end: TurnEnd | undefined; ;) {
      steering?.runPreferred(this);
      if (warp.readyFrame() === 0) return end;
      end = this.runner.turn(warp);
      if (end !== 'stopped') return end;
    }
  }
}
