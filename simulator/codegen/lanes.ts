// The inside of a segment: a loop over the active lanes, with their registers in the frame.
import type { Access, Instruction, Operand, Register, SharedVariable, Special, Width } from '../lower/lir';
import { BYTES } from '../lower/lir';
import type { Bounds, CheckedAddress } from '../checks/memory/inline';
import { emitBounds, kindOf, staticSize } from '../checks/memory/inline';
import type { Location } from '../ir/locations';
import { emitEntry, fenceTraits, traitsOf } from '../machine/access-log';
import { CONTROL, ENTRY, FRAME, INTEREST, OBJECT_TABLE, WARP, WARP_SIZE, WIDE_COLUMN } from '../machine/layout';
import type { Unit } from './emitter';
import { Emitter } from './emitter';
import { apply, field, int } from './expressions';
import type { FrameLayout } from './frame-layout';
import { signature } from './wasm';

/** A device function takes its frame, runs the groups of lanes parked in it, and returns a status. */
export const DEVICE_SIGNATURE = signature('i32 -> i32');

export abstract class LaneEmitter extends Emitter {
  readonly side = 'device';
  readonly slotShadowDistance = this.unit.slots.size * WARP_SIZE;
  protected readonly frame = 0;
  protected readonly mask = this.code.local('i32');
  protected readonly lane = this.code.local('i32');
  protected readonly warp = this.code.local('i32');
  private readonly identity = this.code.local('i32');
  /** The segment being emitted. */
  protected pc = 0;
  /** The locals that hold operands for the current lane, or for the whole segment. */
  private readonly locals = new Map<Operand, number>();
  private readonly assigned = new Set<Register>();

  constructor(
    protected readonly layout: FrameLayout,
    unit: Unit,
    /** Code that may wait for other threads tells the stores that change memory from those that do not. */
    protected readonly comparesStores: boolean,
  ) {
    super(DEVICE_SIGNATURE, unit);
    this.code.peek(CONTROL.warp).set(this.warp).peek(CONTROL.identity).set(this.identity);
  }

  push(operand: Operand): void {
    const { code, unit } = this;
    const local = this.locals.get(operand);
    if (local !== undefined) code.get(local);
    else if (operand.kind === 'constant') code.constant(operand.type, operand.bits);
    else if (operand.kind === 'register') this.loadRegister(operand);
    else if (operand.kind === 'slot') {
      this.pushLaneAddress(this.frame, unit.slots.size);
      code.i32(this.layout.slots + (unit.slots.offsets.get(operand) ?? 0)).op('i32.add', 'i64.extend_i32_u');
    } else if (operand.kind === 'special' && operand.per === 'lane') {
      this.pushLaneAddress(this.warp, 4);
      code.load(operand.type, operand.offset);
    } else this.loadUniform(operand);
  }

  pushIdentity(): void {
    this.code.get(this.identity).get(this.lane).op('i32.add');
  }

  announce(site: number): void {
    this.publish(site, this.pc);
    this.code.poke(CONTROL.lane, () => this.code.get(this.lane));
  }

  protected publish(site: number, pc: number): void {
    const { code } = this;
    code.poke(CONTROL.site, site).poke(CONTROL.pc, pc);
    code.poke(CONTROL.frame, () => code.get(this.frame)).poke(CONTROL.mask, () => code.get(this.mask));
  }

  protected assign(register: Register): void {
    const local = this.locals.get(register) ?? this.temporary(register.type);
    this.locals.set(register, local);
    this.code.set(local);
    if (register.pinned) this.storeRegister(register);
    else this.assigned.add(register);
  }

  protected special(instruction: Instruction): void {
    const { code } = this;
    if (instruction.op === 'activemask') code.get(this.mask);
    else if (instruction.op === 'receive') {
      const [base, offset] = instruction.from === 'call' ? [this.frame, this.layout.results] : [this.warp, WARP.value];
      instruction.results.forEach((result, index) => {
        this.pushLaneAddress(base, 8);
        code.load(result.type, offset + index * WIDE_COLUMN);
      });
    } else if (instruction.op !== 'fence') throw new Error(`a segment has a '${instruction.op}' instruction inside it`);
    else if (this.isLogged(instruction)) this.log(fenceTraits(instruction.scope), instruction, () => code.i64(0));
  }

  protected override access(instruction: Instruction & Access, checked: CheckedAddress): void {
    const { code } = this;
    const isStore = instruction.op === 'store';
    const pushUnchanged = (): void => {
      const { width } = instruction;
      code.get(checked.address).load(width === 'f32' ? 'i32' : width === 'f64' ? 'i64' : width);
      this.push(instruction.args[1]);
      if (width[0] === 'f') code.op(width === 'f32' ? 'i32.reinterpret_f32' : 'i64.reinterpret_f64');
      code.op(BYTES[width] === 8 ? 'i64.eq' : 'i32.eq');
    };
    if (this.isLogged(instruction)) {
      const pushPointer = (): unknown => code.get(checked.pointer);
      const log = (): void =>
        this.log(traitsOf(instruction, isStore), instruction, pushPointer, isStore ? pushUnchanged : undefined);
      if (isStore || checked.entry === undefined) log();
      else
        code
          .push(apply('i32.ne', field(checked.entry, OBJECT_TABLE + ENTRY.interest, 'i8'), int(INTEREST.none)))
          .if(log);
    }
    if (isStore && this.comparesStores && this.unit.rootOf(instruction.args[0]).kind !== 'slot') {
      code.poke(CONTROL.changed, () => {
        pushUnchanged();
        code.op('i32.eqz').peek(CONTROL.changed).op('i32.or');
      });
    }
    super.access(instruction, checked);
  }

  protected isLogged(instruction: Instruction): boolean {
    if (!this.unit.instrumentation.log) return false;
    if (instruction.op !== 'load' && instruction.op !== 'store') return instruction.op === 'fence';
    return (
      !instruction.quiet &&
      this.unit.rootOf(instruction.args[0]).kind !== 'slot' &&
      (instruction.op === 'store' || instruction.order !== 'update')
    );
  }

  /** Puts on the stack the site of the user's line, which for library code is its caller's. */
  protected pushUserSite(at: Location | undefined, requestBytes?: number): void {
    if (at) this.code.i32(this.site(at, { requestBytes }));
    else this.code.get(this.frame).load('i32', FRAME.userSite);
  }

  private log(traits: number, instruction: Instruction, pushPointer: () => void, pushUnchanged?: () => void): void {
    const logCursor = this.scratch('log', 'i32');
    this.code.peek(CONTROL.logCursor).set(logCursor);
    emitEntry(this, logCursor, this.lane, traits, {
      pushPointer,
      pushSite: () => this.pushUserSite(instruction.at, 'width' in instruction ? instruction.requestBytes : undefined),
      pushUnchanged,
    });
    this.code.poke(CONTROL.logCursor, () => this.code.get(logCursor));
  }

  /** Looks up, once for a segment, the objects that are the same for all of its lanes. */
  protected hoistBounds(body: readonly Instruction[]): void {
    const known = new Map<Operand, Map<string, Bounds>>();
    for (const access of body) {
      if (access.op !== 'load' && (access.op !== 'store' || access.order === 'update')) continue;
      const root = this.unit.rootOf(access.args[0]);
      if (root.kind === 'register' || staticSize(root) !== undefined) continue;
      const byKind = known.get(root) ?? new Map<string, Bounds>();
      const key = `${kindOf(access)} ${BYTES[access.width]}`;
      let bounds = byKind.get(key);
      if (!bounds) {
        bounds = { start: this.temporary('i64'), limit: this.temporary('i64'), entry: this.temporary('i32') };
        emitBounds(this, root, access, bounds);
        known.set(root, byKind.set(key, bounds));
      }
      this.bounds.set(access, bounds);
    }
  }

  /** Runs `body` for each active lane, then saves the registers that are still needed. */
  protected forEachLane(operands: readonly Operand[], needed: ReadonlySet<Register>, body: () => void): void {
    const { code } = this;
    for (const operand of operands) {
      const uniform = operand.kind === 'shared' || (operand.kind === 'special' && operand.per === 'block');
      if (!uniform || this.locals.has(operand)) continue;
      const local = this.temporary(operand.type);
      this.loadUniform(operand);
      code.set(local);
      this.locals.set(operand, local);
    }
    const rest = this.scratch('rest', 'i32');
    const repeat = {};
    code.get(this.mask).set(rest).loop(repeat).get(rest).op('i32.ctz').set(this.lane);
    body();
    for (const register of this.assigned) if (needed.has(register)) this.storeRegister(register);
    code.get(rest).get(rest).i32(1).op('i32.sub', 'i32.and').tee(rest).branchIf(repeat).end();
    this.locals.clear();
    this.assigned.clear();
    this.releaseTemporaries();
  }

  /** Loads the registers that an instruction reads, ahead of any branch within it. */
  protected prepare(operands: readonly Operand[]): void {
    for (const operand of operands) {
      if (operand.kind !== 'register' || this.locals.has(operand)) continue;
      const local = this.temporary(operand.type);
      this.loadRegister(operand);
      this.code.set(local);
      this.locals.set(operand, local);
    }
  }

  /** Stores the lane's value of an operand in a column that starts at an offset from the address in a local. */
  protected storeColumn(base: number, offset: number, stride: number, value: Operand, width: Width = value.type): void {
    this.pushLaneAddress(base, stride);
    this.push(value);
    this.code.store(width, offset);
  }

  private pushLaneAddress(base: number, stride: number): void {
    this.code.get(base).get(this.lane).i32(stride).op('i32.mul', 'i32.add');
  }

  private loadRegister(register: Register): void {
    const column = this.layout.columns.get(register);
    if (!column) throw new Error(`the register ${register.name ?? ''} is read before it has a column`);
    this.pushLaneAddress(this.frame, column.stride);
    this.code.load(register.type, column.offset);
  }

  private storeRegister(register: Register): void {
    const column = this.layout.columns.get(register);
    if (column) this.storeColumn(this.frame, column.offset, column.stride, register);
  }

  private loadUniform(operand: SharedVariable | Special): void {
    if (operand.kind === 'shared') this.code.peek(CONTROL.sharedTable).load('i64', 8 * operand.index);
    else this.code.peek(operand.offset, operand.type);
  }
}
