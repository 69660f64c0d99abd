// How a warp moves between segments. Lanes that branch apart are parked in the frame, and the group at the lowest
// segment always runs next, which brings them together again at the first segment that they share.
import { CONTEXT } from '../layout/context';
import { FRAME, GROUP, STATUS, WIDE_COLUMN } from '../layout/frames';
import { ADDRESS } from '../layout/pointers';
import { WARP } from '../layout/warps';
import type { Block, Instruction, LirFunction, Operand, Terminator } from '../lir/lir';
import { isPlainBarrier } from '../lir/lir';
import { machineNative } from '../lir/natives';
import type { Site } from '../lir/sites';
import { suspends } from '../passes/segments';
import type { Unit } from './emitter';
import type { Expression } from './expressions';
import { apply, displaced, field, int } from './expressions';
import type { FrameLayout } from './frame-layout';
import { DEVICE_SIGNATURE, LaneEmitter } from './lanes';
import { PARK, POP_FRAME, PUSH_FRAME } from './support';
import type { HandOver, VectorHost, VectorOptions } from './vector-plan';
import { planVectors } from './vector-plan';
import { VectorEmitter } from './vectors';
import type { Code } from './wasm';

/** Each barrier, call and loop has one site however often it is emitted, since sites are compared. */
const SITES = new WeakMap<Instruction | Terminator, number>();

class DeviceEmitter extends LaneEmitter {
  private readonly next = this.code.local('i32');
  /** The lowest segment at which other lanes of this frame are parked. */
  private readonly waiting = this.code.local('i32');
  /** The frame of the function being called, or the address of this one's results. */
  private readonly other = this.code.local(ADDRESS);
  private readonly target = this.code.local('i32');
  private readonly labels = { pick: {}, dispatch: {} };
  private readonly host: VectorHost = {
    layout: this.layout,
    slots: this.unit.slots,
    locals: { frame: this.frame, context: this.context, warp: this.warp, mask: this.mask, lane: this.lane },
    scratch: (register) => this.scratch(register, register.type),
  };
  private readonly vectors = new VectorEmitter(this.code, this.host.locals);
  private readonly pcs: Map<Block, number>;

  constructor(
    private readonly fn: LirFunction,
    layout: FrameLayout,
    unit: Unit,
    private readonly withVectors: VectorOptions | undefined,
  ) {
    super(layout, unit);
    this.pcs = new Map(fn.blocks.map((segment, pc) => [segment, pc]));
  }

  emit(): Code {
    const { code, fn, frame } = this;
    const top = this.scratch('top', ADDRESS);
    code.loop(this.labels.pick);
    code.assign(top, field(frame, FRAME.top, ADDRESS));
    code.assign(this.next, field(top, GROUP.pc)).assign(this.mask, field(top, GROUP.mask));
    code.assign(top, displaced(top, -GROUP.bytes)).write(frame, FRAME.top, top, ADDRESS);
    code.assign(this.waiting, field(top, GROUP.pc));
    code.loop(this.labels.dispatch);
    for (const segment of fn.blocks.toReversed()) code.block(segment);
    code.get(this.next).branchTable(fn.blocks);
    fn.blocks.forEach((segment, pc) => {
      code.end();
      this.pc = pc;
      this.segment(segment);
    });
    return code.end().end().unreachable();
  }

  private segment(segment: Block): void {
    const { code } = this;
    const { instructions, end } = segment;
    const last = suspends(instructions.at(-1)) ? instructions.at(-1) : undefined;
    const body = last ? instructions.slice(0, -1) : instructions;
    const needed = this.unit.liveness.atEnd(segment);
    this.instructions(segment.before);
    if (last?.op === 'call') this.prepareCall(last);
    if (end.op === 'return') code.get(this.frame).load(ADDRESS, FRAME.results).set(this.other);
    if (end.op === 'branch') code.i32(0).set(this.taken);

    const handOvers = this.handOversOf(last ?? end);
    const byLane = (lanes: Expression): void =>
      this.forEachLane(lanes, body, needed, () => handOvers.forEach((one) => this.handOver(one)));
    if (body.length + handOvers.length > 0) {
      const options = segment.serial ? undefined : this.withVectors;
      const plan = options && planVectors(this.host, options, body, handOvers, needed);
      if (plan) this.vectors.emit(plan, byLane);
      else byLane(this.mask);
    }
    this.instructions(segment.after);
    if (last) this.perform(last);
    this.leave(segment);
  }

  /** What each lane contributes to the end of its segment. */
  private handOversOf(last: Instruction | Terminator): HandOver[] {
    const { op, args } = last;
    if (op === 'branch') return [{ operand: args[0], local: this.taken }];
    if (op === 'call' || op === 'return') {
      const first = op === 'call' ? FRAME.bytes : 0;
      return args.slice(last.op === 'call' && !last.callee ? 1 : 0).map((operand, index) => ({
        operand,
        local: this.other,
        column: { offset: first + index * WIDE_COLUMN, stride: 8 },
      }));
    }
    if (op === 'line' || ('results' in last && isPlainBarrier(last))) return [];
    const columns =
      op === 'barrier'
        ? [WARP.operation, WARP.operand]
        : [WARP.operation, WARP.memberMask, WARP.value, WARP.operand, WARP.width, WARP.valueShadow];
    return args.map((operand, index) => ({
      operand,
      local: this.warp,
      column: { offset: columns[index], stride: operand.type === 'i64' ? 8 : 4 },
    }));
  }

  private handOver({ operand, local, column }: HandOver): void {
    if (column) return this.storeColumn(local, column.offset, column.stride, operand);
    this.push(operand);
    this.addLaneTo(local);
    this.code.set(local);
  }

  private prepareCall(call: Instruction & { op: 'call' }): void {
    const { code } = this;
    const { callee, args, at } = call;
    if (callee) code.i32(callee.index).set(this.target);
    else this.keepLanesWithFirstTarget(args[0]);
    const results = displaced(this.frame, this.layout.results);
    code.push(this.target, this.frame, int(this.pc + 1), int(this.siteOf(call)), this.mask, results);
    code.call(machineNative('pushFrame'), PUSH_FRAME).set(this.other);
    // Library code has no line of its own, and passes on that of its caller.
    if (!at) code.write(this.other, FRAME.userSite, field(this.frame, FRAME.userSite));
  }

  private keepLanesWithFirstTarget(index: Operand): void {
    const { code } = this;
    code.get(this.mask).op('i32.ctz').set(this.lane);
    this.push(index);
    code.set(this.target).i32(0).set(this.taken);
    this.forEachLane(this.mask, [], new Set(), () => {
      this.push(index);
      code.get(this.target).op('i32.eq').get(this.lane).op('i32.shl').get(this.taken).op('i32.or').set(this.taken);
    });
    this.parkOthersAt(this.pc);
  }

  private perform(instruction: Instruction): void {
    const { code } = this;
    if (instruction.op === 'call') {
      // A callee that suspends is resumed by the scheduler, which then brings its lanes back here.
      const status = this.scratch('status', 'i32');
      code.push(this.other, this.context, this.target).callIndirect(DEVICE_SIGNATURE);
      code
        .tee(status)
        .rarely()
        .if(() => code.get(status).return());
      code.get(this.other).call(machineNative('popFrame'), POP_FRAME);
    } else if (instruction.op === 'line') {
      const site = this.siteOf(instruction, { armable: instruction.armable, midLine: instruction.midLine });
      this.push(instruction.args[0]);
      code.if(() => this.suspend(STATUS.line, site, this.pc + 1));
    } else {
      const status =
        instruction.op === 'collective'
          ? STATUS.collective
          : isPlainBarrier(instruction)
            ? STATUS.plainBarrier
            : STATUS.barrier;
      this.suspend(status, this.siteOf(instruction), this.pc + 1);
    }
  }

  private leave({ end }: Block): void {
    const { code, mask, taken } = this;
    if (end.op === 'jump') return this.goTo(end.targets[0], end);
    if (end.op === 'return') {
      code.write(this.context, CONTEXT.mask, mask);
      code.i32(STATUS.returned).return();
    } else if (end.op === 'exit') this.suspend(STATUS.exited, 0, this.pc);
    else if (end.op === 'stop') {
      this.announce(this.site(end.at));
      code.unreachable();
    } else {
      const [ifTrue, ifFalse] = end.targets;
      const trueFirst = this.pcOf(ifTrue) < this.pcOf(ifFalse);
      const [first, second] = trueFirst ? [ifTrue, ifFalse] : [ifFalse, ifTrue];
      if (!trueFirst) code.get(mask).get(taken).op('i32.xor').set(taken);
      code.push(apply('i32.eqz', taken)).if(() => this.goTo(second));
      this.parkOthersAt(this.pcOf(second));
      this.goTo(first);
    }
  }

  private goTo(segment: Block, jump?: Terminator): void {
    const { code } = this;
    const pc = this.pcOf(segment);
    const repeats = jump && pc <= this.pc;
    if (repeats) {
      this.burnFuel();
      code.if(() => this.suspend(STATUS.yielded, this.siteOf(jump, { counted: jump.counted }), pc));
      code.i32(pc).set(this.next);
    }
    code.push(apply('i32.ge_s', int(pc), this.waiting)).rarely();
    code.if(() => {
      this.park(pc, this.mask);
      code.branch(this.labels.pick);
    });
    code.branch(repeats ? this.labels.dispatch : segment);
  }

  /** Goes on with the lanes in `taken` alone. */
  private parkOthersAt(pc: number): void {
    const { code, mask, taken } = this;
    code
      .push(apply('i32.ne', mask, taken))
      .rarely()
      .if(() => {
        this.park(pc, apply('i32.xor', mask, taken));
        code.assign(mask, taken);
      });
  }

  private park(pc: number, lanes: Expression): void {
    this.code.push(this.frame, int(pc), lanes).call(machineNative('park'), PARK).set(this.waiting);
  }

  private suspend(status: number, site: number, resumeAt: number): void {
    this.publish(site, resumeAt);
    this.code.i32(status).return();
  }

  private siteOf(user: Instruction | Terminator, details: Partial<Site> = {}): number {
    const site = SITES.get(user) ?? this.unit.site({ at: user.at, ...details });
    SITES.set(user, site);
    return site;
  }

  private pcOf(segment: Block): number {
    return this.pcs.get(segment) ?? 0;
  }
}

/** Code with vectors and code without may take turns on one frame. */
export function emitDevice(fn: LirFunction, layout: FrameLayout, unit: Unit, withVectors?: VectorOptions): Code {
  return new DeviceEmitter(fn, layout, unit, withVectors).emit();
}
