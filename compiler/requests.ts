import type { BuildOptions } from '../common/build/build-options';
import type { Finding } from '../common/findings';

/** The bundled headers' folder, as Clang, debug information and the IR see it. Nothing under it is the user's code. */
export const BUNDLED_ROOT = '/__warpscope__/';

export interface CompileRequest {
  /** An absolute path. Its extension chooses the language. */
  file: string;
  options: BuildOptions;
  /** `preprocessed` gives text in place of IR, macro definitions included. */
  output: 'findings' | 'ir' | 'preprocessed';
  /** Unsaved text by absolute path, read in place of the file on disk. */
  overlays?: ReadonlyMap<string, string>;
  /** Leaves out the host pass, as NVRTC does. */
  deviceOnly?: boolean;
  /** Whether the IR describes lines, variables and types. It does unless told. */
  debugInfo?: boolean;
  /**
   * For IR: the code that may be left out, so that the rest can run. It is that which needs a missing header or
   * feature, or all that has errors.
   */
  leavesOut?: 'missing' | 'errors';
  /** What follows this line of the file is the caller's own, and an error there always fails. */
  lastOwnLine?: number;
  /** Asked about each absent header before code is left out. True ends the compile, since the caller has found it. */
  givesUpWithout?(header: string): boolean;
  /** Bundled headers to read before the file, which the compiler adds for a file that turns out to need them. */
  addedHeaders?: readonly string[];
  /** More arguments for `clang -cc1`, for the project's own use. They do not reach the CUDA prelude. */
  clangArguments?: readonly string[];
}

export interface LeftOut {
  headers: string[];
  /** Of functions and other declarations. */
  names: string[];
  /** The functions that stand in for bodies, each with the finding that a call of it is. */
  stoppers: Record<string, Finding>;
}

export interface CompileResult {
  /** Both passes' messages, each once, at the user's lines and under the id of the rule that covers it. */
  findings: Finding[];
  /** LLVM IR as text. Absent after an error; a C or C++ file has no device side. */
  host?: string;
  device?: string;
  leftOut?: LeftOut;
}
