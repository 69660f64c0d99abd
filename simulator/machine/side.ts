import { judgeCall } from '../checks/memory/faults';
import { signatureKey } from '../codegen/wasm';
import type { IrModule, IrSymbol } from '../ir/module';
import { IrFunction } from '../ir/module';
import { sourceName } from '../ir/names';
import type { Builder } from '../lower/builder';
import { callAdapted } from '../lower/calls';
import type { Surroundings, Target } from '../lower/context';
import type { Operand, Signature } from '../lower/lir';
import { i64 } from '../lower/lir';
import type { NativeFunction } from './machine';
import type { Pointer, Side } from './objects';
import type { Routine } from './routines';
import type { Simulator } from './simulator';

/** What the names in one side's code stand for. */
export class ProgramSide implements Surroundings {
  private readonly resolvers = new Map<string, (pointer: Pointer) => number>();

  private readonly carrying = new Set<number | undefined>();

  readonly carries: Surroundings['carries'] = {
    read: () => Number(this.carrying.has(this.machine.identity())),
    write: (carry) => void this.carrying[carry ? 'add' : 'delete'](this.machine.identity()),
  };

  readonly sharedPointer = (address: bigint): Pointer =>
    address >> 32n
      ? address
      : (this.machine.device.current?.runner.current?.block.pointerTo(Number(address)) ?? address);

  constructor(
    readonly side: Side,
    readonly machine: Simulator,
  ) {}

  get exceptions(): Surroundings['exceptions'] {
    return this.machine.unwinder;
  }

  get dynamicStack(): Surroundings['dynamicStack'] {
    return this.machine.hostStack;
  }

  addressOf(module: IrModule, name: string): Operand {
    const { program, globals } = this.machine;
    const symbol = program.sides[this.side].resolve(module, name);
    return globals.shared.get(symbol) ?? i64(globals.pointerTo(symbol, this.side));
  }

  targetOf(module: IrModule, name: string): Target {
    return this.targetFor(this.machine.program.sides[this.side].resolve(module, name));
  }

  library(name: string): NativeFunction {
    return this.native(name) ?? (() => this.machine.unsupported(`the function '${name}' in ${this.side} code`));
  }

  resolver(signature: Signature): (pointer: Pointer) => number {
    const key = signatureKey(signature);
    let resolver = this.resolvers.get(key);
    if (resolver) return resolver;
    const known = new Map<Pointer, number>();
    resolver = (pointer) => {
      let index = known.get(pointer);
      if (index === undefined) {
        const routine = this.routineAt(pointer, signature);
        // A device routine is compiled when its first frame is made.
        if (this.side === 'host') void routine.compiled;
        known.set(pointer, (index = routine.index));
      }
      return index;
    };
    this.resolvers.set(key, resolver);
    return resolver;
  }

  /** The function that a pointer points to. A call through any other pointer is a fault. */
  symbolAt(pointer: Pointer): IrFunction {
    const { machine, side } = this;
    const found = machine.globals.symbolAt(pointer);
    if (found?.side === side && found.symbol instanceof IrFunction) return found.symbol;
    return machine.fault(judgeCall(machine.who(), side, pointer, machine.memory.objectOf(pointer), machine.place()));
  }

  targetFor(symbol: IrSymbol): Target {
    const mayUnwind = !(symbol instanceof IrFunction && symbol.attributes.includes(' nounwind'));
    if (symbol instanceof IrFunction && symbol.defined)
      return { callee: this.machine.routines.of(symbol, this.side), mayUnwind };
    const native = this.native(symbol.name);
    const missing = (): never =>
      this.machine.unsupported(
        `the function '${sourceName(symbol)}' in ${this.side} code, which none of the program's files defines`,
      );
    return { native: native ?? missing, mayUnwind, missing: !native };
  }

  private native(name: string): NativeFunction | undefined {
    const table = this.machine.runtime[this.side];
    return Object.hasOwn(table, name) ? table[name] : undefined;
  }

  /** A library function, or one whose prototype differs from the pointer's, is reached through an adapter. */
  private routineAt(pointer: Pointer, signature: Signature): Routine {
    const { routines } = this.machine;
    const symbol = this.symbolAt(pointer);
    const target = this.targetFor(symbol);
    if (symbol.isKernel) {
      const message = `${this.machine.who()} calls the kernel '${sourceName(symbol)}' through a pointer, with no launch configuration`;
      this.machine.fault({ rule: 'kernel.unconfigured_call', severity: 'error', message, failure: 'bad-function' });
    }
    if ('callee' in target && signatureKey(target.callee.signature) === signatureKey(signature))
      return routines.at(target.callee.index);
    const build = (code: Builder, args: Operand[]): Operand[] =>
      'callee' in target
        ? callAdapted(code, target.callee, args, signature.results)
        : code.native(target.native, args, signature.results);
    return routines.add(this.side, { name: sourceName(symbol), signature, build });
  }
}
