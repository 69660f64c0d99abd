import type { Body, Expr, Loop, Statement } from '../code';
import { constantOf } from '../constants';
import { EXITS, isLibraryCall } from '../library/functions';
import { memoized } from '../memo';

/** Steps that run one after another. With a condition, the first successor is taken where it holds. */
export interface Block {
  id: number;
  steps: Expr[];
  condition: Expr | undefined;
  /** For a switch, the value that leads to each successor. The default has none. */
  cases: (Expr | undefined)[] | undefined;
  successors: Block[];
  predecessors: Block[];
  /** The loop whose condition it tests. */
  loop: Loop | undefined;
  /** Whether it ends in a throw or the end of the program. */
  leaves: boolean;
}

export interface Position {
  block: Block;
  index: number;
}

export interface FlowGraph {
  entry: Block;
  exit: Block;
  /** Those that can be reached. */
  blocks: Block[];
  /** Of every expression that can be reached. */
  positions: ReadonlyMap<Expr, Position>;
}

/** Whether a function never returns to its caller. */
const neverReturns = memoized((body: Body): boolean => {
  const { exit } = flowOf(body);
  return exit.predecessors.length > 0 && exit.predecessors.every((block) => block.leaves);
}, false);

function endsProgram(expr: Expr): boolean {
  if (expr.kind !== 'call') return false;
  const isFailedAssertion = expr.library === 'assert' && expr.args.length === 1 && constantOf(expr.args[0]) === 0n;
  if (expr.body.function.space !== 'host') return false;
  const body = expr.callee?.body();
  // Only a function that leaves by itself is looked into, which keeps this from following every chain of calls.
  const mayLeave = body?.expressions.some((each) => each.kind === 'throw' || isLibraryCall(each, EXITS));
  return (
    isFailedAssertion ||
    isLibraryCall(expr, EXITS) ||
    (body !== undefined && mayLeave === true && !building.has(body) && neverReturns(body))
  );
}

const building = new Set<Body>();

class Builder {
  private readonly blocks: Block[] = [];
  private readonly labels = new Map<string, Block>();
  private readonly entry = this.newBlock();
  private readonly exit = this.newBlock();
  private current = this.entry;
  private targets: { break?: Block; continue?: Block; switch?: Block } = {};

  build(body: Body): FlowGraph {
    this.statement(body.root);
    this.jump(this.exit);
    const reachable = new Set([this.entry, this.exit]);
    for (const block of reachable) for (const next of block.successors) reachable.add(next);
    const blocks = this.blocks.filter((block) => reachable.has(block));
    const positions = new Map<Expr, Position>();
    for (const block of blocks) {
      for (const next of block.successors) next.predecessors.push(block);
      block.steps.forEach((step, index) => positions.set(step, { block, index }));
    }
    return { entry: this.entry, exit: this.exit, blocks, positions };
  }

  private newBlock(): Block {
    const id = this.blocks.length;
    const block = {
      id,
      steps: [],
      condition: undefined,
      cases: undefined,
      successors: [],
      predecessors: [],
      loop: undefined,
      leaves: false,
    };
    this.blocks.push(block);
    return block;
  }

  /** Ends the current block. What follows is unreachable, unless `next` says where it goes on. */
  private jump(target: Block | undefined, next = this.newBlock()): void {
    if (target) this.current.successors.push(target);
    this.current = next;
  }

  private label(name: string): Block {
    const block = this.labels.get(name) ?? this.newBlock();
    this.labels.set(name, block);
    return block;
  }

  /** Goes on at `whenTrue`. */
  private branch(condition: Expr, whenTrue: Block, whenFalse: Block, loop?: Loop): void {
    if (condition.kind === 'unary' && condition.operator === '!') {
      this.branch(condition.operand, whenFalse, whenTrue, loop);
    } else if (condition.kind === 'binary' && (condition.operator === '&&' || condition.operator === '||')) {
      const second = this.newBlock();
      if (condition.operator === '&&') this.branch(condition.left, second, whenFalse, loop);
      else this.branch(condition.left, whenTrue, second, loop);
      this.current = second;
      this.branch(condition.right, whenTrue, whenFalse, loop);
    } else {
      this.expression(condition);
      const value = constantOf(condition);
      if (value === undefined) Object.assign(this.current, { condition, loop, successors: [whenTrue, whenFalse] });
      else this.current.successors.push(value ? whenTrue : whenFalse);
    }
    this.current = whenTrue;
  }

  private choose(condition: Expr, whenTrue: () => void, whenFalse: () => void): void {
    const [first, second, after] = [this.newBlock(), this.newBlock(), this.newBlock()];
    this.branch(condition, first, second);
    whenTrue();
    this.jump(after, second);
    whenFalse();
    this.jump(after, after);
  }

  private expression(expr: Expr): void {
    if (expr.kind === 'conditional') {
      this.choose(
        expr.condition,
        () => this.expression(expr.whenTrue),
        () => this.expression(expr.whenFalse),
      );
    } else if (expr.kind === 'binary' && (expr.operator === '&&' || expr.operator === '||')) {
      const [second, nothing] = [(): void => this.expression(expr.right), (): void => undefined];
      if (expr.operator === '&&') this.choose(expr.left, second, nothing);
      else this.choose(expr.left, nothing, second);
    } else {
      for (const operand of expr.operands) this.expression(operand);
    }
    this.current.steps.push(expr);
    this.current.leaves = expr.kind === 'throw' || endsProgram(expr);
    if (expr.kind === 'return' || this.current.leaves) this.jump(this.exit);
  }

  private within(targets: Builder['targets'], body: Statement): void {
    const outer = this.targets;
    this.targets = { ...outer, ...targets };
    this.statement(body);
    this.targets = outer;
  }

  private loop(loop: Loop): void {
    const [test, body, step, after] = [this.newBlock(), this.newBlock(), this.newBlock(), this.newBlock()];
    this.jump(loop.testsFirst ? test : body, test);
    if (loop.condition) this.branch(loop.condition, body, after, loop);
    else this.jump(body, body);
    this.within({ break: after, continue: step }, loop.body);
    this.jump(step, step);
    if (loop.step) this.expression(loop.step);
    this.jump(test, after);
  }

  private switch(condition: Expr, body: Statement): void {
    this.expression(condition);
    const [head, after] = [this.current, this.newBlock()];
    const cases: Block['cases'] = [];
    Object.assign(head, { condition, cases });
    this.current = this.newBlock();
    this.within({ break: after, switch: head }, body);
    this.jump(after, after);
    if (cases.includes(undefined)) return;
    cases.push(undefined);
    head.successors.push(after);
  }

  private try(body: Statement, handlers: Statement[]): void {
    const [inside, after] = [this.newBlock(), this.newBlock()];
    const starts = handlers.map(() => this.newBlock());
    this.current.successors.push(...starts);
    this.jump(inside, inside);
    this.statement(body);
    this.current.successors.push(...starts);
    for (const [index, handler] of handlers.entries()) {
      this.jump(after, starts[index]);
      this.statement(handler);
    }
    this.jump(after, after);
  }

  private statement(statement: Statement): void {
    switch (statement.kind) {
      case 'block':
        return statement.statements.forEach((each) => this.statement(each));
      case 'expression':
        return this.expression(statement.expression);
      case 'if':
        return this.choose(
          statement.condition,
          () => this.statement(statement.whenTrue),
          () => this.statement(statement.whenFalse),
        );
      case 'loop':
        return this.loop(statement);
      case 'switch':
        return this.switch(statement.condition, statement.body);
      case 'case': {
        const start = this.newBlock();
        this.targets.switch?.successors.push(start);
        this.targets.switch?.cases?.push(statement.value);
        return this.jump(start, start);
      }
      case 'break':
      case 'continue':
        return this.jump(this.targets[statement.kind]);
      case 'goto':
        return this.jump(this.label(statement.label));
      case 'label':
        return this.jump(this.label(statement.label), this.label(statement.label));
      case 'try':
        return this.try(statement.body, statement.handlers);
    }
  }
}

export const flowOf = memoized((body: Body): FlowGraph => {
  building.add(body);
  try {
    return new Builder().build(body);
  } finally {
    building.delete(body);
  }
});

/** Nothing for code that can never run. */
export function positionOf(expr: Expr): Position | undefined {
  return flowOf(expr.body).positions.get(expr);
}
