import type { Pointer } from '../../layout/pointers';
import type { NativeTable } from '../../lir/natives';
import type { Context } from '../c/state/context';
import { abortProgram } from '../c/system/process';
import { exceptionFunctions } from './exceptions';
import { newAndDeleteFunctions } from './operators';
import type { TypeInformation } from './type-info';
import { demangleType } from './type-names';

const INVALID_NAME = -2;

/** What compiled C++ calls by itself: the Itanium ABI's run-time support. The standard library is in library/. */
export function cxxFunctions(context: Context, types: TypeInformation): NativeTable {
  const { machine, heap } = context;
  const { checked } = machine;
  return {
    ...exceptionFunctions(context, types),
    ...newAndDeleteFunctions(context),
    __dynamic_cast: (source: Pointer, from: Pointer, to: Pointer) => types.dynamicCast(source, from, to),
    __cxa_pure_virtual: () => abortProgram(machine, 'a pure virtual function was called'),
    __cxa_deleted_virtual: () => abortProgram(machine, 'a deleted virtual function was called'),
    __cxa_demangle(mangled: Pointer, buffer: Pointer, length: Pointer, status: Pointer) {
      const name = demangleType(checked.readString(mangled));
      if (status) checked.writeInt32(status, name === undefined ? INVALID_NAME : 0);
      if (name === undefined) return 0n;
      heap.release(buffer, 'free');
      if (length) checked.writeInt64(length, BigInt(name.length + 1));
      return heap.allocateString('__cxa_demangle', name);
    },
  };
}
