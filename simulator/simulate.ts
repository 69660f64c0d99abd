// Runs a compiled program from its static constructors to its exit.
import path from 'node:path';
import { InputError, messageOf } from '../common/errors';
import type { Coverage } from '../common/findings';
import type { Simulator } from './assemble';
import { assemble } from './assemble';
import { entryFunctions } from './entry/harness';
import { combinationsOf, formatSizes } from './entry/request';
import type { SizedRun } from './entry/sweep';
import { mergeRuns } from './entry/sweep';
import type { Observer } from './inspect/inspection';
import { IrFunction } from './ir/module';
import { Unsupported } from './ir/syntax';
import type { Pointer } from './layout/pointers';
import { OutOfMemory } from './layout/pointers';
import { linkErrors } from './link/link-errors';
import type { CompiledUnit } from './link/program';
import { Program } from './link/program';
import type { Fault } from './machine/contract/faults';
import { ProgramEnded } from './machine/contract/faults';
import type { Machine } from './machine/machine';
import { describeShortage } from './machine/memory/capacity';
import type { Plugin } from './machine/plugin';
import { Outgrown, withEnoughMemory } from './replay/outgrowing';
import type { Sizes } from './settings/entry';
import type { RunResult, RunSettings, Terminal } from './settings/run-settings';
import type { Supervisor } from './supervision';
import { supervise, watchFindings } from './supervision';

export { WORKER_LIMITS } from './worker-limits';

function staticBytes(machine: Machine, bytes: Uint8Array, name: string): Pointer {
  const pointer = machine.memory.allocateStatic({ space: 'host-static', size: bytes.length, name });
  machine.checked.write(pointer, bytes);
  return pointer;
}

/** An array of C strings that ends with a null pointer. */
function stringArray(machine: Machine, strings: string[], name: string): Pointer {
  const pointers = strings.map((text, index) => staticBytes(machine, Buffer.from(`${text}\0`), `${name}[${index}]`));
  return staticBytes(machine, new Uint8Array(BigInt64Array.from([...pointers, 0n]).buffer), name);
}

function runMain({ machine, libraries }: Simulator, main: IrFunction): never {
  const { program, settings, unwinder } = machine;
  machine.hostStack.open();
  const call = (fn: IrFunction, ...args: (number | bigint)[]): number => {
    const result = machine.callFunction(fn, args);
    unwinder.refuseEscape();
    return Number(result ?? 0);
  };
  for (const destructor of program.listed('llvm.global_dtors'))
    libraries.host.atexit(machine.globals.pointerTo(destructor, 'host'));
  for (const constructor of program.listed('llvm.global_ctors')) call(constructor);
  machine.beforeMain = false;
  const args = [path.join(path.dirname(settings.files[0]), path.parse(settings.files[0]).name), ...settings.args];
  const environment = Object.entries(settings.env).map(([name, value]) => `${name}=${value}`);
  const envp = main.header.parameters.length > 2 ? stringArray(machine, environment, 'envp') : 0n;
  return libraries.exit(call(main, args.length, stringArray(machine, args, 'argv'), envp));
}

function describeError(machine: Machine, error: unknown): Pick<Fault, 'rule' | 'message' | 'help'> {
  if (error instanceof Unsupported)
    return { rule: 'run.unsupported', message: `the simulator does not support ${error.message}` };
  if (error instanceof OutOfMemory)
    return { rule: 'run.unsupported', ...describeShortage(machine.memory.capacity, `it needs ${error.message}`) };
  if (error instanceof RangeError && /call stack/.test(error.message)) {
    return {
      rule: 'run.stack-overflow',
      message: 'the program runs out of stack',
      help: 'look for recursion without an end.',
    };
  }
  if (error instanceof WebAssembly.RuntimeError && /unreachable/.test(error.message)) {
    const help = 'a function may have ended without returning its value, or returned though it is marked noreturn.';
    return { rule: 'run.abort', message: 'the program gets to a point that the compiler took to be unreachable', help };
  }
  return {
    rule: 'run.unsupported',
    message: `the simulator failed here: ${messageOf(error)}`,
    help: 'this is a fault in Warpscope, not in the program.',
  };
}

function link(machine: Machine): IrFunction | undefined {
  const { program, externals, settings, source } = machine;
  const errors = linkErrors(program, externals, settings.build.rdc);
  for (const { message, help, at, earlier } of errors) {
    const related = earlier ? [{ ...source.placeOf(earlier), message: 'the other definition' }] : [];
    machine.report({
      rule: 'compile',
      severity: 'error',
      message,
      help,
      related,
      place: at && source.placeOf(at),
      identity: message,
    });
  }
  const main = program.sides.host.definitionOf('main');
  return errors.length === 0 && main instanceof IrFunction ? main : undefined;
}

function simulateWith(
  sizes: Sizes,
  earlier: readonly SizedRun[],
  units: readonly CompiledUnit[],
  settings: RunSettings,
  terminal: Terminal,
  observer?: Observer,
  supervisor?: Supervisor,
  plugin?: Plugin,
): SizedRun {
  let tellFindings: (() => void) | undefined;
  const telling: Terminal = {
    write: (stream, bytes) => terminal.write(stream, bytes),
    onDisk: terminal.onDisk?.bind(terminal),
    read() {
      // The user may take any time to answer.
      tellFindings?.();
      return terminal.read();
    },
  };
  const simulator = assemble(new Program(units), settings, telling, observer, supervisor?.isQuick);
  const { machine, libraries, profiler, jobs } = simulator;
  if (plugin) machine.attach(plugin);
  let status: number | undefined;
  let refusal: string | undefined;
  let coverage: Coverage | undefined;
  try {
    if (settings.entry) Object.assign(libraries.host, entryFunctions(machine, settings.entry, sizes, libraries.flush));
    const main = link(machine);
    if (main) {
      simulator.attachObserver();
      coverage = supervise(machine, supervisor, libraries.flushTerminal);
      const soFar = (): RunResult => mergeRuns([...earlier, { findings: machine.findings.byFault, sizes }]);
      if (supervisor?.found) tellFindings = watchFindings(machine, () => supervisor.found?.(soFar().findings));
      runMain(simulator, main);
    }
  } catch (error) {
    if (error instanceof ProgramEnded) status = error.status;
    else if (error instanceof InputError) refusal = error.message;
    else if (error instanceof Outgrown || process.env.WARPSCOPE_TRACE) throw error;
    else machine.report({ severity: 'error', ...describeError(machine, error) });
  } finally {
    jobs?.close();
  }
  libraries.flush();
  if (refusal && formatSizes(sizes)) refusal = `with ${formatSizes(sizes)}: ${refusal}`;
  const [findings, blocksOnWorkers] = [machine.findings.byFault, jobs?.blocks];
  return { status, findings, coverage, profile: profiler?.report(), blocksOnWorkers, refusal, sizes };
}

/** Each combination of an entry's sizes gets a machine of its own, so that a fault in one leaves the others alone. */
export function simulate(
  units: readonly CompiledUnit[],
  settings: RunSettings,
  terminal: Terminal,
  observer?: Observer,
  supervisor?: Supervisor,
): RunResult {
  const runs: SizedRun[] = [];
  for (const sizes of settings.entry ? combinationsOf(settings.entry) : [{}]) {
    if (runs.at(-1)?.findings.size) supervisor?.found?.(mergeRuns(runs).findings);
    const attempt = (given: RunSettings, its: Terminal, plugin?: Plugin): SizedRun =>
      simulateWith(sizes, runs, units, given, its, observer, supervisor, plugin);
    // A debugger would stop everywhere twice.
    const run = observer ? attempt(settings, terminal) : withEnoughMemory(settings, terminal, attempt);
    runs.push(run);
    const failsToLink = [...run.findings.values()].some(({ rule }) => rule === 'compile');
    if (run.refusal || failsToLink || supervisor?.isInterrupted()) break;
  }
  return mergeRuns(runs);
}
