import type { DebugProtocol } from '@vscode/debugprotocol';
import { InputError } from '../../common/errors';
import type { Inspector } from '../../simulator/inspect/inspection';
import { evaluate } from '../expressions/evaluator';
import { parseExpression } from '../expressions/parser';
import { partsOf, preview, reasonOf, UNWRITTEN, type Parts } from '../expressions/preview';
import { isStored, load, partOf, referent, store, type Value } from '../expressions/values';
import { findThread } from './device-thread';
import { environmentOf } from './environment';
import type { Execution } from './execution';
import { Handles } from './handles';
import { memoryReferenceOf } from './memory';
import { scopesOf, type Row } from './scopes';
import type { FrameId, Threads } from './threads';

/** Something that opens into rows. Only an array has a length, and is read a page at a time. */
interface Container {
  frame: FrameId;
  length?: number;
  rows(start: number, end: number): Row[];
}

type Shown = Pick<
  DebugProtocol.Variable,
  'value' | 'type' | 'variablesReference' | 'indexedVariables' | 'memoryReference'
>;

/** For a client that does not ask in pages. */
const MAX_ROWS = 10_000;

function operand(expression: string): string {
  return /^[\w$:]+(\[\w+\]|\.\w+|->\w+)*$/.test(expression) ? expression : `(${expression})`;
}

function rowsOf(parts: Parts, parent: Value, expression: string | undefined, hex: boolean): Container['rows'] {
  const base = expression && operand(expression);
  if ('members' in parts) {
    const access = parent.type.kind === 'pointer' && !parent.type.reference ? '->' : '.';
    return () =>
      parts.members.map(({ name, value, transparent }) => ({
        name,
        value,
        hex,
        expression: transparent ? base : base && `${base}${access}${name}`,
      }));
  }
  return (start, end) =>
    Array.from({ length: Math.min(end, parts.length) - start }, (_, offset) => {
      const name = `[${start + offset}]`;
      return { name, value: parts.element(start + offset), hex, expression: base && base + name };
    });
}

/** The scopes, the variables in them and the values of expressions, as trees that the client opens bit by bit. */
export class Variables {
  private readonly containers: Handles<Container>;
  private readonly inspector: Inspector;

  constructor(
    execution: Execution,
    private readonly threads: Threads,
  ) {
    this.containers = new Handles(execution);
    this.inspector = execution.inspector;
  }

  scopes(frameId: number): DebugProtocol.Scope[] {
    const frame = this.threads.frame(frameId);
    const thread = frame.thread && findThread(this.inspector, frame.thread);
    return scopesOf(this.threads.stackOf(frame)[frame.depth], thread).map(({ rows, ...scope }) => ({
      ...scope,
      variablesReference: this.containers.add({ frame, rows }),
      expensive: false,
    }));
  }

  list({
    variablesReference,
    filter,
    start = 0,
    count,
    format,
  }: DebugProtocol.VariablesArguments): DebugProtocol.Variable[] {
    const { frame, length, rows } = this.containers.get(variablesReference);
    if (filter === (length === undefined ? 'indexed' : 'named')) return [];
    return rows(start, start + (count || MAX_ROWS)).map((row) => {
      const { name } = row;
      if ('text' in row) {
        const reference = row.rows ? this.containers.add({ frame, rows: row.rows }) : 0;
        return { name, value: row.text, variablesReference: reference, presentationHint: { attributes: ['readOnly'] } };
      }
      const { value, expression: evaluateName } = row;
      try {
        const hex = format?.hex || row.hex || false;
        return { name, evaluateName, ...this.show(this.unwrapThis(name, value), frame, evaluateName, hex) };
      } catch (error) {
        return { name, evaluateName, value: reasonOf(error), type: value.type.name, variablesReference: 0 };
      }
    });
  }

  /** A trailing `,x` or `,h` asks for hexadecimal. */
  evaluate({
    expression,
    frameId,
    context,
    format,
  }: DebugProtocol.EvaluateArguments): DebugProtocol.EvaluateResponse['body'] {
    const frame = this.threads.frame(frameId);
    const text = expression.replace(/,\s*[xh]\s*$/, '');
    const value = this.valueOf(text, frame, context === 'repl');
    const { value: result, ...rest } = this.show(value, frame, text, format?.hex || text !== expression);
    return { result, ...rest };
  }

  setVariable({ variablesReference, name, value, format }: DebugProtocol.SetVariableArguments): Shown {
    const { frame, row } = this.find(variablesReference, name);
    return this.assign(row.value, value, frame, format?.hex);
  }

  setExpression({ expression, frameId, value, format }: DebugProtocol.SetExpressionArguments): Shown {
    const frame = this.threads.frame(frameId);
    return this.assign(this.valueOf(expression, frame), value, frame, format?.hex);
  }

  /** A row of the tree, or else an expression. */
  locate({ variablesReference, name, frameId }: DebugProtocol.DataBreakpointInfoArguments): {
    value: Value;
    expression?: string;
  } {
    return variablesReference
      ? this.find(variablesReference, name).row
      : { value: this.valueOf(name, this.threads.frame(frameId)) };
  }

  private find(variablesReference: number, name: string): { frame: FrameId; row: Extract<Row, { value: Value }> } {
    const { frame, rows } = this.containers.get(variablesReference);
    const index = Number(/^\[(\d+)\]$/.exec(name)?.[1] ?? 0);
    const row = rows(index, index + 1).find((candidate) => candidate.name === name);
    if (!row || 'text' in row) throw new InputError(`'${name}' is not a variable`);
    return { frame, row };
  }

  private valueOf(text: string, { thread, depth, host }: FrameId, mayAssign = false): Value {
    return evaluate(parseExpression(text), environmentOf(this.inspector, thread, depth, host), { mayAssign });
  }

  private assign(target: Value, text: string, frame: FrameId, hex = false): Shown {
    const { memory } = this.inspector;
    store(this.inspector, referent(memory, target), load(memory, this.valueOf(text, frame)));
    return this.show(target, frame, undefined, hex);
  }

  /** `this` opens into its members, even where it points into an array. */
  private unwrapThis(name: string, value: Value): Value {
    const { type } = value;
    return name === 'this' && type.kind === 'pointer' && isStored(value)
      ? partOf(value, 0, { ...type, reference: true })
      : value;
  }

  private show(value: Value, frame: FrameId, expression: string | undefined, hex: boolean): Shown {
    const { memory } = this.inspector;
    const text = preview(this.inspector, value, hex);
    // What an unwritten pointer or container seems to hold is only what was there before.
    const isVoid =
      text === UNWRITTEN &&
      value.type.kind !== 'array' &&
      (value.type.kind !== 'record' || /^(std|thrust)::|Tensor|ArrayRef/.test(value.type.name));
    const parts = isVoid ? undefined : partsOf(memory, value);
    const length = parts && 'length' in parts ? parts.length : undefined;
    const opens = parts && ('length' in parts ? parts.length : parts.members.length) > 0;
    return {
      value: text,
      type: value.type.name,
      variablesReference: opens
        ? this.containers.add({ frame, length, rows: rowsOf(parts, value, expression, hex) })
        : 0,
      indexedVariables: length,
      memoryReference: isVoid ? undefined : memoryReferenceOf(memory, value),
    };
  }
}
