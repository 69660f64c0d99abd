// Finds a call's variables and registers in the simulator's memory.
import type { Place } from '../../common/findings';
import type { Column } from '../codegen/frame-layout';
import { arrayOf, sourceTypeOf } from '../ir/debug-types';
import type { Location } from '../ir/locations';
import { locationOf, userFileOf } from '../ir/locations';
import type { MetadataNode } from '../ir/metadata';
import type { IrModule, IrSymbol } from '../ir/module';
import { IrVariable } from '../ir/module';
import { demangle, qualifiedName, sourceName } from '../ir/names';
import type { SourceType } from '../ir/source-types';
import type { IrType } from '../ir/types';
import { sizeOf } from '../ir/types';
import type { Side } from '../layout/objects';
import type { Pointer } from '../layout/pointers';
import { addressOf } from '../layout/pointers';
import type { Register as VirtualRegister, Slot } from '../lir/lir';
import { BYTES } from '../lir/lir';
import type { ValueType } from '../lir/operators';
import type { Block } from '../machine/device/block';
import type { Warp } from '../machine/device/warp';
import { hostSlotsOffset } from '../passes/slots';
import type { Routine } from '../translate/routines';
import { constantsOf, namedConstant } from './constants';
import { addressOfInstruction, registerNames } from './disassembly';
import type { Inspected } from './inspected';
import type { NamedConstant, Register, StackFrame, Storage, Variable } from './inspection';

const TYPE_NAMES: Record<ValueType, string> = { i32: 'int', i64: 'long', f32: 'float', f64: 'double' };

/** What is in scope at a place. Conditions ask for it once for every warp. */
interface Declared {
  slots: Slot[];
  statics: IrVariable[];
}

const declared = new WeakMap<Routine, Map<Location, Declared>>();

export interface Activation {
  routine: Routine;
  /** The frame's address. */
  address: number;
  at: Location;
  /** For host code: the id of its thread. */
  thread?: number;
  /** For device code. The segment is the one that the lane runs next. */
  device?: { warp: Warp; lane: number; pc: number; position: number };
}

function enclosingScopes(scope: MetadataNode | undefined): MetadataNode[] {
  return scope ? [scope, ...(scope.kind === 'DISubprogram' ? [] : enclosingScopes(scope.node('scope')))] : [];
}

function variableOf(node: MetadataNode, storage: Storage): Variable {
  return { name: node.text('name') ?? '', type: sourceTypeOf(node.node('type')), ...storage };
}

function storageAt(pointer: Pointer): Storage {
  return { address: addressOf(pointer), pointer };
}

/** A block's copy of a shared variable. An `extern` array has no debug information, and is shown by its element type. */
export function sharedVariable(machine: Inspected, block: Block, symbol: IrVariable): Variable | undefined {
  const shared = machine.globals.shared.get(symbol);
  if (!shared || !block.hasShared(shared)) return undefined;
  const pointer = machine.memory.view.getBigInt64(block.sharedTable + 8 * shared.index, true);
  const node = symbol.debugInfo?.node('var');
  if (node && shared.size !== undefined) return variableOf(node, storageAt(pointer));
  const declared = sourceTypeOf(node?.node('type'));
  const element = declared.kind === 'array' ? declared.element : elementTypeOf(symbol);
  const length = Math.floor((machine.memory.objectOf(pointer)?.size ?? 0) / Math.max(element.size, 1));
  return { name: sourceName(symbol), type: arrayOf(element, length), ...storageAt(pointer) };
}

/** From the host, a `__device__` variable shows the device's value. */
export function pointerToVariable({ globals, program }: Inspected, symbol: IrSymbol, side: Side): Pointer {
  const own = program.sides[side].resolve(symbol.module, symbol.name);
  const counterpart = program.counterparts.get(own);
  return counterpart ? globals.pointerTo(counterpart, 'device') : globals.pointerTo(own, side);
}

function typeNamed(module: IrModule, name: string): SourceType | undefined {
  const candidates = module.metadata.containing(`name: "${name.replace(/^.*::(?![^<]*>)/, '')}"`);
  const isType = (node: MetadataNode): boolean =>
    node.kind === 'DICompositeType' || node.kind === 'DIBasicType' || node.text('tag') === 'DW_TAG_typedef';
  const found =
    candidates.find((node) => isType(node) && qualifiedName(node) === name) ??
    candidates.find((node) => isType(node) && (userFileOf(node) || node.kind === 'DIBasicType'));
  return found && sourceTypeOf(found);
}

function typeOfIr(type: IrType): SourceType {
  const size = sizeOf(type);
  if (type.kind === 'array') return arrayOf(typeOfIr(type.element), type.length);
  if (type.kind === 'float' && size > 2) return { kind: 'scalar', name: type.format, size, encoding: 'float' };
  if (type.kind === 'int' || type.kind === 'pointer') {
    return {
      kind: 'scalar',
      name: { 1: 'unsigned char', 2: 'short', 4: 'int' }[size] ?? 'long',
      size,
      encoding: size === 1 ? 'unsigned-char' : 'signed',
    };
  }
  return arrayOf(typeOfIr({ kind: 'int', bits: 8 }), size);
}

function elementTypeOf(symbol: IrVariable): SourceType {
  const { type } = symbol.parse();
  const record = /x %"?(?:struct|class|union)\.([\w:]+)/.exec(symbol.line)?.[1];
  const element = typeOfIr(type.kind === 'array' ? type.element : type);
  const named = record === undefined ? undefined : typeNamed(symbol.module, record);
  return named?.size === element.size ? named : element;
}

export class CallFrame implements StackFrame {
  private readonly scopes: MetadataNode[];

  constructor(
    private readonly machine: Inspected,
    private readonly activation: Activation,
  ) {
    this.scopes = enclosingScopes(activation.at.scope);
  }

  get place(): Place {
    return this.machine.source.placeOf(this.activation.at);
  }

  get functionName(): string {
    const { name } = this.activation.routine;
    const [, around] = /^(.*)\.omp_outlined/.exec(name) ?? [];
    if (around !== undefined)
      return around ? `${demangle(around).replace(/\..*/, '')} (OpenMP region)` : '(OpenMP task)';
    return name.startsWith('__cxx_global_') ? '(static initialization)' : name;
  }

  get instruction(): number | undefined {
    const { routine, device } = this.activation;
    return device && addressOfInstruction(routine, device.position);
  }

  locals(): Variable[] {
    if (this.isUnstarted) return [];
    const { slots, statics } = this.declared();
    return [...slots.map((slot) => this.local(slot)), ...statics.map((symbol) => this.global(symbol))].filter(
      (one) => one !== undefined,
    );
  }

  registers(): Register[] {
    const { routine, device } = this.activation;
    const { frame } = routine.compiled;
    const listing = this.machine.listings.get(routine);
    if (!frame || !device || !listing || this.isUnstarted) return [];
    return [...registerNames(listing)].flatMap(([register, name]): Register[] => {
      const storage = this.inRegister(register);
      const node = register.pinned ? register.promotedFrom?.variable : undefined;
      if (!storage) return [];
      if (node) return this.inScope(node) ? [{ ...variableOf(node, storage), name, holds: node.text('name') }] : [];
      const encoding = register.type[0] === 'f' ? 'float' : 'signed';
      const type: SourceType = {
        kind: 'scalar',
        name: TYPE_NAMES[register.type],
        size: BYTES[register.type],
        encoding,
      };
      return frame.segments[device.pc].live.has(register) ? [{ name, type, ...storage }] : [];
    });
  }

  globals(): Variable[] {
    const isAtFileScope = (node: MetadataNode): boolean =>
      !enclosingScopes(node.node('scope')).some((scope) => scope.kind === 'DISubprogram');
    return this.moduleVariables(isAtFileScope).flatMap((symbol) => this.global(symbol) ?? []);
  }

  constants(): NamedConstant[] {
    const subprogram = this.scopes.at(-1);
    const parameters = [subprogram, subprogram?.node('scope')].flatMap((scope) => scope?.nodes('templateParams') ?? []);
    const visible = this.module ? constantsOf(this.module) : [];
    const isLocal = (scope?: MetadataNode): boolean =>
      enclosingScopes(scope).some(({ kind }) => kind === 'DISubprogram');
    return [
      ...parameters.flatMap((node) => namedConstant(node, node.text('value'))),
      ...visible.filter(({ scope }) => scope && this.scopes.includes(scope)),
      ...visible.filter(({ scope }) => !isLocal(scope)),
    ];
  }

  typeNamed(name: string): SourceType | undefined {
    const parameter = this.scopes
      .at(-1)
      ?.nodes('templateParams')
      .find((node) => node.kind === 'DITemplateTypeParameter' && node.text('name') === name);
    return parameter ? sourceTypeOf(parameter.node('type')) : this.module && typeNamed(this.module, name);
  }

  private get module(): IrModule | undefined {
    return this.activation.routine.fn?.module;
  }

  /** Its frame still holds what another thread left there. */
  private get isUnstarted(): boolean {
    const { device } = this.activation;
    return device !== undefined && !device.warp.started;
  }

  private declared(): Declared {
    const { routine, at } = this.activation;
    const known = declared.get(routine) ?? new Map<Location, Declared>();
    const found = known.get(at) ?? {
      slots: routine.compiled.variables.filter((slot) => this.inScope(slot.variable)),
      statics: this.moduleVariables((node) => this.inScope(node)).filter(
        (symbol) => !this.machine.globals.shared.has(symbol),
      ),
    };
    declared.set(routine, known.set(at, found));
    return found;
  }

  private inScope(node: MetadataNode | undefined): boolean {
    const scope = node?.node('scope');
    if (!node?.text('name') || !scope || !this.scopes.includes(scope)) return false;
    if (node.text('flags')?.includes('Artificial') && node.text('name') !== 'this') return false;
    return node.number('arg') > 0 || (locationOf(node)?.line ?? 0) <= this.activation.at.line;
  }

  private moduleVariables(wanted: (node: MetadataNode) => boolean): IrVariable[] {
    const isWanted = (symbol: IrSymbol): boolean => {
      const node = symbol.debugInfo?.node('var');
      return node?.text('name') !== undefined && userFileOf(node) !== undefined && wanted(node);
    };
    return [...(this.module?.symbols.values() ?? [])].filter((symbol) => symbol instanceof IrVariable).filter(isWanted);
  }

  private global(symbol: IrVariable): Variable | undefined {
    const { machine } = this;
    const { routine, device, thread } = this.activation;
    if (machine.globals.shared.has(symbol)) return device && sharedVariable(machine, device.warp.block, symbol);
    const first = pointerToVariable(machine, symbol, routine.side);
    const pointer = symbol.isThreadLocal && thread ? machine.threads.existingCopyOf(first, thread) : first;
    const node = symbol.debugInfo?.node('var');
    return node && pointer !== undefined ? variableOf(node, storageAt(pointer)) : undefined;
  }

  private local(slot: Slot): Variable | undefined {
    const { slots, frame } = this.activation.routine.compiled;
    const { variable } = slot;
    if (!variable) return undefined;
    if (!slots.offsets.has(slot)) {
      const register = [...(frame?.columns.keys() ?? [])].find(({ promotedFrom }) => promotedFrom === slot);
      const storage = register && this.inRegister(register);
      return storage && variableOf(variable, storage);
    }
    const pointer = this.machine.memory.view.getBigInt64(this.inSlot(slots.pointers.get(slot) ?? slot), true);
    if (!slot.indirect) return variableOf(variable, { address: this.inSlot(slot), pointer });
    const object = this.machine.memory.objectOf(pointer);
    if (!object?.live) return undefined;
    const found = variableOf(variable, storageAt(pointer));
    const { type } = found;
    return type.kind === 'array' && type.length === 0 && type.element.size > 0
      ? { ...found, type: arrayOf(type.element, Math.floor(object.size / type.element.size)) }
      : found;
  }

  private inRegister(register: VirtualRegister): Storage | undefined {
    const { routine, address, device } = this.activation;
    const [column, shadow] = [register, register.shadow].map((one) => one && routine.compiled.frame?.columns.get(one));
    const cell = ({ offset, stride }: Column): number => address + offset + stride * (device?.lane ?? 0);
    return column && { address: cell(column), shadow: shadow && cell(shadow), laneStride: column.stride };
  }

  private inSlot(slot: Slot): number {
    const { routine, address, device } = this.activation;
    const { slots, frame } = routine.compiled;
    const start = frame && device ? frame.slots + device.lane * slots.size : hostSlotsOffset(slots);
    return address + start + (slots.offsets.get(slot) ?? 0);
  }
}
