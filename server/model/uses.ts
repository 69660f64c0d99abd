import { parameterFor, type Call, type Expr } from './code';
import { isAtomic, isCFunction } from './library/functions';
import { C_ACCESSES, SYMBOL_ARGUMENTS } from './library/memory';
import { isFromLibrary } from './library/prelude';
import { isKnown, type Type } from './types';

export type UseKind =
  | 'read'
  | 'write'
  /** Read and written, as by `+=`. */
  | 'update'
  /** By `&`, or by an array's decay to a pointer. */
  | 'address'
  | 'reference'
  | 'const-reference'
  | 'none'
  /** By something that the model does not understand. */
  | 'unknown';

/** What is done with an object. */
export interface Use {
  kind: UseKind;
  /** The part that is used: for `a` in `a.b[2] = 0`, it is `a.b[2]`. */
  part: Expr;
  /** The call that receives it or its address. The index is -1 for the object of a member call. */
  call?: Call;
  index?: number;
}

function bindingTo(type: Type, part: Expr): UseKind {
  if (type.kind !== 'reference') return part.type.kind === 'array' ? 'address' : 'read';
  if (!type.to.isConst) return 'reference';
  // A reference to another type binds to a converted copy.
  const converts = type.to.kind === 'builtin' && part.type.kind === 'builtin' && type.to.name !== part.type.name;
  return converts ? 'read' : 'const-reference';
}

function useByCall(call: Call, part: Expr): Use {
  const index = call.args.indexOf(part);
  const byValue = part.type.kind === 'array' ? 'address' : 'read';
  const use = (kind: UseKind): Use => ({ kind, part, call, index });
  if (part === call.object)
    return use(!call.callee ? 'unknown' : call.callee.isConst ? 'const-reference' : 'reference');
  if (index < 0) return { kind: 'read', part };
  const parameter = parameterFor(call, index);
  if (parameter) return use(bindingTo(parameter.type, part));
  if (call.syntax.firstToken.text === 'std' && /^(min|max|clamp)$/.test(call.library ?? ''))
    return use('const-reference');
  if (index === SYMBOL_ARGUMENTS.get(call.library ?? '')) return use('unknown');
  const takesValues = (types: readonly Type[]): boolean => types.every((type) => type.kind !== 'reference');
  const isAggregate =
    call.constructs &&
    call.type.kind === 'class' &&
    (isFromLibrary(call.type.class) || takesValues(call.type.class.fields.map(({ type }) => type)));
  const isByValue =
    call.candidates.length > 0
      ? call.candidates.every(({ parameters }) => takesValues(parameters.map(({ type }) => type)))
      : call.config !== undefined || isAggregate || isCFunction(call.library ?? '');
  return use(isByValue ? byValue : 'unknown');
}

/** The call that a value is an argument of, through casts. */
function receiverOf(value: Expr): Pick<Use, 'call' | 'index'> {
  const { parent } = value;
  if (parent?.kind === 'cast') return receiverOf(parent);
  return parent?.kind === 'call' && parent.args.includes(value)
    ? { call: parent, index: parent.args.indexOf(value) }
    : {};
}

export function useOf(part: Expr): Use {
  const { parent } = part;
  const use = (kind: UseKind): Use => ({ kind, part });
  const plain = part.type.kind === 'array' ? 'address' : 'read';
  if (!parent) return use(part.body.discarded.has(part) ? 'none' : plain);
  switch (parent.kind) {
    case 'member':
      return useOf(parent);
    case 'index':
      if (parent.base !== part || part.type.kind === 'pointer') return use('read');
      return part.type.kind === 'array' ? useOf(parent) : use('unknown');
    case 'dereference':
      return part.type.kind === 'array' ? useOf(parent) : use('read');
    case 'cast':
      if (parent.toReference) return useOf(parent);
      if (parent.type.kind === 'builtin' && parent.type.name === 'void') return use('none');
      return { ...use(plain), ...(plain === 'address' && receiverOf(part)) };
    case 'address':
      return { ...use('address'), ...receiverOf(parent) };
    case 'assign':
      return use(parent.target !== part ? plain : parent.operator ? 'update' : 'write');
    case 'declare':
      return use(bindingTo(parent.variable.type, part));
    case 'return':
      return use(bindingTo(part.body.function.returns, part));
    case 'call':
      return useByCall(parent, part);
    case 'binary':
      // `stream >> value` stores into its operand.
      return use(parent.operator === '>>' && parent.right === part && !isKnown(parent.left.type) ? 'unknown' : plain);
    case 'asm':
      return use(parent.outputs.includes(part) ? 'unknown' : plain);
    case 'opaque':
      // A range-based loop takes an array's address.
      return use(
        plain === 'address' && part.body.loops.some(({ condition }) => condition === parent) ? plain : 'unknown',
      );
    case 'lambda':
      return use('unknown');
    default:
      return use(plain);
  }
}

/** A load or a store. */
export interface Access {
  /** The object itself, or with `throughPointer` a pointer to it. */
  target: Expr;
  throughPointer: boolean;
  writes: boolean;
  /** What to point at. */
  site: Expr;
}

function accessesByCall(call: Call): Access[] {
  const { writes = [], reads = [] } = isAtomic(call.library)
    ? { writes: [0], reads: [0] }
    : (C_ACCESSES.get(call.library ?? '') ?? {});
  return [...new Set([...writes, ...reads])]
    .filter((index) => index < call.args.length)
    .map((index) => ({
      target: call.args[index],
      throughPointer: true,
      writes: writes.includes(index),
      site: call,
    }));
}

/** The memory that one expression loads or stores, apart from a function's own plain variables. */
export function accessesBy(expr: Expr): Access[] {
  if (expr.kind === 'call' && !expr.callee) return accessesByCall(expr);
  const isIndirect =
    (expr.kind === 'call' && expr.callee?.returns.kind === 'reference') ||
    (expr.kind === 'dereference' && expr.operand.type.kind !== 'array' && expr.type.kind !== 'function') ||
    (expr.kind === 'index' && expr.base.type.kind === 'pointer') ||
    (expr.kind === 'variable' && (expr.variable.storage === 'static' || expr.variable.type.kind === 'reference'));
  if (!isIndirect) return [];
  const { kind, part } = useOf(expr);
  const [writes, reads] = [kind === 'write' || kind === 'update', kind === 'read' || kind === 'update'];
  return writes || (reads && (isKnown(part.type) || part === expr))
    ? [{ target: expr, throughPointer: false, writes, site: part }]
    : [];
}
