// Turns a pointer into an address, by checking it against its object. Every access does this, and only a fault calls out.
import { CONTEXT } from '../layout/context';
import type { Side } from '../layout/objects';
import { ACCESS_BITS, ENTRY, MAX_OBJECTS, OBJECT_TABLE } from '../layout/objects';
import { ADDRESS, ADDRESS_MASK, ID_SHIFT } from '../layout/pointers';
import type { Access, Block, Instruction, Operand, Register, Width } from '../lir/lir';
import { ambient, BYTES, constant, i32, i64 } from '../lir/lir';
import { machineNative } from '../lir/natives';
import type { ProbeBuilder } from '../lir/probe-builder';
import type { Site } from '../lir/sites';
import type { RootOf } from './roots';
import type { SlotLayout } from './slots';

const ENTRY_SHIFT = Math.log2(ENTRY.bytes);

/** Each takes a few registers for the length of its loop. */
const MOST_REMEMBERED = 32;

export type AccessInstruction = Instruction & Access & { op: 'load' | 'store' };

/** An access that has passed its check. The operands are good until the next one. */
export interface CheckedAccess {
  access: AccessInstruction;
  site: number;
  /** The variable, parameter or constant that the pointer comes from. */
  root: Operand;
  pointer: Operand;
  /** It has 64 bits where it can be above 4 GB, and then so has the distance to its shadow. */
  address: Operand;
  /** The pointer, or the offset into the variable where that is known statically. */
  where: Operand;
  /** The offset of the object's entry in the object table, unless the variable is known statically. */
  entry?: Operand;
  shadowDistance: Operand;
}

export interface BoundsOptions {
  side: Side;
  /** Whether objects can lie above 4 GB. */
  isLarge: boolean;
  rootOf: RootOf;
  slots: SlotLayout;
  site(details: Omit<Site, 'routine'>): number;
}

/** The object that some accesses are likely to be in, so that each needs just one comparison. */
interface SharedBounds {
  entry: Operand;
  start: Operand;
  shadowDistance: Operand;
  /** The first offset at which an access no longer fits; 0 where none is allowed. */
  limit: Operand;
}

export function isAccess(instruction: Instruction): instruction is AccessInstruction {
  return instruction.op === 'load' || instruction.op === 'store';
}

/** The size of the variable that a pointer comes from, where the code alone tells. */
function staticSize(root: Operand): number | undefined {
  return root.kind === 'slot' || root.kind === 'shared' ? root.size : undefined;
}

function kindOf({ op, order }: AccessInstruction): 'read' | 'write' {
  return op === 'store' || order === 'update' ? 'write' : 'read';
}

/** An update's load has been checked for both of its halves. */
function needsCheck({ op, order }: AccessInstruction): boolean {
  return op === 'load' || order !== 'update';
}

export class BoundsChecks {
  private readonly hoisted = new Map<Instruction, SharedBounds>();
  /** For the segment's pointers: the ones that they are offsets from, which more lanes are likely to share. */
  private readonly bases = new Map<Operand, Operand>();

  private guesses = false;
  /** The host's accesses that keep the bounds of their last object, each with the name of the registers that it uses. */
  private readonly remembering = new Map<Instruction, string>();

  constructor(
    private readonly code: ProbeBuilder,
    private readonly options: BoundsOptions,
  ) {}

  /** Looks up, once for a segment, the objects that are the same for all of its lanes. */
  hoist(segment: Block): void {
    const known = new Map<Operand, Map<string, SharedBounds>>();
    let count = 0;
    this.guesses = !segment.serial;
    this.bases.clear();
    for (const { op, args, results } of segment.instructions)
      if (op === 'offset') this.bases.set(results[0], this.bases.get(args[0]) ?? args[0]);
    for (const access of segment.instructions.filter(isAccess).filter(needsCheck)) {
      const root = this.options.rootOf(access.args[0]);
      if (root.kind === 'register' || staticSize(root) !== undefined) continue;
      const byKind = known.get(root) ?? new Map<string, SharedBounds>();
      const key = `${kindOf(access)} ${BYTES[access.width]}`;
      const bounds = byKind.get(key) ?? this.lookUp(this.entryOf(root), access, `${count++}`);
      known.set(root, byKind.set(key, bounds));
      this.hoisted.set(access, bounds);
    }
  }

  /** Takes a host loop in which no object can change. Its accesses forget their objects by the code that this emits. */
  remember(blocks: readonly Block[]): void {
    const { code } = this;
    const accesses = blocks.flatMap((block) => block.instructions.filter(isAccess).filter(needsCheck));
    const unknown = accesses.filter(({ args }) => staticSize(this.options.rootOf(args[0])) === undefined);
    unknown.slice(-MOST_REMEMBERED).forEach((access, index) => {
      this.remembering.set(access, `${index}`);
      code.keep(`limit ${index}`, i64(0));
    });
  }

  check(access: AccessInstruction): CheckedAccess {
    const { code } = this;
    const { side, rootOf } = this.options;
    const { width, displacement, order, scope, at } = access;
    const [base] = access.args;
    const bytes = BYTES[width];
    const align = side === 'device' ? access.align : 1;
    const root = rootOf(base);
    const size = staticSize(root);
    const site = this.options.site({
      at,
      access: { width, displacement, align, order, scope, kind: kindOf(access), root },
    });
    const pointer = code.keep('pointer', displacement === 0 ? base : code.op('add', base, displacement));
    const isFar = this.options.isLarge && size === undefined;
    const ownAddress = isFar ? code.op('and', pointer, ADDRESS_MASK) : code.retype(pointer, ADDRESS);
    const address = code.keep('address', ownAddress);
    const where = size === undefined ? pointer : code.op('sub', pointer, root);
    const entry = size === undefined ? code.scratch('entry', ADDRESS) : undefined;
    const checked = { access, site, root, pointer, address, where, entry, shadowDistance: this.shadowOf(root, entry) };

    const isCertain = size !== undefined && base === root && displacement + bytes <= size && displacement % align === 0;
    if (isCertain || !needsCheck(access)) return checked;

    const orMisaligned = (fails: Operand): Operand =>
      align === 1 ? fails : code.op('or', fails, code.op('and', code.retype(address, 'i32'), align - 1));
    const checkFully = (): void => {
      const fails = entry
        ? this.isForbidden(pointer, entry, access)
        : code.op('ge_u', where, Math.max((size ?? 0) - bytes + 1, 0));
      code.when(orMisaligned(fails), () => {
        if (side === 'device') return code.callOut(site, machineNative('accessFault'), [i32(site), where], [], true);
        code.callOut(site, machineNative('hostAccessFault'), [i32(site), where, address], [address]);
        // An access that is sent elsewhere has no object, and so no shadow.
        if (entry) code.assign(entry, code.select(code.op('eq', address, ownAddress), entry, 0));
      });
    };
    const isOutside = ({ start, limit }: SharedBounds): Operand =>
      code.op('ge_u', code.op('sub', pointer, start), limit);
    const name = this.remembering.get(access);
    if (name !== undefined && entry) {
      const bounds = this.registersOf(name);
      code.when(isOutside(bounds), () => {
        checkFully();
        this.lookUp(entry, access, name);
      });
      return { ...checked, entry: bounds.entry, shadowDistance: bounds.shadowDistance };
    }
    // An access that fails against the segment's bounds may still be right, as where it is to the lane's own variable.
    const bounds = this.hoisted.get(access) ?? (entry && this.guessedBounds(access));
    if (bounds && entry) {
      code.assign(entry, bounds.entry);
      code.when(orMisaligned(isOutside(bounds)), checkFully);
    } else checkFully();
    return checked;
  }

  /** Lanes that run together try the bounds of one lane's object. */
  private guessedBounds(access: AccessInstruction): SharedBounds | undefined {
    const [pointer] = access.args;
    return this.guesses
      ? this.lookUp(this.entryOf(this.code.sample(this.bases.get(pointer) ?? pointer)), access, 'guess')
      : undefined;
  }

  private field(entry: Operand, offset: number, width: Width = 'i32'): Operand {
    return this.code.peek(entry, OBJECT_TABLE + offset, width);
  }

  private extent(entry: Operand, name: 'size' | 'shadowDistance'): Operand {
    const { code } = this;
    const low = this.field(entry, ENTRY[name]);
    if (!this.options.isLarge) return low;
    const high = code.retype(this.field(entry, ENTRY[`${name}High`], 'i8'), 'i64');
    return code.op('or', code.op('shl', high, 32), code.retype(low, 'i64'));
  }

  private shadowOf(root: Operand, entry: Operand | undefined): Operand {
    if (entry) return this.extent(entry, 'shadowDistance');
    if (root.kind === 'slot') return constant(ADDRESS, this.options.slots.shadowDistance);
    return this.code.peek(ambient('context'), CONTEXT.sharedShadowDistance, ADDRESS);
  }

  private entryOf(pointer: Operand): Operand {
    const { code } = this;
    const shifted = code.retype(code.op('shr_u', pointer, Number(ID_SHIFT) - ENTRY_SHIFT), ADDRESS);
    return code.op('and', shifted, (MAX_OBJECTS - 1) << ENTRY_SHIFT);
  }

  /** Not 0 where the running thread may not make that kind of access to an object. */
  private isDenied(entry: Operand, access: AccessInstruction, identity: Operand = ambient('identity')): Operand {
    const { code } = this;
    const claim = code.op('or', identity, ACCESS_BITS[this.options.side][kindOf(access)]);
    return code.op('and', code.op('xor', claim, this.field(entry, ENTRY.owner)), this.field(entry, ENTRY.ownerMask));
  }

  /** Whether a pointer is outside its object, or not this thread's to use. Leaves the object's entry in a register. */
  private isForbidden(pointer: Operand, entry: Register, access: AccessInstruction): Operand {
    const { code } = this;
    code.assign(entry, this.entryOf(pointer));
    const offset = code.keep('offset', code.op('sub', pointer, this.field(entry, ENTRY.pointer, 'i64')));
    const size = code.retype(this.extent(entry, 'size'), 'i64');
    const roomAfter = code.op('sub', code.op('sub', size, BYTES[access.width]), offset);
    const isEitherNegative = code.retype(code.op('shr_u', code.op('or', offset, roomAfter), 63), 'i32');
    return code.op('or', isEitherNegative, this.isDenied(entry, access));
  }

  private registersOf(name: string): Record<keyof SharedBounds, Register> {
    const { code } = this;
    return {
      entry: code.scratch(`entry ${name}`, ADDRESS),
      start: code.scratch(`start ${name}`, 'i64'),
      shadowDistance: code.scratch(`shadow distance ${name}`, this.options.isLarge ? 'i64' : ADDRESS),
      limit: code.scratch(`limit ${name}`, 'i64'),
    };
  }

  private lookUp(ofObject: Operand, access: AccessInstruction, name: string): SharedBounds {
    const { code } = this;
    const bytes = BYTES[access.width];
    const bounds = this.registersOf(name);
    const { entry } = bounds;
    code.assign(entry, ofObject);
    const size = this.extent(entry, 'size');
    // One lane's own variable would pass a test that is made for all.
    const isOneThreads = code.op('and', this.field(entry, ENTRY.ownerMask), 1);
    const anyLane =
      this.options.side === 'host' ? ambient('identity') : code.peek(ambient('context'), CONTEXT.identity);
    const isUnusable = code.op(
      'or',
      code.op('lt_u', size, bytes),
      code.op('or', this.isDenied(entry, access, anyLane), isOneThreads),
    );
    const limit = code.select(isUnusable, constant(size.type, 0), code.op('sub', size, bytes - 1));
    code.assign(bounds.start, this.field(entry, ENTRY.pointer, 'i64'));
    code.assign(bounds.shadowDistance, this.extent(entry, 'shadowDistance'));
    code.assign(bounds.limit, code.retype(limit, 'i64'));
    return bounds;
  }
}
