// What passes between the thread that runs a program and the workers that run blocks for it.
import type { MessagePort } from 'node:worker_threads';
import type { Dim3, Place } from '../../common/findings';
import type { Pointer } from '../layout/pointers';
import type { CompiledUnit } from '../link/program';
import type { Fault } from '../machine/contract/faults';
import type { LaunchRequest } from '../machine/contract/library-machine';
import type { MemoryObject } from '../machine/contract/objects';
import type { Briefing, DeviceUse } from '../machine/device/events';
import type { Loan } from '../machine/memory/address-space';
import type { RunSettings } from '../settings/run-settings';
import type { PackedTouches } from './touches';

/** The words that all the threads share. */
export const SIGNAL = {
  /** How many workers have started. */
  ready: 0,
  /** Goes up whenever a worker has sent something, and as a sign of life. */
  mail: 1,
  /** The first block, by its position in the running order, that no worker has claimed. */
  unclaimed: 2,
  /** The first whose results have not been taken. */
  untaken: 3,
  /** Set to make the workers give up. */
  stop: 4,
} as const;

/** How long a thread waits for one of those before it looks at whether the run is to end. */
export const POLL_MILLISECONDS = 50;

export interface WorkerStart {
  units: readonly CompiledUnit[];
  settings: RunSettings;
  loan: Loan;
  signals: Int32Array;
  port: MessagePort;
}

/** A symbol of device code, by its module's number and its name. */
export type SymbolKey = [module: number, name: string];

/** The rest of a launch. Each worker gets it, and claims one stretch of blocks after another. */
export interface Assignment {
  kernel: SymbolKey;
  request: Omit<LaunchRequest, 'kernel'>;
  id: number;
  structCopies: (Pointer | undefined)[];
  place: Place;
  /** How many blocks to claim at a time. */
  shortest: number;
  longest: number;
  symbols: [...SymbolKey, Pointer][];
  objects: MemoryObject[];
  /** The ids of the objects whose uses a checker wants to hear of. */
  watched: number[];
  briefing: Briefing;
}

/** What came of a stretch of blocks. */
export interface Stretch {
  first: number;
  end: number;
  ticks: number;
  milliseconds: number;
  lightBlocks: number;
  touches: PackedTouches;
  /** What the touches of watched objects are. Each has the kind `FIRST_USE` plus its index. */
  uses: DeviceUse[];
  updates: Int32Array<ArrayBuffer>[];
  faults: { fault: Fault; place: Place; block: Dim3; thread: Dim3 }[];
}

/** A worker ends each assignment by saying whether all of its stretches ran. */
export type Report = { stretch: Stretch } | { succeeded: boolean };
