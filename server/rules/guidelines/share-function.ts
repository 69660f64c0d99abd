import { owningLibraryType } from '../../model/class-facts';
import { mayBeDiscarded, type Call } from '../../model/code';
import { isPure } from '../../model/library/functions';
import { onlySideOf } from '../../model/library/sides';
import type { Func } from '../../model/symbols';
import { isKnown } from '../../model/types';
import type { View } from '../../model/view';
import { setSpace } from '../fixes';
import { defineRule, nameOf, whyCompiled, type Fix, type Violation } from '../rule';

/** Builds commonly let `constexpr` functions cross sides, with a flag that a source file does not show. */
const existsOnlyOn = (side: string, func: Func): boolean => func.space === side && !func.isConstexpr;

/** Whether nothing in the function ties it to one side. */
function isPortable(func: Func): boolean {
  const body = func.body();
  if (!body || body.isDamaged || func.isVirtual || func.lambda || body.tries.length > 0) return false;
  return body.expressions.every((expr) => {
    if (expr.kind === 'call')
      return expr.callee
        ? expr.callee.space === 'both'
        : isPure(expr.library ?? '') && !onlySideOf(expr) && !expr.name.startsWith('__');
    if (expr.kind === 'variable')
      return expr.variable.storage !== 'static' && (isKnown(expr.type) || expr.type.kind === 'parameter');
    return !['foreign', 'opaque', 'throw', 'asm', 'typeid', 'function'].includes(expr.kind);
  });
}

function makeTwoSided(callee: Func | undefined): Fix | undefined {
  const declared = callee?.instanceOf ?? callee;
  const edits =
    declared && isPortable(declared) ? declared.declarations.map((each) => setSpace(each, 'both')) : [undefined];
  return edits.every((each) => each !== undefined)
    ? { title: `Make '${declared?.name}' __host__ __device__`, edits: edits.flat() }
    : undefined;
}

function violation(view: View, call: Call, other: string): Violation {
  const caller = call.body.function;
  const [callee] = call.candidates;
  const name = callee ? nameOf(callee) : `'${call.name}'`;
  const from =
    caller.space === 'both' ? `${nameOf(caller)}, which is also compiled for the ${view.side},` : `${view.side} code`;
  const guard = caller.space === 'both' ? ', or guard the call with __CUDA_ARCH__' : '';
  return {
    at: call,
    message: `${from} calls ${name}, which exists only on the ${other}`,
    help: callee ? `mark ${name} __host__ __device__${guard}.` : `move the call to ${other} code${guard}.`,
    related: [...(callee ? [{ at: callee, message: `${name} is declared here` }] : []), ...whyCompiled(view, caller)],
    isCertain: view.isGenerated(caller),
    fix: makeTwoSided(call.callee),
  };
}

/** Containers and streams, whose members all are host functions. */
function* standardLibraryIn(device: View): Iterable<Violation> {
  for (const expr of [...device.all('declare'), ...device.all('foreign')].filter((each) => !mayBeDiscarded(each))) {
    const name =
      expr.kind === 'declare'
        ? owningLibraryType(expr.variable.type)
        : /^std::(cout|cerr|clog|cin)$/.exec(expr.name)?.[0];
    if (!name || expr.body.function.role === 'initializer') continue;
    yield {
      at: expr,
      message: `device code uses ${name}, which exists only on the host`,
      help: expr.kind === 'declare' ? 'use a plain array, or a pointer to device memory.' : 'use printf.',
      related: whyCompiled(device, expr.body.function),
      isCertain: device.isGenerated(expr.body.function),
    };
  }
}

export const shareFunction = defineRule('share.function', function* ({ views, device, language }) {
  if (language !== 'cuda') return;
  for (const view of views) {
    const other = view.side === 'host' ? 'device' : 'host';
    for (const call of view.calls) {
      const { role, space, isConstexpr } = call.body.function;
      // No code runs for a device variable's initializer, which has a rule of its own.
      const isStaticInitializer =
        call.parent?.kind === 'declare' && call.parent.variable.storage === 'static' && view.side === 'device';
      if (
        call.config ||
        isStaticInitializer ||
        (role === 'initializer' && space === 'device') ||
        (isConstexpr && space === 'host')
      )
        continue;
      const isForeign =
        call.candidates.length > 0
          ? call.candidates.every((each) => existsOnlyOn(other, each))
          : onlySideOf(call) === other;
      if (isForeign && !mayBeDiscarded(call)) yield violation(view, call, other);
    }
  }
  yield* standardLibraryIn(device);
});
