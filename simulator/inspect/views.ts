// Where every lane of a launch stands.
import { counted } from '../../common/finding-text';
import type { Dim3 } from '../../common/findings';
import { linearOf } from '../../common/grid';
import { FRAME } from '../layout/frames';
import { lanesOf } from '../layout/lanes';
import { BARRIER } from '../layout/warps';
import type { Block } from '../machine/device/block';
import type { Transfer } from '../machine/device/gates';
import type { Launch } from '../machine/device/launch';
import type { Group, Warp } from '../machine/device/warp';
import { CallFrame, sharedVariable } from './frames';
import type { Inspected } from './inspected';
import type { BlockView, LaneState, LaneView, LaunchView, StackFrame, WarpView } from './inspection';
import { lineAfterWait } from './listing';

type Standing = Group & { state: LaneState };

/** A warp's groups, the one that runs next first. */
function standings(launch: Launch, warp: Warp, machine: Inspected): Standing[] {
  const { runner } = launch;
  const running = runner.inCode && runner.current === warp ? [runner.runningGroup()] : [];
  const callers = running.flatMap(({ frame }) => [...machine.device.callChain(frame, 0)].map((link) => link.frame));
  const frames = new Set([...callers, ...warp.frames.toReversed()]);
  const ready = [...running, ...[...frames].flatMap((frame) => warp.parkedIn(frame))];
  const first = warp.started ? 'active' : 'pending';
  return [
    ...ready.map((group, index): Standing => ({ ...group, state: index === 0 ? first : 'diverged' })),
    ...warp.waiters.map((waiter): Standing => ({
      ...waiter,
      state: waiter.reason === 'deferred' ? 'diverged' : waiter.reason === 'gate' ? 'barrier' : waiter.reason,
    })),
  ];
}

function deviceStack(machine: Inspected, warp: Warp, lane: number, group: Group): StackFrame[] {
  const { memory, routines } = machine;
  const frames: StackFrame[] = [];
  let { pc } = group;
  for (const { frame, site } of machine.device.callChain(group.frame, group.site)) {
    const routine = routines.at(memory.get(frame + FRAME.routine));
    const { segments = [] } = routine.compiled.frame ?? {};
    // A lane in a call, or one that waits, is at the instruction that ended the segment before.
    const waits = frame !== group.frame || 'reason' in group;
    const last = segments[pc - 1]?.lastPosition;
    const listing = machine.listings.get(routine);
    const next = !waits && listing && last !== undefined ? lineAfterWait(listing, last) : undefined;
    const at = site.at ?? (next && machine.statements.startOf(next)) ?? segments[pc]?.at;
    const position = (waits ? last : undefined) ?? segments[pc]?.position ?? 0;
    if (at && routine.isUser)
      frames.push(new CallFrame(machine, { routine, address: frame, at, device: { warp, lane, pc, position } }));
    pc = memory.get(frame + FRAME.returnPc);
  }
  return frames;
}

/** Most are made only to get at one of their neighbours, so nothing is looked at until it is asked for. */
class LazyWarpView implements WarpView {
  private groups: Standing[] | undefined;
  private laneViews: LaneView[] | undefined;

  constructor(
    private readonly machine: Inspected,
    private readonly launch: Launch,
    private readonly warp: Warp,
  ) {}

  get index(): number {
    return this.warp.index;
  }

  get started(): boolean {
    return this.warp.started;
  }

  get liveMask(): number {
    return this.warp.live >>> 0;
  }

  get activeMask(): number {
    return (this.standings.find(({ state }) => state === 'active')?.mask ?? 0) >>> 0;
  }

  get waitsFor(): string[] {
    const { warp } = this;
    const { liveThreads, arrivedThreads } = warp.block;
    const texts = warp.waiters.flatMap(({ gate, reason, operation }) => {
      if (gate) return gate.describe(warp);
      if (reason !== 'barrier') return [];
      if (operation === BARRIER.grid) return "the grid's barrier";
      return `__syncthreads, which lacks ${counted(liveThreads - arrivedThreads, 'thread')}`;
    });
    return [...new Set(texts)];
  }

  get lanes(): LaneView[] {
    return (this.laneViews ??= lanesOf(this.warp.lanes).map((lane) => this.lane(lane)));
  }

  lane(lane: number): LaneView {
    const { machine, warp } = this;
    const group = this.standings.find(({ mask }) => mask & (1 << lane));
    const stack = (): StackFrame[] => (group ? deviceStack(machine, warp, lane, group) : []);
    return { lane, thread: warp.threadOf(lane), state: group?.state ?? 'exited', stack };
  }

  private get standings(): Standing[] {
    return (this.groups ??= standings(this.launch, this.warp, this.machine));
  }
}

export function blockView(machine: Inspected, launch: Launch, block: Block): BlockView {
  let warps: WarpView[] | undefined;
  return {
    index: block.index,
    get warps() {
      return (warps ??= block.warps.map((warp) => new LazyWarpView(machine, launch, warp)));
    },
    sharedVariables: () =>
      launch.kernel.shared.objects.flatMap(({ variables }) =>
        variables.flatMap(({ symbol }) => sharedVariable(machine, block, symbol) ?? []),
      ),
  };
}

export function residentBlock(launch: Launch, index: Dim3): Block | undefined {
  const linear = linearOf(index, launch.request.grid);
  return launch.resident.find((block) => block.linear === linear);
}

/** The copy in flight, if any, that writes each of some cells. */
export function transfersTo(
  machine: Inspected,
  start: number,
  cellSize: number,
  cells: number,
): (Transfer | undefined)[] {
  const { current, requests } = machine.device;
  const found = new Array<Transfer | undefined>(cells).fill(undefined);
  for (const transfer of current?.resident.flatMap((block) => (block.rank === 0 ? requests.inFlight(block) : [])) ??
    []) {
    const { writes } = transfer;
    for (let index = 0; index < writes.length; index += 2) {
      const [first, end] = [writes[index], writes[index + 1]].map((address) => Math.max(address - start, 0) / cellSize);
      found.fill(transfer, Math.floor(first), Math.ceil(end));
    }
  }
  return found;
}

export function launchView(machine: Inspected, launch: Launch): LaunchView {
  const { grid, block, dynamicSharedBytes } = launch.request;
  return {
    id: launch.id,
    kernel: launch.kernel.name,
    grid,
    blockSize: block,
    dynamicSharedBytes,
    finishedBlocks: launch.finishedBlocks,
    residentBlocks: () => launch.resident.map((resident) => blockView(machine, launch, resident)),
    blockState: (index) =>
      residentBlock(launch, index) ? 'resident' : launch.hasStarted(linearOf(index, grid)) ? 'finished' : 'pending',
  };
}
