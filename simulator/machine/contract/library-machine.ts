import type { Dim3, Place } from '../../../common/findings';
import type { Side } from '../../layout/objects';
import type { Pointer } from '../../layout/pointers';
import type { NativeTable } from '../../lir/natives';
import type { RunSettings, Terminal } from '../../settings/run-settings';
import type { Fault, KernelFailure } from './faults';
import type { ThreadSwitch } from './host-threads';
import type { ObjectMemory } from './objects';

/** Integers of up to 32 bits and floats are numbers; 64-bit integers and pointers are bigints. Both arrive signed. */
export type Value = number | bigint;

/** How many elements a library works on between two calls of `poll`, which is how a long call can be ended. */
export const ELEMENTS_PER_POLL = 1 << 16;

export interface Kernel {
  /** As the source spells it, with template arguments. */
  readonly name: string;
  /** In bytes, in order. */
  readonly parameterSizes: readonly number[];
  readonly parameterAlignments: readonly number[];
  readonly staticSharedBytes: number;
  /** From `__launch_bounds__`. */
  readonly maxThreadsPerBlock?: number;
  /** From `__cluster_dims__`. It is all zeros where that leaves the shape to the launch. */
  readonly cluster?: Dim3;
}

export interface LaunchRequest {
  kernel: Kernel;
  grid: Dim3;
  block: Dim3;
  dynamicSharedBytes: number;
  /** Each parameter's bytes. */
  args: readonly Uint8Array[];
  /** All blocks are resident at once, and may meet at a grid barrier. */
  cooperative?: boolean;
  /** What each thread has for recursion. */
  stackBytes?: number;
  /** The shape of its clusters of blocks, which divides the grid's. */
  cluster?: Dim3;
}

/** Device code that was compiled while the program ran. Both give an address, by the linker's name. */
export interface DeviceModule {
  kernel(name: string): Pointer | undefined;
  variable(name: string): Pointer | undefined;
}

/**
 * Runs a grid to its end. Where all of its threads poll memory in vain, that is a deadlock, unless it may park: it then
 * says whether it changed anything first, and goes on at the next call.
 */
export type StartedGrid = (mayPark: boolean) => KernelFailure | { progressed: boolean } | undefined;

/** The device thread whose code is running. */
export interface RunningThread {
  readonly kernel: Kernel;
  readonly block: Dim3;
  readonly thread: Dim3;
}

/** Accesses made for the running code, checked as its own would be. A bad one is reported and does not return. */
export interface CheckedMemory {
  /** Returns the index into `ObjectMemory.bytes`. A copy for the device passes the side that may touch the object. */
  check(pointer: Pointer, size: number, access: 'read' | 'write', side?: Side): number;
  /** A view of the bytes, good until the next allocation. */
  read(pointer: Pointer, size: number): Uint8Array;
  /** A copy of bytes that are only passed on, as a kernel's arguments are, and so need not have been written. */
  snapshot(pointer: Pointer, size: number): Uint8Array;
  write(pointer: Pointer, bytes: Uint8Array): void;
  /** The bytes before the terminator, or `limit` of them, each as one character. */
  readString(pointer: Pointer, limit?: number): string;
  readInt32(pointer: Pointer): number;
  readInt64(pointer: Pointer): bigint;
  writeInt32(pointer: Pointer, value: number): void;
  writeInt64(pointer: Pointer, value: bigint): void;
  writeFloat32(pointer: Pointer, value: number): void;
  writeFloat64(pointer: Pointer, value: number): void;
  /** The ranges may overlap. */
  copy(target: Pointer, source: Pointer, size: number, sides?: { target: Side; source: Side }): void;
  fill(target: Pointer, byte: number, size: number, side?: Side): void;
}

/** C++ exceptions, as far as compiled code takes part. The library owns the objects and their types. */
export interface Unwinder {
  /** Makes the calling code unwind once the native function returns. */
  raise(exception: Pointer): void;
  stop(): void;
  /** Whether a call into the program has come back by an exception. */
  readonly unwinding: boolean;
  /** Set by the library: whether a handler for the type, 0n being `...`, catches the exception. */
  catches: (exception: Pointer, typeInfo: Pointer) => boolean;
  /** Set by the library: ends the program. */
  uncaught: (exception: Pointer) => void;
  /** After the call of a thread's outermost function: ends the program if an exception has left it. */
  refuseEscape(): void;
}

/** For each stream, by id, how much of its work is known to come earlier. */
export interface StreamClock {
  of(stream: number): number;
}

/** Stands for one capture of a stream's work into a graph. */
export interface CaptureOrigin {
  readonly begunAt: Place;
}

/** A kernel, copy, fill or callback as it is issued to a stream. */
export interface IssuedWork {
  readonly name: string;
  readonly place: Place;
  readonly stream: number;
  /** Its position in the stream, from 1. */
  readonly count: number;
  /** Good only while the work runs. */
  readonly before: StreamClock;
  /** Whether other work, earlier or later, may run beside it. */
  readonly concurrent: boolean;
  /** The allocation that it brings about, or ends. */
  readonly allocates?: Pointer;
  readonly frees?: Pointer;
  /** Whether it is a kernel that may start before the end of the kernel before it in its stream. */
  readonly startsEarly?: boolean;
  /** The capture that it was recorded in, and those that were under way when it was issued outside them. */
  readonly capturedIn?: CaptureOrigin;
  readonly beside?: readonly CaptureOrigin[];
}

/** What the program's undefined names resolve to, after the compiled library. */
export interface Externals {
  /**
   * Each function takes its arguments as the IR passes them, so a small struct arrives in pieces. A variadic host
   * function gets one more: a pointer to the remaining arguments, eight bytes each.
   */
  host: NativeTable;
  device: NativeTable;
  /** Gives an external variable its storage, or nothing where there is no such variable. */
  variable(name: string): Pointer | undefined;
  /** Gives kernels that wait for the host a turn. Returns whether any got further. */
  runParked(): boolean;
}

/** All that a library function may ask of the simulator. */
export interface LibraryMachine {
  readonly settings: RunSettings;
  readonly terminal: Terminal;
  readonly memory: ObjectMemory;
  readonly checked: CheckedMemory;
  readonly unwinder: Unwinder;
  readonly threads: ThreadSwitch;
  readonly source: { linesOf(file: string): readonly string[] };
  /** Whether static constructors are still running. */
  readonly beforeMain: boolean;

  /** The innermost line of the user's code that is running. */
  place(): Place;
  /** Nothing while host code runs. */
  runningThread(): RunningThread | undefined;
  /** Device instructions run so far, roughly: a clock that is the same in every run. */
  deviceClock(): number;

  /** Records a finding; the program goes on. Repeats at one place are counted. */
  report(fault: Fault): void;
  /** Records a finding and ends the program as one that did not finish. */
  abort(fault: Fault): never;
  /** Records a finding, if given one, and ends the running kernel. */
  failKernel(failure: KernelFailure, fault?: Fault): never;
  /** Ends the program with a `run.unsupported` finding that names the feature. */
  unsupported(feature: string): never;
  /** The same, where the simulator has no room for something. */
  outOfMemory(wanted: string): never;
  /** The most bytes that a run can have on this computer. */
  mostMemory(): number;
  /** Ends the program at once with its own status. */
  terminate(status: number): never;

  /** Calls a host function of the program. */
  call(target: Pointer, ...args: Value[]): Value | undefined;
  /** The address of a host function or variable by its linker name, the compiled library's included. */
  symbol(name: string): Pointer | undefined;
  /** Whether the user's host code names a function anywhere. */
  mentions(name: string): boolean;
  /** The kernel that its address on either side stands for. */
  kernelOf(handle: Pointer): Kernel | undefined;
  /** The device's variable for the host-side address of a `__device__`, `__constant__` or `__managed__` one. */
  deviceVariableOf(handle: Pointer): Pointer | undefined;
  /** Every `__device__` and `__constant__` variable. */
  deviceVariables(): Pointer[];
  /** Gives device variables their initial values again. */
  resetDeviceVariables(): void;
  /** Adds a module of device IR, which shares no definition with the others. */
  loadDeviceModule(ir: string): DeviceModule;
  /** Runs a piece of a stream's work, so that the accesses which it makes are known to be its own. */
  perform<T>(work: IssuedWork, run: () => T): T;
  /** The running host thread knows the work up to a clock to be done, and all threads know the `common` part. */
  hostWaited(clock: StreamClock, common?: StreamClock): void;
  /** For a library function that takes long: lets the run be timed out or stopped. */
  poll(): void;
  /** The configuration must be within the device's limits. */
  start(request: LaunchRequest): StartedGrid;
}
