// What a debugger sees of the simulator. Views are good only until the program goes on.
import type { Dim3, Finding, Place } from '../../common/findings';
import type { SourceType } from '../ir/source-types';
import type { Pointer } from '../layout/pointers';
import type { ObjectMemory } from '../machine/contract/objects';

export interface Storage {
  /** The index of its bytes in `ObjectMemory.bytes`. Registers lie there too. */
  readonly address: number;
  /** Its address as the program would take it; a variable in a register has none. */
  readonly pointer?: Pointer;
  /** For a register: the index of the bytes that say whether it has been written. */
  readonly shadow?: number;
  /** For a register: the distance to the next lane's. */
  readonly laneStride?: number;
}

export interface Variable extends Storage {
  readonly name: string;
  readonly type: SourceType;
}

/** A compile-time constant that has no storage, such as a template argument or a `constexpr` variable. */
export interface NamedConstant {
  readonly name: string;
  readonly type: SourceType;
  readonly bits: bigint;
}

/** A virtual register of one lane. `type` is that of the variable it holds, or else of its bits. */
export interface Register extends Variable {
  readonly holds?: string;
}

/** One call of a function in the user's code. Library frames are left out. */
export interface StackFrame {
  readonly functionName: string;
  readonly place: Place;
  /** The address of the instruction that it is at. Host code has none. */
  readonly instruction?: number;
  /** Parameters and variables in scope, outermost first, so a later one hides an earlier one of its name. */
  locals(): Variable[];
  /** Empty on the host. */
  registers(): Register[];
  /** Variables at file scope, as this side sees them. */
  globals(): Variable[];
  constants(): NamedConstant[];
  /** A type by the name that the source gives it. */
  typeNamed(name: string): SourceType | undefined;
}

export interface ListedInstruction {
  readonly text: string;
  readonly functionName: string;
  readonly place?: Place;
}

export type LaneState = 'pending' | 'active' | 'diverged' | 'barrier' | 'collective' | 'exited';

export interface LaneView {
  readonly lane: number;
  readonly thread: Dim3;
  readonly state: LaneState;
  /** Innermost first; empty once the lane has exited. */
  stack(): StackFrame[];
}

export interface WarpView {
  readonly index: number;
  /** The lanes that run next, and the lanes that have not exited. */
  readonly activeMask: number;
  readonly liveMask: number;
  /** False until it has run anything. */
  readonly started: boolean;
  /** For each barrier at which its lanes wait: which it is, and what it lacks. */
  readonly waitsFor: readonly string[];
  /** Fewer than 32 in the last warp of a ragged block. */
  readonly lanes: readonly LaneView[];
  lane(index: number): LaneView;
}

export interface BlockView {
  readonly index: Dim3;
  readonly warps: readonly WarpView[];
  /** An `extern __shared__` array has the length that the launch gave it. */
  sharedVariables(): Variable[];
}

export interface LaunchView {
  /** Counts launches from 1. */
  readonly id: number;
  readonly kernel: string;
  readonly grid: Dim3;
  readonly blockSize: Dim3;
  readonly dynamicSharedBytes: number;
  readonly finishedBlocks: number;
  /** The blocks that have started and not finished. */
  residentBlocks(): BlockView[];
  blockState(index: Dim3): 'pending' | 'resident' | 'finished';
}

export interface HostThreadView {
  readonly id: number;
  readonly name: string;
  /** Such as `waits for the mutex 'm'`. */
  readonly activity: string;
}

/** Some lanes of one warp. The mask is unsigned. */
export interface Lanes {
  readonly block: Dim3;
  readonly warp: number;
  readonly mask: number;
}

/** Code is about to start a line of the user's. */
export interface Arrival {
  readonly place: Place;
  /** How many frames its stack has. */
  readonly depth: number;
  /** Whether a statement's first line is entered here, not merely continued after a call or the statement's other lines. */
  readonly enters: boolean;
  /** Whether it is only the next instruction of a line. These come with `RunSettings.instructionStepping`. */
  readonly midLine: boolean;
  /** Whether the line is armed, and met for the first time in this pass through its statement. */
  readonly armed: boolean;
  /** Absent on the host. */
  readonly lanes?: Lanes;
}

/** The thread that made a store, by its index in its block. */
export interface Writer {
  readonly block: Dim3;
  readonly thread: number;
  /** Absent where a library function made it. */
  readonly line?: number;
}

/**
 * Looking never changes a run. Only `prefer`, `startBlock`, `write` and suspending at an arrival do, so a run can be
 * repeated by doing those again at the same times.
 */
export interface Inspector {
  readonly memory: ObjectMemory;
  /** How many arrivals there have been, whether or not the observer was told of them. */
  readonly time: number;
  /** The lines of a file that have code, on either side, in order. */
  linesWithCode(file: string): number[];
  /** The user's functions, each with its first statement. */
  functionEntries(): { name: string; place: Place }[];
  /** Replaces the lines of a file at which the observer is told of arrivals. */
  arm(file: string, lines: readonly number[]): void;
  /** While on, the observer is told of every arrival. */
  traceLines(on: boolean): void;
  /** From this time on, likewise. */
  traceFrom(time: number): void;
  /** Replaces the range of addresses at which the observer is told of writes. It may be told of others too. */
  watch(start: number, end: number): void;
  /** For each cell of an array, who wrote it last, among the running launch's latest stores. */
  lastWriters(address: number, cellSize: number, cells: number): (Writer | undefined)[];
  /** For each cell of an array, the line of the asynchronous copy that writes it and that no thread has waited for. */
  linesInFlight(address: number, cellSize: number, cells: number): (number | undefined)[];
  /** Whether none of the bytes has ever been written. Never so without the `init` check. */
  isUnwritten(storage: Storage, size: number): boolean;
  write(storage: Storage, bytes: Uint8Array): void;
  instructionAt(address: number): ListedInstruction | undefined;
  /** Ends the run at once. */
  abandon(): never;
  /** Runs this warp ahead of all others for as long as it can progress, starting its block if need be. */
  prefer(lanes: Lanes | undefined): void;
  /** Innermost first. By default the running thread's, which while a kernel runs is the stack of its launch. */
  hostStack(thread?: number): StackFrame[];
  /** The id of the host thread whose turn it is. The main thread's is 1. */
  readonly hostThread: number;
  hostThreads(): HostThreadView[];
  launch(): LaunchView | undefined;
  /** Starts a pending block, leaving its threads at the kernel's entry. Nothing where the block has finished. */
  startBlock(index: Dim3): BlockView | undefined;
  /** The name of the function that a pointer points to. */
  functionName(pointer: Pointer): string | undefined;
  /** The text of one of the user's macros without parameters. Where that is not certain, an `InputError`. */
  macroBody(name: string): string | undefined;
  /** Writes out what the program has buffered. */
  flushOutput(): void;
}

/** The simulator calls these on its own thread. Any of them may block, and use the inspector meanwhile. */
export interface Observer {
  /** The program is loaded and none of it has run. */
  attach(inspector: Inspector): void;
  /** Returning true suspends the code, and `stopped` follows. */
  arrived(arrival: Arrival): boolean;
  stopped(): void;
  /** The preferred warp cannot go on for now. No other has run yet. */
  yielded(): void;
  /** Called many times a second, whatever the program does. */
  poll(): void;
  /** The program has loaded device code that it compiled itself. */
  codeLoaded(): void;
  launchStarted(): void;
  launchEnded(): void;
  /** Code writes to watched memory; the bytes may or may not be there yet. This one must not block. */
  wrote(address: number, size: number, lanes: Lanes | undefined, place: Place): void;
  /** A new finding, with the state as it was at the fault. `lanes` holds the thread that met it. */
  found(finding: Finding, lanes: Lanes | undefined): void;
}
