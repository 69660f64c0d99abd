import type { Location } from '../ir/locations';
import { CONTEXT } from '../layout/context';
import { ADDRESS } from '../layout/pointers';
import type { Constant, Formula, Instruction, Operand, Register, Signature } from '../lir/lir';
import type { ValueType } from '../lir/operators';
import type { Site } from '../lir/sites';
import type { Liveness } from '../passes/flow';
import type { SlotLayout } from '../passes/slots';
import { apply, field, int, plus, size } from './expressions';
import type { Environment } from './wasm';
import { Code } from './wasm';

/** What is known of the function that is being emitted. */
export interface Unit {
  environment: Environment;
  routine: number;
  slots: SlotLayout;
  liveness: Liveness;
  site(details: Omit<Site, 'routine'>): number;
  /** For host code in a program with threads: whether a native function may suspend its caller. */
  mayWait?: (native: string) => boolean;
}

export function typesOfOperands(operands: readonly Operand[]): ValueType[] {
  return operands.map((operand) => operand.type);
}

function callsOut(instructions: readonly Instruction[]): boolean {
  return instructions.some((one) => (one.op === 'when' ? callsOut(one.then) : one.op === 'native' && !one.bookkeeping));
}

/**
 * Translates the instructions that are the same on both sides. Where registers live is up to each side. Loads and stores
 * have by now become raw accesses, so nothing here knows of any check.
 */
export abstract class Emitter {
  protected readonly code: Code;
  /** The local with the address of the execution context, which is every function's last parameter. */
  protected readonly context: number;
  private readonly pools: Record<ValueType, number[]> = { i32: [], i64: [], f32: [], f64: [] };
  private inUse = { i32: 0, i64: 0, f32: 0, f64: 0 };
  private readonly scratches = new Map<Register | string, number>();

  constructor(
    { parameters, results }: Signature,
    protected readonly unit: Unit,
  ) {
    this.code = new Code({ parameters: [...parameters, ADDRESS], results }, unit.environment);
    this.context = parameters.length;
  }

  /** Puts on the stack an operand whose place depends on the side. */
  protected abstract pushStored(operand: Exclude<Operand, Constant | Formula>): void;
  /** Takes the new value of one of the program's registers off the stack. */
  protected abstract assign(register: Register): void;
  /** Tells the machine where the code stands, before a call that may ask. */
  protected abstract announce(site: number): void;
  /** The instructions that differ between the sides. */
  protected abstract special(instruction: Instruction): void;

  /** Puts an operand on the stack. */
  protected push(operand: Operand): void {
    if (operand.kind === 'constant') this.code.constant(operand.type, operand.bits);
    else if (operand.kind === 'formula') this.instruction(operand.instruction);
    else if (operand.kind === 'register' && operand.scratch) this.code.get(this.scratch(operand, operand.type));
    else if (operand.kind === 'ambient' && operand.name === 'context') this.code.get(this.context);
    else this.pushStored(operand);
  }

  protected site(at: Location | undefined): number {
    return this.unit.site({ at });
  }

  /** The local of a probe's register, or one with a name, for use within one instruction. */
  protected scratch(key: Register | string, type: ValueType): number {
    let local = this.scratches.get(key);
    if (local === undefined) this.scratches.set(key, (local = this.code.local(type)));
    return local;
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

  /** Counts a loop's turn, and puts on the stack whether the machine is due a visit. */
  protected burnFuel(): void {
    const { code, context } = this;
    const left = this.scratch('fuel', 'i32');
    code.assign(left, plus(field(context, CONTEXT.fuel), -1)).write(context, CONTEXT.fuel, left);
    code.push(apply('i32.lt_s', left, int(0))).rarely();
  }

  protected instructions(instructions: readonly Instruction[] = []): void {
    for (const instruction of instructions) this.instruction(instruction);
  }

  /** One without results leaves its value on the stack, as a formula needs. */
  protected instruction(instruction: Instruction): void {
    const { code } = this;
    if (instruction.op !== 'native' && instruction.op !== 'call') this.pushAll(instruction.args);
    switch (instruction.op) {
      case 'move':
      case 'fence':
      case 'sample':
        break;
      case 'compute':
        code.op(instruction.code);
        break;
      case 'offset':
        code.op('i64.add');
        break;
      case 'select':
        code.select();
        break;
      case 'peek':
        code.load(instruction.width, instruction.displacement, instruction.args[0].type);
        break;
      case 'poke':
        code.store(instruction.width, instruction.displacement, instruction.args[0].type);
        break;
      case 'zero':
        code.zero(size(instruction.bytes));
        break;
      case 'when': {
        const { then, otherwise } = instruction;
        if (callsOut(then)) code.rarely();
        code.if(() => this.instructions(then), otherwise.length > 0 ? () => this.instructions(otherwise) : undefined);
        break;
      }
      case 'native':
        this.native(instruction);
        break;
      default:
        this.special(instruction);
    }
    for (let index = instruction.results.length - 1; index >= 0; index--) {
      const result = instruction.results[index];
      if (result.scratch) code.set(this.scratch(result, result.type));
      else this.assign(result);
    }
  }

  protected native(instruction: Instruction & { op: 'native' }): void {
    const { name, guarded, pure, bookkeeping, site, neverReturns, results, at } = instruction;
    const args = instruction.args.slice(guarded ? 1 : 0);
    const call = (): void => {
      if (guarded || (!pure && !bookkeeping)) this.announce(site ?? this.site(at));
      this.pushAll(args);
      this.code.call(name, { parameters: typesOfOperands(args), results: typesOfOperands(results) });
      if (neverReturns) this.code.unreachable();
    };
    if (!guarded) return call();
    this.push(instruction.args[0]);
    this.code.rarely().if(call);
  }
}
