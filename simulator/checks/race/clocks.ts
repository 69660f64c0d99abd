// Which accesses of a block's threads are ordered before which. The simulator runs one thing at a time, so one counter
// gives every access a time, and goes up at each synchronization. Thread A "knows thread B up to time T" where every
// access that B made before T is ordered before what A does now.
import { WARP_SIZE } from '../../../common/grid';
import { firstLane } from '../../layout/lanes';

/** For each lane, up to when it knows each other lane. */
export class WarpClock {
  /** The last meeting of the whole warp. */
  all = 0;
  /** Kept only since a part of the warp has met. */
  private rows: Int32Array | undefined;

  upTo(lane: number, other: number): number {
    return this.rows ? this.rows[lane * WARP_SIZE + other] : this.all;
  }

  /** Which of some lanes a lane does not know at a time. */
  unknown(lane: number, lanes: number, time: number): number {
    if (time < this.all) return 0;
    lanes &= ~(1 << lane);
    if (!this.rows) return lanes;
    for (let rest = lanes; rest !== 0; rest &= rest - 1)
      if (time < this.upTo(lane, firstLane(rest))) lanes &= ~(rest & -rest);
    return lanes;
  }

  /** A lane's row as it is now, where it says more than `all`. */
  row(lane: number): Int32Array | undefined {
    return this.rows?.slice(lane * WARP_SIZE, (lane + 1) * WARP_SIZE);
  }

  meet(lanes: number, isWholeWarp: boolean, time: number): void {
    if (isWholeWarp) {
      this.all = time;
      this.rows = undefined;
      return;
    }
    const rows = (this.rows ??= new Int32Array(WARP_SIZE * WARP_SIZE).fill(this.all));
    const joint = firstLane(lanes) * WARP_SIZE;
    for (let other = 0; other < WARP_SIZE; other++) {
      if (lanes & (1 << other)) rows[joint + other] = time;
      else
        for (let rest = lanes; rest !== 0; rest &= rest - 1)
          rows[joint + other] = Math.max(rows[joint + other], rows[firstLane(rest) * WARP_SIZE + other]);
    }
    for (let rest = lanes & (lanes - 1); rest !== 0; rest &= rest - 1)
      rows.copyWithin(firstLane(rest) * WARP_SIZE, joint, joint + WARP_SIZE);
  }
}

/** What barriers other than `__syncthreads` have ordered within a cluster, or within a block that is in none. */
export interface ClusterClock {
  /** Their numbers in the grid. */
  readonly blocks: readonly number[];
  upTo(thread: number, other: number): number;
  /** `upTo` as it is now. */
  knownTo(thread: number): (other: number) => number;
}

/** Most blocks have no collective, and share these. */
const UNMET: readonly WarpClock[] = new Array<WarpClock>(WARP_SIZE).fill(new WarpClock());

/** Warps are numbered across the grid, and a thread's number is its warp's times 32 plus its lane. */
export class BlockClock {
  /** The last barrier, or the block's start. */
  barrier: number;
  /** The site of that barrier, or 0. */
  barrierSite = 0;
  /** By `__syncwarp`, and by any collective. Only the first orders memory, but hardware orders it at both. */
  firm: readonly WarpClock[] = UNMET;
  soft: readonly WarpClock[] = UNMET;
  readonly firstWarp: number;
  cluster?: ClusterClock;

  constructor(
    readonly linear: number,
    readonly warpCount: number,
    readonly start: number,
  ) {
    this.barrier = start;
    this.firstWarp = linear * warpCount;
  }

  /** Before any of its warps meets. */
  prepareForMeetings(): void {
    if (this.firm !== UNMET) return;
    [this.firm, this.soft] = [0, 1].map(() => Array.from({ length: this.warpCount }, () => new WarpClock()));
  }

  hasWarp(warp: number): boolean {
    return (warp - this.firstWarp) >>> 0 < this.warpCount;
  }
}
