import { InputError } from '../../../common/errors';
import { coordinatesOf, samePosition } from '../../../common/grid';
import type { MemoryCell, MemoryData, MemoryQuery } from '../../../common/protocols/debug-protocol';
import type { Inspector } from '../../../simulator/inspect/inspection';
import type { SourceType } from '../../../simulator/ir/source-types';
import { addressOf } from '../../../simulator/layout/pointers';
import type { ObjectMemory } from '../../../simulator/machine/contract/objects';
import { containerElements } from '../../expressions/containers';
import { evaluate } from '../../expressions/evaluator';
import { parseExpression } from '../../expressions/parser';
import { extentOf, isUnwritten, shortPreview } from '../../expressions/preview';
import type { Stored, Value } from '../../expressions/values';
import { isScalarType, isStored, load, partOf, requireReadable } from '../../expressions/values';
import type { DeviceThread } from '../device-thread';
import { findThread } from '../device-thread';
import { environmentOf } from '../environment';
import type { Execution } from '../execution';
import { raceAt, type Race } from './race';
import { rowWidth } from './row-width';

const CELLS_PER_PAGE = 4096;
const BANKS = 32;
const BANK_BYTES = 4;

function arrayIn(memory: ObjectMemory, value: Value): Stored | undefined {
  const { type } = value;
  if (type.kind === 'pointer') return extentOf(memory, BigInt(load(memory, value).scalar), type);
  return isStored(value) && type.kind === 'array' ? value : containerElements(memory, value);
}

/** The type of one cell, and the extents around it from the outermost in. */
function shapeOf(type: SourceType): { cell: SourceType; extents: number[] } {
  if (type.kind !== 'array') return { cell: type, extents: [] };
  const { cell, extents } = shapeOf(type.element);
  return { cell, extents: [type.length, ...extents] };
}

function cellOf(inspector: Inspector, value: Stored, shared: boolean): MemoryCell {
  const { memory } = inspector;
  const number = isScalarType(value.type) ? Number(load(memory, value).scalar) : NaN;
  return {
    text: shortPreview(inspector, value),
    unwritten: isUnwritten(inspector, value) || undefined,
    value: Number.isFinite(number) ? number : undefined,
    bank: shared ? Math.floor(value.address / BANK_BYTES) % BANKS : undefined,
  };
}

/** Of the raced bytes, where they lie in the array. */
function racedOffset(array: Stored | undefined, race: Race | undefined): number | undefined {
  const offset = array && race ? addressOf(race.pointer) - array.address : -1;
  return array && offset >= 0 && offset < array.type.size ? offset : undefined;
}

function readArray(
  inspector: Inspector,
  value: Value,
  query: MemoryQuery,
  flatWidth: (length: number, isShared: boolean) => number,
  focus?: DeviceThread,
  race?: Race,
): MemoryData['array'] {
  const array = arrayIn(inspector.memory, value);
  if (array?.pointer === undefined) throw new InputError('this is not an array in memory, nor a pointer into one');
  requireReadable(inspector.memory, array.pointer, array.type.size);
  const space = inspector.memory.objectOf(array.pointer)?.space ?? '';
  const { cell, extents } = shapeOf(array.type);
  const length = extents.reduce((product, extent) => product * extent);
  const ownWidth = extents.length > 1 ? extents[extents.length - 1] : flatWidth(length, space === 'shared');
  const width = Math.max(Math.min(Math.floor(query.width || ownWidth), length, CELLS_PER_PAGE), 1);
  const perPage = Math.floor(CELLS_PER_PAGE / width) * width;
  const pages = Math.max(Math.ceil(length / perPage), 1);
  const raced = Math.floor((racedOffset(array, race) ?? -1) / cell.size);
  const page = Math.max(Math.min(query.page ?? Math.floor(raced / perPage), pages - 1), 0);
  const first = page * perPage;
  const writers = inspector.lastWriters(
    array.address + first * cell.size,
    cell.size,
    Math.min(perPage, length - first),
  );
  const flights = inspector.linesInFlight(array.address + first * cell.size, cell.size, writers.length);
  const cells = writers.map((writer, index): MemoryCell => {
    const shown = cellOf(inspector, partOf(array, (first + index) * cell.size, cell), space === 'shared');
    shown.inFlightFrom = flights[index];
    if (first + index === raced) shown.racers = race?.threads;
    // A block takes over the shared memory of one that has ended.
    if (!writer || !focus || (space === 'shared' && !samePosition(writer.block, focus.id.block))) return shown;
    return { ...shown, writer: { ...writer, thread: coordinatesOf(writer.thread, focus.launch.blockSize) } };
  });
  return { address: array.pointer.toString(16), type: array.type.name, space, width, page, pages, first, cells };
}

export function memoryData(execution: Execution, query: MemoryQuery): MemoryData {
  execution.requireStop();
  const { inspector, focus, epoch } = execution;
  const thread = focus && findThread(inspector, focus);
  const [frame] = thread ? thread.lane.stack() : inspector.hostStack();
  const inScope = [...(thread?.block.sharedVariables() ?? []), ...(frame?.locals() ?? [])];
  const choices = [
    ...new Set(
      inScope
        .filter(
          (value) =>
            (value.type.kind === 'array' || !isUnwritten(inspector, value)) && arrayIn(inspector.memory, value),
        )
        .map(({ name }) => name),
    ),
  ];
  const race = raceAt(execution);
  const valueOf = (text: string): Value => evaluate(parseExpression(text), environmentOf(inspector, focus));
  const isRaced = (text: string): boolean => {
    try {
      return racedOffset(arrayIn(inspector.memory, valueOf(text)), race) !== undefined;
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  };
  // A variable in global memory is not among the choices, and may be a single cell.
  const variable = race && inspector.memory.objectOf(race.pointer)?.name;
  const raced = race && [...choices, ...(variable ? [variable, `&${variable}`] : [])].find(isRaced);
  const expression = query.expression || raced || choices[0];
  if (!expression) return { epoch, choices, expression: '', problem: 'no array is in scope' };
  const numberOf = (text: string): number => {
    const value = valueOf(text);
    return isScalarType(value.type) ? Number(load(inspector.memory, value).scalar) : NaN;
  };
  const flatWidth = (length: number, isShared: boolean): number =>
    rowWidth(expression, length, {
      place: frame?.place,
      blockSize: isShared ? thread?.launch.blockSize : undefined,
      numberOf,
    });
  try {
    const array = readArray(inspector, valueOf(expression), query, flatWidth, thread, race);
    return { epoch, choices, expression, array };
  } catch (error) {
    if (error instanceof InputError) return { epoch, choices, expression, problem: error.message };
    throw error;
  }
}
