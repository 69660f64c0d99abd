import { isUserFunction, locationOf } from '../ir/locations';
import type { IrFunction, IrModule } from '../ir/module';
import type { Instruction as IrInstruction, IrBlock, IrValue, Operation } from '../ir/syntax';
import { Unsupported } from '../ir/syntax';
import { alignOf, sizeOf } from '../ir/types';
import { CONTEXT } from '../layout/context';
import { Builder, plainAccess } from '../lir/builder';
import type { Block, LirFunction, Operand, PointerParameter, Register, Signature, Slot } from '../lir/lir';
import { constant, i32, i64, newBlock, register } from '../lir/lir';
import { machineNative } from '../lir/natives';
import type { Lowering, Surroundings } from './instructions/context';
import { copy, newSlot } from './instructions/memory';
import { partsOf, typesOf } from './instructions/parts';
import type { ValueOperation } from './operations';
import { lowerOperation } from './operations';

/** Above this many cases, a switch halves them before it compares one by one. */
const LINEAR_CASES = 4;
/** Where a struct is returned through a pointer, Clang marks that as it does a `__restrict__` one. */
const RESULT_PARAMETER = 'agg.result';

export function signatureOf(fn: IrFunction): Signature {
  const { parameters, result, variadic } = fn.header;
  const types = parameters.flatMap((parameter) => typesOf(parameter.type));
  return { parameters: variadic ? [...types, 'i64'] : types, results: typesOf(result) };
}

/** Puts each block after one that branches to it, so that values are lowered before their uses. */
function reachableInOrder(blocks: IrBlock[]): IrBlock[] {
  const byLabel = new Map(blocks.map((block) => [block.label, block]));
  const ordered = new Set([blocks[0]]);
  for (const block of ordered) {
    const end = block.instructions[block.instructions.length - 1].operation;
    const labels =
      end.op === 'switch'
        ? [end.otherwise, ...end.cases.map(({ label }) => label)]
        : 'labels' in end
          ? Object.values(end.labels ?? [])
          : [];
    for (const label of labels) ordered.add(byLabel.get(label) ?? block);
  }
  return [...ordered];
}

function hasVariableLengthArray({ instructions }: IrBlock): boolean {
  return instructions.some(({ operation }) => operation.op === 'alloca' && operation.count?.kind === 'local');
}

class FunctionLowering implements Lowering {
  readonly code = new Builder();
  readonly module: IrModule;
  variadicArguments: Operand | undefined;
  private readonly values = new Map<string, Operand[]>();
  private readonly blocks = new Map<string, Block>();
  private readonly variables: Slot[] = [];
  private readonly pointers: PointerParameter[] = [];
  private readonly irBlocks: IrBlock[];
  private readonly phis = new Map<string, { incoming: { value: IrValue; label: string }[]; registers: Register[] }[]>();
  /** Every way out goes through one block, where the lanes of a warp meet again. */
  private readonly exit = newBlock();
  private readonly results: Register[];
  private unwindExit: Block | undefined;
  private label = '';

  constructor(
    private readonly fn: IrFunction,
    readonly surroundings: Surroundings,
  ) {
    this.module = fn.module;
    this.irBlocks = reachableInOrder(fn.parse());
    this.results = typesOf(fn.header.result).map((type) => register(type));
  }

  lower(): LirFunction {
    const { code, fn } = this;
    for (const block of this.irBlocks) this.prepare(block);
    const parameters = this.receiveParameters();
    const growsStack = this.surroundings.side === 'host' && this.irBlocks.some(hasVariableLengthArray);
    const mark = growsStack ? code.native(machineNative('saveStack'), [], ['i64']) : undefined;
    code.jump(this.blockOf(this.irBlocks[0].label));

    const isUser = isUserFunction(fn);
    for (const block of this.irBlocks) this.lowerBlock(block, isUser);

    code.at = undefined;
    code.start(this.exit);
    if (mark) code.native(machineNative('restoreStack'), mark);
    code.finish('return', [...this.results]);
    return { parameters, pointers: isUser ? this.pointers : [], blocks: code.blocks, variables: this.variables };
  }

  parts(value: IrValue): Operand[] {
    switch (value.kind) {
      case 'local': {
        const parts = this.values.get(value.name);
        // Its definition came after something unsupported, so this cannot be reached either.
        if (!parts) throw new Unsupported('a value that an unsupported operation produces');
        return parts;
      }
      case 'global': {
        const address = this.surroundings.addressOf(this.module, value.name);
        const isPerThread = this.surroundings.isPerThread?.(this.module, value.name);
        return [isPerThread ? this.code.pure(machineNative('threadLocal'), 'i64', address) : address];
      }
      case 'bits': {
        const bits = value.type.kind === 'int' ? BigInt.asUintN(value.type.bits, value.bits) : value.bits;
        return partsOf(value.type).map((part) => constant(part.type, bits >> BigInt(8 * part.offset)));
      }
      case 'zero':
        return typesOf(value.type).map((type) => constant(type, 0));
      case 'aggregate':
        return value.elements.flatMap((element) => this.parts(element));
      case 'bytes':
        return Array.from(value.bytes, (byte) => i32(byte));
      case 'expression':
        return lowerOperation(this, value.operation as ValueOperation);
    }
  }

  scalar(value: IrValue): Operand {
    return this.parts(value)[0];
  }

  unwindTarget(label: string | undefined): Block {
    if (label !== undefined) return this.edgeTo(label);
    return (this.unwindExit ??= this.detour(() => {
      this.code.at = undefined;
      this.leave(this.results.map(({ type }) => constant(type, 0)));
    }));
  }

  private prepare({ label, instructions }: IrBlock): void {
    this.blocks.set(label, newBlock());
    const phis = [];
    for (const { operation, result = '' } of instructions) {
      if (operation.op !== 'phi') continue;
      const registers = typesOf(operation.type).map((type) => register(type, result));
      this.values.set(result, registers);
      phis.push({ incoming: operation.incoming, registers });
    }
    this.phis.set(label, phis);
  }

  private receiveParameters(): Register[] {
    const parameters: Register[] = [];
    let received = 0;
    const receive = (type: Register['type'], name?: string): Operand => {
      if (this.fn.isKernel) return { kind: 'special', type, per: 'block', offset: CONTEXT.parameters + 8 * received++ };
      parameters.push(register(type, name));
      return parameters[parameters.length - 1];
    };
    for (const { name, type, byValue, noAlias = false } of this.fn.header.parameters) {
      let parts = typesOf(type).map((part) => receive(part, name));
      // On the device Clang marks every class `byval`, even one that must not be copied bit by bit. The caller has made
      // the parameter, and will destroy that very object.
      if (byValue && (this.fn.isKernel || this.surroundings.side === 'host')) {
        const own = newSlot(byValue, alignOf(byValue));
        copy(this, { pointer: own, align: 1 }, { pointer: parts[0], align: 1 }, i64(sizeOf(byValue)));
        parts = [own];
      } else if (type.kind === 'pointer' && !byValue && name !== RESULT_PARAMETER)
        this.pointers.push({ name, value: parts[0], restricted: noAlias });
      this.values.set(name, parts);
    }
    if (this.fn.header.variadic) this.variadicArguments = receive('i64');
    return parameters;
  }

  private lowerBlock({ label, instructions }: IrBlock, isUser: boolean): void {
    const { code } = this;
    this.label = label;
    code.start(this.blockOf(label));
    for (const instruction of instructions) {
      const { location } = instruction;
      code.at = isUser && location !== undefined ? locationOf(this.module.metadata.node(location)) : undefined;
      try {
        this.lowerInstruction(instruction, isUser);
      } catch (error) {
        if (!(error instanceof Unsupported)) throw error;
        // It matters only if the program gets here.
        code.native(machineNative('unsupported:', error.message), []);
        return code.finish('stop');
      }
    }
  }

  private lowerInstruction({ operation, result }: IrInstruction, isUser: boolean): void {
    const { code } = this;
    switch (operation.op) {
      case 'phi':
        return;
      case 'declare':
        return isUser ? this.declare(operation) : undefined;
      case 'br': {
        const targets = operation.labels.map((label) => this.edgeTo(label));
        return operation.condition
          ? code.finish('branch', this.parts(operation.condition), targets)
          : code.jump(targets[0]);
      }
      case 'switch':
        return this.lowerSwitch(operation);
      case 'ret':
        return this.leave(operation.value ? this.parts(operation.value) : []);
      case 'resume':
        code.native(machineNative('raise'), [this.scalar(operation.value)]);
        return code.jump(this.unwindTarget(undefined));
      case 'unreachable':
        return code.finish('stop');
      default:
        this.define(result, lowerOperation(this, operation));
        if (operation.op === 'call' && operation.labels) code.jump(this.edgeTo(operation.labels.normal));
    }
  }

  private define(name: string | undefined, parts: Operand[]): void {
    if (name === undefined) return;
    this.values.set(name, parts);
    for (const part of parts) if (part.kind === 'register') part.name ??= name;
  }

  private declare({ storage, variable }: Operation & { op: 'declare' }): void {
    const address = storage.kind === 'local' ? this.values.get(storage.name)?.[0] : undefined;
    if (!address) return;
    const node = this.module.metadata.node(variable);
    if (address.kind === 'slot' && !address.variable) {
      address.variable = node;
      this.variables.push(address);
    } else if (this.surroundings.keepsVariables) {
      // A variable-length array, or an object that the caller owns.
      const holder: Slot = { ...newSlot({ kind: 'pointer' }, 8), variable: node, indirect: true };
      this.code.store(holder, address, plainAccess('i64'));
      this.variables.push(holder);
    }
  }

  private lowerSwitch({ value, cases, otherwise }: Operation & { op: 'switch' }): void {
    const { code } = this;
    const [subject, ...wide] = this.parts(value);
    if (wide.length > 0) throw new Unsupported('a switch on a 128-bit integer');
    const fallback = this.edgeTo(otherwise);
    const sorted = cases
      .map((one) => ({ match: this.scalar(one.value), target: this.edgeTo(one.label) }))
      .map(({ match, target }) => ({ bits: match.kind === 'constant' ? match.bits : 0n, target }))
      .sort((a, b) => (a.bits < b.bits ? -1 : 1));
    const search = (among: typeof sorted): void => {
      if (among.length > LINEAR_CASES) {
        const middle = among.length >> 1;
        code.leaveIf(
          code.op('lt_u', subject, among[middle].bits),
          this.detour(() => search(among.slice(0, middle))),
        );
        return search(among.slice(middle));
      }
      for (const { bits, target } of among) code.leaveIf(code.op('eq', subject, bits), target);
      code.jump(fallback);
    };
    search(sorted);
  }

  private leave(values: Operand[]): void {
    this.results.forEach((result, index) => this.code.assign(result, values[index]));
    this.code.jump(this.exit);
  }

  /** The block to go to for a label, by way of the moves that its phis need from here. */
  private edgeTo(label: string): Block {
    const phis = this.phis.get(label) ?? [];
    if (phis.length === 0) return this.blockOf(label);
    return this.detour(() => {
      const { code } = this;
      code.at = undefined;
      const values = phis.flatMap(({ incoming }) =>
        this.parts((incoming.find((one) => one.label === this.label) ?? incoming[0]).value),
      );
      // All are read before any is written, since one phi may feed another.
      const copies = values.map((value) => code.emit({ op: 'move' }, [value], [value.type])[0]);
      phis.flatMap((phi) => phi.registers).forEach((target, index) => code.assign(target, copies[index]));
      code.jump(this.blockOf(label));
    });
  }

  /** Builds a block on the side, and comes back to the current one. */
  private detour(build: () => void): Block {
    const { block, at } = this.code;
    const side = this.code.start();
    build();
    Object.assign(this.code, { block, at });
    return side;
  }

  private blockOf(label: string): Block {
    const block = this.blocks.get(label);
    if (!block) throw new Error(`the IR of ${this.fn.name} has no block ${label}`);
    return block;
  }
}

export function lowerFunction(fn: IrFunction, surroundings: Surroundings): LirFunction {
  return new FunctionLowering(fn, surroundings).lower();
}
