// How a warp moves between segments. Lanes that branch apart are parked in the frame, and the group at the lowest
// segment always runs next, which brings them together again at the first segment that they share.
import { pushLineWanted } from '../inspect/probes';
import type { Block, Instruction, LirFunction, Operand } from '../lower/lir';
import { BARRIER } from '../machine/barriers';
import { CONTROL, FRAME, GROUP, STATUS, WARP, WIDE_COLUMN } from '../machine/layout';
import type { Liveness } from '../passes/flow';
import { suspends } from '../passes/segments';
import type { Unit } from './emitter';
import type { Expression } from './expressions';
import { apply, field, int, plus } from './expressions';
import type { FrameLayout } from './frame-layout';
import { DEVICE_SIGNATURE, LaneEmitter } from './lanes';
import { PARK, POP_FRAME, PUSH_FRAME } from './support';
import { isVectorizable, VectorEmitter } from './vectors';
import type { Code } from './wasm';
import { signature } from './wasm';

/** A thread that waits for another uses up its turn this many times faster than one that computes. */
const POLLING_FUEL = 256;

function polls(one: Instruction): boolean {
  return one.op === 'fence' || (one.op === 'load' && one.order !== 'plain');
}

class DeviceEmitter extends LaneEmitter {
  private readonly next = this.code.local('i32');
  /** The lowest segment at which other lanes of this frame are parked. */
  private readonly waiting = this.code.local('i32');
  /** The lanes for which a branch's condition holds. */
  private readonly taken = this.code.local('i32');
  /** The frame of the function being called, or the address of this one's results. */
  private readonly other = this.code.local('i32');
  private readonly target = this.code.local('i32');
  private readonly labels = { pick: {}, dispatch: {} };
  private readonly vectors = new VectorEmitter({
    code: this.code,
    layout: this.layout,
    frame: this.frame,
    warp: this.warp,
    mask: this.mask,
    taken: this.taken,
  });
  private readonly pcs: Map<Block, number>;

  constructor(
    private readonly fn: LirFunction,
    private readonly liveness: Liveness,
    layout: FrameLayout,
    unit: Unit,
  ) {
    super(
      layout,
      unit,
      fn.blocks.some((segment) => segment.instructions.some(polls)),
    );
    this.pcs = new Map(fn.blocks.map((segment, pc) => [segment, pc]));
  }

  emit(): Code {
    const { code, fn, frame } = this;
    const top = this.scratch('top', 'i32');
    code.loop(this.labels.pick);
    code.assign(top, field(frame, FRAME.top));
    code.assign(this.next, field(top, GROUP.pc)).assign(this.mask, field(top, GROUP.mask));
    code.assign(top, plus(top, -GROUP.bytes)).write(frame, FRAME.top, top);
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
    if (this.pc === 0)
      this.clearShadow(() => code.get(this.frame).with('i32.add', this.layout.slots), this.slotShadowDistance);
    this.noteEffects(body);
    if (last?.op === 'call') this.prepareCall(last);
    if (end.op === 'return') code.get(this.frame).load('i32', FRAME.results).set(this.other);
    if (end.op === 'branch') code.i32(0).set(this.taken);

    const handedOver = last ? this.operandsToHandOver(last) : end.args;
    const condition = end.op === 'branch' ? end.args[0] : undefined;
    const hasWork = body.length > 0 || handedOver.length > 0;
    if (hasWork && (condition || handedOver.length === 0) && isVectorizable(body, condition, this.layout)) {
      this.vectors.emit(body, condition, this.liveness.atEnd(segment));
    } else if (hasWork) {
      this.hoistBounds(body);
      this.forEachLane([...body.flatMap((one) => one.args), ...handedOver], this.liveness.atEnd(segment), () => {
        for (const instruction of body) {
          this.prepare(instruction.args);
          this.instruction(instruction);
        }
        this.handOver(last?.op ?? end.op, handedOver);
      });
    }
    this.unit.instrumentation.profiler?.counters.emit(code, segment, this.mask, this.taken);
    const logged = body.findLast((one) => this.isLogged(one));
    if (logged) this.drainLogIfFull(logged);
    if (last) this.perform(last);
    this.leave(segment);
  }

  /** Tells the scheduler whether this code makes progress or waits for it. */
  private noteEffects(body: Instruction[]): void {
    const isShared = (access: Instruction): boolean => this.unit.rootOf(access.args[0]).kind !== 'slot';
    const changes = (one: Instruction): boolean =>
      one.op === 'store' ? !this.comparesStores && isShared(one) : one.op === 'native' && !one.pure && !one.bookkeeping;
    if (body.some(changes)) this.code.poke(CONTROL.changed, 1);
    if (!body.some(polls)) return;
    this.code.poke(CONTROL.polled, 1);
    this.burnFuel(POLLING_FUEL);
    this.code.drop();
  }

  private drainLogIfFull({ at }: Instruction): void {
    const { code } = this;
    code.peek(CONTROL.logCursor).peek(CONTROL.logLimit).op('i32.gt_u');
    code.if(() => {
      this.announce(this.site(at));
      code.call(this.unit.services.drainLog, signature(''));
    });
  }

  private operandsToHandOver(last: Instruction): Operand[] {
    if (last.op === 'call') return last.callee ? last.args : last.args.slice(1);
    return isPlainBarrier(last) ? [] : last.args;
  }

  /** What one lane contributes to the end of its segment. */
  private handOver(op: string, operands: Operand[]): void {
    const { code } = this;
    if (op === 'branch') {
      this.push(operands[0]);
      code.i32(0).op('i32.ne').get(this.lane).op('i32.shl').get(this.taken).op('i32.or').set(this.taken);
    } else if (op === 'call' || op === 'return') {
      const first = op === 'call' ? FRAME.columns : 0;
      operands.forEach((operand, index) => this.storeColumn(this.other, first + index * WIDE_COLUMN, 8, operand));
    } else {
      const columns =
        op === 'barrier'
          ? [WARP.operation, WARP.operand]
          : [WARP.operation, WARP.memberMask, WARP.value, WARP.operand, WARP.width, WARP.valueShadow];
      operands.forEach((operand, index) =>
        this.storeColumn(this.warp, columns[index], operand.type === 'i64' ? 8 : 4, operand),
      );
    }
  }

  private prepareCall({ callee, args, at }: Instruction & { op: 'call' }): void {
    const { code } = this;
    if (callee) code.i32(callee.index).set(this.target);
    else this.keepLanesWithFirstTarget(args[0]);
    const results = plus(this.frame, this.layout.results);
    code.push(this.target, this.frame, int(this.pc + 1), int(this.site(at)), this.mask, results);
    code.call(this.unit.services.pushFrame, PUSH_FRAME).tee(this.other);
    this.pushUserSite(at);
    code.store('i32', FRAME.userSite);
  }

  private keepLanesWithFirstTarget(index: Operand): void {
    const { code } = this;
    code.get(this.mask).op('i32.ctz').set(this.lane);
    this.push(index);
    code.set(this.target).i32(0).set(this.taken);
    this.forEachLane([], new Set(), () => {
      this.push(index);
      code.get(this.target).op('i32.eq').get(this.lane).op('i32.shl').get(this.taken).op('i32.or').set(this.taken);
    });
    this.parkOthersAt(this.pc);
  }

  private perform(instruction: Instruction): void {
    const { code } = this;
    const { at } = instruction;
    if (instruction.op === 'call') {
      // A callee that suspends is resumed by the scheduler, which then brings its lanes back here.
      const status = this.scratch('status', 'i32');
      code.push(this.other, this.target).callIndirect(DEVICE_SIGNATURE);
      code.tee(status).if(() => code.get(status).return());
      code.get(this.other).call(this.unit.services.popFrame, POP_FRAME);
    } else if (instruction.op === 'line' && at) {
      const site = this.site(at, { armable: instruction.armable, midLine: instruction.midLine });
      pushLineWanted(this, at, instruction.armable);
      code.if(() => this.suspend(STATUS.line, site, this.pc + 1));
    } else {
      const status =
        instruction.op === 'collective'
          ? STATUS.collective
          : isPlainBarrier(instruction)
            ? STATUS.plainBarrier
            : STATUS.barrier;
      this.suspend(status, this.site(at), this.pc + 1);
    }
  }

  private leave({ end }: Block): void {
    const { code, mask, taken } = this;
    if (end.op === 'jump') return this.goTo(end.targets[0], end.at);
    if (end.op === 'return') {
      code.write(int(0), CONTROL.mask, mask);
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

  private goTo(segment: Block, at?: Instruction['at']): void {
    const { code } = this;
    const pc = this.pcOf(segment);
    const repeats = pc <= this.pc;
    if (repeats) {
      this.burnFuel();
      code.if(() => this.suspend(STATUS.yielded, this.site(at), pc));
      code.i32(pc).set(this.next);
    }
    code.push(apply('i32.lt_s', int(pc), this.waiting)).branchIf(repeats ? this.labels.dispatch : segment);
    this.park(pc, this.mask);
    code.branch(this.labels.pick);
  }

  /** Goes on with the lanes in `taken` alone. */
  private parkOthersAt(pc: number): void {
    const { code, mask, taken } = this;
    code.push(apply('i32.ne', mask, taken)).if(() => {
      this.park(pc, apply('i32.xor', mask, taken));
      code.assign(mask, taken);
    });
  }

  private park(pc: number, lanes: Expression): void {
    this.code.push(this.frame, int(pc), lanes).call(this.unit.services.park, PARK).set(this.waiting);
  }

  private suspend(status: number, site: number, resumeAt: number): void {
    this.publish(site, resumeAt);
    this.code.i32(status).return();
  }

  private pcOf(segment: Block): number {
    return this.pcs.get(segment) ?? 0;
  }
}

/** `__syncthreads`, for which lanes bring nothing. */
export function isPlainBarrier({ op, args: [operation] }: Instruction): boolean {
  return op === 'barrier' && operation.kind === 'constant' && Number(operation.bits) === BARRIER.block;
}

export function emitDevice(fn: LirFunction, liveness: Liveness, layout: FrameLayout, unit: Unit): Code {
  return new DeviceEmitter(fn, liveness, layout, unit).emit();
}
