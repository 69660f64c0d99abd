// Where Step Back and Reverse Continue land.
import type { Arrival, Inspector, StackFrame } from '../../../simulator/inspect/inspection';
import type { Breakpoints } from '../breakpoints';
import type { DataBreakpoints } from '../data-breakpoints';
import { findThread, includesThread, pickThread, type ThreadId } from '../device-thread';
import { stepEnd, stopAt, type Stop } from '../plans';
import type { Journey, Landing } from './history';

/** To look at every line is slow, so a step looks ever further back, this many lines at a time. */
const SPANS = [2 ** 12, 2 ** 20, Infinity];

const START: Landing = { time: 1, stop: (arrival) => stopAt(arrival, 'entry') };

function here(inspector: Inspector, stop: Stop): Landing {
  return { time: inspector.time, stop: () => stop };
}

/**
 * Goes to the start of the thread's line before this one, passing calls by, and from a kernel's first line to its
 * launch. From a fault in the middle of a line, it goes to the start of that line.
 */
export function stepBack(
  inspector: Inspector,
  thread: ThreadId | undefined,
  midLine: boolean,
  host = inspector.hostThread,
): Journey {
  const earlier = (stack: StackFrame[], orSameLine: boolean): ((arrival: Arrival) => boolean) => {
    const [ends, { length }] = [stepEnd('over', stack), stack];
    return (arrival) => arrival.enters && (ends(arrival) || (orSameLine && arrival.depth === length));
  };
  const onHost = earlier(
    inspector.hostStack(host),
    midLine || host !== inspector.hostThread || inspector.launch() !== undefined,
  );
  const inThread = earlier((thread && findThread(inspector, thread)?.lane.stack()) ?? [], midLine);
  const launch = inspector.launch()?.id;
  // From a thread's first line, the step goes to the line that started the thread.
  const isBeforeHost = ({ enters }: Arrival): boolean =>
    enters && !inspector.hostThreads().some(({ id }) => id === host);
  const wanted = (arrival: Arrival): boolean => {
    if (!arrival.lanes) return inspector.hostThread === host ? onHost(arrival) : isBeforeHost(arrival);
    return (
      thread !== undefined &&
      includesThread(arrival.lanes, thread) &&
      inspector.launch()?.id === launch &&
      inThread(arrival)
    );
  };
  return lookBack(inspector.time, (arrival) =>
    wanted(arrival) ? here(inspector, stopAt(arrival, 'step', thread)) : undefined,
  );
}

function* lookBack(now: number, arrived: (arrival: Arrival) => Landing | undefined): Journey {
  for (const span of SPANS) {
    const from = Math.max(now - span, 0);
    const found = yield { from, arrived };
    // An armed line is seen even before `from`, where later lines were not.
    if (found && found.time >= from) return found;
    if (from === 0) break;
  }
  return START;
}

/** Goes to the latest hit of a breakpoint, or to just before the latest write that a data breakpoint watches. */
export function* reverseContinue(
  inspector: Inspector,
  breakpoints: Breakpoints,
  watches: DataBreakpoints,
  focus: ThreadId | undefined,
): Journey {
  const found = yield {
    from: Infinity,
    arrived(arrival) {
      const hit = arrival.armed ? breakpoints.reachedBefore(arrival, focus) : undefined;
      const thread = hit && arrival.lanes && pickThread({ ...arrival.lanes, mask: hit.mask }, focus);
      return hit && here(inspector, { reason: hit.reason, hitBreakpointIds: hit.ids, thread });
    },
    wrote(...write) {
      const [touch] = watches.touchedBy(...write);
      return touch && here(inspector, watches.stopFor(touch, 'is about to write'));
    },
  };
  return found ?? START;
}
