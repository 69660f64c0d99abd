// Decides how a segment runs four lanes at a time. Only the usual course is planned. Each rare turn, such as a fault,
// becomes a guard, and a quad that fails one has changed nothing: it and those after it then run lane by lane.
import { WARP_SIZE } from '../../common/grid';
import { CONTEXT } from '../layout/context';
import { WIDE_COLUMN } from '../layout/frames';
import { ADDRESS, WIDEN_ADDRESS } from '../layout/pointers';
import { WARP } from '../layout/warps';
import type { Ambient, Instruction, Operand, Register, Special, Width } from '../lir/lir';
import type { NumericOp } from '../lir/operators';
import type { SlotLayout } from '../passes/slots';
import { stepOfSpecial } from '../passes/steps';
import type { Column, FrameLayout } from './frame-layout';
import type { Spread, Value } from './vector-values';
import { bitsOf, isVector, nameOf, PER, Values } from './vector-values';

/** Longer segments would take the WebAssembly compiler more time than they are likely to run for. */
const MOST_INSTRUCTIONS = 4000;

/** The layout and the locals of the function that a segment is part of. */
export interface VectorHost {
  layout: FrameLayout;
  slots: SlotLayout;
  locals: Record<'frame' | 'context' | 'warp' | 'mask' | 'lane', number>;
  /** The local of a probe's register. */
  scratch(register: Register): number;
}

export interface VectorOptions {
  /** The lanes in a row. It must divide the block's width for the guesses to hold. */
  rowLength: number;
  /** What registers are likely to go up by from each lane of a row to the next. Without it, nothing is guessed. */
  steps?: ReadonlyMap<Register, bigint>;
}

export const UNGUESSED: VectorOptions = { rowLength: WARP_SIZE };

/** What each lane gives at the end of its segment: a value in a column at the address in a local, or a bit in a local. */
export type HandOver = { operand: Operand; local: number; column?: Column };

export type Effect =
  | { op: 'poke'; spread: Spread; displacement: number; width: Width; value: Value; isColumn?: boolean }
  | { op: 'ballot'; local: number; value: Value };

export interface Plan {
  rowLength: number;
  /** Scalars that must be zero, and masks that must have no active lane. No memory is read before its guards have held. */
  guards: Value[];
  /** Probes' effects that depend on a scalar. They touch nothing that the segment reads. */
  conditional: { condition: Value; effects: Effect[] }[];
  effects: Effect[];
  /** The new values of uniform registers, by their offset in the frame. */
  uniform: Map<number, Value>;
}

class NotVectorizable extends Error {}

class Planner {
  readonly plan: Plan;
  private readonly values: Values;
  private readonly steps: VectorOptions['steps'];
  private readonly registers = new Map<Register, Value>();
  private readonly assigned = new Set<Register>();
  private readonly zeros = new Set<Value>();

  constructor(
    private readonly host: VectorHost,
    { rowLength, steps }: VectorOptions,
  ) {
    this.plan = { rowLength, guards: [], conditional: [], effects: [], uniform: new Map() };
    this.values = new Values(rowLength, host.locals.lane);
    this.steps = steps;
  }

  instructions(instructions: readonly Instruction[]): void {
    for (const instruction of instructions) this.instruction(instruction);
  }

  finish(handOvers: readonly HandOver[], needed: ReadonlySet<Register>): void {
    const { plan, host } = this;
    for (const { operand, local, column } of handOvers) {
      if (column) this.storeColumn(local, column, this.valueOf(operand));
      else plan.effects.push(this.ballot(local, this.valueOf(operand)));
    }
    for (const register of this.assigned) {
      const column = host.layout.columns.get(register);
      if (!column || !(register.pinned || needed.has(register))) continue;
      const value = this.valueOf(register);
      if (column.stride > 0) this.storeColumn(host.locals.frame, column, value);
      else if (value.per === PER.warp) plan.uniform.set(column.offset, value);
      else throw new NotVectorizable();
    }
  }

  private instruction(instruction: Instruction): void {
    const { plan } = this;
    const { args, results } = instruction;
    if (instruction.op === 'poke' || instruction.op === 'ballot') plan.effects.push(this.effect(instruction));
    else if (instruction.op === 'native' && instruction.guarded) this.guard(this.valueOf(args[0]));
    else if (instruction.op === 'when') this.when(instruction);
    else if (instruction.op === 'receive') {
      const { locals, layout } = this.host;
      const [base, first] = instruction.from === 'call' ? [locals.frame, layout.results] : [locals.warp, WARP.value];
      results.forEach((result, index) =>
        this.assign(result, this.arriving(result, base, { offset: first + index * WIDE_COLUMN, stride: 8 })),
      );
    } else if (results.length === 1) this.assign(results[0], this.evaluate(instruction, results[0]));
    else throw new NotVectorizable();
  }

  private when({ args, then, otherwise }: Instruction & { op: 'when' }): void {
    const onlyRecords = otherwise.length === 0 && then.every(({ op }) => op === 'poke' || op === 'ballot');
    const condition = onlyRecords ? this.valueOf(args[0]) : undefined;
    if (condition && !isVector(condition))
      return void this.plan.conditional.push({ condition, effects: then.map((one) => this.effect(one)) });
    this.guardAgainst(args[0]);
    this.instructions(otherwise);
  }

  /** Offsets that go up by a step are all inside an object if the first and the last are. */
  private guardAgainst(condition: Operand): void {
    const test =
      condition.kind === 'formula' && condition.instruction.op === 'compute' ? condition.instruction : undefined;
    if (test?.code === 'i32.or') return test.args.forEach((arg) => this.guardAgainst(arg));
    const [offset, limit] = test?.code === 'i64.ge_u' ? test.args.map((arg) => this.valueOf(arg)) : [];
    const { values } = this;
    const row = offset && !isVector(limit) ? values.alongRow(offset) : undefined;
    if (!row) return this.guard(this.valueOf(condition));
    const room = values.op('sub', limit, row.span);
    this.guard(values.op('lt_s', room, 0));
    this.guard(values.op('ge_u', row.first, room));
  }

  /** An index keeps its step as it is widened, unless it wraps within the row. */
  private widened(code: NumericOp, index: Value): Value | undefined {
    const { values } = this;
    const row = code.startsWith('i64.extend_i32') ? values.alongRow(index) : undefined;
    if (!row) return undefined;
    this.guard(values.op(code.endsWith('_s') ? 'lt_s' : 'lt_u', values.op('add', row.first, row.span), row.first));
    return values.op('add', values.ramp('i64', row.step), values.compute(code, row.first));
  }

  private special({ offset, type }: Special, step: bigint | null): Value {
    const { values, host } = this;
    const addresses = this.ofLane(host.locals.warp, 4);
    if (!this.steps || step === null) return values.peek(addresses, offset, type);
    this.guard(values.op('and', values.peek(this.ambient('context'), CONTEXT.blockDim, 'i32'), values.rowLength - 1));
    return values.op('add', values.ramp(type, step), values.peek(values.split(addresses)[1], offset, type));
  }

  private effect(instruction: Instruction): Effect {
    const { args, results } = instruction;
    if (instruction.op !== 'poke') return this.ballot(this.host.scratch(results[0]), this.valueOf(args[0]));
    const [address, value] = args.map((arg) => this.valueOf(arg));
    // Lanes that write to one address may each have to see what the one before wrote.
    if (!isVector(address)) throw new NotVectorizable();
    const { width, displacement } = instruction;
    return { op: 'poke', spread: this.values.spread(this.together(address)), displacement, width, value };
  }

  /** Lanes may reach memory above 4 GB together if they are near each other. */
  private together(address: Value): Value {
    if (address.type === 'i64' && isVector(address)) this.guard(this.values.strays(address));
    return address;
  }

  private ballot(local: number, condition: Value): Effect {
    return { op: 'ballot', local, value: isVector(condition) ? this.values.mask(condition) : condition };
  }

  private guard(condition: Value): void {
    const { values } = this;
    if (bitsOf(condition) === 0n || this.zeros.has(condition)) return;
    if (condition.kind === 'constant') throw new NotVectorizable();
    this.zeros.add(condition);
    if (nameOf(condition) === 'or') condition.args.forEach((arg) => this.guard(arg));
    else if (isVector(condition)) this.guardMask(values.mask(condition));
    else this.plan.guards.push(condition);
  }

  private guardMask(mask: Value): void {
    if (nameOf(mask) === 'or') return mask.args.forEach((arg) => this.guardMask(arg));
    if (!this.plan.guards.includes(mask)) this.plan.guards.push(mask);
  }

  /** Whether the guards so far leave a value nothing but zero. */
  private isZero(value: Value): boolean {
    return this.zeros.has(value.type === 'i64' ? this.values.op('ne', value, 0) : value);
  }

  private assign(register: Register, value: Value): void {
    this.registers.set(register, value);
    this.assigned.add(register);
  }

  private evaluate(instruction: Instruction, { type }: Operand): Value {
    const { values } = this;
    const args = instruction.args.map((arg) => this.valueOf(arg));
    switch (instruction.op) {
      case 'move':
        return args[0];
      case 'compute':
        return this.widened(instruction.code, args[0]) ?? values.compute(instruction.code, ...args);
      case 'offset':
        return values.op('add', args[0], args[1]);
      case 'select':
        return values.select(args[2], args[0], args[1]);
      case 'peek':
        return values.peek(this.together(args[0]), instruction.displacement, instruction.width);
      case 'sample':
        // Only its object matters, which a lane that is not active most likely shares.
        return values.alongRow(args[0])?.first ?? values.first(args[0], true);
      case 'activemask':
        return this.ambient('mask');
      case 'native':
        if (instruction.pure) return values.native(instruction.name, type, args);
    }
    throw new NotVectorizable();
  }

  private valueOf(operand: Operand): Value {
    const { values, host } = this;
    switch (operand.kind) {
      case 'constant':
        return values.constant(operand.type, operand.bits);
      case 'formula':
        return this.evaluate(operand.instruction, operand);
      case 'ambient':
        return this.ambient(operand.name);
      case 'register': {
        const value = this.registers.get(operand) ?? this.load(operand);
        return this.isZero(value) ? values.constant(value.type, 0) : value;
      }
      case 'special':
        if (operand.per === 'block') return values.peek(this.ambient('context'), operand.offset, operand.type);
        return this.special(operand, stepOfSpecial(operand));
      case 'shared':
        return values.peek(
          values.peek(this.ambient('context'), CONTEXT.sharedTable, ADDRESS),
          8 * operand.index,
          'i64',
        );
      case 'slot': {
        const [, first] = values.split(this.ofLane(host.locals.frame, host.slots.size));
        const start = values.op('add', first, host.layout.slots + (host.slots.offsets.get(operand) ?? 0));
        return values.op('add', values.ramp('i64', BigInt(host.slots.size)), values.compute(WIDEN_ADDRESS, start));
      }
    }
  }

  private ambient(name: Ambient['name']): Value {
    const { values, host } = this;
    if (name === 'taken') throw new NotVectorizable();
    if (name === 'slots') return values.op('add', this.ambient('frame'), host.layout.slots);
    if (name === 'identity')
      return values.op('add', this.ambient('lane'), values.peek(this.ambient('context'), CONTEXT.identity, 'i32'));
    if (name !== 'lane') return values.given(name, name === 'mask' ? 'i32' : ADDRESS, host.locals[name]);
    return values.op('add', values.ramp('i32', 1n), values.rowStart);
  }

  private load(register: Register): Value {
    const { host } = this;
    if (register.scratch) return this.values.given(`${register.name}`, register.type, host.scratch(register));
    const column = host.layout.columns.get(register);
    if (!column) throw new NotVectorizable();
    const value = this.arriving(register, host.locals.frame, column);
    const step = isVector(value) ? this.steps?.get(register) : undefined;
    if (step === undefined) return value;
    const { values } = this;
    const { type } = register;
    const position = values.op('ctz', values.op('shr_u', this.ambient('mask'), values.rowStart));
    const address = values.op('mul', values.op('add', position, values.rowStart), column.stride);
    const known = values.peek(values.op('add', address, this.ambient('frame')), column.offset, type);
    const before = values.op('mul', type === 'i64' ? values.compute('i64.extend_i32_u', position) : position, step);
    const guess = values.op('add', values.ramp(type, step), values.op('sub', known, before));
    this.guard(values.op('ne', value, guess));
    return guess;
  }

  /** What a column has for a register. */
  private arriving({ type, mostlyZero }: Register, base: number, { offset, stride }: Column): Value {
    const { values } = this;
    const value = values.peek(this.ofLane(base, stride), offset, type);
    if (!mostlyZero) return value;
    this.guard(values.op('ne', value, 0));
    return values.constant(type, 0);
  }

  private storeColumn(base: number, { offset, stride }: Column, value: Value): void {
    const spread = this.values.spread(this.ofLane(base, stride));
    this.plan.effects.push({ op: 'poke', spread, displacement: offset, width: value.type, value, isColumn: true });
  }

  /** The addresses of the lanes' values in a column that starts at the address in a local. */
  private ofLane(base: number, stride: number): Value {
    const { values } = this;
    const start = values.given(`local ${base}`, ADDRESS, base);
    return values.op('add', values.op('mul', this.ambient('lane'), stride), start);
  }
}

/** Nothing where the segment has to run lane by lane. */
export function planVectors(
  host: VectorHost,
  options: VectorOptions,
  body: readonly Instruction[],
  handOvers: readonly HandOver[],
  needed: ReadonlySet<Register>,
): Plan | undefined {
  if (body.length > MOST_INSTRUCTIONS) return undefined;
  const planner = new Planner(host, options);
  try {
    planner.instructions(body);
    planner.finish(handOvers, needed);
  } catch (error) {
    // A store that all of a quad make to one place needs their addresses as a vector.
    if (error instanceof NotVectorizable) return options.steps && planVectors(host, UNGUESSED, body, handOvers, needed);
    throw error;
  }
  return planner.plan;
}
