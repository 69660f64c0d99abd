import type { Class, ClassTemplate, Enumeration } from './symbols';

interface Qualifiers {
  isConst?: boolean;
  isVolatile?: boolean;
}

/** A type that the model has no definition of, such as a library's or one that depends on a template parameter. */
export interface UnknownType extends Qualifiers {
  kind: 'unknown';
  /** Qualified as far as is known, such as `std::vector`. */
  name?: string;
  arguments?: readonly Type[];
  template?: ClassTemplate;
}

export interface BuiltinType extends Qualifiers {
  kind: 'builtin';
  /** One spelling per type, such as `unsigned long`. */
  name: string;
}

export interface FunctionType extends Qualifiers {
  kind: 'function';
  returns: Type;
  parameters: readonly Type[];
}

/** Template arguments are types too: a non-type argument is a `value`. */
export type Type =
  | UnknownType
  | BuiltinType
  | FunctionType
  | (Qualifiers &
      (
        | { kind: 'pointer'; to: Type }
        | { kind: 'reference'; to: Type; isRvalue: boolean }
        | { kind: 'array'; to: Type; length: number | undefined; isUnbounded: boolean }
        | { kind: 'class'; class: Class }
        | { kind: 'enum'; enumeration: Enumeration }
        | { kind: 'parameter'; name: string; depth: number; index: number }
        | { kind: 'value'; value: bigint }
      ));

export const UNKNOWN: Type = { kind: 'unknown' };

export const builtin = (name: string): Type => ({ kind: 'builtin', name });
export const pointerTo = (to: Type): Type => ({ kind: 'pointer', to });
export const classType = (symbol: Class): Type => ({ kind: 'class', class: symbol });

export const VOID = builtin('void');
export const BOOL = builtin('bool');
export const INT = builtin('int');
export const SIZE = builtin('unsigned long');

/** Sizes in bytes, as on 64-bit Linux, in the order of the usual arithmetic conversions. */
const ARITHMETIC = new Map(
  Object.entries({
    bool: 1,
    char: 1,
    'signed char': 1,
    'unsigned char': 1,
    short: 2,
    'unsigned short': 2,
    int: 4,
    'unsigned int': 4,
    long: 8,
    'long long': 8,
    'unsigned long': 8,
    'unsigned long long': 8,
    __int128: 16,
    'unsigned __int128': 16,
    float: 4,
    double: 8,
    'long double': 16,
  }),
);
const RANKS = [...ARITHMETIC.keys()];

export const isBuiltin = (type: Type, name: string): boolean => type.kind === 'builtin' && type.name === name;
export const isArithmetic = (type: Type): type is BuiltinType => type.kind === 'builtin' && ARITHMETIC.has(type.name);
export const isFloating = (type: Type): boolean => type.kind === 'builtin' && /float|double/.test(type.name);
export const isIntegral = (type: Type): boolean => type.kind === 'enum' || (isArithmetic(type) && !isFloating(type));
export const isKnown = (type: Type): boolean => type.kind !== 'unknown' && type.kind !== 'parameter';
export const arithmeticSize = (type: BuiltinType): number | undefined => ARITHMETIC.get(type.name);

export function qualified(type: Type, { isConst, isVolatile }: Qualifiers): Type {
  if ((!isConst && !isVolatile) || type.kind === 'reference') return type;
  if (type.kind === 'array') return { ...type, to: qualified(type.to, { isConst, isVolatile }) };
  return { ...type, isConst: isConst || type.isConst, isVolatile: isVolatile || type.isVolatile };
}

export function unqualified(type: Type): Type {
  return type.isConst || type.isVolatile ? { ...type, isConst: false, isVolatile: false } : type;
}

export function referent(type: Type): Type {
  return type.kind === 'reference' ? type.to : type;
}

/** The type of a copy: what `auto` and a by-value parameter make of it. */
export function decayed(declared: Type): Type {
  const type = referent(declared);
  if (type.kind === 'array') return pointerTo(type.to);
  return type.kind === 'function' ? pointerTo(type) : unqualified(type);
}

export function pointee(type: Type): Type | undefined {
  return type.kind === 'pointer' || type.kind === 'array' ? type.to : undefined;
}

/** Through every array bound. */
export function elementOf(type: Type): Type {
  return type.kind === 'array' ? elementOf(type.to) : type;
}

export function classOf(type: Type): Class | undefined {
  return type.kind === 'class' ? type.class : undefined;
}

/** The result type of arithmetic on the two. */
export function commonType(left: Type, right: Type): Type {
  const ranks = [left, right, INT].map((type) => {
    const underlying = type.kind === 'enum' ? type.enumeration.underlying : type;
    return underlying.kind === 'builtin' ? RANKS.indexOf(underlying.name) : -1;
  });
  return ranks.includes(-1) ? UNKNOWN : builtin(RANKS[Math.max(...ranks)]);
}

/** The types that a type is built from, itself included. */
export function componentsOf(type: Type): Type[] {
  if ('to' in type) return [type, ...componentsOf(type.to)];
  if (type.kind === 'function') return [type, ...[type.returns, ...type.parameters].flatMap(componentsOf)];
  if (type.kind === 'class') return [type, ...type.class.templateArguments.flatMap(componentsOf)];
  return type.kind === 'unknown' ? [type, ...(type.arguments ?? []).flatMap(componentsOf)] : [type];
}

/** Whether it involves a template parameter, or something that the model could not even name. */
export function isDependent(type: Type): boolean {
  return componentsOf(type).some((part) => part.kind === 'parameter' || (part.kind === 'unknown' && !part.name));
}

function render(type: Type, canonical: boolean): string {
  const list = (types: readonly Type[]): string => types.map((each) => render(each, canonical)).join(', ');
  const qualifiers = `${type.isConst ? 'const ' : ''}${type.isVolatile ? 'volatile ' : ''}`;
  switch (type.kind) {
    case 'builtin':
      return qualifiers + type.name;
    case 'pointer':
      return `${render(type.to, canonical)}* ${qualifiers}`.trimEnd();
    case 'reference':
      return render(type.to, canonical) + (type.isRvalue ? '&&' : '&');
    case 'array':
      return `${render(type.to, canonical)}[${type.length ?? ''}]`;
    case 'function':
      return `${render(type.returns, canonical)}(${list(type.parameters)})`;
    case 'class': {
      const { name, qualifiedName, templateArguments: args } = type.class;
      return qualifiers + (canonical ? qualifiedName : name) + (args.length > 0 ? `<${list(args)}>` : '');
    }
    case 'enum':
      return qualifiers + (canonical ? type.enumeration.qualifiedName : type.enumeration.name);
    case 'parameter':
      return qualifiers + (canonical ? `#${type.depth}.${type.index}` : type.name);
    case 'value':
      return String(type.value);
    case 'unknown':
      return qualifiers + (type.name ?? '?') + (type.arguments ? `<${list(type.arguments)}>` : '');
  }
}

/** For messages. */
export const typeName = (type: Type): string => render(type, false);

/** Equal for equal types, in any pass and any file. */
export const typeKey = (type: Type): string => render(type, true);

export const sameType = (left: Type, right: Type): boolean => typeKey(left) === typeKey(right);
