import type { Place } from '../../../common/findings';
import type { Block } from './block';
import type { Collective } from './collectives';
import type { GateListener } from './gates';
import type { Launch } from './launch';
import type { Group, Warp } from './warp';

/** Lanes that perform a collective together. Each is still among its warp's waiters. */
export interface Meeting {
  collective: Collective;
  lanes: number;
  /** The mask that the first of them gave. */
  mask: number;
  /** Lanes that the mask names, that have not exited, and that will never come. */
  missing: number;
  /** All 32 have come with the full mask and width, and with values that have been written. */
  isPlain: boolean;
}

/** What plugins tell their counterparts on the workers, each under a name of its own. It is copied between threads. */
export type Briefing = Record<string, unknown>;

/** How one line touches one object. The traits are those of the access log. */
export interface DeviceUse {
  id: number;
  traits: number;
  place: Place;
}

/** For plugins that carry something from one block to the next, when the rest of a launch may go to the workers. */
export interface SplitListener {
  /** Whether the next block has to run here. */
  holdsLaunch?(launch: Launch): boolean;
  briefing?(briefing: Briefing): void;
  /** On a worker. */
  briefed?(briefing: Briefing): void;
  /** They had no events here. */
  ranOnWorkers?(blocks: number, lightBlocks: number): void;
  /** A range of an object that a reader of the access log wants to hear of beyond the launch. */
  usedOnWorkers?(use: DeviceUse, start: number, end: number): void;
}

/** What the device announces. */
export interface DeviceListener extends GateListener, SplitListener {
  /** Its arguments are in its context, and none of it has run. */
  launchPrepared?(launch: Launch): void;
  /** A launch that parks ends, and starts again when it goes on. */
  launchStarted?(launch: Launch): void;
  launchEnded?(launch: Launch): void;
  /** It has ended, and is no longer the current launch. */
  launchLeft?(): void;
  /** The threads that are left can never finish. The program ends after this. */
  deadlocked?(launch: Launch): void;
  /**
   * A warp's code has come back to the scheduler, or that of several which ran in step. `haveAllRun` says that
   * they are a whole block, and have run from its start or a barrier to the next or to its end.
   */
  warpPaused?(haveAllRun?: boolean): void;
  /** No block is resident. A listener may say which comes next, or finish the launch in its own way. */
  betweenBlocks?(launch: Launch): void;
  blockStarted?(block: Block): void;
  blockEnded?(block: Block): void;
  /**
   * Every live thread of these blocks waits at a barrier, and is about to go on. Warps in step have no waiters,
   * and stand where the first one does.
   */
  barrierOpening?(blocks: readonly Block[], inStep?: Group): void;
  meeting?(warp: Warp, meeting: Meeting): void;
}

/** Lets something outside the machine stop warps at lines, and have a say in which runs next. */
export interface Steering {
  /** Lanes are parked at the start of a line. Returns whether the program was stopped there. */
  atLine(warp: Warp, group: Group): boolean;
  /** Runs the warp that it prefers, for as long as that can progress. */
  runPreferred(launch: Launch): void;
}
