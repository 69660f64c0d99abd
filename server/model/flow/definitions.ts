import { parameterFor, type Body, type Call, type Expr } from '../code';
import { append, memoized, memoizedInBody } from '../memo';
import type { Variable } from '../symbols';
import { pointee } from '../types';
import { useOf, type Use } from '../uses';
import { positionOf, type Block } from './graph';

/** A variable, or a part of it that is reached by names. `*` follows a pointer, and `[]` is some element. */
export interface Path {
  variable: Variable;
  fields: readonly string[];
}

/** A step that gives a path a value. */
export type Definition = { step: Expr; path: Path } & (
  | { kind: 'value'; value: Expr }
  /** By `+=` and the like. The step's own value is the new one. */
  | { kind: 'update' }
  /** By a call that gets its address, or a reference to it. */
  | { kind: 'output'; call: Call; index: number }
  | { kind: 'uninitialized' | 'unknown' }
);

export function pathOf(expr: Expr): Path | undefined {
  if (expr.kind === 'variable') return { variable: expr.variable, fields: [] };
  const [inner, field] =
    expr.kind === 'member'
      ? [expr.object, expr.name]
      : expr.kind === 'dereference'
        ? [expr.operand, '*']
        : expr.kind === 'index' && expr.base.type.kind === 'array'
          ? [expr.base, '[]']
          : [];
  const path = inner && pathOf(inner);
  return path && field !== undefined ? { variable: path.variable, fields: [...path.fields, field] } : undefined;
}

const isPrefix = (short: readonly string[], long: readonly string[]): boolean =>
  short.every((field, at) => field === long[at]);

interface Index {
  definitions: Map<Variable, Definition[]>;
  /** Paths that something else may point to, so that any step may change them. */
  escaped: Map<Variable, Path[]>;
}

function definitionBy(use: Use, path: Path): Definition | 'escapes' | undefined {
  const { kind, part, call, index = -1 } = use;
  const step = call ?? part.parent ?? part;
  if (kind === 'write' && step.kind === 'assign') return { kind: 'value', step, path, value: step.value };
  if (kind === 'update') return { kind: 'update', step, path };
  if (kind === 'unknown') return { kind: 'unknown', step, path };
  if (kind !== 'address' && kind !== 'reference') return undefined;
  if (!call) return 'escapes';
  const parameter = parameterFor(call, index);
  return kind === 'address' && parameter && pointee(parameter.type)?.isConst
    ? undefined
    : { kind: 'output', step, path, call, index };
}

function record({ definitions, escaped }: Index, expr: Expr, root: Path): void {
  const use = useOf(expr);
  const exact = pathOf(use.part);
  const path = exact ?? { ...root, fields: [...root.fields, '[]'] };
  const definition = definitionBy(use, path);
  if (definition === 'escapes') append(escaped, path.variable, path);
  else if (definition) append(definitions, path.variable, definition);
  // A callee that gets a pointer may write what it points to.
  const { call, index = -1 } = use;
  const target = use.part.type.kind === 'pointer' ? use.part.type.to : undefined;
  if (use.kind === 'read' && call && target && target.kind !== 'builtin' && !target.isConst) {
    append(definitions, path.variable, {
      kind: 'output',
      step: call,
      path: { ...path, fields: [...path.fields, '*'] },
      call,
      index,
    });
  }
}

export const definitionsIn = memoized((body: Body): Index => {
  const index: Index = { definitions: new Map(), escaped: new Map() };
  for (const expr of body.expressions) {
    if (expr.kind === 'declare') {
      const common = { step: expr, path: { variable: expr.variable, fields: [] } };
      append(
        index.definitions,
        expr.variable,
        expr.value ? { ...common, kind: 'value', value: expr.value } : { ...common, kind: 'uninitialized' },
      );
    } else if (expr.kind === 'variable' || (expr.kind === 'dereference' && expr.operand.type.kind !== 'array')) {
      const root = pathOf(expr);
      if (root) record(index, expr, root);
    } else if (expr.kind === 'lambda') {
      const inner = expr.function.body();
      const { definitions, escaped } = inner ? definitionsIn(inner) : index;
      for (const { variable = body.self, byReference } of expr.captures) {
        if (!variable || !byReference) continue;
        const paths = [...(definitions.get(variable) ?? []).map(({ path }) => path), ...(escaped.get(variable) ?? [])];
        for (const path of paths) append(index.escaped, variable, path);
      }
    }
  }
  return index;
});

/** Whether a change to `changed` can alter the value at `read`. What a pointer points to is no part of it. */
function affects(changed: Path, read: Path): boolean {
  if (isPrefix(changed.fields, read.fields)) return true;
  return isPrefix(read.fields, changed.fields) && !changed.fields.includes('*', read.fields.length);
}

/** Stands for the value that a path has when the function begins. */
const AT_ENTRY = { kind: 'entry' } as const;

export type Reaching = Definition | typeof AT_ENTRY;

/** The definitions whose value a path may have just before a step. Nothing where other code may change it. */
export function reachingDefinitions(path: Path, at: Expr): Reaching[] | undefined {
  const answers = answersAt(at);
  const key = path.fields.join();
  const known = answers.find((each) => each.variable === path.variable && each.key === key);
  if (known) return known.definitions;
  const definitions = searchBack(path, at);
  answers.push({ variable: path.variable, key, definitions });
  return definitions;
}

const answersAt = memoizedInBody<Expr, { variable: Variable; key: string; definitions: Reaching[] | undefined }[]>(
  () => [],
);

/** The definitions that affect a path: all of them, and by block with their indexes, the last first. */
interface Affecting {
  relevant: Definition[];
  byBlock?: Map<Block, [number, Definition][]>;
}

const affectingByFields = memoized<Definition[], Map<string, Affecting>>(() => new Map());

function affecting(definitions: Definition[], path: Path): Affecting {
  // Most variables have one, and remembering that costs more than it saves.
  const known = definitions.length > 1 ? affectingByFields(definitions) : undefined;
  const key = path.fields.join();
  const found = known?.get(key) ?? { relevant: definitions.filter((each) => affects(each.path, path)) };
  known?.set(key, found);
  return found;
}

function groupByBlock(definitions: readonly Definition[]): Map<Block, [number, Definition][]> {
  const byBlock = new Map<Block, [number, Definition][]>();
  for (const definition of definitions) {
    const position = positionOf(definition.step);
    if (position) append(byBlock, position.block, [position.index, definition]);
  }
  for (const list of byBlock.values()) list.sort(([a], [b]) => b - a);
  return byBlock;
}

function searchBack(path: Path, at: Expr): Reaching[] | undefined {
  const { definitions, escaped } = definitionsIn(at.body);
  if (path.variable.type.isVolatile || escaped.get(path.variable)?.some((each) => affects(each, path)))
    return undefined;
  const known = affecting(definitions.get(path.variable) ?? [], path);
  const { relevant } = known;
  if (relevant.length === 0) return [AT_ENTRY];
  if (relevant.length === 1 && relevant[0].step.kind === 'declare' && relevant[0].step.variable === path.variable)
    return relevant;
  const start = positionOf(at);
  if (!start) return undefined;

  const byBlock = (known.byBlock ??= groupByBlock(relevant));
  const replaces = ({ fields }: Path): boolean => isPrefix(fields, path.fields) && !fields.includes('[]');
  const found = new Set<Reaching>();
  const seen = new Set<Block>();
  const pending: [Block, number][] = [[start.block, start.index]];
  for (const [block, limit] of pending) {
    const candidates = byBlock.get(block);
    if (candidates?.some((each) => each[0] < limit && found.add(each[1]) && replaces(each[1].path))) continue;
    if (block.id === 0) found.add(AT_ENTRY);
    for (const previous of block.predecessors) {
      if (!seen.has(previous)) pending.push([previous, Infinity]);
      seen.add(previous);
    }
  }
  return [...found];
}
