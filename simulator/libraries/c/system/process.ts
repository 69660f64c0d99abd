import type { Pointer } from '../../../layout/pointers';
import type { NativeTable } from '../../../lir/natives';
import type { LibraryMachine, Value } from '../../../machine/contract/library-machine';
import { decodeUtf8 } from '../state/bytes';
import type { Context } from '../state/context';

const SIG_DFL = 0n;
const SIG_IGN = 1n;

/** Ends the program as one that gave up by itself. */
export function abortProgram(machine: LibraryMachine, message: string, help?: string): never {
  machine.abort({ rule: 'run.abort', severity: 'error', message, help });
}

/** How the program ends. */
export class Lifetime {
  exiting = false;
  private readonly handlers: { target: Pointer; args: Value[] }[] = [];
  private readonly lastSteps: (() => void)[] = [];

  constructor(private readonly context: Context) {}

  /** The step runs after the program's own handlers, which may still use the device. */
  beforeEnd(step: () => void): void {
    this.lastSteps.push(step);
  }

  atExit(target: Pointer, ...args: Value[]): number {
    this.handlers.push({ target, args });
    return 0;
  }

  exit(status: number): never {
    const { machine, streams, descriptors } = this.context;
    this.exiting = true;
    for (let handler; (handler = this.handlers.pop());) {
      machine.call(handler.target, ...handler.args);
      if (machine.unwinder.unwinding) abortProgram(machine, 'an exception left a function that runs at exit');
    }
    for (const step of this.lastSteps) step();
    streams.flushAll();
    descriptors.closeFiles();
    return machine.terminate(status & 0xff);
  }
}

/** No signal comes from outside, so a handler runs only through `raise`. */
function signalFunctions(machine: LibraryMachine): NativeTable {
  const handlers = new Map<number, Pointer>();

  function signal(number: number, handler: Pointer): Pointer {
    const previous = handlers.get(number) ?? SIG_DFL;
    handlers.set(number, handler);
    return previous;
  }

  return {
    signal,
    sigaction(number: number, action: Pointer, previous: Pointer) {
      if (previous) machine.checked.writeInt64(previous, handlers.get(number) ?? SIG_DFL);
      if (action) signal(number, machine.checked.readInt64(action));
      return 0;
    },
    sigemptyset(set: Pointer) {
      machine.checked.fill(set, 0, 128);
      return 0;
    },
    raise(number: number) {
      const handler = handlers.get(number) ?? SIG_DFL;
      if (handler === SIG_DFL) abortProgram(machine, `the program raised signal ${number}`);
      if (handler !== SIG_IGN) machine.call(handler, number);
      return 0;
    },
  };
}

export function processFunctions({ machine }: Context, lifetime: Lifetime): NativeTable {
  const text = (pointer: Pointer) => decodeUtf8(machine.checked.readString(pointer));
  const exitAtOnce = (status: number) => machine.terminate(status & 0xff);
  return {
    ...signalFunctions(machine),
    exit: (status: number) => lifetime.exit(status),
    _exit: exitAtOnce,
    _Exit: exitAtOnce,
    atexit: (target: Pointer) => lifetime.atExit(target),
    __cxa_atexit: (target: Pointer, argument: Pointer) => lifetime.atExit(target, argument),
    abort: () => abortProgram(machine, 'the program called abort()'),
    __assert_fail: (condition: Pointer, _file: Pointer, _line: number, caller: Pointer) =>
      abortProgram(machine, `assertion \`${text(condition)}\` failed in ${text(caller)}`),
    __warpscope_buffer_too_small: (name: Pointer, needed: bigint, size: bigint) =>
      abortProgram(machine, `${text(name)} needs a buffer of ${needed} bytes, and was given one of ${size}`),
    system(command: Pointer) {
      if (command === 0n) return 0;
      // Programs written on Windows use these on their console, and on Linux they fail without harm: "command not found".
      if (/^\s*(pause|cls|color|title|chcp|mode con)\b[^&|;]*$/i.test(text(command))) return 127 << 8;
      return machine.unsupported(`starting another process (system("${text(command)}"))`);
    },
  };
}
