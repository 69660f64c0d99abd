import type { IrModule, IrSymbol } from '../ir/module';
import { IrFunction, IrVariable } from '../ir/module';
import { sourceName } from '../ir/names';
import type { Side } from '../layout/objects';
import type { Pointer } from '../layout/pointers';
import type { Builder } from '../lir/builder';
import type { Operand, Signature, Slot } from '../lir/lir';
import { i64 } from '../lir/lir';
import type { NativeFunction, NativeTable } from '../lir/natives';
import { findNative, machineNative, withPrefix } from '../lir/natives';
import { signature, signatureText } from '../lir/signatures';
import { callAdapted } from '../lower/calls';
import type { Target } from '../lower/instructions/context';
import type { Names, Routine } from '../translate/routines';
import type { WaitingFunction } from './contract/host-threads';
import type { Machine } from './machine';
import { declarationOfSlot } from './memory/declarations';
import { machineNatives } from './natives';

/** What the names in one side's code stand for. */
export class ProgramNames implements Names {
  private readonly resolvers = new Map<string, (pointer: Pointer) => number>();
  private own: NativeTable | undefined;

  constructor(
    readonly side: Side,
    private readonly machine: Machine,
  ) {}

  get keepsVariables(): boolean {
    return this.machine.instruments.some((one) => one.keepsVariables);
  }

  get mayWait(): Names['mayWait'] {
    const { threads, externals } = this.machine;
    if (this.side !== 'host' || !threads.isOn) return undefined;
    return (name) => (externals.host[name] as WaitingFunction | undefined)?.mayWait === true;
  }

  isPerThread(module: IrModule, name: string): boolean {
    const symbol = module.symbols.get(name);
    return this.side === 'host' && this.machine.threads.isOn && symbol instanceof IrVariable && symbol.isThreadLocal;
  }

  addressOf(module: IrModule, name: string): Operand {
    const { program, globals } = this.machine;
    const symbol = program.sides[this.side].resolve(module, name);
    return globals.shared.get(symbol) ?? i64(globals.pointerTo(symbol, this.side));
  }

  targetOf(module: IrModule, name: string): Target {
    return this.targetFor(this.machine.program.sides[this.side].resolve(module, name));
  }

  selectorOf(typeInfo: Pointer): number {
    return this.machine.unwinder.selectorOf(typeInfo);
  }

  declare(slot: Slot): number {
    return this.machine.memory.declare(declarationOfSlot(slot, this.side, this.machine.source));
  }

  native(name: string): NativeFunction {
    const { machine, side } = this;
    const stopper = machine.program.stopperNamed(name);
    // The run has come to code that did not compile.
    if (stopper) return () => machine.abort({ ...stopper, place: stopper });
    this.own ??= withPrefix('machine', { ...machine.support, ...machineNatives(machine, this) });
    const tables = [this.own, machine.externals[side], ...machine.instruments.map((one) => one.natives ?? {})];
    return findNative(tables, name) ?? (() => machine.unsupported(`the function '${name}' in ${side} code`));
  }

  /** Turns a function pointer into the index of a routine that has the signature with that text. */
  resolver(key: string): (pointer: Pointer) => number {
    let resolver = this.resolvers.get(key);
    if (resolver) return resolver;
    const known = new Map<Pointer, number>();
    resolver = (pointer) => {
      let index = known.get(pointer);
      if (index === undefined) {
        const routine = this.routineAt(pointer, signature(key));
        // A device routine is compiled when its first frame is made.
        if (this.side === 'host') this.machine.core.makeCallable(routine);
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
    return machine.refuseCall(side, pointer);
  }

  targetFor(symbol: IrSymbol): Target {
    const mayUnwind = !(symbol instanceof IrFunction && symbol.attributes.includes(' nounwind'));
    if (symbol instanceof IrFunction && symbol.defined)
      return { callee: this.machine.routines.of(symbol, this.side), mayUnwind };
    if (Object.hasOwn(this.machine.externals[this.side], symbol.name))
      return { native: symbol.name, mayUnwind, missing: false };
    if (this.machine.program.stopperNamed(symbol.name)) return { native: symbol.name, mayUnwind, missing: true };
    const feature = `the function '${sourceName(symbol)}' in ${this.side} code, which none of the program's files defines`;
    return { native: machineNative('unsupported:', feature), mayUnwind, missing: true };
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
    if ('callee' in target && signatureText(target.callee.signature) === signatureText(signature))
      return routines.at(target.callee.index);
    const build = (code: Builder, args: Operand[]): Operand[] =>
      'callee' in target
        ? callAdapted(code, target.callee, args, signature.results)
        : code.native(target.native, args, signature.results);
    return routines.add(this.side, { name: sourceName(symbol), signature, build });
  }
}
