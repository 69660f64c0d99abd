import type { IrModule } from '../../ir/module';
import type { IrValue } from '../../ir/syntax';
import type { Side } from '../../layout/objects';
import type { Pointer } from '../../layout/pointers';
import type { Builder } from '../../lir/builder';
import type { Block, Callee, Operand } from '../../lir/lir';

/** What a called name stands for. A native function that is `missing` says so when it is called. */
export type Target = { callee: Callee; mayUnwind: boolean } | { native: string; mayUnwind: boolean; missing: boolean };

/** What the names in one side of the program stand for. */
export interface Surroundings {
  readonly side: Side;
  /** Whether every variable must stay where a debugger can find it. */
  readonly keepsVariables: boolean;
  addressOf(module: IrModule, name: string): Operand;
  /** Whether each host thread has a copy of the variable, and there may be several threads. */
  isPerThread?(module: IrModule, name: string): boolean;
  targetOf(module: IrModule, name: string): Target;
  /** The number by which a landing pad knows that it has caught an exception of a type. */
  selectorOf(typeInfo: Pointer): number;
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
