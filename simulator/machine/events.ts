import type { Block } from './block';
import type { Collective } from './collectives';
import type { Launch } from './launch';
import type { Warp } from './warp';

/** Lanes that perform a collective together. Each is still among its warp's waiters. */
export interface Meeting {
  collective: Collective;
  lanes: number;
  /** The mask that the first of them gave. */
  mask: number;
  /** Lanes that the mask names, that have not exited, and that will never come. */
  missing: number;
}

/** What the device announces. A checker takes what it needs, and knows of no other. */
export interface DeviceListener {
  launchStarted?(launch: Launch): void;
  launchEnded?(launch: Launch): void;
  blockStarted?(block: Block): void;
  blockEnded?(block: Block): void;
  /** Every live thread of these blocks waits at a barrier, and is about to go on. */
  barrierOpening?(blocks: readonly Block[]): void;
  meeting?(warp: Warp, meeting: Meeting): void;
}
