// How anything is joined to the machine: it adds to the generated code, listens to events, or both.
import type { Finding, Place } from '../../common/findings';
import type { Side } from '../layout/objects';
import type { Pointer } from '../layout/pointers';
import type { Site } from '../lir/sites';
import type { Instrument } from '../translate/instrument';
import type { Fault } from './contract/faults';
import type { Handlers } from './contract/handlers';
import type { IssuedWork, RunningThread, StreamClock } from './contract/library-machine';
import type { MemoryObject } from './contract/objects';
import type { Lane } from './device/device';
import type { DeviceListener } from './device/events';
import type { Attempt, LibraryListener } from './memory/checked-memory';
import type { Declaration, MemoryListener } from './memory/memory';

/** An access that its object does not allow. */
export interface Refusal extends Attempt {
  align: number;
  /** The access is left out or made elsewhere, and the code goes on. */
  goesOn?: boolean;
  /** What the pointer came from, and how far into it the access starts. */
  target?: { object: Declaration & Partial<MemoryObject> & { size: number }; offset: number };
}

/** The numbers in a buffer that an entry leaves behind. */
export interface Output {
  pointer: Pointer;
  /** In bytes. */
  span: number;
  count: number;
  /** Whether it is returned, saved or compared. Any other buffer may rightly have parts that nobody wrote. */
  isWanted: boolean;
  offsetAt(index: number): number;
  sizeAt(index: number): number;
  nameAt(index: number): string;
}

export interface Listener extends DeviceListener, MemoryListener, LibraryListener {
  /** Unless the refusal says so, the code does not go on. A listener may end it with a fault that says why. */
  accessRefused?(refusal: Refusal): void;
  callRefused?(side: Side, target: Pointer): void;
  /** Host code is about to start a line at which a probe has asked to stop. */
  hostAtLine?(site: Site): void;
  /** A piece of a stream's work runs between these two. One may run within another. */
  workStarted?(work: IssuedWork): void;
  workEnded?(): void;
  hostWaited?(clock: StreamClock, common: StreamClock): void;
  /** The running thread waits for the grid before its own, or else lets the next one start. */
  gridDependency?(waits: boolean): void;
  /** The program has loaded device code that it compiled itself. */
  codeLoaded?(): void;
  /** The program ends by its own choice. */
  exiting?(): void;
  output?(output: Output): void;
  /** A fault is about to be recorded, whether it is new or not. */
  recording?(fault: Fault, place: Place, thread: RunningThread | undefined): void;
  /** A finding is new. */
  found?(finding: Finding, lane: Lane | undefined): void;
  /** Announced many times a second, whatever the program does. */
  poll?(): void;
}

export type Plugin = Listener & Instrument;

export function noHandlers(): Handlers<Listener> {
  // prettier-ignore
  return {
    launchPrepared: [], launchStarted: [], launchEnded: [], launchLeft: [], deadlocked: [], warpPaused: [],
    holdsLaunch: [], briefing: [], briefed: [], ranOnWorkers: [], usedOnWorkers: [], betweenBlocks: [],
    blockStarted: [], blockEnded: [], barrierOpening: [], meeting: [],
    synchronizing: [], barrierInitialized: [], barrierUsed: [], barrierCounted: [], released: [], promised: [],
    gateOpened: [], acquired: [], transferStarted: [], awaited: [], proxyFenced: [],
    allocated: [], releasing: [], runningShort: [], unshadowed: [],
    touched: [], written: [], used: [], copied: [], snapshot: [],
    accessRefused: [], callRefused: [], hostAtLine: [], workStarted: [], workEnded: [], hostWaited: [],
    gridDependency: [], codeLoaded: [], exiting: [], output: [], recording: [], found: [], poll: [],
  };
}

export function subscribe(handlers: Handlers<Listener>, listener: Listener): void {
  for (const event of Object.keys(handlers) as (keyof Listener)[]) {
    const list: unknown[] = handlers[event];
    if (listener[event]) list.push(listener[event].bind(listener));
  }
}
