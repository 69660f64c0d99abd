// What the debug adapter and the editor say to each other beyond the Debug Adapter Protocol.
import type { Dim3, Finding } from '../findings';
import type { ProfileReport } from '../profile-report';

export const DEBUG_TYPE = 'warpscope';

/** How the adapter refuses a request only because the program does not stand still in a kernel. */
export const NOT_STOPPED = {
  absent: 'no program is being debugged',
  unstarted: 'the program did not start',
  running: 'the program is running; pause it first',
  onHost: 'no kernel is running; stop in one first',
  ended: 'the program has ended',
};

export interface ThreadCoordinates {
  block: Dim3;
  thread: Dim3;
}

export interface FocusState extends ThreadCoordinates {
  kernel: string;
  grid: Dim3;
  blockSize: Dim3;
  warp: number;
  lane: number;
}

export interface LaneSummary {
  thread: Dim3;
  state: 'pending' | 'active' | 'diverged' | 'barrier' | 'collective' | 'exited';
  /** Absent once it has exited. */
  at?: { file: string; line: number };
}

export interface WarpsData {
  focus: FocusState;
  finishedBlocks: number;
  /** The blocks around the one in focus; a small grid's are all here. */
  blocks: { block: Dim3; state: 'pending' | 'resident' | 'finished' }[];
  /** `waitsFor` has a text for each barrier at which the warp's lanes wait. */
  warps: { state: string; waitsFor: readonly string[]; activeMask: number; lanes: LaneSummary[] }[];
}

export interface LanesQuery {
  expressions: string[];
  across: 'warp' | 'block';
}

export interface LanesData {
  focus: FocusState;
  /** Grows by one each time the program goes on. */
  epoch: number;
  /** The locals that differ between the threads, the other locals, then the query's expressions. */
  columns: string[];
  /** A cell is null where the thread has no such value. */
  rows: (Omit<LaneSummary, 'at'> & {
    line?: number;
    cells: (string | null)[];
    /** The block of each of the two threads whose race has stopped the program. Their rows come first. */
    racesIn?: Dim3;
  })[];
}

export interface MemoryQuery {
  /** The default is the array of the race that has stopped the program, or else the first of the choices. */
  expression?: string;
  /** The default is the array's own width. */
  width?: number;
  /** The default is that of the raced cell, or else the first. */
  page?: number;
}

export interface MemoryCell {
  text: string;
  /** For a finite number. */
  value?: number;
  /** In shared memory. */
  bank?: number;
  unwritten?: boolean;
  /** The line of the asynchronous copy that writes it, while no thread has waited for that. */
  inFlightFrom?: number;
  /** The two threads whose race for it has stopped the program. */
  racers?: ThreadCoordinates[];
  writer?: ThreadCoordinates & { line?: number };
}

export interface MemoryData {
  epoch: number;
  /** The arrays and pointers in scope. */
  choices: string[];
  expression: string;
  /** Either the array, or why there is none. */
  problem?: string;
  array?: {
    /** Tells one array from another of the same name. */
    address: string;
    type: string;
    space: string;
    width: number;
    page: number;
    pages: number;
    /** The index of the first cell. */
    first: number;
    cells: MemoryCell[];
  };
}

/** A question that the project leaves open, such as which of two files defines a function. */
export interface ProjectChoice {
  message: string;
  /** To take one, launch again with its lists added to the attributes of the same names. */
  alternatives: { label: string; sources?: string[]; includePaths?: string[] }[];
}

/** Tells a fault in one run from the others, and finds it again in another run. */
export type FaultKey = Pick<Finding, 'rule' | 'file' | 'line'>;

/** The launch attribute `assumed`, which says that Warpscope and not the user has chosen the arguments. */
export interface Assumptions {
  /** Such as `x = f32:256x256, eps = 0.00001`. */
  text: string;
  /** The faults that a trial has shown not to rest on them. */
  confirmed: FaultKey[];
}

export interface CustomEvents {
  /** Sent after compiling, and before the launch request is answered or refused. */
  'warpscope/choices': { choices: ProjectChoice[] };
  /** Sent before each stop. There is no focus at a stop in host code, nor once the program has run on for a while. */
  'warpscope/focus': { focus?: FocusState; isNewRace?: boolean };
  /** Sent at the end of a launch with `profile`. */
  'warpscope/profile': ProfileReport;
  /** Sent once, when a run proves long and the request `warpscope/quick` would shorten it. */
  'warpscope/slow': { kernel: string };
  /** Stands in for `runInTerminal` in a launch with `editorTerminal`: the client joins a terminal to this pipe itself. */
  'warpscope/terminal': { address: string; title: string };
  /** All findings of the run so far. */
  'warpscope/findings': { findings: Finding[] };
}

export interface CustomRequests {
  /** Has the rest of the run go as with the launch attribute `quick`. */
  'warpscope/quick': (args: object) => void;
  'warpscope/setFocus': (args: ThreadCoordinates) => FocusState;
  'warpscope/warps': (args: object) => WarpsData;
  'warpscope/lanes': (args: LanesQuery) => LanesData;
  'warpscope/memory': (args: MemoryQuery) => MemoryData;
}
