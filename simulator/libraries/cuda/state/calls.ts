import type { Pointer } from '../../../layout/pointers';
import type { NativeFunction, NativeTable } from '../../../lir/natives';
import { describeError, ERRORS } from '../definitions/error-codes';
import { CallFailure, fail, STICKY_ERRORS } from '../definitions/errors';
import type { Cuda } from './cuda';

/** Calls that succeed by returning and fail by throwing a `CallFailure`. What they return is ignored. */
export type Calls = Record<string, NativeFunction>;

/** How one API reports failure. */
export interface Convention {
  nameOf(code: number): string;
  /** Its own code for one of the runtime's. */
  fromRuntime?(code: number): number;
  /** Whether a failure is kept for cudaGetLastError. */
  setsLastError?: boolean;
  /** Such calls may be made at any time. */
  usesNoDevice?: boolean;
}

/** A failure whose code is a library's own, not the runtime's. */
export class LibraryFailure extends CallFailure {}

const RUNTIME: Convention = { nameOf: (code) => describeError(code).name, setsLastError: true };

/** The calls that still work on a device whose kernel has failed. */
const UNAFFECTED_BY_FAILURE =
  /^cuda(DeviceReset|ThreadExit|[GS]etDevice|DeviceGetAttribute|\w+GetVersion)|^cu(CtxDestroy|Device)/;

function checkCircumstances(cuda: Cuda, name: string): void {
  const { machine } = cuda;
  if (cuda.library.threads.current.isCallback) {
    machine.report({
      rule: 'device-dependent.callback',
      severity: 'error',
      message: `a stream callback calls ${name}, which fails or deadlocks there`,
      help: 'queue that work on the stream before or after the callback.',
    });
    fail('NotPermitted');
  }
  if (machine.beforeMain || cuda.isExiting()) {
    const when = machine.beforeMain ? 'before main starts' : 'while the program exits';
    machine.report({
      rule: 'device-dependent',
      severity: 'error',
      message: `${name} is called ${when}, when CUDA may not be running`,
      help: 'make the call from main, or from an object that lives inside it.',
    });
  }
  const state = cuda.devices.at(cuda.deviceIndex)?.state;
  if (!state?.failure || !state.failureSeen || UNAFFECTED_BY_FAILURE.test(name)) return;
  const reason = state.wasResetInVain ? "a kernel's fault outlasts cudaDeviceReset" : undefined;
  state.wasResetInVain = false;
  fail(STICKY_ERRORS[state.failure], reason, 'only a new process can use the device again.');
}

export function reportFailure(cuda: Cuda, subject: string, error: string, { reason, help }: CallFailure): void {
  if (reason === undefined) return;
  const message = `${subject} fails with ${error}: ${reason}`;
  cuda.machine.report({ rule: 'run.api-error', severity: 'warning', message, help });
}

/** Turns calls into functions that give the program a status code. */
export function withStatus(cuda: Cuda, calls: Calls, convention = RUNTIME): NativeTable {
  const wrap =
    (name: string, call: NativeFunction) =>
    (...args: unknown[]) => {
      const outer = cuda.call;
      try {
        cuda.call = name;
        cuda.usesRuntime ||= convention === RUNTIME;
        if (!convention.usesNoDevice) checkCircumstances(cuda, name);
        call(...args);
        return 0;
      } catch (error) {
        if (!(error instanceof CallFailure)) throw error;
        const code =
          error instanceof LibraryFailure ? error.code : (convention.fromRuntime?.(error.code) ?? error.code);
        if (convention.setsLastError && code !== ERRORS.NotReady[0]) cuda.lastError = code;
        reportFailure(cuda, cuda.call, convention.nameOf(code), error);
        return code;
      } finally {
        cuda.call = outer;
      }
    };
  return Object.fromEntries(Object.entries(calls).map(([name, call]) => [name, wrap(name, call)]));
}

export function errorFunctions(cuda: Cuda): NativeTable {
  function peek(): number {
    const state = cuda.devices.at(cuda.deviceIndex)?.state;
    return state?.failure && state.failureSeen ? ERRORS[STICKY_ERRORS[state.failure]][0] : cuda.lastError;
  }
  const string = (text: string): Pointer => cuda.library.statics.string(text);
  return {
    cudaPeekAtLastError: peek,
    cudaGetLastError() {
      const code = peek();
      cuda.lastError = 0;
      return code;
    },
    cudaGetErrorName: (code: number) => string(describeError(code).name),
    cudaGetErrorString: (code: number) => string(describeError(code).text),
  };
}
