import type { Externals, LibraryMachine } from '../machine/contract/library-machine';
import { cVariable, hostCFunctions } from './c';
import { createContext } from './c/state/context';
import { memoryFunctions } from './c/system/memory';
import { Lifetime } from './c/system/process';
import { createCudaRuntime } from './cuda';
import { cxxFunctions } from './cxx';
import { TypeInformation } from './cxx/type-info';
import { mathFunctions } from './math';

/** Of CUDA's functions: those of cuRAND, and the tests of a pointer's space. */
const SELF_CONTAINED = /^(__warpscope_(\w+_skip|poisson)|__is(Global|Shared|Constant|Local))$/;

export interface Libraries extends Externals {
  /** Whether a function for device code keeps no state of its own. */
  isSelfContained(name: string): boolean;
  /** Runs exit handlers and ends the program, as `exit` does. Called when `main` returns. */
  exit(status: number): never;
  /** Writes out buffered output, however the program ended. */
  flush(): void;
  /** The same on its way, as at a debugger's stop. Files are left alone, so that a stop changes nothing in the run. */
  flushTerminal(): void;
}

/**
 * The libraries of one run. Nothing is allocated in the program's memory until it is first used. What kernels print
 * appears at the next synchronization, as on a GPU, unless it is to be shown at once.
 */
export function createLibraries(machine: LibraryMachine, showsDeviceOutputAtOnce = false): Libraries {
  const context = createContext(machine, showsDeviceOutputAtOnce);
  const types = new TypeInformation(context);
  const lifetime = new Lifetime(context);
  const cuda = createCudaRuntime(context, () => lifetime.exiting);
  lifetime.beforeEnd(cuda.atExit);
  const bothSides = { ...mathFunctions(machine), ...memoryFunctions(machine) };
  return {
    host: {
      ...bothSides,
      ...hostCFunctions(context, lifetime),
      ...cxxFunctions(context, types),
      ...cuda.host,
    },
    device: { ...bothSides, ...cuda.device },
    isSelfContained: (name) => !Object.hasOwn(cuda.device, name) || SELF_CONTAINED.test(name),
    variable: (name) => cVariable(context, name) ?? types.variable(name),
    exit: (status) => lifetime.exit(status),
    runParked: cuda.runParked,
    flush: () => void context.streams.flushAll(),
    flushTerminal: () => context.streams.flushTerminal(),
  };
}
