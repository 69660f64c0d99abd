// Host code becomes an ordinary WebAssembly function, with a frame in memory for its variables and its current line.
import { pushLineWanted } from '../inspect/probes';
import type { Block, Instruction, LirFunction, Operand, Register, Signature } from '../lower/lir';
import { usersOf } from '../lower/lir';
import { CONTROL, HOST_FRAME, HOST_STACK_BYTES, ROUTINE_TABLE, WATCH_BIT } from '../machine/layout';
import type { Liveness } from '../passes/flow';
import { livenessOf } from '../passes/flow';
import type { Loop, Region } from '../passes/loops';
import { repeatsUnchanged } from '../passes/relevance';
import type { SlotLayout } from '../passes/slots';
import type { Unit } from './emitter';
import { Emitter, typesOfOperands } from './emitter';
import { apply, int, plus, word } from './expressions';
import type { Code, Label } from './wasm';
import { signature } from './wasm';

const NO_ARGUMENTS = signature('');
const ONE_INDEX = signature('i32');

/** Where a host frame's slots begin. */
export function hostSlotsOffset(slots: SlotLayout): number {
  return Math.max(HOST_FRAME.header, slots.align);
}

class HostEmitter extends Emitter {
  readonly side = 'host';
  readonly slotShadowDistance = HOST_STACK_BYTES;
  private readonly lasting = new Map<Register, number>();
  private readonly brief = new Map<Register, number>();
  private readonly liveness: Liveness;
  private readonly labels = new Map<Block, Label>();
  /** Library code without variables in memory needs none. */
  private readonly frame: number | undefined;

  constructor(
    private readonly fn: LirFunction,
    signature: Signature,
    unit: Unit,
  ) {
    super(signature, unit);
    fn.parameters.forEach((parameter, index) => this.lasting.set(parameter, index));
    const liveness = (this.liveness = livenessOf(fn.blocks));
    for (const block of fn.blocks) {
      for (const register of liveness.atStart(block)) {
        if (!this.lasting.has(register)) this.lasting.set(register, this.code.local(register.type));
      }
    }
    if (unit.slots.offsets.size > 0 || usersOf(fn).some((user) => user.at)) this.frame = this.code.local('i32');
  }

  emit(region: Region): Code {
    if (this.frame !== undefined) this.enterFrame(this.frame);
    // Recursion can go on for ever without a loop.
    if (this.frame !== undefined && usersOf(this.fn).some((user) => user.op === 'call')) this.poll(0);
    this.region(region);
    return this.code.unreachable();
  }

  push(operand: Operand): void {
    const { code, unit } = this;
    if (operand.kind === 'register') code.get(this.localOf(operand));
    else if (operand.kind === 'constant') code.constant(operand.type, operand.bits);
    else if (operand.kind === 'slot' && this.frame !== undefined) {
      const offset = hostSlotsOffset(unit.slots) + (unit.slots.offsets.get(operand) ?? 0);
      code.push(apply('i64.extend_i32_u', plus(this.frame, offset)));
    } else throw new Error(`host code uses an operand of kind ${operand.kind}`);
  }

  pushIdentity(): void {
    this.code.i32(WATCH_BIT);
  }

  announce(site: number): void {
    if (this.frame !== undefined) this.code.get(this.frame).i32(site).store('i32', HOST_FRAME.site);
  }

  protected assign(register: Register): void {
    this.code.set(this.localOf(register));
  }

  protected special(instruction: Instruction): void {
    const { code } = this;
    if (instruction.op === 'call') this.call(instruction);
    else if (instruction.op === 'line' && instruction.at) {
      const site = this.site(instruction.at, { armable: instruction.armable });
      pushLineWanted(this, instruction.at, instruction.armable);
      code.if(() => {
        this.announce(site);
        code.i32(site).call(this.unit.services.hostLine, ONE_INDEX);
      });
    } else if (instruction.op !== 'fence') throw new Error(`host code has a '${instruction.op}' instruction`);
  }

  private localOf(register: Register): number {
    let local = this.lasting.get(register) ?? this.brief.get(register);
    if (local === undefined) this.brief.set(register, (local = this.temporary(register.type)));
    return local;
  }

  private enterFrame(frame: number): void {
    const { code, unit } = this;
    const size = Math.min(hostSlotsOffset(unit.slots) + unit.slots.size, 2 ** 30);
    const room = apply('i32.sub', word(CONTROL.hostFrame), word(CONTROL.hostStackLimit));
    code.push(apply('i32.lt_u', room, int(size + unit.slots.align)));
    code.if(() => code.i32(unit.routine).call(unit.services.hostStackOverflow, ONE_INDEX).unreachable());
    code.peek(CONTROL.hostFrame).i32(size).op('i32.sub').i32(-unit.slots.align).op('i32.and').set(frame);
    code.get(frame).peek(CONTROL.hostFrame).store('i32', HOST_FRAME.caller);
    this.announce(0);
    this.clearShadow(() => code.get(frame).with('i32.add', hostSlotsOffset(unit.slots)), unit.slots.size);
    code.poke(CONTROL.hostFrame, () => code.get(frame));
  }

  private poll(site: number): void {
    this.burnFuel();
    this.code.if(() => {
      this.announce(site);
      this.code.call(this.unit.services.hostPoll, NO_ARGUMENTS);
    });
  }

  private call({ callee, args, results, at }: Instruction & { op: 'call' }): void {
    const { code } = this;
    const passed = callee ? args : args.slice(1);
    this.announce(this.site(at));
    if (callee) {
      code.peek(ROUTINE_TABLE + 4 * callee.index).op('i32.eqz');
      code.if(() => code.i32(callee.index).call(this.unit.services.compileHost, ONE_INDEX));
    }
    this.pushAll(passed);
    if (callee) code.i32(callee.index);
    else this.push(args[0]);
    code.callIndirect({ parameters: typesOfOperands(passed), results: typesOfOperands(results) });
  }

  /** Each node follows the end of a block, which is what a branch to it leaves. */
  private region(nodes: Region, loop?: Loop): void {
    const entryOf = (node: Block | Loop): Block => ('body' in node ? node.header : node);
    for (const node of nodes.slice(1).reverse()) {
      this.labels.set(entryOf(node), node);
      this.code.block(node);
    }
    nodes.forEach((node, index) => {
      if (index > 0) this.code.end();
      if (!('body' in node)) return this.block(node, node === loop?.latch ? loop : undefined);
      this.labels.set(node.header, node.body);
      this.code.loop(node.body);
      this.region(node.body, node);
      this.code.end();
    });
  }

  private block({ instructions, end }: Block, closes: Loop | undefined): void {
    const { code, frame } = this;
    this.brief.clear();
    this.releaseTemporaries();
    for (const instruction of instructions) this.instruction(instruction);
    // Under a debugger the user may still change what the loop tests.
    if (closes && !this.unit.debugging && repeatsUnchanged(closes, this.liveness, this.unit.rootOf)) {
      this.announce(this.site(end.at));
      code.call(this.unit.services.hostDeadlock, NO_ARGUMENTS);
    } else if (closes) this.poll(this.site(end.at));
    this.pushAll(end.args);
    const labels = end.targets.map((target) => this.labels.get(target) ?? target);
    if (end.op === 'jump') code.branch(labels[0]);
    else if (end.op === 'branch') code.branchIf(labels[0]).branch(labels[1]);
    else if (end.op === 'return') {
      if (frame !== undefined) code.poke(CONTROL.hostFrame, () => code.get(frame).load('i32', HOST_FRAME.caller));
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
