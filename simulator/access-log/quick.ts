// `--quick`: once a kernel has done a fixed amount of work, most of its blocks leave their plain accesses out of the log.
// Their fences and atomics stay in, so a race can be missed but none is invented.
import type { Dim3 } from '../../common/findings';
import type { Block } from '../machine/device/block';
import type { DeviceKernel } from '../machine/device/kernels';
import type { Launch } from '../machine/device/launch';
import type { Machine } from '../machine/machine';
import type { Plugin } from '../machine/plugin';

/** In ticks of the device's clock: about 65,000 warps, or 250,000 turns of a loop. */
const THOROUGH_TICKS = 1 << 22;
/** Of each so many blocks, two neighbours are chosen, so that a race between neighbours shows. */
const PERIOD = 64;
const EDGE_PERIOD = 8;

function isChosen({ index, linear }: Block, grid: Dim3): boolean {
  const atEnd = index.map((at, axis) => at === 0 || at === grid[axis] - 1);
  const isOnEdge = atEnd.some((is, axis) => is && grid[axis] > 1);
  return (
    atEnd.every(Boolean) || linear % PERIOD < 2 || (isOnEdge && (index[0] + index[1] + index[2]) % EDGE_PERIOD === 0)
  );
}

/** Returns whether the block is spared. */
function checkLightly(launch: Launch, block: Block, spares: boolean): boolean {
  block.isLightlyChecked = spares && !isChosen(block, launch.request.grid);
  launch.lightBlocks += Number(block.isLightlyChecked);
  return block.isLightlyChecked;
}

/** `isOn` is for a run that the user may make quick on its way. */
export function quickChecks(
  machine: Pick<Machine, 'launch' | 'device' | 'report' | 'placeOnHost'>,
  isOn = (): boolean => true,
): Plugin {
  const ticksOf = new Map<DeviceKernel, number>();
  const announced = new Set<DeviceKernel>();
  let clock = 0;
  const account = (kernel: DeviceKernel): number => {
    const now = machine.device.clock(false);
    const ticks = (ticksOf.get(kernel) ?? 0) + now - clock;
    clock = now;
    ticksOf.set(kernel, ticks);
    return ticks;
  };
  /** The workers watch this, since the user may switch while they run. */
  const isSparing = new Int32Array(new SharedArrayBuffer(4));
  const spares = (kernel: DeviceKernel): boolean => account(kernel) > THOROUGH_TICKS && isOn();
  const announce = (kernel: DeviceKernel): void => {
    if (announced.has(kernel)) return;
    announced.add(kernel);
    machine.report({
      rule: 'run.unchecked',
      severity: 'info',
      message: `from here on, kernel ${kernel.name} is checked for races only in its first and last blocks, some along its edges and 2 in every ${PERIOD}`,
      help: 'every block still runs, with the other checks. A run that is not quick checks them all for races.',
      place: machine.placeOnHost(),
      identity: `quick ${kernel.name}`,
    });
  };
  let isSplit = false;
  return {
    launchStarted: () => void (clock = machine.device.clock(false)),
    launchEnded({ kernel, lightBlocks }) {
      account(kernel);
      if (lightBlocks > 0) announce(kernel);
      isSplit = false;
    },
    blockStarted(block) {
      const { launch } = machine;
      isSplit = false;
      if (launch && checkLightly(launch, block, spares(launch.kernel))) announce(launch.kernel);
    },
    holdsLaunch: ({ kernel }) => isOn() && !announced.has(kernel),
    briefing(briefing) {
      briefing.isSparing = isSparing.fill(Number(isOn()));
      isSplit = true;
    },
    poll() {
      if (!isSplit || !machine.launch || !isOn()) return;
      Atomics.store(isSparing, 0, 1);
      // The launch may never get to its end, and the user has to know what is no longer checked.
      announce(machine.launch.kernel);
    },
  };
}

export function quickChecksOnWorker(machine: Pick<Machine, 'launch'>): Plugin {
  let isSparing: Int32Array | undefined;
  return {
    briefed: (briefing) => void (isSparing = briefing.isSparing as Int32Array | undefined),
    blockStarted(block) {
      if (machine.launch && isSparing) checkLightly(machine.launch, block, Atomics.load(isSparing, 0) !== 0);
    },
  };
}
