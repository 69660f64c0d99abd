import { linearOf, samePosition, WARP_SIZE } from '../../../common/grid';
import type { LanesData, LanesQuery } from '../../../common/protocols/debug-protocol';
import type { LaneView } from '../../../simulator/inspect/inspection';
import { evaluate } from '../../expressions/evaluator';
import { parseExpression } from '../../expressions/parser';
import { orReason, shortPreview } from '../../expressions/preview';
import { findThread, focusState, type ThreadId } from '../device-thread';
import { environmentOf } from '../environment';
import type { Execution } from '../execution';
import { requireFocus } from '../focus';
import { raceAt } from './race';

type Row = LanesData['rows'][number];

/** Each thread is read in its innermost call of the function that the focus is in. */
export function lanesData(execution: Execution, { expressions, across }: LanesQuery): LanesData {
  const { inspector, epoch } = execution;
  const focus = requireFocus(execution);
  const [frame] = focus.lane.stack();
  const names = [...new Set(frame?.locals().map(({ name }) => name))];

  const rowOf = (id: ThreadId, lane: LaneView): Row => {
    const stack = lane.stack();
    const depth = stack.findIndex(({ functionName }) => functionName === frame?.functionName);
    const locals = new Map(stack[depth]?.locals().map((local) => [local.name, local]));
    const environment = environmentOf(inspector, id, depth);
    const cells = [
      ...names
        .map((name) => locals.get(name))
        .map((local) => (local ? orReason(() => shortPreview(inspector, local)) : null)),
      ...expressions.map((text) =>
        depth < 0 ? null : orReason(() => shortPreview(inspector, evaluate(parseExpression(text), environment))),
      ),
    ];
    return { thread: lane.thread, state: lane.state, line: stack[0]?.place.line, cells };
  };

  const racers = (raceAt(execution)?.threads ?? []).map(({ block, thread }): Row => {
    const index = linearOf(thread, focus.launch.blockSize);
    const found = findThread(inspector, { block, warp: Math.floor(index / WARP_SIZE), lane: index % WARP_SIZE });
    const gone: Row = { thread, state: 'exited', cells: [...names, ...expressions].map(() => null) };
    return { ...(found ? rowOf(found.id, found.lane) : gone), racesIn: block };
  });
  const isRacer = ({ thread }: LaneView): boolean =>
    racers.some((row) => row.racesIn && samePosition(row.racesIn, focus.id.block) && samePosition(row.thread, thread));
  const others = (across === 'block' ? focus.block.warps : [focus.warp]).flatMap((warp) =>
    warp.lanes
      .filter((lane) => !isRacer(lane))
      .map((lane) => rowOf({ ...focus.id, warp: warp.index, lane: lane.lane }, lane)),
  );
  const rows = [...racers, ...others];

  // An array or a pointer that is the same in every thread would only take room.
  const isPlain = (name: string): boolean =>
    !['pointer', 'array'].includes(frame.locals().findLast((local) => local.name === name)?.type.kind ?? '');
  const varies = (column: number): boolean => new Set(rows.flatMap(({ cells }) => cells[column] ?? [])).size > 1;
  // A narrow view shows only the first few columns, which a kernel's parameters would otherwise fill.
  const shown = [
    ...[...names.keys()].filter(varies),
    ...[...names.keys()].filter((column) => !varies(column) && isPlain(names[column])),
    ...expressions.map((_, index) => names.length + index),
  ];
  const keep = <T>(items: T[]): T[] => shown.map((column) => items[column]);
  return {
    focus: focusState(focus),
    epoch,
    columns: keep([...names, ...expressions]),
    rows: rows.map((row) => ({ ...row, cells: keep(row.cells) })),
  };
}
