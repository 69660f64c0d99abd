// `--quick`: once a kernel has done a fixed amount of work, most of its blocks leave their plain accesses out of the log.
// Their fences and atomics stay in, so a race can be missed but none is invented.
import type { Dim3 } from '../../common/findings';
import type { Block } from '../machine/device/block';
import type { DeviceKernel } from '../machine/device/kernels';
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
  return {
    launchStarted: () => void (clock = machine.device.clock(false)),
    launchEnded: ({ kernel }) => void account(kernel),
    blockStarted(block) {
      const { launch } = machine;
      if (!launch) return;
      const { kernel, request } = launch;
      block.isLightlyChecked = account(kernel) > THOROUGH_TICKS && isOn() && !isChosen(block, request.grid);
      if (!block.isLightlyChecked) return;
      launch.lightBlocks++;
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
    },
  };
}
