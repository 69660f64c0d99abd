import type { Dim3 } from '../../../common/findings';
import { coordinatesOf, WARP_SIZE } from '../../../common/grid';
import { FRAME, GROUP } from '../../layout/frames';
import { wordIndex } from '../../layout/pointers';
import { WARP } from '../../layout/warps';
import type { Memory } from '../memory/memory';
import type { Block } from './block';
import type { Gate } from './gates';

/** Lanes that stand at the same segment of the same call. */
export interface Group {
  frame: number;
  pc: number;
  mask: number;
  /** What they last came back to the scheduler for. */
  site: number;
}

/** Lanes that cannot run until others have. Those that are `deferred` spin, and let the rest of the warp go first. */
export interface Waiter extends Group {
  reason: 'barrier' | 'collective' | 'deferred' | 'gate';
  /** For a barrier, its kind. */
  operation: number;
  gate?: Gate;
}

export class Warp {
  /** The lanes that exist, and those of them that have not exited. */
  readonly lanes: number;
  live = 0;
  /** The calls that are under way, each after its caller. */
  frames: number[] = [];
  waiters: Waiter[] = [];
  started = false;

  constructor(
    readonly block: Block,
    readonly index: number,
    /** The address of its record. */
    readonly record: number,
    private readonly memory: Memory,
  ) {
    const count = Math.min(block.threads - index * WARP_SIZE, WARP_SIZE);
    this.lanes = count === WARP_SIZE ? -1 : ~(-1 << count);
    memory.set(record + WARP.lanes, this.lanes);
    for (let lane = 0; lane < WARP_SIZE; lane++) {
      this.threadOf(lane).forEach((value, axis) =>
        memory.set(record + WARP.threadIdx + 4 * (axis * WARP_SIZE + lane), value),
      );
      memory.set(record + WARP.laneId + 4 * lane, lane);
    }
  }

  get numberInCluster(): number {
    return this.block.rank * this.block.warps.length + this.index;
  }

  threadOf(lane: number): Dim3 {
    return coordinatesOf(this.index * WARP_SIZE + lane, this.block.size);
  }

  /** What a lane has put in one of the record's 32-bit columns. */
  column(offset: number, lane: number): number {
    return this.memory.words[wordIndex(this.record + offset) + lane];
  }

  /** The lanes that have put a value in such a column. */
  lanesWith(offset: number, value: number): number {
    const { words } = this.memory;
    const first = wordIndex(this.record + offset);
    let lanes = 0;
    for (let lane = 0; lane < WARP_SIZE; lane++) if (words[first + lane] === value) lanes |= 1 << lane;
    return lanes;
  }

  /** The innermost frame that has lanes ready to run, or 0. */
  readyFrame(): number {
    for (let index = this.frames.length - 1; index >= 0; index--) {
      const frame = this.frames[index];
      if (this.memory.get(frame + FRAME.top) !== frame + FRAME.parked) return frame;
    }
    return 0;
  }

  /** The groups that are ready to run in a frame, the next first. */
  parkedIn(frame: number): Group[] {
    const groups = [];
    for (let entry = this.memory.get(frame + FRAME.top); entry > frame + FRAME.parked; entry -= GROUP.bytes) {
      groups.push({
        frame,
        pc: this.memory.get(entry + GROUP.pc),
        mask: this.memory.get(entry + GROUP.mask) | 0,
        site: 0,
      });
    }
    return groups;
  }

  /** Generated code makes the frames of its calls itself. This adds them to `frames`, given the one in which it suspended. */
  adopt(frame: number): void {
    const position = this.frames.length;
    for (; frame !== 0 && !this.frames.includes(frame); frame = this.memory.get(frame + FRAME.caller))
      this.frames.splice(position, 0, frame);
  }
}
