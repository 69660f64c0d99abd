// WebAssembly cannot switch stacks, so in a program with threads each host function can leave in the middle and come
// back. When a thread has to wait, its functions save their live registers and return, innermost first. To go on, the
// outermost is called again; each then branches to the point where it left, and repeats the call that it was in.
import { CONTEXT } from '../layout/context';
import { ADDRESS } from '../layout/pointers';
import type { Block, Instruction, Operand, Register, Signature } from '../lir/lir';
import type { ValueType } from '../lir/operators';
import type { Liveness } from '../passes/flow';
import type { Loop, Region } from '../passes/loops';
import { apply, displaced, field, int, plus } from './expressions';
import type { Code, Label } from './wasm';

/** Where a function may leave: at a call, or at the end of a loop's turn. */
export interface Point {
  /** From 1, in the order of the code. */
  readonly number: number;
  readonly live: readonly Register[];
}

export type Locals = [local: number, type: ValueType][];

/** A saved record has the point's number and then the locals, each in this many bytes. */
const CELL = 8;

function addUses(live: Set<Register>, operands: readonly Operand[], nested: readonly Instruction[] = []): void {
  for (const operand of operands) {
    if (operand.kind === 'register' && !operand.scratch) live.add(operand);
    else if (operand.kind === 'formula') addUses(live, operand.instruction.args);
  }
  for (const one of nested) addUses(live, one.args, one.op === 'when' ? [...one.then, ...one.otherwise] : []);
}

export class Suspension {
  private readonly points = new Map<Instruction | Loop, Point>();
  /** For a block its own points, and for a loop all that are inside it. */
  private readonly within = new Map<Block | Loop, Point[]>();
  /** The local with the number of the point that the call is on its way back to, or else 0. */
  private readonly goal: number;

  constructor(
    private readonly code: Code,
    private readonly context: number,
    private readonly signature: Signature,
    private readonly liveness: Liveness,
    private readonly mayWait: (native: string) => boolean,
    private readonly localsFor: (registers: readonly Register[]) => Locals,
  ) {
    this.goal = code.local('i32');
  }

  /** Finds the points of some code, and returns them. */
  survey(nodes: Region, loop?: Loop): Point[] {
    return nodes.flatMap((node) => {
      const points = 'body' in node ? this.survey(node.body, node) : this.surveyBlock(node, loop);
      this.within.set(node, points);
      return points;
    });
  }

  /** Each must be an open block when its node's code begins. */
  labelsOf(node: Block | Loop): Label[] {
    return 'body' in node ? [] : (this.within.get(node) ?? []);
  }

  /** At the start of the function, and of each loop: sends a call that is coming back on towards its point. */
  dispatch(nodes: Region, isEntry: boolean): void {
    const { code, context, goal } = this;
    const routes = nodes.flatMap((node) =>
      (this.within.get(node) ?? []).map((point) => ({ point, label: 'body' in node ? node : point })),
    );
    if (routes.length === 0) return;
    code.push(isEntry ? field(context, CONTEXT.switching) : goal);
    code.rarely().if(() => {
      if (isEntry) code.assign(goal, field(field(context, CONTEXT.savedCalls, ADDRESS)));
      code.push(plus(goal, -routes[0].point.number)).branchTable(routes.map(({ label }) => label));
    });
  }

  /** Before an instruction, or the end of a loop's turn. */
  arrive(key: Instruction | Loop): void {
    const { code, context, goal } = this;
    const point = this.points.get(key);
    if (!point) return;
    code.end().get(goal);
    code.rarely().if(() => {
      const locals = this.localsFor(point.live);
      const record = field(context, CONTEXT.savedCalls, ADDRESS);
      locals.forEach(([local, type], index) => code.assign(local, field(record, CELL * (index + 1), type)));
      code.write(context, CONTEXT.savedCalls, displaced(record, CELL * (locals.length + 1)), ADDRESS);
      code.assign(goal, int(0));
      // A loop calls out only when it has no fuel.
      if ('body' in key) code.write(context, CONTEXT.fuel, int(0));
    });
  }

  /** Right after the call, before its results are taken. */
  leaveIfSwitching(key: Instruction | Loop): void {
    const { code, context } = this;
    const point = this.points.get(key);
    if (!point) return;
    code.push(apply('i32.ne', field(context, CONTEXT.switching), int(0)));
    code.rarely().if(() => {
      const locals = this.localsFor(point.live);
      const record = field(context, CONTEXT.savedCalls, ADDRESS);
      code.write(context, CONTEXT.savedCalls, displaced(record, -CELL * (locals.length + 1)), ADDRESS);
      code.write(record, 0, int(point.number));
      locals.forEach(([local, type], index) => code.write(record, CELL * (index + 1), local, type));
      for (const type of this.signature.results) code.constant(type, 0n);
      code.return();
    });
  }

  private surveyBlock(block: Block, loop: Loop | undefined): Point[] {
    const live = new Set(this.liveness.atEnd(block));
    const found: [Instruction | Loop, Register[]][] = [];
    addUses(live, block.end.args);
    if (block === loop?.latch) found.push([loop, [...live]]);
    for (const one of [...block.instructions, ...(block.after ?? [])].reverse()) {
      for (const result of one.results) live.delete(result);
      // A repeated call needs no arguments, only the function that it goes to.
      if (one.op === 'call' && !one.callee) addUses(live, one.args.slice(0, 1));
      if (one.op === 'call' || (one.op === 'native' && this.mayWait(one.name))) found.push([one, [...live]]);
      addUses(live, [], [one]);
    }
    return found.reverse().map(([key, registers]) => {
      const point = { number: this.points.size + 1, live: registers };
      this.points.set(key, point);
      return point;
    });
  }
}
