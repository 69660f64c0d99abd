import type { Call, Expr } from './code';
import { guardsOf, type Guard } from './flow/dependence';
import { Frame } from './frames';
import type { Program } from './program';

/** A fault, and the calls that it takes to bring it about. */
export interface InContext<Fault> {
  fault: Fault;
  /** The outermost of those calls, or else the site itself. */
  blamed: Expr;
  /** Outermost first. */
  calls: readonly Call[];
}

const DEEPEST_CHAIN = 5;
const MOST_CHAINS = 200;

/** A flag such as `if (onDevice)` may well be what keeps a bad argument from this step. A bound is not. */
function mayRuleOut({ condition, block }: Guard): boolean {
  return !block.loop && !(condition.kind === 'binary' && /^[<>]=?$/.test(condition.operator));
}

/** Whether the frame's calls may get to the step. */
export function isFeasible(site: Expr, frame: Frame): boolean {
  if (frame.reach(site) === 'never') return false;
  if (!frame.call || !frame.caller) return true;
  const isOpen = (guard: Guard): boolean => {
    const alone = Frame.of();
    return (
      mayRuleOut(guard) && frame.takes(guard) === undefined && alone.takes(guard) === undefined && alone.wantsCaller
    );
  };
  return !guardsOf(site).some(isOpen) && isFeasible(frame.call, frame.caller);
}

/** Asks in the step's function alone, and then under each of its callers, for as long as `goesOn` wants more. */
function askOutwards<Answer>(
  program: Program,
  site: Expr,
  ask: (frame: Frame) => Answer,
  goesOn: (answer: Answer) => boolean,
): (InContext<Answer> & { frame: Frame })[] {
  const answers = [];
  const chains: Call[][] = [[]];
  for (const calls of chains) {
    const frame = Frame.of(calls);
    const [fault, blamed] = [ask(frame), calls[0] ?? site];
    answers.push({ fault, blamed, calls, frame });
    if (!goesOn(fault) || !frame.root.wantsCaller || calls.length >= DEEPEST_CHAIN) continue;
    const callers = program.callsOf(blamed.body.function).filter((call) => !calls.includes(call));
    chains.push(...callers.slice(0, Math.max(MOST_CHAINS - chains.length, 0)).map((call) => [call, ...calls]));
  }
  return answers;
}

/** The answers under every chain of calls that adds to what is known, the shortest chains first. */
export function contextsOf<Answer>(program: Program, site: Expr, ask: (frame: Frame) => Answer): InContext<Answer>[] {
  return askOutwards(program, site, ask, () => true);
}

/**
 * Asks whether a step is at fault: first in its function alone, and then, where the answer depends on a parameter,
 * under each call of that function. So a helper that is right in itself is blamed only at its bad calls.
 */
export function faultsAt<Fault>(
  program: Program,
  site: Expr,
  ask: (frame: Frame) => Fault | undefined,
): InContext<Fault>[] {
  return askOutwards(program, site, ask, (fault) => fault === undefined).flatMap(({ fault, blamed, calls, frame }) =>
    fault !== undefined && isFeasible(site, frame) ? [{ fault, blamed, calls }] : [],
  );
}
