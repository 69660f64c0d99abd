import type { Place } from '../../../common/findings';
import type { Pointer } from '../../layout/pointers';
import type { NativeTable } from '../../lir/natives';
import { decodeUtf8, sizeOf } from '../c/state/bytes';
import type { Context } from '../c/state/context';
import { THREAD_EXIT } from '../c/threads/pthreads';
import type { TypeInformation } from './type-info';

interface Thrown {
  readonly object: Pointer;
  readonly type: Pointer;
  readonly destructor: Pointer;
  place: Place;
  /** One for each flight, active handler and `exception_ptr`. */
  references: number;
  /** What the latest matching handler receives. */
  adjusted: Pointer;
}

/** `what` follows the two destructors in std::exception's virtual table. */
const WHAT_SLOT = 16n;
/** It names one of the errors that only a kernel's fault leaves. */
const THRUST_AFTER_FAULT =
  /^thrust::.*cudaError((Illegal|Misaligned)Address|Assert|LaunchFailure|HardwareStackError|InvalidPc)/;

/** The objects of C++ exceptions, from the throw to the end of the last handler. */
class Exceptions {
  /** Innermost last. */
  handled: Thrown[] = [];
  inFlight = 0;
  terminateHandler = 0n;
  private readonly thrown = new Map<Pointer, Thrown>();

  constructor(
    private readonly context: Context,
    private readonly types: TypeInformation,
  ) {}

  adopt(object: Pointer, type: Pointer, destructor: Pointer): Thrown {
    const exception = {
      object,
      type,
      destructor,
      place: this.context.machine.place(),
      references: 0,
      adjusted: object,
    };
    this.thrown.set(object, exception);
    return exception;
  }

  get(object: Pointer): Thrown {
    return this.thrown.get(object) ?? this.terminate('an exception is used after its lifetime');
  }

  raise(exception: Thrown): void {
    exception.references++;
    this.inFlight++;
    this.context.machine.unwinder.raise(exception.object);
  }

  catches(object: Pointer, handler: Pointer): boolean {
    if (object === THREAD_EXIT) return false;
    const exception = this.get(object);
    const adjusted = handler === 0n ? object : this.types.match(handler, exception.type, object);
    if (adjusted !== undefined) exception.adjusted = adjusted;
    return adjusted !== undefined;
  }

  /** The handler takes over the flight's reference. */
  beginCatch(object: Pointer): Pointer {
    if (object === THREAD_EXIT) this.context.machine.unsupported('pthread_exit under catch (...) or noexcept');
    this.inFlight--;
    this.handled.push(this.get(object));
    return this.get(object).adjusted;
  }

  release(exception?: Thrown): void {
    if (!exception || --exception.references > 0) return;
    this.thrown.delete(exception.object);
    if (exception.destructor) this.context.machine.call(exception.destructor, exception.object);
    this.context.heap.release(exception.object, 'free');
  }

  /** `reason` words the finding, given a description of the current exception. */
  terminate(reason: string | ((exception: string) => string)): never {
    const { machine } = this.context;
    const handler = this.terminateHandler;
    this.terminateHandler = 0n;
    if (handler) machine.call(handler);
    const exception = this.handled.at(-1);
    const fault = { rule: 'run.abort', severity: 'error' } as const;
    if (typeof reason === 'string') return machine.abort({ ...fault, message: reason });
    if (!exception) return machine.abort({ ...fault, message: 'the program called std::terminate()' });
    const described = this.describe(exception);
    // After a kernel's fault, which has been reported, Thrust's destructors throw whatever the program catches.
    const followsFault = THRUST_AFTER_FAULT.test(described);
    const consequence = followsFault && ({ severity: 'info', help: "this follows from the kernel's fault." } as const);
    return machine.abort({ ...fault, ...consequence, message: reason(described), place: exception.place });
  }

  private describe({ object, type }: Thrown): string {
    const { machine } = this.context;
    const { checked } = machine;
    const standard = machine.symbol('_ZTISt9exception');
    const base = standard && this.types.uniqueBase(type, object, standard);
    const text = base
      ? machine.call(checked.readInt64(checked.readInt64(base) + WHAT_SLOT), base)
      : this.types.match(this.types.variable('_ZTIPKc') ?? 0n, type, object);
    return this.types.nameOf(type) + (text ? ` ("${decodeUtf8(checked.readString(BigInt(text)))}")` : '');
  }
}

export function exceptionFunctions(context: Context, types: TypeInformation): NativeTable {
  const { machine, heap } = context;
  const exceptions = new Exceptions(context, types);
  context.threads.keepApart(exceptions, () => ({ handled: [], inFlight: 0 }));
  machine.unwinder.catches = (object, handler) => exceptions.catches(object, handler);
  machine.unwinder.uncaught = (object) => {
    exceptions.beginCatch(object);
    exceptions.terminate((exception) => `nothing catches the exception ${exception}`);
  };

  function retain(object: Pointer): Pointer {
    if (object) exceptions.get(object).references++;
    return object;
  }

  return {
    __cxa_allocate_exception: (size: bigint) => heap.allocate('throw', sizeOf(size)),
    __cxa_free_exception: (object: Pointer) => heap.release(object, 'free'),
    __cxa_init_primary_exception: (object: Pointer, type: Pointer, destructor: Pointer) =>
      exceptions.adopt(object, type, destructor).object,
    __cxa_throw: (object: Pointer, type: Pointer, destructor: Pointer) =>
      exceptions.raise(exceptions.adopt(object, type, destructor)),
    __cxa_rethrow: () =>
      exceptions.raise(exceptions.handled.at(-1) ?? exceptions.terminate('`throw;` ran with no exception to rethrow')),
    __cxa_begin_catch: (object: Pointer) => exceptions.beginCatch(object),
    __cxa_end_catch: () => exceptions.release(exceptions.handled.pop()),
    __cxa_get_exception_ptr: (object: Pointer) => exceptions.get(object).adjusted,
    __cxa_current_exception_type: () => exceptions.handled.at(-1)?.type ?? 0n,
    __cxa_current_primary_exception: () => retain(exceptions.handled.at(-1)?.object ?? 0n),
    __cxa_increment_exception_refcount: retain,
    __cxa_decrement_exception_refcount: (object: Pointer) => object && exceptions.release(exceptions.get(object)),
    __cxa_rethrow_primary_exception: (object: Pointer) => object && exceptions.raise(exceptions.get(object)),
    __cxa_call_unexpected(object: Pointer) {
      exceptions.beginCatch(object);
      exceptions.terminate((exception) => `the exception ${exception} breaks a function's exception specification`);
    },
    _ZSt9terminatev: () => exceptions.terminate((exception) => `the exception ${exception} ends in std::terminate()`),
    _ZSt19uncaught_exceptionsv: () => exceptions.inFlight,
    _ZSt18uncaught_exceptionv: () => Number(exceptions.inFlight > 0),
    _ZSt13get_terminatev: () => exceptions.terminateHandler,
    _ZSt13set_terminatePFvvE(handler: Pointer) {
      const previous = exceptions.terminateHandler;
      exceptions.terminateHandler = handler;
      return previous;
    },
  };
}
