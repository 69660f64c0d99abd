import { emitShadowAccess } from '../checks/init/inline';
import type { Instrumentation } from '../checks/install';
import type { Bounds, CheckedAddress } from '../checks/memory/inline';
import { emitCheckedAddress } from '../checks/memory/inline';
import { emitStoreProbe } from '../inspect/probes';
import type { Access, Instruction, Operand, Register, Signature, ValueType } from '../lower/lir';
import type { Location } from '../ir/locations';
import { CONTROL } from '../machine/layout';
import type { NativeFunction } from '../machine/machine';
import type { Side } from '../machine/objects';
import type { Site, Sites } from '../machine/sites';
import type { RootOf } from '../passes/roots';
import type { SlotLayout } from '../passes/slots';
import { Code } from './wasm';

const LARGEST_INLINE_FILL = 128;

/** The machine's functions that generated code calls. */
export interface Services {
  /** Takes a site and the pointer, or the offset into a variable that is known statically. */
  accessFault: NativeFunction;
  hostStackOverflow: NativeFunction;
  /** Takes a routine's index. */
  compileHost: NativeFunction;
  /** Has the access log read. */
  drainLog: NativeFunction;
  hostDeadlock: NativeFunction;
  hostPoll: NativeFunction;
  /** Takes a site. */
  hostLine: NativeFunction;
  /** Takes an address and a size. */
  watchedStore: NativeFunction;
  /** See support.ts. */
  pushFrame: NativeFunction;
  popFrame: NativeFunction;
  park: NativeFunction;
}

export interface Unit {
  routine: number;
  sites: Sites;
  services: Services;
  instrumentation: Instrumentation;
  slots: SlotLayout;
  rootOf: RootOf;
  debugging: boolean;
}

export function typesOfOperands(operands: readonly Operand[]): ValueType[] {
  return operands.map((operand) => operand.type);
}

/** Translates the instructions that are the same on both sides. Where registers live is up to each side. */
export abstract class Emitter {
  readonly code: Code;
  abstract readonly side: Side;
  /** From a byte of a slot to its shadow. */
  abstract readonly slotShadowDistance: number;
  /** The accesses whose object has been looked up ahead of them. */
  readonly bounds = new Map<Instruction, Bounds>();
  private readonly pools: Record<ValueType, number[]> = { i32: [], i64: [], f32: [], f64: [] };
  private inUse = { i32: 0, i64: 0, f32: 0, f64: 0 };
  private readonly scratches = new Map<string, number>();

  constructor(
    signature: Signature,
    readonly unit: Unit,
  ) {
    this.code = new Code(signature);
  }

  /** Puts an operand on the stack. */
  abstract push(operand: Operand): void;
  /** Takes a register's new value off the stack. */
  protected abstract assign(register: Register): void;
  /** Puts the running thread's identity on the stack. */
  abstract pushIdentity(): void;
  /** Tells the machine where the code stands, before a call that may ask. */
  abstract announce(site: number): void;
  /** The instructions that differ between the sides. */
  protected abstract special(instruction: Instruction): void;

  site(at: Location | undefined, details?: Pick<Site, 'access' | 'armable' | 'requestBytes' | 'midLine'>): number {
    return this.unit.sites.add({ at, routine: this.unit.routine, ...details });
  }

  /** A local for use within one instruction. */
  scratch(name: string, type: ValueType): number {
    if (!this.scratches.has(name)) this.scratches.set(name, this.code.local(type));
    return this.scratches.get(name) ?? 0;
  }

  /** A local that is free again after `releaseTemporaries`. Few locals keep WebAssembly's compilers fast. */
  protected temporary(type: ValueType): number {
    return (this.pools[type][this.inUse[type]++] ??= this.code.local(type));
  }

  protected releaseTemporaries(): void {
    this.inUse = { i32: 0, i64: 0, f32: 0, f64: 0 };
  }

  protected pushAll(operands: readonly Operand[]): void {
    for (const operand of operands) this.push(operand);
  }

  protected assignAll(results: readonly Register[]): void {
    for (const result of results.toReversed()) this.assign(result);
  }

  /** Counts a loop's turn, and puts on the stack whether the machine is due a visit. */
  protected burnFuel(amount = 1): void {
    const left = this.scratch('fuel', 'i32');
    this.code.poke(CONTROL.fuel, () => this.code.peek(CONTROL.fuel).i32(amount).op('i32.sub').tee(left));
    this.code.get(left).i32(0).op('i32.lt_s');
  }

  protected instruction(instruction: Instruction): void {
    const { code } = this;
    switch (instruction.op) {
      case 'move':
        this.pushAll(instruction.args);
        break;
      case 'compute':
      case 'offset':
        this.pushAll(instruction.args);
        code.op(instruction.op === 'offset' ? 'i64.add' : instruction.code);
        break;
      case 'select':
        this.pushAll(instruction.args);
        code.select();
        break;
      case 'peek':
        code.peek(instruction.address);
        break;
      case 'load':
      case 'store':
        this.access(instruction, emitCheckedAddress(this, instruction));
        break;
      case 'native':
        this.native(instruction);
        break;
      default:
        this.special(instruction);
    }
    this.assignAll(instruction.results);
  }

  /** Marks slots as never written, given code that puts the address of the first on the stack. */
  protected clearShadow(pushAddress: () => void, bytes: number): void {
    const { code } = this;
    if (!this.unit.instrumentation.init) return;
    // A fill is a call into the engine, which a few stores beat.
    if (bytes > LARGEST_INLINE_FILL) {
      pushAddress();
      code.with('i32.add', this.slotShadowDistance).i32(0).i32(bytes).fill();
      return;
    }
    for (let offset = 0; offset < bytes; offset += 8) {
      pushAddress();
      code.i64(0).store('i64', this.slotShadowDistance + offset);
    }
  }

  protected access(instruction: Instruction & Access, checked: CheckedAddress): void {
    const { code } = this;
    const { init } = this.unit.instrumentation;
    if (instruction.op === 'load') code.get(checked.address).load(instruction.width);
    if (init && instruction.shadowed) emitShadowAccess(this, instruction, checked, init);
    if (instruction.op === 'load') return;
    code.get(checked.address);
    this.push(instruction.args[1]);
    code.store(instruction.width);
    if (this.unit.debugging) emitStoreProbe(this, instruction, checked.address);
  }

  private native(instruction: Instruction & { op: 'native' }): void {
    const { native, guarded, pure, bookkeeping, results, at } = instruction;
    const args = instruction.args.slice(guarded ? 1 : 0);
    const call = (): void => {
      if (guarded || (!pure && !bookkeeping)) this.announce(this.site(at));
      this.pushAll(args);
      this.code.call(native, { parameters: typesOfOperands(args), results: typesOfOperands(results) });
    };
    if (!guarded) return call();
    this.push(instruction.args[0]);
    this.code.if(call);
  }
}
