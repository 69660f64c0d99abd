// The low-level IR: WebAssembly's four types and its operators over mutable virtual registers.
import type { Location } from '../ir/locations';
import type { MetadataNode } from '../ir/metadata';
import type { IrVariable } from '../ir/module';
import { ADDRESS } from '../layout/pointers';
import { BARRIER } from '../layout/warps';
import type { NumericOp, ValueType } from './operators';

/** Narrow integers live zero-extended in an i32. */
export type Width = 'i8' | 'i16' | ValueType;

export const BYTES: Record<Width, number> = { i8: 1, i16: 2, i32: 4, f32: 4, i64: 8, f64: 8 };

export function typeOfWidth(width: Width): ValueType {
  return width === 'i8' || width === 'i16' ? 'i32' : width;
}

/** The integer width of the same size. */
export function integerWidth(width: Width): Width {
  return width === 'f32' ? 'i32' : width === 'f64' ? 'i64' : width;
}

export interface Register {
  readonly kind: 'register';
  readonly type: ValueType;
  name?: string;
  /** The variable that it was promoted from. */
  promotedFrom?: Slot;
  /** The debugger reads it, so every assignment is kept. */
  pinned?: boolean;
  /** For one that is pinned: the register that is not zero while it is unwritten. */
  shadow?: Register;
  /** It is zero in all but faulty programs, so code may be made for that case. */
  mostlyZero?: boolean;
  /** A probe's own. It has no place in a frame, and no pass follows its value. */
  readonly scratch?: boolean;
}

export interface Constant {
  readonly kind: 'constant';
  readonly type: ValueType;
  /** Unsigned; a float's own bits. */
  readonly bits: bigint;
}

/** The address of a local variable or temporary that is in memory. */
export interface Slot {
  readonly kind: 'slot';
  readonly type: 'i64';
  readonly size: number;
  readonly align: number;
  /** Its scalar parts, where it has few. Copies are cut along them. */
  readonly pieces?: readonly Piece[];
  /** The DILocalVariable of the user's variable that it holds. */
  variable?: MetadataNode;
  /** It holds the variable's address, for the debugger. */
  readonly indirect?: boolean;
}

/** The address of the running block's copy of a shared variable. */
export interface SharedVariable {
  readonly kind: 'shared';
  readonly type: 'i64';
  readonly index: number;
  readonly symbol: IrVariable;
  readonly align: number;
  /** Absent for an `extern` array, which the launch sizes. */
  readonly size?: number;
}

/** A value that the machine keeps at an offset: in the context for the whole block, or in the warp's record for each lane. */
export interface Special {
  readonly kind: 'special';
  readonly type: ValueType;
  readonly per: 'block' | 'lane';
  readonly offset: number;
}

const AMBIENT_TYPES = {
  /** The address of the execution context. */
  context: ADDRESS,
  /** The address of the frame's first slot; on the device, that of lane 0. */
  slots: ADDRESS,
  /** The running thread's, as the object table knows it. */
  identity: 'i32',
  // These are for device code alone.
  frame: ADDRESS,
  lane: 'i32',
  /** The active lanes, and after a segment those of them for which its branch's condition holds. */
  mask: 'i32',
  taken: 'i32',
} as const;

/** A value that running code has at hand. */
export interface Ambient {
  readonly kind: 'ambient';
  readonly type: ValueType;
  readonly name: keyof typeof AMBIENT_TYPES;
}

export function ambient(name: Ambient['name']): Ambient {
  return { kind: 'ambient', type: AMBIENT_TYPES[name], name };
}

/** In a probe: a pure instruction that stands for its result, and is evaluated anew wherever it is used. */
export interface Formula {
  readonly kind: 'formula';
  readonly type: ValueType;
  readonly instruction: Instruction;
}

export type Operand = Register | Constant | Slot | SharedVariable | Special | Ambient | Formula;

export interface Piece {
  readonly offset: number;
  readonly width: Width;
}

export const SCOPES = ['block', 'device', 'system'] as const;
export type Scope = (typeof SCOPES)[number];

export const FOLDS = ['add', 'and', 'or', 'xor', 'min', 'max', 'umin', 'umax'] as const;
export type Fold = (typeof FOLDS)[number];

export interface Access {
  width: Width;
  /** Added to the address operand. */
  displacement: number;
  /** What a device requires of the address. */
  align: number;
  /** Where hardware moves several pieces at once: their size in the first, and 0 in the others. */
  requestBytes?: number;
  /** An update is an atomic load and an atomic store that nothing comes between. */
  order: 'plain' | 'volatile' | 'atomic' | 'update';
  scope: Scope;
  /** A volatile load, or an update, whose value the thread acts on: it may be of a flag. */
  signals?: boolean;
  /** For an update that signals nothing, and so could be made later: how it combines its operand with memory. */
  folds?: Fold;
  /** A load has a second result, and a store a last operand: the shadow of the value. */
  shadowed?: boolean;
  /** It moves an accumulator of `wgmma`, which a product then holds, in memory, or which is only passed through. */
  accumulator?: 'held' | 'passed';
}

export interface Signature {
  readonly parameters: readonly ValueType[];
  readonly results: readonly ValueType[];
}

/** Something that can be called: a function of the program, or an adapter to a native one. */
export interface Callee {
  readonly index: number;
  readonly signature: Signature;
  /** Its code, where it is worth inlining. */
  inlineBody(): LirFunction | undefined;
  /** For device code: the roots of what it may write, with a parameter as its index. Nothing where that is unknown. */
  writes(): readonly (Operand | number)[] | undefined;
}

export type Operation =
  | { op: 'move' }
  /**
   * `verbatim` marks an operator that only moves bytes about, as casts and packing do. `wraps` marks the user's own
   * arithmetic whose result may not fit its 32 bits.
   */
  | { op: 'compute'; code: NumericOp; verbatim?: boolean; wraps?: 'signed' | 'unsigned' }
  /** If true, if false, condition. */
  | { op: 'select' }
  /** A pointer and a distance; the result belongs to the same object. */
  | { op: 'offset' }
  /** The address. */
  | ({ op: 'load' } & Access)
  /** The address and the value; an update's store also has the value that it replaces. */
  | ({ op: 'store' } & Access)
  /** Without a callee, the first argument is the index of the routine. */
  | { op: 'call'; callee?: Callee }
  /** Calls a function outside the generated code, which is looked up by its name. See natives.ts. */
  | {
      op: 'native';
      name: string;
      /** It is made only where its first argument, which is not passed on, is true. */
      guarded?: boolean;
      pure?: boolean;
      /** It is the simulator's own, and the program does not see it. */
      bookkeeping?: boolean;
      /** Where the machine is told that the code stands, if not at the instruction's own location. */
      site?: number;
      neverReturns?: boolean;
      /** For each argument, whether it is a piece of a struct. */
      structPieces?: readonly boolean[];
    }
  /** Reads the simulator's memory at an address, with no check. */
  | { op: 'peek'; width: Width; displacement: number }
  /** In a probe: the address and the value to write there, with no check. */
  | { op: 'poke'; width: Width; displacement: number }
  /** In a probe: the address of some bytes to set to zero. */
  | { op: 'zero'; bytes: number }
  /** In a probe: sets the lane's bit in the result, a scratch register, where the argument is true. */
  | { op: 'ballot' }
  /** In a probe: the argument as this lane has it, or as any other active lane has. */
  | { op: 'sample' }
  /**
   * In a probe: runs one list or the other by its argument, and does not leave its block. The first should be rare, unless
   * it only pokes and ballots, and lanes agree on the argument.
   */
  | { op: 'when'; then: Instruction[]; otherwise: Instruction[] }
  | { op: 'activemask' }
  | { op: 'fence'; scope: Scope }
  /** Operation and predicate. */
  | { op: 'barrier' }
  /** Operation, mask, value, operand and width. */
  | { op: 'collective' }
  /** In a segment of device code: takes the results of the call, barrier or collective that ended the one before. */
  | { op: 'receive'; from: 'call' | 'warp' }
  /**
   * Where the code may be stopped; a probe gives it the condition as an argument. A breakpoint stops only at one that is
   * `armable`, and one that is `midLine` is only for stepping by instruction.
   */
  | { op: 'line'; armable: boolean; midLine?: boolean };

export type Instruction = Operation & { results: Register[]; args: Operand[]; at?: Location; position?: number };

export interface Terminator {
  /** A branch goes to its first target where its argument is true. `exit` ends a device thread; `stop` is never reached. */
  op: 'jump' | 'branch' | 'return' | 'exit' | 'stop';
  args: Operand[];
  targets: Block[];
  at?: Location;
  /** For a loop's latch: the loop cannot be waiting for another lane, and its lanes must not be overtaken. */
  counted?: boolean;
  /** In the debugger's listing, as an instruction's is. */
  position?: number;
}

export interface Block {
  instructions: Instruction[];
  end: Terminator;
  /** Probes that run once for all the active lanes, before and after they run the instructions. */
  before?: Instruction[];
  after?: Instruction[];
  /** Each lane must see all that the lane before it has done, as with atomics. */
  serial?: boolean;
}

export interface PointerParameter {
  readonly name: string;
  readonly value: Operand;
  readonly restricted: boolean;
}

export interface LirFunction {
  parameters: Register[];
  /** Those of the user's parameters that are pointers. */
  pointers: PointerParameter[];
  /** The first is the entry, and no block jumps to it. */
  blocks: Block[];
  /** The user's variables, in order of declaration. */
  variables: Slot[];
}

export function register(type: ValueType, name?: string): Register {
  return { kind: 'register', type, name };
}

export function constant(type: ValueType, value: bigint | number): Constant {
  return { kind: 'constant', type, bits: BigInt.asUintN(BYTES[type] * 8, BigInt(value)) };
}

export const i32 = (value: bigint | number): Constant => constant('i32', value);
export const i64 = (value: bigint | number): Constant => constant('i64', value);

export function jump(target: Block, at?: Location): Terminator {
  return { op: 'jump', args: [], targets: [target], at };
}

export function newBlock(end: Terminator = { op: 'stop', args: [], targets: [] }): Block {
  return { instructions: [], end };
}

const PURE = new Set(['move', 'compute', 'select', 'offset', 'peek', 'activemask', 'receive']);

/** Whether leaving it out changes nothing but its results. */
export function isPure(instruction: Instruction): boolean {
  return instruction.op === 'native' ? instruction.pure === true : PURE.has(instruction.op);
}

/** `__syncthreads`, for which lanes bring nothing. */
export function isPlainBarrier({ op, args: [operation] }: Instruction): boolean {
  return op === 'barrier' && operation.kind === 'constant' && Number(operation.bits) === BARRIER.block;
}

/** Everything in a function that has operands. */
export function usersOf(fn: LirFunction): (Instruction | Terminator)[] {
  return fn.blocks.flatMap((block) => [...block.instructions, block.end]);
}
