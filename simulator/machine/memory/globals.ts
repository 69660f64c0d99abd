import type { SourceLines } from '../../ir/locations';
import { locationOf } from '../../ir/locations';
import type { IrModule, IrSymbol } from '../../ir/module';
import { CONSTANT_ADDRESS_SPACE, IrFunction, IrVariable, SHARED_ADDRESS_SPACE } from '../../ir/module';
import { sourceName } from '../../ir/names';
import type { IrValue } from '../../ir/syntax';
import { Unsupported } from '../../ir/syntax';
import { alignOf, memberOf, sizeOf } from '../../ir/types';
import type { Side, Space } from '../../layout/objects';
import type { Pointer } from '../../layout/pointers';
import { addressOf } from '../../layout/pointers';
import type { Program } from '../../link/program';
import type { SharedVariable } from '../../lir/lir';
import type { Externals } from '../contract/library-machine';
import type { Memory } from './memory';

const keyOf = (symbol: IrSymbol, side: Side): IrSymbol | string => (symbol.defined ? symbol : `${side} ${symbol.name}`);

/** Gives functions and variables their addresses, each when it is first needed. */
export class Globals {
  readonly shared = new Map<IrSymbol, SharedVariable>();
  private readonly pointers = new Map<IrSymbol | string, Pointer>();
  private readonly symbols = new Map<Pointer, { symbol: IrSymbol; side: Side }>();

  constructor(
    private readonly program: Program,
    private readonly memory: Memory,
    private readonly source: SourceLines,
    private readonly libraryVariable: Externals['variable'],
  ) {
    for (const module of program.sides.device.modules) this.addSharedVariables(module);
  }

  addSharedVariables(module: IrModule): void {
    for (const symbol of module.symbols.values()) {
      if (!(symbol instanceof IrVariable) || symbol.addressSpace !== SHARED_ADDRESS_SPACE) continue;
      const { type, align = alignOf(type) } = symbol.parse();
      const size = symbol.defined ? sizeOf(type) : undefined;
      this.shared.set(symbol, { kind: 'shared', type: 'i64', index: this.shared.size, symbol, size, align });
    }
  }

  /** Takes a symbol that has been resolved. */
  pointerTo(symbol: IrSymbol, side: Side): Pointer {
    const counterpart = this.program.counterparts.get(symbol);
    if (counterpart && this.program.managed.has(counterpart)) return this.pointerTo(counterpart, 'device');
    return this.pointers.get(keyOf(symbol, side)) ?? this.create(symbol, side);
  }

  symbolAt(pointer: Pointer): { symbol: IrSymbol; side: Side } | undefined {
    return this.symbols.get(pointer);
  }

  /** The symbols of device code that have an address so far. */
  deviceSymbols(): [IrSymbol, Pointer][] {
    return [...this.symbols].flatMap(([pointer, { symbol, side }]) => (side === 'device' ? [[symbol, pointer]] : []));
  }

  place(symbol: IrSymbol, side: Side, pointer: Pointer): void {
    this.pointers.set(keyOf(symbol, side), pointer);
    this.symbols.set(pointer, { symbol, side });
  }

  /** The `__device__` and `__constant__` variables of the user's files. */
  deviceVariables(): Pointer[] {
    const symbols = this.program.userModules.device.flatMap((module) =>
      [...module.symbols.values()].map(({ name }) => this.program.sides.device.resolve(module, name)),
    );
    const isStorage = (symbol: IrSymbol): boolean =>
      symbol instanceof IrVariable &&
      symbol.defined &&
      !symbol.name.startsWith('llvm.') &&
      !this.shared.has(symbol) &&
      (!symbol.isConstant || symbol.addressSpace === CONSTANT_ADDRESS_SPACE);
    return [...new Set(symbols)]
      .filter((symbol) => isStorage(symbol) && !this.program.managed.has(symbol))
      .map((symbol) => this.pointerTo(symbol, 'device'));
  }

  /** Another object for a host variable, with its initial value. */
  copyOf(pointer: Pointer): Pointer {
    const variable = this.symbols.get(pointer)?.symbol;
    if (!(variable instanceof IrVariable) || !variable.defined) return pointer;
    const copy = this.allocate(variable, 'host');
    this.initialize(variable, 'host', copy);
    return copy;
  }

  resetDeviceVariables(): void {
    for (const [pointer, { symbol, side }] of this.symbols) {
      if (side === 'device' && symbol instanceof IrVariable && symbol.defined) this.initialize(symbol, side, pointer);
    }
  }

  private create(symbol: IrSymbol, side: Side): Pointer {
    if (!symbol.defined && symbol.isOptional) return 0n;
    const pointer =
      symbol instanceof IrFunction
        ? this.memory.allocateStatic({ space: `${side}-function`, size: 0, name: sourceName(symbol) })
        : this.allocate(symbol, side);
    this.place(symbol, side, pointer);
    if (symbol instanceof IrVariable && symbol.defined) this.initialize(symbol, side, pointer);
    return pointer;
  }

  private allocate(variable: IrVariable, side: Side): Pointer {
    if (!variable.defined) {
      const provided = side === 'host' ? this.libraryVariable(variable.name) : undefined;
      if (provided !== undefined) return provided;
      if (variable.name !== '__dso_handle')
        throw new Unsupported(`the variable '${sourceName(variable)}', which none of the program's files defines`);
    }
    const { type, align = alignOf(type) } = variable.parse();
    const counterpart = this.program.counterparts.get(variable);
    const node = (counterpart ?? variable).debugInfo?.node('var');
    const declared = locationOf(node);
    const space = this.spaceOf(variable, side);
    return this.memory.allocateStatic({
      space,
      size: sizeOf(type),
      align: Math.max(align, 16),
      name: variable.name.startsWith('.str') ? undefined : sourceName(counterpart ?? variable),
      place: declared && this.source.placeOf(declared),
      variable: node,
      readOnly: variable.isConstant && space !== 'constant',
    });
  }

  private spaceOf(variable: IrVariable, side: Side): Space {
    const standsIn = this.program.counterparts.has(variable) && !this.program.textureReferences.has(variable);
    if (side === 'host') return standsIn ? 'symbol' : 'host-static';
    if (this.program.managed.has(variable)) return 'managed';
    return variable.addressSpace === CONSTANT_ADDRESS_SPACE ? 'constant' : 'global';
  }

  private initialize(variable: IrVariable, side: Side, pointer: Pointer): void {
    const { type, initializer } = variable.parse();
    const address = addressOf(pointer);
    this.memory.bytes.fill(0, address, address + sizeOf(type));
    if (initializer) this.write(address, initializer, variable.module, side);
  }

  private write(address: number, value: IrValue, module: IrModule, side: Side): void {
    if (value.kind === 'zero') return;
    if (value.kind === 'bytes') return this.memory.bytes.set(value.bytes, address);
    if (value.kind === 'aggregate') {
      return value.elements.forEach((element, index) =>
        this.write(address + memberOf(value.type, index).offset, element, module, side),
      );
    }
    let bits = this.evaluate(value, module, side);
    if (value.type.kind === 'int') bits = BigInt.asUintN(value.type.bits, bits);
    const count = value.type.kind === 'int' ? Math.ceil(value.type.bits / 8) : sizeOf(value.type);
    for (let index = 0; index < count; index++, bits >>= 8n) this.memory.bytes[address + index] = Number(bits & 0xffn);
  }

  private evaluate(value: IrValue, module: IrModule, side: Side): bigint {
    const of = (part: IrValue): bigint => this.evaluate(part, module, side);
    if (value.kind === 'bits') return value.bits;
    if (value.kind === 'global') return this.pointerInData(this.program.sides[side].resolve(module, value.name), side);
    if (value.kind !== 'expression') return 0n;
    const { operation } = value;
    if (operation.op === 'cast') return of(operation.value);
    if (operation.op === 'binary' && operation.name === 'add') return of(operation.left) + of(operation.right);
    if (operation.op === 'binary' && operation.name === 'sub') return of(operation.left) - of(operation.right);
    if (operation.op !== 'getelementptr') throw new Unsupported('an initializer that computes with addresses');
    let type = operation.element;
    return operation.indices.slice(1).reduce(
      (pointer, index) => {
        const member = memberOf(type, Number(of(index)));
        type = member.type;
        return pointer + BigInt(member.offset);
      },
      of(operation.base) + (operation.indices.length > 0 ? of(operation.indices[0]) * BigInt(sizeOf(type)) : 0n),
    );
  }

  /** A table may mention library data that we lack and that the program never reads, such as a type's description. */
  private pointerInData(symbol: IrSymbol, side: Side): Pointer {
    try {
      return this.pointerTo(symbol, side);
    } catch (error) {
      if (error instanceof Unsupported && !symbol.defined) return 0n;
      throw error;
    }
  }
}
