// The low-level IR: WebAssembly's four types and its operators over mutable virtual registers.
import type { NumericOp, ValueType } from '../codegen/opcodes';
import type { Location } from '../ir/locations';
import type { MetadataNode } from '../ir/metadata';
import type { IrVariable } from '../ir/module';
import type { NativeFunction } from '../machine/machine';

export type { ValueType };

/** Narrow integers live zero-extended in an i32. */
export type Width = 'i8' | 'i16' | ValueType;

export const BYTES: Record<Width, number> = { i8: 1, i16: 2, i32: 4, f32: 4, i64: 8, f64: 8 };

export function typeOfWidth(width: Width): ValueType {
  return width === 'i8' || width === 'i16' ? 'i32' : width;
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

/** A value that the machine keeps: once for the block at an address, or for each lane at an offset in its warp's record. */
export interface Special {
  readonly kind: 'special';
  readonly type: ValueType;
  readonly per: 'block' | 'lane';
  readonly offset: number;
}

export type Operand = Register | Constant | Slot | SharedVariable | Special;

export interface Piece {
  readonly offset: number;
  readonly width: Width;
}

export const SCOPES = ['block', 'device', 'system'] as const;
export type Scope = (typeof SCOPES)[number];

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
  /** A load that no other thread's store can come near, and that is therefore not logged. */
  quiet?: boolean;
  /** A load has a second result, and a store a last operand: the shadow of the value. */
  shadowed?: boolean;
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
}

export type Operation =
  | { op: 'move' }
  /** `verbatim` marks an operator that only moves bytes about, as casts and packing do. */
  | { op: 'compute'; code: NumericOp; verbatim?: boolean }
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
  /** A `guarded` call is made only where its first argument, which is not passed on, is true. `bookkeeping` is the machine's own, unseen by the program. */
  | {
      op: 'native';
      native: NativeFunction;
      name?: string;
      guarded?: boolean;
      pure?: boolean;
      bookkeeping?: boolean;
      /** For each argument, whether it is a piece of a struct. */
      structPieces?: readonly boolean[];
    }
  /** Reads an i32 of the machine's that the code around it may change. */
  | { op: 'peek'; address: number }
  | { op: 'activemask' }
  | { op: 'fence'; scope: Scope }
  /** Operation and predicate. */
  | { op: 'barrier' }
  /** Operation, mask, value, operand and width. */
  | { op: 'collective' }
  /** In a segment of device code: takes the results of the call, barrier or collective that ended the one before. */
  | { op: 'receive'; from: 'call' | 'warp' }
  /** Where a debugger may stop. One that is `midLine` is only for stepping by instruction. */
  | { op: 'line'; armable: boolean; midLine?: boolean };

export type Instruction = Operation & { results: Register[]; args: Operand[]; at?: Location; position?: number };

export interface Terminator {
  /** A branch goes to its first target where its argument is true. `exit` ends a device thread; `stop` is never reached. */
  op: 'jump' | 'branch' | 'return' | 'exit' | 'stop';
  args: Operand[];
  targets: Block[];
  at?: Location;
  /** In the debugger's listing, as an instruction's is. */
  position?: number;
}

export interface Block {
  instructions: Instruction[];
  end: Terminator;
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

/** Everything in a function that has operands. */
export function usersOf(fn: LirFunction): (Instruction | Terminator)[] {
  return fn.blocks.flatMap((block) => [...block.instructions, block.end]);
}
