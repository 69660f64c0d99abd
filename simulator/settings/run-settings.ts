// What a run is given, and what it returns.
import type { BuildOptions } from '../../common/build/build-options';
import type { Coverage, Finding } from '../../common/findings';
import type { ProfileReport } from '../../common/profile-report';
import type { Entry } from './entry';

/** Something that a program does with files. */
export interface DiskAccess {
  /** The call with its arguments, which tells it from any other. */
  call: readonly (string | number)[];
  /** Where it writes into a file. */
  writes?: { file: string; bytes: Uint8Array };
}

/** The program's standard streams, all three of which block, and its way to the disk. */
export interface Terminal {
  write(stream: 'stdout' | 'stderr', bytes: Uint8Array): void;
  /** The next bytes of standard input; none at its end. */
  read(): Uint8Array;
  /** Lets a debugger, which goes back by running the program again, answer as before without acting twice. */
  onDisk?<T>(access: DiskAccess, act: () => T): T;
}

export const CHECKS = ['memory', 'race', 'init', 'sync', 'numeric'] as const;
export type Check = (typeof CHECKS)[number];

export interface RunSettings {
  /** Absolute paths; the first names the program. */
  files: readonly string[];
  build: BuildOptions;
  /** Where the run starts, if not at `main`. */
  entry?: Entry;
  args: readonly string[];
  cwd: string;
  env: Readonly<Record<string, string>>;
  checks: readonly Check[];
  seed: number;
  timeoutSeconds?: number;
  /** Lets a debugger stop device code at every instruction, which slows it. */
  instructionStepping?: boolean;
  /** Makes SIMD code for every device function as it is first called, and not only for those that prove busy. */
  vectorizesAtOnce?: boolean;
  /** How much history the race checker may keep, if not 3 GB. */
  mostHistoryBytes?: number;
  /** Starts with 64-bit memory, where Node has it, and does not wait until 4 GB prove too few. */
  largeMemory?: boolean;
  /** How many threads may run a launch's blocks. One unless given. */
  jobs?: number;
  /** Hands every launch that can be split to the workers after its first block, and not only those that are long. */
  splitsAtOnce?: boolean;
  /** How many devices to simulate. One unless given. */
  devices?: number;
  /** Where the program may use files, besides its working folder, its sources' folders and the temporary folder. */
  allowedFolders?: readonly string[];
  /** Run no more than this many blocks of each grid. */
  sampledBlocks?: number;
  /** Past a fixed amount of work, check only some blocks of a kernel for races. */
  quick?: boolean;
  /** Count for the profiler, with the registers per thread where the user knows them. */
  profile?: { registers?: number };
  /** Leaves standard output to the command. */
  stdoutToStderr?: boolean;
}

export interface RunResult {
  /** The program's own exit status; absent where it did not finish. */
  status?: number;
  findings: Finding[];
  /** Absent where the program did not start. */
  coverage?: Coverage;
  profile?: ProfileReport;
  /** How many blocks ran on workers. It alone depends on the number of jobs. */
  blocksOnWorkers?: number;
  /** Why an entry could not be run with the values that the user gave. */
  refusal?: string;
}
