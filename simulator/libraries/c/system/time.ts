import type { Pointer } from '../../../layout/pointers';
import type { NativeTable } from '../../../lir/natives';
import { readTimespec, SECOND } from '../state/clock';
import type { Context } from '../state/context';

const MICROSECOND = 1000n;
const TIMER_ABSTIME = 1;
const RUSAGE_SIZE = 144;

/** What each of Linux's clock ids measures, from CLOCK_REALTIME to CLOCK_BOOTTIME. */
const CLOCKS = ['calendar', 'elapsed', 'busy', 'busy', 'elapsed', 'calendar', 'elapsed', 'elapsed'] as const;

export function timeFunctions({ machine: { checked }, clock, errno, threads }: Context): NativeTable {
  /** Writes a timespec, or with a larger unit a timeval. */
  function writeTime(target: Pointer, nanoseconds: bigint, unit = 1n): number {
    if (target) checked.writeInt64(target, nanoseconds / SECOND);
    if (target) checked.writeInt64(target + 8n, (nanoseconds % SECOND) / unit);
    return 0;
  }

  const sleeping = <Args extends unknown[]>(nanoseconds: (...args: Args) => bigint) =>
    threads.waiting(function* (...args: Args) {
      yield* clock.sleep(nanoseconds(...args));
      return 0;
    });

  return {
    time(result: Pointer) {
      const seconds = clock.calendar() / SECOND;
      if (result) checked.writeInt64(result, seconds);
      return seconds;
    },
    clock: () => clock.busy() / MICROSECOND,
    difftime: (end: bigint, start: bigint) => Number(end - start),
    gettimeofday: (result: Pointer) => writeTime(result, clock.calendar(), MICROSECOND),
    ftime(result: Pointer) {
      const now = clock.calendar();
      checked.fill(result, 0, 16);
      checked.writeInt64(result, now / SECOND);
      checked.writeInt32(result + 8n, Number((now % SECOND) / MICROSECOND / 1000n));
      return 0;
    },
    clock_gettime: (id: number, result: Pointer) =>
      CLOCKS[id] ? writeTime(result, clock[CLOCKS[id]]()) : errno.fail('EINVAL', -1),
    clock_getres: (id: number, result: Pointer) => (CLOCKS[id] ? writeTime(result, 1n) : errno.fail('EINVAL', -1)),
    timespec_get(result: Pointer, base: number) {
      writeTime(result, clock.calendar());
      return base;
    },
    getrusage(_who: number, usage: Pointer) {
      checked.fill(usage, 0, RUSAGE_SIZE);
      return writeTime(usage, clock.busy(), MICROSECOND);
    },
    times(result: Pointer) {
      const tick = SECOND / 100n;
      if (result) checked.fill(result, 0, 32);
      if (result) checked.writeInt64(result, clock.busy() / tick);
      return clock.elapsed() / tick;
    },
    sleep: sleeping((seconds: number) => BigInt(seconds >>> 0) * SECOND),
    usleep: sleeping((microseconds: number) => BigInt(microseconds >>> 0) * MICROSECOND),
    nanosleep: sleeping((duration: Pointer) => readTimespec(checked, duration)),
    clock_nanosleep: sleeping(
      (id: number, flags: number, time: Pointer) =>
        readTimespec(checked, time) - (flags & TIMER_ABSTIME ? clock[CLOCKS[id] ?? 'elapsed']() : 0n),
    ),
    omp_get_wtime: () => Number(clock.elapsed()) / Number(SECOND),
    omp_get_wtick: () => 1e-9,
  };
}
