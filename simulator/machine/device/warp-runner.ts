// Runs one warp, and deals with each reason for which its code comes back.
import { WARP_SIZE } from '../../../common/grid';
import { CONTEXT } from '../../layout/context';
import { FRAME, GROUP, STATUS } from '../../layout/frames';
import { firstLane, laneCount } from '../../layout/lanes';
import { wordIndex } from '../../layout/pointers';
import { FIRST_REQUEST } from '../../layout/requests';
import { BARRIER, WARP } from '../../layout/warps';
import type { Context } from '../memory/context';
import type { Memory } from '../memory/memory';
import { tallyBarrier, waitsForGrid } from './barriers';
import type { Block } from './block';
import { COLLECTIVES, exchange } from './collectives';
import type { Device } from './device';
import { ALL_IN_STEP, FUEL_PER_RESUME } from './in-step';
import type { Launch } from './launch';
import type { Progress } from './progress';
import type { Group, Waiter, Warp } from './warp';

/** A warp is `idle` when none of its lanes can run or it lets others go first, `opened` when it completed a barrier, and `stopped` after the steering has had its say. */
export type TurnEnd = 'idle' | 'opened' | 'yielded' | 'stopped';

export class WarpRunner {
  private latest: Warp | undefined;
  /** While its warps run in step, only the context knows which one's turn it is. */
  private inStep: Block | undefined;
  /** Stands in for the current warp while its earlier accesses are checked. */
  judged: Warp | undefined;
  /** Whether its code is running, so that the context says where. */
  inCode = false;
  /** Whether the lanes that last used up a turn seemed to wait for others. */
  spinning = false;
  /** The block that the context describes. */
  private lastBlock = -1;
  private readonly memory: Memory;
  readonly context: Context;
  private readonly progress: Progress;

  constructor(
    private readonly device: Device,
    private readonly launch: Launch,
  ) {
    ({ context: this.context, progress: this.progress } = launch);
    this.memory = device.memory;
  }

  /** The warp whose code is running or ran last. */
  get current(): Warp | undefined {
    return this.judged ?? this.inStep?.warps[this.context.get(CONTEXT.warpId)] ?? this.latest;
  }

  /**
   * Takes a whole block that has just started or passed a barrier. Runs it to its end, or else returns the warp that fell
   * out of step, with the end of its turn.
   */
  runInStep(block: Block): { warp: Warp; end: TurnEnd } | undefined {
    const { context, device, memory } = this;
    const { warps } = block;
    const first = warps[0].record;
    if (!block.keepsFrames) for (const warp of warps) memory.set(warp.record + WARP.frame, warp.readyFrame());
    block.keepsFrames = false;
    this.describe(block);
    for (;;) {
      this.inStep = block;
      this.inCode = true;
      const status = device.round(context.address, first, warps.length, block.identity);
      const warp = (this.latest = warps[context.get(CONTEXT.warpId)]);
      this.inStep = undefined;
      this.inCode = false;
      for (const hear of device.events.warpPaused) hear(status >= ALL_IN_STEP);
      if (status < ALL_IN_STEP) return { warp, end: this.fallOutOfStep(warp, status) };
      if (status === ALL_IN_STEP + STATUS.returned) break;
      for (const hear of device.events.barrierOpening) hear(block.alone, this.groupInStep(warps[0]));
    }
    block.liveThreads = 0;
    block.keepsFrames = true;
    this.progress.note();
    return undefined;
  }

  /** Runs a warp until it has to wait for others, or has used up its turn. That may have begun in step. */
  turn(warp: Warp, begun?: { frame: number; status: number }): TurnEnd {
    const { context, device } = this;
    let ranOut = false;
    for (; ; begun = undefined) {
      const frame = begun?.frame ?? warp.readyFrame();
      if (frame === 0) {
        if (this.resume(warp, (waiter) => waiter.reason === 'deferred') || ranOut) return 'yielded';
        if (!this.meetRegardless(warp)) return 'idle';
        continue;
      }
      const status = begun?.status ?? this.enter(warp, frame);
      if (status === STATUS.returned) {
        this.returned(warp, frame, context.get(CONTEXT.mask) | 0);
        if (warp.live === 0) return 'idle';
        continue;
      }
      const group = this.runningGroup();
      if (group.frame !== frame) warp.adopt(group.frame);
      if (status === STATUS.yielded) {
        ranOut = true;
        this.spinning = this.progress.endQuantum();
        if (this.spinning && !device.lockStep && !device.sites.get(group.site).counted)
          this.wait(warp, group, 'deferred');
        else {
          this.park(group);
          this.resume(warp, (waiter) => waiter.reason === 'deferred');
          return 'yielded';
        }
      } else if (status === STATUS.line) {
        this.park(group);
        if (device.steering?.atLine(warp, group)) return 'stopped';
      } else if (status === STATUS.exited) this.exit(warp, group.frame, group.mask);
      else if (status === STATUS.collective && warp.column(WARP.operation, firstLane(group.mask)) >= FIRST_REQUEST) {
        if (device.requests.serve(this.launch, warp, group) && !ranOut) return 'idle';
      } else if (status === STATUS.collective) {
        this.wait(warp, group, 'collective');
        if (!this.meetWhole(warp, group)) this.meet(warp);
      } else if (this.arrive(warp, group, status === STATUS.plainBarrier)) return 'opened';
      else if (group.mask === warp.live && !ranOut) return 'idle';
    }
  }

  runningGroup(): Waiter {
    const { context } = this;
    return {
      frame: context.get(CONTEXT.frame),
      pc: context.get(CONTEXT.pc),
      mask: context.get(CONTEXT.mask) | 0,
      site: context.get(CONTEXT.site),
      reason: 'barrier',
      operation: BARRIER.block,
    };
  }

  /** Lets the threads of blocks that all wait at a barrier go on. */
  openBarrier(blocks: readonly Block[]): void {
    for (const hear of this.device.events.barrierOpening) hear(blocks);
    for (const block of blocks) {
      if (!block.barrierIsPlain) tallyBarrier(block, this.memory);
      block.arrivedThreads = 0;
      block.barrierIsPlain = true;
      for (const { waiters } of block.warps) for (let waiter; (waiter = waiters.pop());) this.park(waiter);
    }
  }

  /** A warp that has come back as its block's first did. */
  private groupInStep(warp: Warp): Waiter {
    const { memory } = this;
    const first = warp.block.warps[0].record;
    const [frame, pc, site] = [
      memory.get(warp.record + WARP.frame),
      memory.get(first + WARP.pc),
      memory.get(first + WARP.site),
    ];
    return { frame, pc, mask: warp.lanes, site, reason: 'barrier', operation: BARRIER.block };
  }

  /** Does for the warps so far what their own turns would have done. */
  private fallOutOfStep(warp: Warp, status: number): TurnEnd {
    const { warps } = warp.block;
    const haveReturned = this.memory.get(warps[0].record + WARP.status) === STATUS.returned;
    for (let index = 0; index < warp.index; index++) {
      const group = this.groupInStep(warps[index]);
      if (haveReturned) this.exit(warps[index], group.frame, group.mask);
      else this.arrive(warps[index], group, true);
    }
    return this.turn(warp, { frame: this.memory.get(warp.record + WARP.frame), status });
  }

  private describe(block: Block): void {
    if (block.linear === this.lastBlock) return;
    const { context } = this;
    this.lastBlock = block.linear;
    context.set(CONTEXT.sharedTable, block.sharedTable);
    context.set(CONTEXT.sharedShadowDistance, block.sharedBytes);
    context.setDim3(CONTEXT.blockIdx, block.index);
    context.set(CONTEXT.isLightlyChecked, Number(block.isLightlyChecked));
  }

  private enter(warp: Warp, frame: number): number {
    const { memory, context, device } = this;
    const { block } = warp;
    // This runs for every turn of every warp, so it writes the context's words directly.
    const { words } = memory;
    const base = context.address;
    words[wordIndex(base + CONTEXT.warp)] = warp.record;
    words[wordIndex(base + CONTEXT.warpId)] = warp.index;
    words[wordIndex(base + CONTEXT.identity)] = block.identity + warp.index * WARP_SIZE;
    words[wordIndex(base + CONTEXT.fuel)] -= FUEL_PER_RESUME;
    this.describe(block);
    warp.started = true;
    this.latest = warp;
    this.inCode = true;
    const status = device.routines
      .at(memory.get(frame + FRAME.routine))
      .compiled.entry(frame, context.address) as number;
    this.inCode = false;
    // Stopping at lines must not change the schedule, so coming back for a line, or from a call that had one, is free.
    if (
      device.steering &&
      (status === STATUS.line || (status === STATUS.returned && memory.get(frame + FRAME.caller) !== 0))
    ) {
      context.set(CONTEXT.fuel, context.get(CONTEXT.fuel) + FUEL_PER_RESUME);
    }
    for (const hear of device.events.warpPaused) hear();
    return status;
  }

  park({ frame, pc, mask }: Group): void {
    const { memory } = this;
    const first = frame + FRAME.parked + GROUP.bytes;
    if (memory.get(frame + FRAME.top) >= first) return void this.device.support.park(frame, pc, mask);
    // With no other group there, this is cheaper than a call into WebAssembly.
    memory.set(first + GROUP.pc, pc);
    memory.set(first + GROUP.mask, mask);
    memory.set(frame + FRAME.top, first);
  }

  private wait(warp: Warp, waiter: Waiter, reason: Waiter['reason']): void {
    waiter.reason = reason;
    warp.waiters.push(waiter);
  }

  resume(warp: Warp, chosen: (waiter: Waiter) => boolean): boolean {
    if (!warp.waiters.some(chosen)) return false;
    for (const waiter of warp.waiters) if (chosen(waiter)) this.park(waiter);
    warp.waiters = warp.waiters.filter((waiter) => !chosen(waiter));
    return true;
  }

  private returned(warp: Warp, frame: number, mask: number): void {
    const caller = this.memory.get(frame + FRAME.caller);
    if (caller === 0) return this.exit(warp, frame, mask);
    this.device.support.park(caller, this.memory.get(frame + FRAME.returnPc), mask);
    this.leaveFrame(warp, frame, mask);
  }

  private leaveFrame(warp: Warp, frame: number, mask: number): void {
    const remaining = this.memory.get(frame + FRAME.lanes) & ~mask;
    this.memory.set(frame + FRAME.lanes, remaining);
    if (remaining !== 0) return;
    const last = warp.frames.pop() ?? frame;
    if (last !== frame) warp.frames = [...warp.frames.filter((other) => other !== frame), last];
    this.device.support.popFrame(frame);
  }

  private exit(warp: Warp, frame: number, mask: number): void {
    while (frame !== 0) {
      const caller = this.memory.get(frame + FRAME.caller);
      this.leaveFrame(warp, frame, mask);
      if (caller !== 0) warp.block.hasAbandonedVariables = true;
      frame = caller;
    }
    warp.live &= ~mask;
    warp.block.liveThreads -= laneCount(mask);
    this.progress.note();
    // No one waits for a thread that has exited.
    if (warp.waiters.length > 0) this.meet(warp);
    this.openIfComplete(warp.block);
  }

  /** Returns whether the barrier opened, after which the block's warps run in order again. */
  private arrive(warp: Warp, group: Waiter, isPlain: boolean): boolean {
    if (!isPlain) group.operation = warp.column(WARP.operation, firstLane(group.mask));
    warp.block.barrierIsPlain &&= isPlain;
    this.wait(warp, group, 'barrier');
    warp.block.arrivedThreads += laneCount(group.mask);
    return this.openIfComplete(warp.block);
  }

  private openIfComplete(block: Block): boolean {
    if (block.peers[0].asyncState) this.device.requests.reconsider(this.launch, block);
    const complete =
      block.arrivedThreads > 0 &&
      block.arrivedThreads === block.liveThreads &&
      (block.barrierIsPlain || !waitsForGrid(block));
    if (complete) this.openBarrier([block]);
    return complete;
  }

  /** Lanes that all wait on a collective, and whose partners wait elsewhere, would hang a GPU. Here they go on without them. */
  private meetRegardless(warp: Warp): boolean {
    // Lanes at a gate may yet come.
    if (warp.waiters.some((waiter) => waiter.gate)) return false;
    return warp.waiters.some((waiter) => waiter.reason === 'collective') && this.meet(warp, true);
  }

  /** The usual case of the next, in which all 32 lanes come together and with the same request. */
  private meetWhole(warp: Warp, group: Waiter): boolean {
    const { support, events } = this.device;
    if (group.mask !== -1 || !support.askAlike(warp.record)) return false;
    const collective = COLLECTIVES[warp.column(WARP.operation, 0)];
    const meeting = { collective, lanes: -1, mask: -1, missing: 0, isPlain: true };
    for (const hear of events.meeting) hear(warp, meeting);
    if (collective.source) support.shuffle(warp.record);
    else if (collective.name !== '__syncwarp') exchange(this.memory, warp, collective, -1);
    this.park(group);
    warp.waiters.pop();
    return true;
  }

  /** Performs each collective whose lanes have all come: those that give the same operation and mask, wherever they stand. */
  private meet(warp: Warp, regardless = this.device.lockStep): boolean {
    let present = 0;
    for (const waiter of warp.waiters) if (waiter.reason === 'collective') present |= waiter.mask;
    let met = 0;
    for (let rest = present; rest !== 0;) {
      const operation = warp.column(WARP.operation, firstLane(rest));
      const mask = warp.column(WARP.memberMask, firstLane(rest));
      const lanes = rest & warp.lanesWith(WARP.memberMask, mask) & warp.lanesWith(WARP.operation, operation);
      rest &= ~lanes;
      const missing = mask & warp.live & ~lanes;
      if (missing !== 0 && !regardless) continue;
      const collective = COLLECTIVES[operation];
      for (const hear of this.device.events.meeting) hear(warp, { collective, lanes, mask, missing, isPlain: false });
      exchange(this.memory, warp, collective, lanes);
      met |= lanes;
    }
    if (met === 0) return false;
    if (warp.waiters.length === 1 && warp.waiters[0].mask === met) {
      this.park(warp.waiters[0]);
      warp.waiters.pop();
      return true;
    }
    for (const waiter of warp.waiters) {
      if (waiter.mask & met) this.device.support.park(waiter.frame, waiter.pc, waiter.mask & met);
      waiter.mask &= ~met;
    }
    warp.waiters = warp.waiters.filter((waiter) => waiter.mask !== 0);
    return true;
  }
}
