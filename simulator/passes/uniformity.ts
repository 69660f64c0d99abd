// Finds the registers that hold one value for all the lanes that need them, such as most loop counters. A frame keeps
// each of those once. This rests on the order in which lanes run: the group at the lowest segment always goes first.
import { COLLECTIVE_NAMES } from '../layout/warps';
import type { Block, Instruction, LirFunction, Operand, Register } from '../lir/lir';
import { isPlainBarrier, isPure, usersOf } from '../lir/lir';
import { Uses } from './dataflow';
import type { Liveness } from './flow';
import { stableDefinitions } from './flow';
import { suspends } from './segments';

/** Whether lanes that have the same operands get the same results. */
function agrees(one: Instruction): boolean {
  return one.op === 'load' ? one.order === 'plain' : isPure(one) && one.op !== 'receive';
}

function differsByLane(operand: Operand): boolean {
  if (operand.kind === 'special') return operand.per === 'lane';
  return operand.kind === 'ambient' ? operand.name !== 'context' : operand.kind === 'slot';
}

/** Registers that are computed from the launch and the block alone, so that any lane gives them the same value. */
function invariantRegisters(fn: LirFunction, differs: (operand: Operand) => boolean): Set<Operand> {
  const stable = stableDefinitions(fn);
  const invariant = new Set<Operand>();
  const isInvariant = (arg: Operand): boolean => (arg.kind === 'register' ? invariant.has(arg) : !differs(arg));
  for (const one of fn.blocks.flatMap((segment) => segment.instructions)) {
    const isArithmetic = one.op === 'move' || one.op === 'compute' || one.op === 'offset' || one.op === 'select';
    if (isArithmetic && stable.has(one.results[0]) && one.args.every(isInvariant)) invariant.add(one.results[0]);
  }
  return invariant;
}

class Analysis {
  private readonly pcs: Map<Block, number>;
  private readonly uses: Uses;
  private readonly invariant: Set<Operand>;
  /** For each segment, the first of all that can run after it. */
  private readonly reach: number[];
  private readonly lastAssigned = new Map<Register, number>();
  /** For each segment, those at which other lanes may be parked while it runs. */
  private readonly parked: Set<number>[];
  private varying: Set<Operand>;

  constructor(
    private readonly fn: LirFunction,
    private readonly liveness: Liveness,
    private readonly differs: (operand: Operand) => boolean,
    /** Without this, waiting lanes are taken to keep their order, which is good enough for a guess. */
    private readonly exactly?: { isKernel: boolean },
  ) {
    const { blocks } = fn;
    this.pcs = new Map(blocks.map((segment, pc) => [segment, pc]));
    this.uses = new Uses(fn);
    this.invariant = invariantRegisters(fn, differs);
    this.parked = blocks.map(() => new Set());
    this.reach = blocks.map((_, pc) => pc);
    blocks.forEach((segment, pc) => {
      for (const { results } of segment.instructions) for (const result of results) this.lastAssigned.set(result, pc);
      const header = this.headerOf(pc);
      if (header === undefined) return;
      this.reach.fill(header, header, pc + 1);
      if (exactly) segment.end.counted = this.isCounted(blocks.slice(header, pc + 1));
    });
    const instructions = blocks.flatMap((segment) => segment.instructions);
    this.varying = new Set([
      ...fn.parameters,
      ...usersOf(fn).flatMap(({ args }) => args.filter(differs)),
      ...instructions.flatMap((one) => (agrees(one) ? [] : one.results)),
    ]);
  }

  /** Returns those of the registers that outlast a segment which differ between lanes, or else the others. */
  run(wantsVarying: boolean): Set<Register> {
    const lasting = new Set(this.fn.blocks.flatMap((segment) => [...this.liveness.atStart(segment)]));
    for (let known = -1; known < this.varying.size;) {
      this.varying = this.uses.spread(this.varying, () => true);
      known = this.varying.size;
      while (this.findParkedLanes());
      for (const register of this.contested(lasting)) if (!this.invariant.has(register)) this.varying.add(register);
    }
    return new Set([...lasting].filter((register) => this.varying.has(register) === wantsVarying));
  }

  private targetsOf(pc: number): number[] {
    return this.fn.blocks[pc].end.targets.map((target) => this.pcs.get(target) ?? 0);
  }

  /** For a loop's latch. */
  private headerOf(pc: number): number | undefined {
    return this.targetsOf(pc).find((target) => target <= pc);
  }

  /** Whether nothing that another lane does can change the course of a loop. */
  private isCounted(loop: Block[]): boolean {
    const reads = (one: Instruction): boolean => !isPure(one) || /receive|peek|activemask/.test(one.op);
    const read = loop.flatMap(({ instructions }) => instructions.filter(reads).flatMap(({ results }) => results));
    const affected = this.uses.spread(read, () => true);
    return loop.every(({ end }) => !affected.has(end.args[0]));
  }

  /** Returns whether it has found more. */
  private findParkedLanes(): boolean {
    const { parked } = this;
    let grown = false;
    const add = (running: number, waiting: number): void => {
      if (waiting <= running || parked[running].has(waiting)) return;
      parked[running].add(waiting);
      grown = true;
    };
    this.fn.blocks.forEach(({ end }, pc) => {
      const targets = this.targetsOf(pc);
      const others = [...parked[pc], ...(this.varying.has(end.args[0]) ? targets : [])];
      for (const target of targets) {
        for (const other of others) add(Math.min(target, other), Math.max(target, other));
      }
    });
    return grown;
  }

  /** The registers that some lanes may assign while others still need their own values. */
  private *contested(lasting: ReadonlySet<Register>): Generator<Register> {
    const { fn, liveness, reach, lastAssigned } = this;
    const isAssignedFrom = (register: Register, pc: number): boolean => (lastAssigned.get(register) ?? -1) >= pc;
    /** From this segment on, lanes may run in any order. */
    let disorder = Infinity;
    for (const [pc, segment] of fn.blocks.entries()) {
      const waiting = [...this.parked[pc]];
      const needs = waiting.map((other) => liveness.atStart(fn.blocks[other]));
      for (const { results } of segment.instructions)
        yield* results.filter((result) => needs.some((needed) => needed.has(result)));

      // Lanes that wait for others are overtaken by those that are parked.
      const last = segment.instructions.at(-1);
      const mayWait = suspends(last) || (this.headerOf(pc) !== undefined && !segment.end.counted);
      if (!mayWait || !this.exactly) continue;
      for (const needed of needs) yield* [...needed].filter((register) => isAssignedFrom(register, reach[pc]));
      const overtaking = last && suspends(last) && !this.resumesAll(last) ? [pc + 1] : waiting;
      disorder = Math.min(disorder, ...overtaking.map((other) => reach[other]));
    }
    yield* [...lasting].filter((register) => isAssignedFrom(register, disorder));
  }

  /** Whether the lanes that wait at an instruction all go on together. */
  private resumesAll(one: Instruction): boolean {
    const [operation, mask] = one.args;
    const isExchange =
      one.op === 'collective' && operation.kind === 'constant' && operation.bits < COLLECTIVE_NAMES.length;
    return isPlainBarrier(one) || (this.exactly?.isKernel === true && isExchange && !this.varying.has(mask));
  }
}

/** Takes a function that has been cut into segments, and marks the latches of its counted loops. */
export function uniformRegisters(fn: LirFunction, liveness: Liveness, isKernel: boolean): Set<Register> {
  return new Analysis(fn, liveness, differsByLane, { isKernel }).run(false);
}

/** The registers that are likely to be irregular, given the operands that are, since lanes come by different ways. */
export function divergingRegisters(
  fn: LirFunction,
  liveness: Liveness,
  isIrregular: (operand: Operand) => boolean,
): Set<Register> {
  return new Analysis(fn, liveness, isIrregular).run(true);
}
