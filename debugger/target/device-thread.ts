// Device threads as the debugger names them, and what the simulator knows of one.
import type { Dim3 } from '../../common/findings';
import { coordinatesOf, samePosition, WARP_SIZE } from '../../common/grid';
import type { FocusState } from '../../common/protocols/debug-protocol';
import type { BlockView, Inspector, Lanes, LaneView, LaunchView, WarpView } from '../../simulator/inspect/inspection';
import { firstLane } from '../../simulator/layout/lanes';

export interface WarpId {
  readonly block: Dim3;
  readonly warp: number;
}

/** Unlike a view, this stays good while the program runs. */
export interface ThreadId extends WarpId {
  readonly lane: number;
}

export interface DeviceThread {
  readonly id: ThreadId;
  readonly launch: LaunchView;
  readonly block: BlockView;
  readonly warp: WarpView;
  readonly lane: LaneView;
}

export function sameWarp(a: WarpId | undefined, b: WarpId | undefined): boolean {
  return a !== undefined && b !== undefined && a.warp === b.warp && samePosition(a.block, b.block);
}

export function includesThread(lanes: Lanes | undefined, thread: ThreadId): boolean {
  return lanes !== undefined && sameWarp(lanes, thread) && ((lanes.mask >>> thread.lane) & 1) === 1;
}

/** The preferred thread if it is among the lanes, or else the first of them. */
export function pickThread(lanes: Lanes, preferred?: ThreadId): ThreadId {
  if (preferred && includesThread(lanes, preferred)) return preferred;
  return { block: lanes.block, warp: lanes.warp, lane: Math.max(firstLane(lanes.mask), 0) };
}

/** The thread that stands for a warp: its first active lane. */
export function leadThread(block: BlockView, { index, activeMask, liveMask }: WarpView): ThreadId {
  return pickThread({ block: block.index, warp: index, mask: activeMask || liveMask });
}

export function asLanes({ block, warp, lane }: ThreadId): Lanes {
  return { block, warp, mask: (1 << lane) >>> 0 };
}

export function threadIndexOf({ warp, lane }: ThreadId, { blockSize }: LaunchView): Dim3 {
  return coordinatesOf(warp * WARP_SIZE + lane, blockSize);
}

/** Nothing unless its block is resident. */
export function findThread(inspector: Inspector, id: ThreadId): DeviceThread | undefined {
  const launch = inspector.launch();
  const block = launch?.residentBlocks().find(({ index }) => samePosition(index, id.block));
  const warp = block?.warps[id.warp];
  return launch && block && warp && { id, launch, block, warp, lane: warp.lane(id.lane) };
}

export function hasExited(inspector: Inspector, id: ThreadId): boolean {
  return (findThread(inspector, id)?.lane.state ?? 'exited') === 'exited';
}

export function focusState({ id, launch, lane }: DeviceThread): FocusState {
  const { kernel, grid, blockSize } = launch;
  return { kernel, grid, blockSize, block: id.block, thread: lane.thread, warp: id.warp, lane: id.lane };
}

export function describeLane({ state }: LaneView): string {
  return state === 'pending' ? 'not started' : state;
}

export type WarpState = 'not started' | 'running' | 'diverged' | 'at barrier' | 'waiting on a collective' | 'exited';

export function warpState({ lanes, started }: WarpView): WarpState {
  const states = new Set(lanes.map(({ state }) => state).filter((state) => state !== 'exited'));
  if (states.size === 0) return 'exited';
  if (!started) return 'not started';
  if (states.has('active')) return states.size > 1 ? 'diverged' : 'running';
  if (states.has('collective')) return 'waiting on a collective';
  return states.has('barrier') ? 'at barrier' : 'diverged';
}
