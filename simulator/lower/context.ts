import type { IrModule } from '../ir/module';
import type { IrValue } from '../ir/syntax';
import type { Machine, NativeFunction } from '../machine/machine';
import type { Pointer, Side } from '../machine/objects';
import type { Builder } from './builder';
import type { Block, Callee, Operand, Signature } from './lir';

/** What a called name stands for. A native function that the libraries lack reports that when it is called. */
export type Target =
  { callee: Callee; mayUnwind: boolean } | { native: NativeFunction; mayUnwind: boolean; missing: boolean };

export interface LandingClause {
  /** A filter catches what is of none of its types. */
  filter: boolean;
  types: Pointer[];
}

/** What lowering needs of the rest of the simulator, for one side of the program. */
export interface Surroundings {
  readonly side: Side;
  readonly machine: Machine;
  addressOf(module: IrModule, name: string): Operand;
  targetOf(module: IrModule, name: string): Target;
  /** A function of the TypeScript libraries, by its C name. */
  library(name: string): NativeFunction;
  /** Turns a function pointer into the index of a routine that has the signature. */
  resolver(signature: Signature): NativeFunction;
  readonly exceptions: {
    /** Takes over the exception in flight, and returns it with the selector of the clause that catches it. */
    land(clauses: readonly LandingClause[]): [Pointer, number];
    selectorOf(typeInfo: Pointer): number;
  };
  /** The running thread's carry flag, for PTX. */
  readonly carries: { read(): number; write(carry: number): void };
  /** The pointer for a shared address that may have lost its upper half. */
  readonly sharedPointer: (address: bigint) => Pointer;
  /** Storage for variable-length arrays. */
  readonly dynamicStack: {
    save(): bigint;
    allocate(size: bigint): Pointer;
    restore(mark: bigint): void;
  };
}

/** The function being lowered, as the lowering of one instruction sees it. */
export interface Lowering {
  readonly code: Builder;
  readonly surroundings: Surroundings;
  readonly module: IrModule;
  /** Points to a variadic function's unnamed arguments. */
  readonly variadicArguments: Operand | undefined;
  parts(value: IrValue): Operand[];
  scalar(value: IrValue): Operand;
  /** Where an exception goes: to the landing pad with that label, or else out of the function. */
  unwindTarget(label: string | undefined): Block;
}
