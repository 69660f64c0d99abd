// Host code becomes an ordinary WebAssembly function, with a frame in memory for its variables and its current line.
//
// V8 optimizes a busy function only for its later calls, which never come for `main`. A function that has looped for long
// therefore calls itself, and the new call goes on at the start of the outermost loop with the old one's registers.
import { CONTEXT } from '../layout/context';
import { HOST_FRAME } from '../layout/frames';
import { WATCH_BIT } from '../layout/objects';
import { ADDRESS, WIDEN_ADDRESS } from '../layout/pointers';
import type { Block, Instruction, LirFunction, Operand, Register, Signature } from '../lir/lir';
import { usersOf } from '../lir/lir';
import { machineNative, THREAD_NATIVES } from '../lir/natives';
import { signature } from '../lir/signatures';
import type { Loop, Region } from '../passes/loops';
import { hostSlotsOffset } from '../passes/slots';
import type { Unit } from './emitter';
import { Emitter, typesOfOperands } from './emitter';
import type { Expression } from './expressions';
import { apply, displaced, field, int, plus, size } from './expressions';
import type { Locals } from './suspension';
import { Suspension } from './suspension';
import type { Code, Label } from './wasm';

const NO_ARGUMENTS = signature('');
const ONE_INDEX = signature('i32');

/** What fits into the context's parameters, which host code has no other use for. */
const MOST_HANDED_ON = 256;

class HostEmitter extends Emitter {
  private readonly lasting = new Map<Register, number>();
  private readonly brief = new Map<Register, number>();
  private readonly labels = new Map<Block, Label>();
  /** Library code without variables in memory needs none. */
  private readonly frame: number | undefined;
  /** The call's visits to the machine, and after how many of them it next calls itself. */
  private readonly polls = this.code.local('i32');
  private readonly pollsDue = this.code.local('i32');
  private resumable: Loop[] = [];
  /** That of the loop which is being emitted, or of one around it. */
  private refresh: Instruction[] | undefined;
  private readonly suspension: Suspension | undefined;

  constructor(
    private readonly fn: LirFunction,
    private readonly signature: Signature,
    unit: Unit,
  ) {
    super(signature, unit);
    fn.parameters.forEach((parameter, index) => this.lasting.set(parameter, index));
    for (const block of fn.blocks) {
      for (const register of unit.liveness.atStart(block)) {
        if (!this.lasting.has(register)) this.lasting.set(register, this.code.local(register.type));
      }
    }
    if (unit.slots.offsets.size > 0 || usersOf(fn).some((user) => user.at)) this.frame = this.code.local(ADDRESS);
    const localsFor = (registers: readonly Register[]): Locals => this.localsFor(registers);
    this.suspension =
      unit.mayWait && new Suspension(this.code, this.context, signature, unit.liveness, unit.mayWait, localsFor);
  }

  emit(region: Region): Code {
    const loops = region.filter((node) => 'body' in node);
    this.resumable = loops.filter((loop) => !loop.spins && this.stateAt(loop).length <= MOST_HANDED_ON);
    this.suspension?.survey(region);
    this.region(region, undefined, () => {
      if (this.resumable.length > 0) this.resume();
      if (this.frame !== undefined) this.enterFrame(this.frame);
      // Recursion can go on for ever without a loop.
      if (this.frame !== undefined && usersOf(this.fn).some((user) => user.op === 'call')) this.poll(0);
    });
    return this.code.unreachable();
  }

  protected pushStored(operand: Operand): void {
    const { code, unit, frame } = this;
    const slotAt = (offset: number): Expression => displaced(frame ?? size(0), hostSlotsOffset(unit.slots) + offset);
    if (operand.kind === 'register') code.get(this.localOf(operand));
    else if (operand.kind === 'slot') code.push(apply(WIDEN_ADDRESS, slotAt(unit.slots.offsets.get(operand) ?? 0)));
    else if (operand.kind === 'ambient' && operand.name === 'slots') code.push(slotAt(0));
    else if (operand.kind === 'ambient' && operand.name === 'identity') code.i32(WATCH_BIT);
    else throw new Error(`host code uses an operand of kind ${operand.kind}`);
  }

  protected announce(site: number): void {
    if (this.frame !== undefined) this.code.get(this.frame).i32(site).store('i32', HOST_FRAME.site);
  }

  protected assign(register: Register): void {
    this.code.set(this.localOf(register));
  }

  protected special(instruction: Instruction): void {
    const { code } = this;
    if (instruction.op === 'call') this.call(instruction);
    else if (instruction.op === 'line') {
      const site = this.unit.site({ at: instruction.at, armable: instruction.armable });
      code.if(() => {
        this.announce(site);
        code.i32(site).call(machineNative('atLine'), ONE_INDEX);
      });
    } else throw new Error(`host code has a '${instruction.op}' instruction`);
    this.suspension?.leaveIfSwitching(instruction);
  }

  protected override native(instruction: Instruction & { op: 'native' }): void {
    super.native(instruction);
    this.suspension?.leaveIfSwitching(instruction);
  }

  private localOf(register: Register): number {
    let local = this.lasting.get(register) ?? this.brief.get(register);
    if (local === undefined) this.brief.set(register, (local = this.temporary(register.type)));
    return local;
  }

  private enterFrame(frame: number): void {
    const { code, unit, context } = this;
    const bytes = Math.min(hostSlotsOffset(unit.slots) + unit.slots.size, 2 ** 30);
    const caller = field(context, CONTEXT.hostFrame, ADDRESS);
    const room = apply(`${ADDRESS}.sub`, caller, field(context, CONTEXT.hostStackLimit, ADDRESS));
    code.push(apply(`${ADDRESS}.lt_u`, room, size(bytes + unit.slots.align)));
    code.if(() => code.i32(unit.routine).call(machineNative('hostStackOverflow'), ONE_INDEX).unreachable());
    code.assign(frame, apply(`${ADDRESS}.and`, displaced(caller, -bytes), size(-unit.slots.align)));
    code.write(frame, HOST_FRAME.caller, caller, ADDRESS);
    this.announce(0);
    code.write(context, CONTEXT.hostFrame, frame, ADDRESS);
  }

  private poll(site: number, loop?: Loop): void {
    this.burnFuel();
    this.code.if(() => {
      this.announce(site);
      this.code.call(loop && this.suspension ? THREAD_NATIVES.turn : machineNative('poll'), NO_ARGUMENTS);
      if (loop) this.suspension?.leaveIfSwitching(loop);
      this.code.assign(this.polls, plus(this.polls, 1));
      this.instructions(this.refresh);
    });
  }

  private spin(loop: Loop): void {
    const { code, suspension } = this;
    if (!suspension) return void code.call(machineNative('spin'), NO_ARGUMENTS);
    code.get(this.hasSpun(loop)).call(THREAD_NATIVES.spin, ONE_INDEX);
    suspension.leaveIfSwitching(loop);
    code.assign(this.hasSpun(loop), int(1));
  }

  private hasSpun({ header }: Loop): number {
    return this.scratch(`has spun ${this.fn.blocks.indexOf(header)}`, 'i32');
  }

  /** The locals that a call needs to go on with some registers. */
  private localsFor(registers: Iterable<Register>): Locals {
    const locals: Locals = [...registers].map((register) => [this.localOf(register), register.type]);
    return this.frame === undefined ? locals : [...locals, [this.frame, ADDRESS]];
  }

  /** The locals that a call needs at the start of a loop. */
  private stateAt({ header }: Loop): Locals {
    return [...this.localsFor(this.unit.liveness.atStart(header)), [this.polls, 'i32'], [this.pollsDue, 'i32']];
  }

  /** The optimized code may not be ready yet, so this happens again whenever the time has doubled. */
  private callItself(loop: Loop): void {
    const { code, context, polls, pollsDue, signature } = this;
    code
      .push(apply('i32.gt_u', polls, pollsDue))
      .rarely()
      .if(() => {
        code.assign(pollsDue, apply('i32.add', polls, polls));
        this.stateAt(loop).forEach(([local, type], index) =>
          code.write(context, CONTEXT.parameters + 8 * index, local, type),
        );
        code.write(context, CONTEXT.resumedLoop, int(this.resumable.indexOf(loop) + 1));
        for (const type of signature.parameters) code.constant(type, 0n);
        code.push(context, int(this.unit.routine));
        code.callIndirect({ parameters: [...signature.parameters, ADDRESS], results: signature.results }).return();
      });
  }

  private resume(): void {
    const { code, context } = this;
    const number = this.scratch('resumed loop', 'i32');
    code.push(field(context, CONTEXT.resumedLoop)).tee(number);
    code.rarely().if(() => {
      code.write(context, CONTEXT.resumedLoop, int(0));
      for (const [index, loop] of this.resumable.entries()) {
        code.push(apply('i32.eq', number, int(index + 1))).if(() => {
          for (const [at, [local, type]] of this.stateAt(loop).entries())
            code.assign(local, field(context, CONTEXT.parameters + 8 * at, type));
          code.branch(loop);
        });
      }
    });
  }

  private call({ callee, args, results, at }: Instruction & { op: 'call' }): void {
    const { code } = this;
    const passed = callee ? args : args.slice(1);
    this.announce(this.site(at));
    if (callee) {
      code.push(field(field(this.context, CONTEXT.compiledRoutines, ADDRESS), 4 * callee.index)).op('i32.eqz');
      code.rarely().if(() => code.i32(callee.index).call(machineNative('compile'), ONE_INDEX));
    }
    this.pushAll(passed);
    code.get(this.context);
    if (callee) code.i32(callee.index);
    else this.push(args[0]);
    code.callIndirect({ parameters: [...typesOfOperands(passed), ADDRESS], results: typesOfOperands(results) });
  }

  /** Each node follows the end of a block, which is what a branch to it leaves. */
  private region(nodes: Region, loop?: Loop, prologue?: () => void): void {
    const entryOf = (node: Block | Loop): Block => ('body' in node ? node.header : node);
    for (const node of nodes.toReversed()) {
      for (const label of this.suspension?.labelsOf(node).toReversed() ?? []) this.code.block(label);
      if (node === nodes[0]) break;
      this.labels.set(entryOf(node), node);
      this.code.block(node);
    }
    this.suspension?.dispatch(nodes, !loop);
    prologue?.();
    nodes.forEach((node, index) => {
      if (index > 0) this.code.end();
      if (!('body' in node)) return this.block(node, node === loop?.latch ? loop : undefined);
      this.labels.set(node.header, node.body);
      const outer = this.refresh;
      this.refresh ??= node.refresh;
      this.instructions(node.refresh);
      if (node.spins && this.suspension) this.code.assign(this.hasSpun(node), int(0));
      this.code.loop(node.body);
      this.region(node.body, node);
      this.code.end();
      this.refresh = outer;
    });
  }

  private block({ before, instructions, after, end }: Block, closes: Loop | undefined): void {
    const { code, frame } = this;
    this.brief.clear();
    this.releaseTemporaries();
    for (const instruction of [...(before ?? []), ...instructions, ...(after ?? [])]) {
      this.suspension?.arrive(instruction);
      this.instruction(instruction);
    }
    if (closes) this.suspension?.arrive(closes);
    if (closes?.spins) {
      this.announce(this.site(end.at));
      this.spin(closes);
      this.instructions(this.refresh);
    } else if (closes) this.poll(this.site(end.at), closes);
    if (closes && this.resumable.includes(closes)) this.callItself(closes);
    this.pushAll(end.args);
    const labels = end.targets.map((target) => this.labels.get(target) ?? target);
    if (end.op === 'jump') code.branch(labels[0]);
    else if (end.op === 'branch') code.branchIf(labels[0]).branch(labels[1]);
    else if (end.op === 'return') {
      if (frame !== undefined)
        code.write(this.context, CONTEXT.hostFrame, field(frame, HOST_FRAME.caller, ADDRESS), ADDRESS);
      code.return();
    } else {
      this.announce(this.site(end.at));
      code.unreachable();
    }
  }
}

export function emitHost(fn: LirFunction, region: Region, signature: Signature, unit: Unit): Code {
  return new HostEmitter(fn, signature, unit).emit(region);
}
