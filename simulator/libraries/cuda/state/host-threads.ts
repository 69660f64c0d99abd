// What host threads mean to the CUDA runtime.
import type { Pointer } from '../../../layout/pointers';
import type { NativeFunction, NativeTable } from '../../../lir/natives';
import type { ThreadObserver } from '../../c/state/threads';
import { TURN } from '../../c/state/waits';
import type { Cuda } from './cuda';
import type { VectorClock } from './vector-clock';

/** Before these the other threads get a turn, as they would run while a real device is busy. */
const TAKES_TIME = /^cu(da)?(Launch|GraphLaunch|Memcpy|Free|MemFree|\w+(Synchronize|Query)|DeviceReset)/;
/** About what such a call takes, in nanoseconds. */
const CALL_TIME = 50_000n;

export function threadObserver(cuda: Cuda): ThreadObserver {
  const { timeline, library } = cuda;
  const { clocks } = timeline;
  library.threads.keepApart(cuda, () => ({ deviceIndex: 0, lastError: 0, perThreadStreams: new Map() }));
  library.threads.keepApart(timeline.captures, () => ({ thread: { mode: 'global' as const } }));
  return {
    released: (channel) => clocks.release(channel),
    acquired(channel) {
      const news = clocks.newsAt(channel);
      if (news) timeline.hostLearns([news]);
    },
    acquiredAll: () => timeline.hostLearns([clocks.anyone]),
    creating: () => timeline.landUploads(),
    switched: () => cuda.machine.hostWaited(clocks.own, clocks.common),
    ending() {
      for (const stream of cuda.perThreadStreams.values()) timeline.destroyStream(stream);
    },
    runParked: () => timeline.backlog.advance(),
  };
}

/** The work that a call waits for, as far as it is known before the call. */
function awaitedBy(cuda: Cuda, name: string, handle: Pointer): VectorClock[] {
  const { timeline } = cuda;
  if (/Launch|Query|Async/.test(name) || cuda.devices.length === 0) return [];
  if (/Event/.test(name)) return [cuda.events.find(handle)?.recorded?.clock ?? []].flat();
  if (!/Stream|Memcpy/.test(name)) return timeline.streamsOf(cuda.device).map(({ clock }) => clock.copy());
  const stream = cuda.findStream(/Stream/.test(name) ? handle : 0n);
  return stream ? timeline.awaitedWith(stream) : [];
}

/**
 * A kernel or a callback may wait for a host thread. A call that waits for such work lets the other threads run first, for
 * as long as any can, since it cannot be suspended once it has begun.
 */
export function takingTurns(cuda: Cuda, functions: NativeTable): NativeTable {
  const { threads } = cuda.library;
  const { backlog } = cuda.timeline;
  if (!cuda.machine.threads.isOn) return functions;
  const wrap = (name: string, call: NativeFunction): NativeFunction =>
    threads.waiting(function* (...args: Pointer[]) {
      const { current } = threads;
      if (current.isCallback) return call(...args);
      threads.now += CALL_TIME;
      if (threads.live.size > 1) yield TURN;
      if (!backlog.isEmpty) {
        const awaited = awaitedBy(cuda, name, args[0]);
        const isOver = () => !awaited.some((clock) => backlog.holdsUp(clock));
        const wait = { kind: 'device' as const, describe: () => `waits in ${name}`, isOver };
        // If it gives up, the call finds out which work is stuck, and the finding says that this thread waits for it.
        if (!(yield* threads.until(wait))) current.wait = wait;
      }
      const result = call(...args);
      current.wait = undefined;
      return result;
    });
  const entries = Object.entries(functions);
  return Object.fromEntries(entries.map(([name, call]) => [name, TAKES_TIME.test(name) ? wrap(name, call) : call]));
}
