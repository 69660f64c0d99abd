// The Debug Console's commands, named as in cuda-gdb. Whatever is not one of them is an expression.
import { InputError } from '../../common/errors';
import { formatDim3 } from '../../common/findings';
import { linearOf, samePosition, volumeOf } from '../../common/grid';
import type { FocusState } from '../../common/protocols/debug-protocol';
import { describeThread, parseFocus } from '../../common/protocols/focus-syntax';
import type { BlockView, LaneView, WarpView } from '../../simulator/inspect/inspection';
import { lanesOf } from '../../simulator/layout/lanes';
import { formatHex } from '../expressions/preview';
import type { DeviceThread } from './device-thread';
import { describeLane, focusState, leadThread, warpState } from './device-thread';
import type { Execution } from './execution';
import { moveFocus, requireFocus } from './focus';
import { whereIs } from './scopes';

/** A star marks the row that has the focus. */
function table(titles: string[], rows: [focused: boolean, ...cells: (string | number)[]][]): string {
  const lines = [[' ', ...titles], ...rows.map(([focused, ...cells]) => [focused ? '*' : ' ', ...cells.map(String)])];
  const widths = lines[0].map((_, column) => lines.reduce((width, line) => Math.max(width, line[column].length), 0));
  return lines
    .map((line) =>
      line
        .map((cell, column) => cell.padEnd(widths[column]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

function whereIsWarp(block: BlockView, warp: WarpView): string {
  return whereIs(warp.lane(leadThread(block, warp).lane));
}

function listKernels({ launch }: DeviceThread): string {
  const { id, kernel, grid, blockSize, dynamicSharedBytes, finishedBlocks } = launch;
  return table(
    ['Launch', 'Kernel', 'Grid', 'Block', 'Dynamic shared', 'Blocks done'],
    [
      [
        true,
        id,
        kernel,
        formatDim3(grid),
        formatDim3(blockSize),
        dynamicSharedBytes,
        `${finishedBlocks} of ${volumeOf(grid)}`,
      ],
    ],
  );
}

function residentBlocks({ launch }: DeviceThread): BlockView[] {
  return launch.residentBlocks().sort((a, b) => linearOf(a.index, launch.grid) - linearOf(b.index, launch.grid));
}

function listBlocks(focus: DeviceThread): string {
  const blocks = residentBlocks(focus);
  const { grid, finishedBlocks } = focus.launch;
  const resident = table(
    ['Block', 'State', 'Live threads'],
    blocks.map(({ index, warps }) => [
      samePosition(index, focus.id.block),
      formatDim3(index),
      'running',
      warps.reduce((count, { liveMask }) => count + lanesOf(liveMask).length, 0),
    ]),
  );
  const pending = volumeOf(grid) - finishedBlocks - blocks.length;
  return `${resident}\nGrid ${formatDim3(grid)}: ${finishedBlocks} finished, ${blocks.length} running, ${pending} not started`;
}

function listWarps({ block, id }: DeviceThread): string {
  return table(
    ['Warp', 'First thread', 'Active mask', 'Live mask', 'State', 'Line'],
    block.warps.map((warp) => [
      warp.index === id.warp,
      warp.index,
      formatDim3(warp.lanes[0].thread),
      formatHex(warp.activeMask, 4),
      formatHex(warp.liveMask, 4),
      warpState(warp),
      whereIsWarp(block, warp),
    ]),
  );
}

function listLanes({ warp, id }: DeviceThread): string {
  return table(
    ['Lane', 'Thread', 'State', 'Line'],
    warp.lanes.map((lane) => [
      lane.lane === id.lane,
      lane.lane,
      formatDim3(lane.thread),
      describeLane(lane),
      whereIs(lane),
    ]),
  );
}

/** Neighbouring threads that stand at one line in one state share a row. */
function listThreads(focus: DeviceThread): string {
  const rows = residentBlocks(focus).flatMap((block) => {
    const runs: { lanes: LaneView[]; state: string; line: string }[] = [];
    for (const warp of block.warps) {
      for (const lane of warp.lanes) {
        const [state, line] = [describeLane(lane), whereIs(lane)];
        const last = runs.at(-1);
        if (last?.state === state && last.line === line) last.lanes.push(lane);
        else runs.push({ lanes: [lane], state, line });
      }
    }
    return runs.map(({ lanes, state, line }): Parameters<typeof table>[1][number] => [
      samePosition(block.index, focus.id.block) && lanes.some(({ thread }) => samePosition(thread, focus.lane.thread)),
      formatDim3(block.index),
      formatDim3(lanes[0].thread),
      formatDim3(lanes[lanes.length - 1].thread),
      lanes.length,
      state,
      line,
    ]);
  });
  return table(['Block', 'From thread', 'To thread', 'Count', 'State', 'Line'], rows);
}

const LISTS = new Map([
  ['kernels', listKernels],
  ['blocks', listBlocks],
  ['warps', listWarps],
  ['lanes', listLanes],
  ['threads', listThreads],
]);

const INFO_USAGE = `info cuda ${[...LISTS.keys()].join('|')}`;

const HELP = `cuda block (x,y,z) thread (x,y,z)   move the focus; either part may be left out
cuda warp N lane N                  move the focus within the block
cuda                                show the focus
${INFO_USAGE}
EXPRESSION                          C++, with p[0]@16 for an array, $tid for a register, and ,x for hexadecimal
NAME = EXPRESSION                   change a variable`;

function reply(result: string): { result: string; variablesReference: number } {
  return { result, variablesReference: 0 };
}

function describeFocus(focus: FocusState): unknown {
  return reply(`Focus: kernel ${focus.kernel}, ${describeThread(focus)}, warp ${focus.warp} lane ${focus.lane}`);
}

function cuda(execution: Execution, rest: string): unknown {
  const current = focusState(requireFocus(execution));
  if (/^(\s*(kernel|block|thread|warp|lane))*$/.test(rest)) return describeFocus(current);
  return moveFocus(execution, parseFocus(rest, current), describeFocus);
}

function info(execution: Execution, rest: string): unknown {
  const list = LISTS.get(/^cuda\s+(\w+)$/.exec(rest)?.[1] ?? '');
  if (!list) throw new InputError(`write: ${INFO_USAGE}`);
  execution.requireStop();
  return reply(execution.focus ? list(requireFocus(execution)) : 'No kernel is running.');
}

const COMMANDS = new Map<string, (execution: Execution, rest: string) => unknown>([
  ['cuda', cuda],
  ['info', info],
  ['help', () => reply(HELP)],
]);

/** Runs the line if it is a command. A variable that has a command's name is written `(info)`. */
export function runCommand(execution: Execution, line: string): unknown {
  // Other debug adapters want a prefix before gdb's commands, and habit may bring it here.
  const [, word, rest = ''] = /^\s*(?:`|-exec\s+)?(\w+)(?:\s+([a-z].*?))?\s*$/s.exec(line) ?? [];
  return COMMANDS.get(word)?.(execution, rest);
}
