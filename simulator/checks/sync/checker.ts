// Barriers that not all threads reach together, and collectives whose masks do not fit their callers.
import type { Place } from '../../../common/findings';
import { formatDim3 } from '../../../common/findings';
import { hexWord } from '../../../common/numbers';
import { WARP_SIZE } from '../../../common/grid';
import { firstLane, laneCount, lanesOf } from '../../layout/lanes';
import { WARP } from '../../layout/warps';
import type { Fault } from '../../machine/contract/faults';
import type { Block } from '../../machine/device/block';
import { isValidWidth } from '../../machine/device/collectives';
import type { Meeting } from '../../machine/device/events';
import type { Group, Warp } from '../../machine/device/warp';
import type { Machine } from '../../machine/machine';
import type { Plugin } from '../../machine/plugin';
import { lineOf } from '../support/wording';

/** Such as `lanes 3, 8-15`. */
export function lanesText(mask: number): string {
  const lanes = lanesOf(mask);
  const runs = lanes
    .filter((lane) => !lanes.includes(lane - 1))
    .map((first) => {
      let last = first;
      while (lanes.includes(last + 1)) last++;
      return last > first ? `${first}-${last}` : `${first}`;
    });
  return `${lanes.length > 1 ? 'lanes' : 'lane'} ${runs.join(', ')}`;
}

export class SynchronizationChecker implements Plugin {
  /** Once a launch's threads have met at different barriers, some are bound to exit before the last. */
  private outOfStep = false;

  constructor(private readonly machine: Pick<Machine, 'placeOnDevice' | 'reportFor'>) {}

  launchStarted(): void {
    this.outOfStep = false;
  }

  holdsLaunch(): boolean {
    return this.outOfStep;
  }

  barrierOpening(blocks: readonly Block[], inStep?: Group): void {
    if (inStep) return;
    for (const block of blocks) {
      const first = block.warps.find((warp) => warp.waiters.length > 0);
      if (!first) continue;
      const [{ site }] = first.waiters;
      if (block.warps.some((warp) => warp.waiters.some((waiter) => waiter.site !== site))) this.checkPlaces(block);
      if (block.liveThreads < block.threads && !this.outOfStep) this.reportExited(block, first);
    }
  }

  meeting(warp: Warp, { collective, lanes, mask, missing, isPlain }: Meeting): void {
    if (isPlain) return;
    const { name } = collective;
    const unnamed = lanes & ~mask;
    if (unnamed !== 0) {
      this.report(warp, unnamed, {
        rule: 'collective.warp.include_self',
        message: `${lanesText(unnamed)} of warp ${warp.index} ${laneCount(unnamed) > 1 ? 'call' : 'calls'} ${name} with the mask ${hexWord(mask)}, which leaves the caller out`,
        help: 'every lane that makes the call must have its own bit set: bit (threadIdx.x % 32) in a one-dimensional block.',
      });
    }
    if (missing !== 0) this.reportMissing(warp, name, lanes, mask, missing);
    const narrow = collective.source ? lanes & ~warp.lanesWith(WARP.width, WARP_SIZE) : 0;
    for (let rest = narrow; rest !== 0; rest &= rest - 1) {
      const width = warp.column(WARP.width, firstLane(rest));
      if (isValidWidth(width)) continue;
      const message = `${name} is given the width ${width}`;
      return this.report(warp, lanes & -(rest & -rest), {
        rule: 'collective.warp.shuffle.width',
        message,
        help: 'the width must be 1, 2, 4, 8, 16 or 32.',
      });
    }
  }

  private reportMissing(warp: Warp, name: string, lanes: number, mask: number, missing: number): void {
    const elsewhere = warp.waiters.find((waiter) => waiter.mask & missing);
    const calling = `${name} is called with the mask ${hexWord(mask)}, but ${lanesText(missing)} of warp ${warp.index}`;
    const verb = laneCount(missing) > 1 ? '' : 's';
    if (!elsewhere) {
      const help = 'below sm_70 the lanes of a mask must make the call together; move it out of the branch.';
      const rule = name === '__syncwarp' ? 'collective.warp.in_convergence' : 'collective.warp.participants.active';
      return this.report(warp, lanes, { rule, message: `${calling} stand${verb} in another branch`, help });
    }
    const there = this.placeOf(elsewhere);
    const what =
      elsewhere.reason === 'barrier'
        ? 'at a barrier'
        : `with the mask ${hexWord(warp.column(WARP.memberMask, firstLane(elsewhere.mask & missing)))}`;
    this.report(warp, lanes, {
      rule: 'collective.warp.participants.active',
      message: `${calling} wait${verb} ${what} instead`,
      help: 'name only the lanes that make this call; __ballot_sync before the branch gives them. A GPU may hang here.',
      related: [{ ...there, message: `${lanesText(missing)} wait${verb} here` }],
    });
  }

  /** A barrier that was inlined twice is still one barrier, so places are compared, not sites. */
  private checkPlaces(block: Block): void {
    const waiting = block.warps.flatMap((warp) =>
      warp.waiters.map((waiter) => ({ warp, mask: waiter.mask, place: this.placeOf(waiter) })),
    );
    const [first] = waiting;
    const other = waiting.find(({ place }) => JSON.stringify(place) !== JSON.stringify(first.place));
    if (!other) return;
    this.outOfStep = true;
    const thread = ({ warp, mask }: typeof first): string => `thread ${formatDim3(warp.threadOf(firstLane(mask)))}`;
    this.report(first.warp, first.mask, {
      rule: 'synchronize.active_threads',
      message: `${thread(first)} waits at this barrier while ${thread(other)} of its block waits at the one at ${lineOf(other.place, first.place)}`,
      help: 'every thread of a block must reach the same barrier; move it out of the branch. A GPU may hang or go on too early.',
      related: [{ ...other.place, message: `${thread(other)} waits here` }],
    });
  }

  private reportExited(block: Block, warp: Warp): void {
    const exited = block.threads - block.liveThreads;
    this.report(warp, warp.waiters[0].mask, {
      rule: 'synchronize.active_threads',
      severity: 'warning',
      isOwnToBlock: true,
      message: `${exited} of the block's ${block.threads} threads ${exited === 1 ? 'has' : 'have'} exited before this barrier`,
      help: 'current GPUs count them as arrived, but the language does not promise it; guard the work instead of returning early.',
    });
  }

  private placeOf({ frame, site }: Group): Place {
    return this.machine.placeOnDevice(frame, site);
  }

  private report(warp: Warp, lanes: number, fault: Omit<Fault, 'severity'> & Partial<Fault>): void {
    const lane = firstLane(lanes);
    const waiter = warp.waiters.find(({ mask }) => mask & (1 << lane));
    this.machine.reportFor({ warp, lane }, { severity: 'error', place: waiter && this.placeOf(waiter), ...fault });
  }
}
