import { derivesFrom } from '../class-facts';
import type { Expr } from '../code';
import type { Func } from '../symbols';
import {
  decayed,
  isArithmetic,
  isBuiltin,
  isDependent,
  isKnown,
  referent,
  sameType,
  unqualified,
  type Type,
} from '../types';
import type { Context } from './context';
import { instantiateFunction } from './functions';
import { completeArguments, Deduction } from './template-parameters';

/** How well an argument fits a parameter. Lower is better. */
const EXACT = 0;
const QUALIFIED = 1;
const PROMOTED = 2;
const CONVERTED = 3;
const USER_CONVERTED = 4;
const ELLIPSIS = 5;
/** It may fit in any of these ways, or not at all. */
const UNSURE = -1;
const NO_FIT = Infinity;

function pointerFit(from: Type, to: Type): number {
  if (!isKnown(from) || !isKnown(to) || isDependent(from) || isDependent(to)) return UNSURE;
  if (from.isConst && !to.isConst && !isBuiltin(from, 'char')) return NO_FIT;
  if (sameType(unqualified(from), unqualified(to))) return sameType(from, to) ? EXACT : QUALIFIED;
  if (isBuiltin(to, 'void')) return CONVERTED;
  if (from.kind === 'class' && to.kind === 'class')
    return derivesFrom(from.class, to.class) === false ? NO_FIT : CONVERTED;
  return from.kind === to.kind && from.kind !== 'builtin' ? UNSURE : NO_FIT;
}

function fit(argument: Expr, parameter: Type): number {
  const [from, to] = [decayed(argument.type), decayed(parameter)];
  if (!isKnown(from) || !isKnown(to)) return UNSURE;
  if (from.kind === 'pointer' && to.kind === 'pointer') return pointerFit(from.to, to.to);
  if (sameType(from, to)) {
    if (parameter.kind !== 'reference') return EXACT;
    if (argument.type.isConst && !parameter.to.isConst) return NO_FIT;
    return parameter.to.isConst && !argument.type.isConst ? QUALIFIED : EXACT;
  }
  if (from.kind === 'class' && to.kind === 'class' && derivesFrom(from.class, to.class)) return CONVERTED;
  if (from.kind === 'class' || to.kind === 'class') {
    const converts = (type: Type, role: Func['role']): boolean =>
      type.kind === 'class' &&
      (!type.class.isComplete ||
        type.class.bases.length > 0 ||
        type.class.methods.some((method) => method.role === role));
    return converts(from, 'conversion') || converts(to, 'constructor') ? USER_CONVERTED : NO_FIT;
  }
  if (to.kind === 'pointer') return argument.kind === 'literal' && argument.value === 0n ? CONVERTED : NO_FIT;
  if (from.kind === 'pointer') return isBuiltin(to, 'bool') ? CONVERTED : NO_FIT;
  // The model's own enumerations stand for some of the toolkit's integers.
  if (to.kind === 'enum') return to.enumeration.name === 'CUdevice' ? CONVERTED : NO_FIT;
  const isSmall = from.kind === 'enum' || (isArithmetic(from) && /char|short|bool/.test(from.name));
  return (isSmall && isBuiltin(to, 'int')) || (isBuiltin(from, 'float') && isBuiltin(to, 'double'))
    ? PROMOTED
    : CONVERTED;
}

function instantiateFor(
  context: Context,
  generic: Func,
  explicit: readonly Type[],
  args: readonly Expr[],
): Func | undefined {
  const { scope, templateParameters = [] } = generic.declarations[0];
  if (explicit.length > templateParameters.length && !templateParameters.some(({ isPack }) => isPack)) return undefined;
  const isOfWrongSort = (given: Type, index: number): boolean =>
    isKnown(given) && templateParameters[index]?.isType === (given.kind === 'value');
  if (explicit.some(isOfWrongSort)) return undefined;

  const deduction = new Deduction(scope.templateDepth + 1, explicit);
  for (const [index, { type, isPack }] of generic.parameters.entries()) {
    if (isPack || !args[index] || !isDependent(type)) continue;
    const given = type.kind === 'reference' ? args[index].type : decayed(args[index].type);
    // A mismatch is left to the comparison with the instance's parameters, which knows of conversions.
    deduction.match(type.kind === 'reference' ? referent(type) : unqualified(type), given);
  }
  return instantiateFunction(
    context,
    generic,
    completeArguments({ ...context, scope }, templateParameters, deduction.deduced),
  );
}

/** What a function's name may stand for where it is not called. */
export function functionsNamed(
  context: Context,
  overloads: readonly Func[],
  explicit: readonly Type[] | undefined,
): readonly Func[] {
  const instances = explicit
    ? overloads.flatMap((each) => (each.template && instantiateFor(context, each, explicit, [])) ?? [])
    : [];
  return instances.length > 0 ? instances : overloads;
}

export interface Overloads {
  /** The candidate that is certainly the best. */
  callee: Func | undefined;
  /** Those that may be chosen. */
  candidates: Func[];
  /** Whether the callee takes each argument as it is. */
  isExact: boolean;
}

interface Viable {
  func: Func;
  fits: number[];
}

function isBetter(one: Viable, other: Viable): boolean {
  if ([...one.fits, ...other.fits].includes(UNSURE) || one.fits.some((each, at) => each > other.fits[at])) return false;
  const isTemplate = ({ func }: Viable): boolean => func.instanceOf !== undefined || func.template !== undefined;
  return one.fits.some((each, at) => each < other.fits[at]) || (!isTemplate(one) && isTemplate(other));
}

export function resolveOverloads(
  context: Context,
  overloads: readonly Func[],
  args: readonly Expr[],
  { explicit, object }: { explicit?: readonly Type[]; object?: Expr } = {},
): Overloads {
  const hasExpansion = args.some((argument) => argument.syntax.type === 'parameter_pack_expansion');
  const viable = overloads.flatMap((declared): Viable[] => {
    const required = declared.parameters.filter((each) => !each.initializerSyntax && !each.isPack).length;
    const takesAll = args.length >= required && (args.length <= declared.parameters.length || declared.isVariadic);
    if ((!takesAll && !hasExpansion) || (explicit && !declared.template)) return [];
    const func = declared.template ? instantiateFor(context, declared, explicit ?? [], args) : declared;
    if (!func) return [];
    const fits = args.map((argument, at) => {
      const parameter = func.parameters[Math.min(at, func.parameters.length - 1)];
      if (hasExpansion || parameter?.isPack) return UNSURE;
      return at < func.parameters.length ? fit(argument, parameter.type) : ELLIPSIS;
    });
    if (object)
      fits.push(
        func.isConst && !object.type.isConst ? QUALIFIED : object.type.isConst && !func.isConst ? CONVERTED : EXACT,
      );
    return fits.includes(NO_FIT) ? [] : [{ func, fits }];
  });
  const unbeaten = viable.filter((one) => !viable.some((other) => isBetter(other, one)));
  const best = unbeaten.length === 1 ? unbeaten[0] : undefined;
  return {
    callee: best?.func,
    candidates: unbeaten.map(({ func }) => func),
    isExact: best !== undefined && best.fits.every((each) => each === EXACT || each === QUALIFIED),
  };
}
