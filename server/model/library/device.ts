import type { Call, Expr } from '../code';
import type { Variable } from '../symbols';
import { isFromLibrary } from './prelude';

export const AXES = ['x', 'y', 'z'] as const;

export function isBuiltinVariable(variable: Variable): boolean {
  return variable.storage === 'static' && isFromLibrary(variable);
}

/** Such as `threadIdx.x` or `warpSize`, where the expression is one of these. */
export function builtinValueName(expr: Expr): string | undefined {
  const base = expr.kind === 'member' ? expr.object : expr;
  if (base.kind !== 'variable' || !isBuiltinVariable(base.variable)) return undefined;
  return expr.kind === 'member' ? `${base.variable.name}.${expr.name}` : base.variable.name;
}

/** The cooperative groups class that a value has, such as `thread_block`. */
function groupOf(expr: Expr | undefined): string | undefined {
  // A `thread_group` is whatever group it was made from.
  const source =
    expr?.kind === 'variable' && expr.variable.storage === 'automatic' ? expr.variable.initializer : undefined;
  if (source?.kind === 'call' && groupOf(source)) return groupOf(source);
  const name = expr?.type.kind === 'unknown' ? expr.type.name : undefined;
  return /^(?:cooperative_groups::)?(thread_block|thread_block_tile|grid_group|thread_group)$/.exec(name ?? '')?.[1];
}

/** The group that a call synchronizes, as `group.sync()` or as `sync(group)`. */
export function synchronizedGroup(call: Call): string | undefined {
  if (call.name !== 'sync' || call.callee) return undefined;
  return groupOf(call.object ?? call.args[0]);
}

export function isBlockBarrier(call: Call): boolean {
  return /^__syncthreads(_count|_and|_or)?$/.test(call.library ?? '') || synchronizedGroup(call) === 'thread_block';
}

export function isShuffle(call: Call): boolean {
  return /^__shfl(_up|_down|_xor)?_sync$/.test(call.library ?? '');
}

/** These take a mask of lanes first. `__syncwarp` may leave it out. */
export function isWarpCollective(call: Call): boolean {
  return (
    isShuffle(call) ||
    /^__(syncwarp|(all|any|uni|ballot|match_any|match_all|reduce_[a-z]+)_sync)$/.test(call.library ?? '')
  );
}
