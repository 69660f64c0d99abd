import { NOT_STOPPED, type FocusState, type ThreadCoordinates } from '../../common/protocols/debug-protocol';
import { InputError } from '../../common/errors';
import { formatDim3 } from '../../common/findings';
import { describeThread } from '../../common/protocols/focus-syntax';
import { linearOf, requireWithin, samePosition, WARP_SIZE } from '../../common/grid';
import { findThread, focusState, type DeviceThread } from './device-thread';
import type { Execution } from './execution';
import { Postponed } from './mailbox';
import { catchUp } from './plans';

export function requireFocus(execution: Execution): DeviceThread {
  execution.requireStop();
  const thread = execution.focus && findThread(execution.inspector, execution.focus);
  if (!thread) throw new InputError(NOT_STOPPED.onHost);
  return thread;
}

/** Returns the response that `describe` makes of the new focus. A thread that has not started is run to first. */
export function moveFocus(
  execution: Execution,
  target: ThreadCoordinates,
  describe: (focus: FocusState) => unknown,
): unknown {
  const { inspector } = execution;
  const { launch, id: current } = requireFocus(execution);
  requireWithin('block', target.block, launch.grid);
  requireWithin('thread', target.thread, launch.blockSize);
  const index = linearOf(target.thread, launch.blockSize);
  const id = { block: target.block, warp: Math.floor(index / WARP_SIZE), lane: index % WARP_SIZE };
  if (launch.blockState(id.block) === 'finished') {
    const hint = `blockIdx.x == ${id.block[0]}`;
    throw new InputError(
      `block ${formatDim3(id.block)} has finished; give a breakpoint a condition such as ${hint}, and use Reverse Continue`,
    );
  }
  if (launch.blockState(id.block) === 'pending') inspector.startBlock(id.block);

  const respond = (): unknown => {
    const focus = focusState(requireFocus(execution));
    if (samePosition(focus.block, target.block) && samePosition(focus.thread, target.thread)) return describe(focus);
    throw new InputError(`the program stopped elsewhere before ${describeThread(target)} got to this line`);
  };
  // To run anything after a fault would give up the state that it left.
  if (findThread(inspector, id)?.warp.started || execution.stop?.finding) {
    execution.refocus(id);
    return respond();
  }
  return new Postponed((answer) => execution.resume(catchUp(inspector, id, current), () => answer(respond)));
}
