// Lists the names of the bundled headers, at build time.
import { bindProgram } from '../../model/bind/program';
import type { Scope } from '../../model/scope';
import type { Entity, Func } from '../../model/symbols';
import { classOf, referent, type Type } from '../../model/types';
import { Parser } from '../../syntax/parser';
import { SourceFile } from '../../syntax/source-file';
import { labelled } from '../names/named';
import { signatureOf, variableLabel } from '../names/signatures';
import type { ToolkitEntry } from './catalogue';

export interface Header {
  written: string;
  preprocessed: string;
}

const ONE_ARGUMENT = `sqrt cbrt exp exp2 expm1 log log2 log10 log1p sin cos tan asin acos atan sinh cosh tanh erf erfc
  fabs floor ceil trunc round rint lgamma tgamma`;
const TWO_ARGUMENTS = 'pow atan2 hypot fmin fmax fmod copysign';

const mathFamily = (names: string, parameters: string[]): string[] =>
  names
    .split(/\s+/)
    .flatMap((name) => [`double ${name}`, `float ${name}f`])
    .map(
      (head) => `__host__ __device__ ${head}(${parameters.map((each) => `${head.split(' ')[0]} ${each}`).join(', ')});`,
    );

/** What kernels use, and the compiler or the C library declares. */
const BUILT_IN = `
  __device__ void __syncthreads();
  __host__ __device__ int printf(const char *format, ...);
  __host__ __device__ void *malloc(size_t size);
  __host__ __device__ void free(void *pointer);
  __host__ __device__ void *memcpy(void *dst, const void *src, size_t size);
  __host__ __device__ void *memset(void *dst, int value, size_t size);
  __host__ __device__ int abs(int x);
  ${[mathFamily(ONE_ARGUMENT, ['x']), mathFamily(TWO_ARGUMENTS, ['x', 'y']), mathFamily('fma', ['x', 'y', 'z'])].flat().join('\n')}`;

const INTERNAL = /warpscope|WARPSCOPE|^operator|^std$|^$/;
/** The model has its own account of these, whose header is all compiler extensions. */
const BUILT_IN_VARIABLE = /^(threadIdx|blockIdx|blockDim|gridDim|warpSize)$/;
const OVERRIDABLE = /template <__warpscope_overridable[^>]*> /;

const topicOf = ({ written }: Header): string | undefined => /^\/\/ (.*?\.)(?: |$)/m.exec(written)?.[1];

function classNameOf(given: Type): string | undefined {
  const type = referent(given);
  return classOf(type)?.qualifiedName ?? (type.kind === 'unknown' ? type.template?.qualifiedName : undefined);
}

function describeFunctions(overloads: Func[]): Omit<ToolkitEntry, 'name' | 'qualifiedName'> {
  const signatures = overloads
    .map((func) => signatureOf(func, func.declarations[0]))
    .map((signature) => ({ ...signature, label: signature.label.replace(OVERRIDABLE, '').replace(/__\w+::/, '') }));
  return {
    kind: overloads[0].memberOf ? 'method' : 'function',
    space: overloads.every(({ space }) => space === overloads[0].space) ? overloads[0].space : 'both',
    signatures: [...new Map(signatures.map((signature) => [signature.label, signature])).values()],
    type: classNameOf(overloads[0].returns),
  };
}

function describe(entity: Entity, name: string): Omit<ToolkitEntry, 'name' | 'qualifiedName'> {
  switch (entity.kind) {
    case 'functions':
      return describeFunctions(entity.overloads);
    case 'variable':
      return {
        kind: entity.storage === 'field' ? 'field' : 'variable',
        signatures: labelled(variableLabel(entity)),
        type: classNameOf(entity.type),
      };
    case 'constant':
      return {
        kind: 'constant',
        signatures: labelled(entity.value === undefined ? name : `${name} = ${entity.value}`),
      };
    case 'namespace':
      return { kind: 'namespace', signatures: labelled(`namespace ${name}`) };
    default: {
      const isClass = entity.kind === 'class-template' || (entity.kind === 'type' && entity.type.kind === 'class');
      return { kind: isClass ? 'class' : 'type', signatures: labelled(isClass ? `struct ${name}` : name) };
    }
  }
}

function scopeOf(entity: Entity): Scope | undefined {
  if (entity.kind === 'namespace') return entity.scope;
  if (entity.kind === 'class-template') return [...entity.instances.values()][0]?.scope;
  return entity.kind === 'type' ? classOf(entity.type)?.scope : undefined;
}

function withBases(scope: Scope): Scope[] {
  const bases = scope.class?.bases.flatMap(({ type }) => {
    const base =
      classOf(type) ?? (type.kind === 'unknown' ? [...(type.template?.instances.values() ?? [])][0] : undefined);
    return base ? withBases(base.scope) : [];
  });
  return [scope, ...(bases ?? [])];
}

function entriesIn(scope: Scope, prefix: string, topics: Map<SourceFile, string | undefined>): ToolkitEntry[] {
  return withBases(scope)
    .flatMap(({ names, class: owner }) => [...names].filter(([name]) => name !== owner?.name))
    .filter(([name]) => !INTERNAL.test(name) && !(prefix ? name.startsWith('_') : BUILT_IN_VARIABLE.test(name)))
    .flatMap(([name, { entity }]) => {
      const qualifiedName = prefix + name;
      const topic = entity.kind === 'functions' ? topics.get(entity.overloads[0].syntax.firstToken.file) : undefined;
      const inner = scope.class ? undefined : scopeOf(entity);
      const entry = { name, qualifiedName, ...describe(entity, name), topic };
      return [entry, ...(inner ? entriesIn(inner, `${qualifiedName}::`, topics) : [])];
    });
}

function macrosIn({ written }: Header): ToolkitEntry[] {
  return [...written.matchAll(/^#define ((?:cu|CU)\w+) .*[^\\\n]$/gm)].map(([label, name]) => ({
    kind: 'macro',
    name,
    qualifiedName: name,
    signatures: labelled(label),
  }));
}

export async function extractToolkit(headers: readonly Header[]): Promise<ToolkitEntry[]> {
  const topics = new Map(
    [{ written: '', preprocessed: BUILT_IN }, ...headers].map((header) => [
      new SourceFile('', header.preprocessed),
      topicOf(header),
    ]),
  );
  const sections = [...topics.keys()].flatMap((file) => file.sections).filter(({ isDirective }) => !isDirective);
  const tokens = sections.flatMap((section) => section.tokens);
  const { global } = bindProgram({ tokens, parser: await Parser.create(), library: undefined, isIncomplete: false });
  const entries = [...entriesIn(global, '', topics), ...headers.flatMap(macrosIn)];
  // Of a member and the one that it hides, the first stays.
  return [...new Map(entries.reverse().map((entry) => [entry.qualifiedName, entry])).values()];
}
