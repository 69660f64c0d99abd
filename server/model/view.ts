import type { Side } from '../syntax/predefined';
import { isLaunch, mayBeDiscarded, type Body, type Call, type Expr, type ExprOf, type Launch } from './code';
import { positionOf } from './flow/graph';
import { append } from './memo';
import { referencesIn, type Program, type Reference } from './program';
import type { Func } from './symbols';

/** The code that is compiled for one side. */
export class View {
  readonly bodies: Body[];
  readonly calls: Call[];
  /** For each function of both sides, a use that has this side run it. */
  private readonly causes = new Map<Func, Reference>();
  private readonly byKind = new Map<Expr['kind'], Expr[]>();

  constructor(
    readonly side: Side,
    readonly program: Program,
  ) {
    const isOwn = ({ space }: Func): boolean => space === side || (side === 'device' && space === 'kernel');
    const running = new Set(program.bodies.filter((body) => isOwn(body.function)));
    for (const body of running) {
      for (const reference of referencesIn(body)) {
        const callee = reference.to.space === 'both' ? reference.to.body() : undefined;
        const isUnsure =
          (reference.kind === 'mention' && reference.from.kind === 'call') || mayBeDiscarded(reference.from);
        if (!callee || running.has(callee) || isUnsure) continue;
        running.add(callee);
        this.causes.set(reference.to, reference);
      }
    }
    // A template for both sides may be meant for one side with one argument, so only its uses count.
    const isCompiled = (body: Body): boolean =>
      running.has(body) || (body.function.space === 'both' && !body.function.isInstance && !body.function.isGeneric);
    this.bodies = program.bodies.filter(isCompiled);
    this.calls = this.bodies.flatMap((body) => body.calls);
    for (const body of this.bodies) for (const expr of body.expressions) append(this.byKind, expr.kind, expr);
  }

  all<Kind extends Expr['kind']>(kind: Kind): readonly ExprOf<Kind>[] {
    // The map is keyed by each expression's own kind.
    return (this.byKind.get(kind) ?? []) as ExprOf<Kind>[];
  }

  get launches(): Launch[] {
    return this.calls.filter(isLaunch);
  }

  /** The uses that lead from code of this side alone to a function of both sides, innermost first. */
  chainTo(func: Func): Reference[] {
    const cause = this.causes.get(func);
    return cause ? [cause, ...this.chainTo(cause.from.body.function)] : [];
  }

  /** Whether nvcc is sure to generate this side's code for the function. */
  isGenerated(func: Func): boolean {
    const outermost = this.chainTo(func).at(-1)?.from.body.function ?? func;
    return !func.isGeneric && !outermost.isGeneric && outermost.space !== 'both';
  }

  /** Whether the expression is in code that is generated and that control can reach. */
  runs(expr: Expr): boolean {
    return this.isGenerated(expr.body.function) && positionOf(expr) !== undefined;
  }
}
