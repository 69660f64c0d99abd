// What passes between the adapter's main thread and the worker that runs the program.
import type { Finding } from '../common/findings';
import type { CompiledUnit } from '../simulator/compile-program';
import type { RunProgress } from '../simulator/supervision';
import type { Launch } from './launch-configuration';

export interface TargetSetup {
  launch: Launch;
  units: CompiledUnit[];
  /** The worker never returns to its event loop, so it waits on these instead. */
  counters: Int32Array;
}

export const COUNTERS = { sentToTarget: 0, bytesInFlight: 1, wantsQuick: 2 } as const;

export type Stream = 'stdout' | 'stderr';

export type ToTarget =
  | { kind: 'request'; id: number; command: string; args: unknown }
  /** No bytes: the input has ended. */
  | { kind: 'input'; bytes: Uint8Array };

export type FromTarget =
  | { kind: 'loaded' }
  | { kind: 'response'; id: number; body: unknown }
  | { kind: 'refusal'; id: number; message: string }
  | { kind: 'event'; event: string; body: unknown }
  | { kind: 'output'; stream: Stream; bytes: Uint8Array }
  | { kind: 'needs-input' }
  | { kind: 'progress'; progress: RunProgress }
  | { kind: 'crashed'; message: string }
  | { kind: 'ended'; status: number | undefined; findings: Finding[] };

/** Sends a DAP event. */
export type Emit = (event: string, body?: unknown) => void;
