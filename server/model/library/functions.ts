import type { Call, Expr } from '../code';
import type { Scope } from '../scope';
import { builtin, decayed, INT, pointee, pointerTo, UNKNOWN, VOID, type Type } from '../types';
import { API_NAMES } from './api-names';

export const nameSet = (list: string): ReadonlySet<string> => new Set(list.trim().split(/\s+/));

const MATH = nameSet(`
  abs labs llabs fabs min max umin umax llmin llmax ullmin ullmax fmin fmax fdim fma fmod remainder sqrt rsqrt cbrt rcbrt
  pow exp exp2 exp10 expm1 log log2 log10 log1p logb ilogb sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh
  atanh sinpi cospi hypot erf erfc erfinv erfcinv normcdf lgamma tgamma ceil floor trunc round lround llround rint lrint
  llrint nearbyint ldexp scalbn copysign nextafter isnan isinf isfinite signbit fdivide j0 j1 jn y0 y1 yn`);

const PURE_INTRINSIC =
  /^__(u?mul(24|hi|64hi)|popc(ll)?|clz(ll)?|ffs(ll)?|brev(ll)?|saturatef|\w+2\w+|\w+_as_\w+)$|^make_[a-z]+\d$/;

/** Whether the result depends on the arguments alone. */
export function isPure(name: string): boolean {
  const bare = name.replace(/^__/, '');
  return MATH.has(bare) || MATH.has(bare.replace(/f$/, '')) || PURE_INTRINSIC.test(name);
}

const C_FUNCTIONS = nameSet(`
  printf fprintf sprintf snprintf puts malloc calloc realloc free memcpy memmove memset memcmp strlen strcmp assert exit
  clock clock64 fread fwrite sincos sincosf modf modff frexp frexpf atoi atof fork`);

export const isAtomic = (name = ''): boolean =>
  /^atomic(Add|Sub|Exch|Min|Max|Inc|Dec|CAS|And|Or|Xor)(_block|_system)?$/.test(name);

/** Whether the toolkit or the C library has a function of this name. Such functions take no references. */
export function isCFunction(name: string): boolean {
  return (
    API_NAMES.has(name) ||
    C_FUNCTIONS.has(name) ||
    isAtomic(name) ||
    isPure(name) ||
    /^__[a-z]|^cudaGetError/.test(name)
  );
}

const STANDARD_ALGORITHMS = nameSet(
  'swap move forward copy fill sort find count reduce transform get size begin end sync',
);

export function isOverloadedInLibrary(name: string): boolean {
  return isCFunction(name) || STANDARD_ALGORITHMS.has(name);
}

/** A call of the runtime or the driver that returns a status. */
export function isApiCall(expr: Expr): expr is Call & { library: string } {
  return expr.kind === 'call' && expr.library !== undefined && API_NAMES.has(expr.library);
}

export function isLibraryCall(expr: Expr, names: ReadonlySet<string> | RegExp): expr is Call & { library: string } {
  if (expr.kind !== 'call' || expr.library === undefined) return false;
  return names instanceof RegExp ? names.test(expr.library) : names.has(expr.library);
}

const DEVICE_INDEPENDENT = nameSet(
  'cuGetErrorString cuGetErrorName cuDriverGetVersion cudaDriverGetVersion cudaRuntimeGetVersion',
);

export function needsDevice(expr: Expr): expr is Call & { library: string } {
  return isApiCall(expr) && !DEVICE_INDEPENDENT.has(expr.library);
}

export const EXITS = nameSet('exit _exit _Exit quick_exit abort terminate');

export const EXECS = nameSet('execl execle execlp execv execve execvp execvpe fexecve');

export function isStatus(type: Type): boolean {
  return type.kind === 'enum' && /^(cudaError|CUresult)$/.test(type.enumeration.name);
}

export function libraryResultType(name: string | undefined, args: readonly Expr[], scope: Scope): Type {
  const named = (typeName: string): Type => {
    const entity = scope.lookUp(typeName);
    return entity?.kind === 'type' ? entity.type : UNKNOWN;
  };
  if (name === undefined) return UNKNOWN;
  if (API_NAMES.has(name)) return named(name.startsWith('cuda') ? 'cudaError_t' : 'CUresult');
  if (/^make_[a-z]+\d$/.test(name)) return named(name.slice('make_'.length));
  if (/^(malloc|calloc|realloc)$/.test(name)) return pointerTo(VOID);
  if (/^(atoi|rand|fork)$/.test(name)) return INT;
  if (/^__(ballot_sync|activemask|match_any_sync)$/.test(name)) return builtin('unsigned int');
  if (/^__shfl\w*_sync$/.test(name)) return args[1] ? decayed(args[1].type) : UNKNOWN;
  if (isAtomic(name) || name === '__ldg') return decayed((args[0] && pointee(args[0].type)) ?? UNKNOWN);
  if (/(^|::)this_thread_block$/.test(name)) return { kind: 'unknown', name: 'cooperative_groups::thread_block' };
  if (/(^|::)this_grid$/.test(name)) return { kind: 'unknown', name: 'cooperative_groups::grid_group' };
  return name.endsWith('f') && MATH.has(name.slice(0, -1)) ? builtin('float') : UNKNOWN;
}
