import { isLaunch, type Body, type Expr } from './code';
import { positionOf } from './flow/graph';
import { isCFunction, needsDevice } from './library/functions';
import { referencesIn, referencesBy } from './program';
import type { Func } from './symbols';

/** The steps from a call down to the one that has the effect, which is the last. */
export type Chain = readonly Expr[];

/** Finds a kind of step through the call graph. A launch does not count as a call of its kernel. */
export class Effect {
  private readonly chains = new WeakMap<Body, Chain | null>();

  constructor(private readonly isAt: (step: Expr) => boolean) {}

  /** By the step itself, or by what it calls. */
  of(step: Expr): Chain | undefined {
    if (this.isAt(step)) return [step];
    for (const { to, kind } of step.kind === 'call' || step.kind === 'declare' ? referencesBy(step) : []) {
      const chain = kind === 'call' && this.in(to);
      if (chain) return [step, ...chain];
    }
    return undefined;
  }

  in(func: Func): Chain | undefined {
    const body = func.body();
    if (!body) return undefined;
    if (!this.chains.has(body)) {
      this.chains.set(body, null);
      for (const step of body.expressions) {
        const chain = this.of(step);
        if (!chain || !positionOf(step)) continue;
        this.chains.set(body, chain);
        break;
      }
    }
    return this.chains.get(body) ?? undefined;
  }
}

const isManagedUse = (step: Expr): boolean => step.kind === 'variable' && step.variable.space === 'managed';

/** What needs CUDA to be up: most of the API, a launch, or a managed variable. */
export const CUDA_USE = new Effect((step) => needsDevice(step) || isLaunch(step) || isManagedUse(step));

export const LAUNCHING = new Effect(isLaunch);

/** The step that ends a chain, for a message. */
export function describeUse(chain: Chain): string {
  const step = chain[chain.length - 1];
  if (step.kind === 'variable') return `uses the managed variable '${step.variable.name}'`;
  if (step.kind === 'declare') return `destroys '${step.variable.name}'`;
  return step.kind === 'call' ? `${step.config ? 'launches' : 'calls'} '${step.name}'` : 'uses CUDA';
}

/** Whether a step runs code that the model cannot see, and that may be the user's. */
export function isUnseenCode(step: Expr, isIncomplete: boolean): boolean {
  if (step.kind === 'opaque') return step.syntax.hasError;
  // An object-like macro from a missing header, standing as a statement.
  if (step.kind === 'foreign') return isIncomplete && step.body.discarded.has(step);
  if (step.kind !== 'call' || step.config) return false;
  if (step.callee) return step.callee.isVirtual || (!step.callee.special && !step.callee.body());
  if (step.candidates.length > 0 || step.target) return true;
  const isStandard =
    step.syntax.firstToken.text === 'std' ||
    [step.object?.type, step.type].some((type) => type?.kind === 'unknown' && type.name?.startsWith('std::'));
  return (
    isIncomplete &&
    !isStandard &&
    !isCFunction(step.library ?? '') &&
    !(step.constructs && step.type.kind !== 'unknown')
  );
}

/** The bodies that a call of the function may run, its own first. */
export function bodiesRunBy(func: Func): Body[] {
  const functions = new Set([func]);
  const bodies: Body[] = [];
  for (const each of functions) {
    const body = each.body();
    if (!body) continue;
    bodies.push(body);
    for (const { kind, from, to } of referencesIn(body)) {
      if ((kind === 'call' || from.kind === 'lambda') && positionOf(from)) functions.add(to);
    }
  }
  return bodies;
}
