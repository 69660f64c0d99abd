// Tells threads that compute from threads that wait, and waiting that will end from waiting that cannot.
import { CONTEXT } from '../../layout/context';
import { FRAME, GROUP } from '../../layout/frames';
import type { Context } from '../memory/context';
import type { Block } from './block';
import type { Device } from './device';

/** The loop iterations that device code runs before the scheduler looks at it again. */
export const QUANTUM = 4096;
/** Threads that poll and also write are taken for waiting only this rarely, since most are at useful work. */
const PATIENCE = 16;

/** A loop on a plain variable may wait for a block that has not started. Each round of such loops is costly. */
const MOST_STUCK_BLOCKS = 16;

export class Progress {
  /** The rounds in which something happened. */
  changes = 0;
  /** Whether threads polled in the last round, so that something outside the launch could free them. */
  hasPolled = false;
  /** Set once the state has repeated: lanes then give way to the rest of their warp whether or not they poll. */
  private insistent = false;
  private changed = false;
  private polled = false;
  private pollingQuanta = 0;
  private pollingRounds = 0;
  private quietRounds = 0;
  private remembered: number | undefined;

  constructor(
    private readonly device: Device,
    private readonly context: Context,
  ) {}

  /** Something has happened that may let a waiting thread go on. */
  note(): void {
    this.changed = true;
  }

  restart(): void {
    this.context.set(CONTEXT.changed, 0);
    this.forgetStates();
  }

  startAfresh(): void {
    this.restart();
    this.context.set(CONTEXT.polled, 0);
    this.changed = true;
    this.polled = false;
    this.pollingQuanta = this.pollingRounds = 0;
    this.device.refuel(this.context);
  }

  /** Refuels. Returns whether the lanes that ran out seem to wait for others. */
  endQuantum(): boolean {
    const { context } = this;
    const [changed, polled] = [context.get(CONTEXT.changed) !== 0, context.get(CONTEXT.polled) !== 0];
    this.changed ||= changed;
    this.polled ||= polled;
    context.set(CONTEXT.changed, 0);
    context.set(CONTEXT.polled, 0);
    this.device.refuel(context);
    return this.insistent || (polled && (!changed || ++this.pollingQuanta % PATIENCE === 0));
  }

  /** After every resident warp has had a turn. `waiting` asks for more blocks to be started; `stuck` is for good. */
  endRound(blocks: readonly Block[], moreBlocks: boolean): 'working' | 'waiting' | 'stuck' {
    const changed = this.changed || this.context.get(CONTEXT.changed) !== 0;
    const { polled } = this;
    this.changed = this.polled = false;
    this.hasPolled = polled;
    if (changed) this.changes++;
    const waiting = polled && moreBlocks && (!changed || ++this.pollingRounds % PATIENCE === 0);
    if (changed || waiting) {
      this.forgetStates();
      return waiting ? 'waiting' : 'working';
    }
    // Brent's way to find a cycle: compare with the state at the last power of two.
    const state = this.fingerprint(blocks);
    if (state === this.remembered) {
      const { insistent } = this;
      this.forgetStates();
      if (insistent) return moreBlocks && blocks.length < MOST_STUCK_BLOCKS ? 'waiting' : 'stuck';
      this.insistent = true;
    } else if ((++this.quietRounds & (this.quietRounds - 1)) === 0) this.remembered = state;
    return 'working';
  }

  private forgetStates(): void {
    this.insistent = false;
    this.quietRounds = 0;
    this.remembered = undefined;
  }

  /** A hash of every position, local variable, and register that can affect the future. */
  private fingerprint(blocks: readonly Block[]): number {
    const { memory, routines } = this.device;
    let [a, b] = [0, 0];
    const mix = (word: number): void => {
      a = Math.imul(a ^ word, 0x01000193) + (a >>> 15);
      b = Math.imul(b + word, 0x5bd1e995) ^ (b >>> 13);
    };
    for (const warp of blocks.flatMap((block) => block.warps)) {
      for (const { pc, mask } of warp.waiters) [pc, mask].forEach(mix);
      for (const frame of warp.frames) {
        const mixRange = (start: number, end: number): void => {
          for (let offset = start; offset < end; offset += 4) mix(memory.get(frame + offset));
        };
        const layout = routines.at(memory.get(frame + FRAME.routine)).compiled.frame;
        mixRange(0, memory.get(frame + FRAME.top) + GROUP.bytes - frame);
        for (const { offset, bytes } of layout?.deciding ?? []) mixRange(offset, offset + bytes);
        mixRange(layout?.results ?? 0, layout?.size ?? 0);
      }
    }
    return (a >>> 0) * 2 ** 21 + (b >>> 11);
  }
}
