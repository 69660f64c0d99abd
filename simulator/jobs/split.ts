// Runs the rest of a launch on the workers. That is a guess that its blocks do not depend on each other and have no fault
// to report. Where the guess fails, memory is put back and the blocks run in order, so no result depends on the jobs.
import { idOf } from '../layout/pointers';
import type { IrSymbol } from '../ir/module';
import type { MemoryObject } from '../machine/contract/objects';
import type { Briefing, DeviceUse } from '../machine/device/events';
import type { Launch } from '../machine/device/launch';
import type { Machine } from '../machine/machine';
import type { Pool } from './pool';
import type { Assignment, Stretch, SymbolKey } from './protocol';
import type { Snapshot } from './snapshot';
import type { Touches } from './touches';
import { FIRST_USE } from './touches';
import { applyUpdates } from './updates';

/** Short stretches end a launch evenly, and long ones cost less. In milliseconds. */
const SHORTEST_STRETCH = 0.3;
const LONGEST_STRETCH = 30;

export type View = Pick<Machine, 'memory' | 'program' | 'globals' | 'device' | 'events' | 'placeOnHost' | 'record'>;

export interface Split {
  pool: Pool;
  snapshot: Snapshot;
  /** Those of the blocks that have run already, if a race with one of them would be a finding. */
  touches: Touches;
  /** What the launch may write. */
  written: readonly MemoryObject[];
  isWatched(object: MemoryObject): boolean;
  millisecondsPerBlock: number;
}

function assignmentOf(machine: View, launch: Launch, { isWatched, millisecondsPerBlock }: Split): Assignment {
  const { modules } = machine.program.sides.device;
  const keyOf = ({ module, name }: IrSymbol): SymbolKey => [modules.indexOf(module), name];
  const objects = machine.memory.objectsOnDevice();
  const briefing: Briefing = {};
  for (const hear of machine.events.briefing) hear(briefing);
  const request = { ...launch.request, kernel: undefined };
  return {
    kernel: keyOf(launch.kernel.fn),
    request,
    id: launch.id,
    structCopies: launch.structCopies,
    place: machine.placeOnHost(),
    shortest: Math.ceil(SHORTEST_STRETCH / millisecondsPerBlock),
    longest: Math.ceil(LONGEST_STRETCH / millisecondsPerBlock),
    symbols: machine.globals.deviceSymbols().map(([symbol, pointer]) => [...keyOf(symbol), pointer]),
    objects: objects.map((object) => ({ ...object, variable: undefined })),
    watched: objects.filter(isWatched).map(({ pointer }) => idOf(pointer)),
    briefing,
  };
}

/** Returns the milliseconds that the workers were busy, or nothing if the launch is as it was. */
export function splitLaunch(machine: View, launch: Launch, split: Split): number | undefined {
  const { memory, events } = machine;
  const { pool, snapshot, touches } = split;
  const first = launch.finishedBlocks;
  const total = { ticks: 0, milliseconds: 0, lightBlocks: 0 };
  const faults: Stretch['faults'] = [];
  const uses: DeviceUse[] = [];
  const kinds = new Map<string, number>();
  const kindOf = (use: DeviceUse): number => {
    const key = JSON.stringify(use);
    const kind = kinds.get(key) ?? FIRST_USE + uses.push(use) - 1;
    kinds.set(key, kind);
    return kind;
  };
  const take = (stretch: Stretch): boolean => {
    launch.finishedBlocks = stretch.end;
    for (const key of ['ticks', 'milliseconds', 'lightBlocks'] as const) total[key] += stretch[key];
    faults.push(...stretch.faults);
    return (
      touches.join(stretch.touches, stretch.uses.map(kindOf)) &&
      stretch.updates.every((batch) => applyUpdates(memory, batch))
    );
  };

  snapshot.take(memory, split.written);
  const succeeded = pool.run(assignmentOf(machine, launch, split), first, take);
  if (!succeeded) snapshot.restore();
  snapshot.drop();
  if (!succeeded) return void (launch.finishedBlocks = first);

  machine.device.passTime(total.ticks);
  launch.lightBlocks += total.lightBlocks;
  for (const hear of events.ranOnWorkers) hear(launch.blockCount - first, total.lightBlocks);
  for (const { fault, place, ...thread } of faults) machine.record(fault, place, { kernel: launch.kernel, ...thread });
  touches.forEachUse((kind, start, end) =>
    events.usedOnWorkers.forEach((hear) => hear(uses[kind - FIRST_USE], start, end)),
  );
  return total.milliseconds;
}
