import type { Pointer } from '../../../layout/pointers';
import type { CheckedMemory, LibraryMachine } from '../../../machine/contract/library-machine';
import type { Threads } from './threads';
import type { Steps, Wait } from './waits';

export const SECOND = 1_000_000_000n;

/** 2025-01-01 00:00:00 UTC. */
const FIRST_DAY = 1_735_689_600n;

/** Keeps every measured interval above zero, even in whole milliseconds, and ends loops that wait for the clock. */
const READING = 1_000_000n;

export function readTimespec(checked: CheckedMemory, source: Pointer): bigint {
  return checked.readInt64(source) * SECOND + checked.readInt64(source + 8n);
}

/** The host's time, in nanoseconds. It is logical, so that a run depends only on its program, input and seed. */
export class Clock {
  private readings = 0n;
  private slept = 0n;

  constructor(
    private readonly machine: LibraryMachine,
    private readonly threads: Threads,
  ) {}

  busy(): bigint {
    this.readings++;
    return this.passed - this.slept;
  }

  elapsed(): bigint {
    return this.busy() + this.slept;
  }

  /** Since 1970. */
  calendar(): bigint {
    return this.start + this.elapsed();
  }

  /** The seed moves it, so that `srand(time(NULL))` follows the seed. */
  get start(): bigint {
    return (FIRST_DAY + BigInt(this.machine.settings.seed >>> 0)) * SECOND;
  }

  *sleep(nanoseconds: bigint): Steps {
    yield* this.waitFor({ kind: 'sleep', describe: () => 'sleeps', isOver: () => false }, nanoseconds);
  }

  /** Waits until some calendar time at the latest, if given one. Returns whether the wait was over before it. */
  *until(wait: Wait, deadline?: bigint): Steps<boolean> {
    if (wait.isOver()) return true;
    if (deadline === undefined) yield wait;
    else yield* this.waitFor(wait, deadline - this.start - this.passed);
    return wait.isOver();
  }

  private get passed(): bigint {
    return this.readings * READING + BigInt(Math.floor(this.machine.deviceClock())) + this.slept;
  }

  /** Threads that sleep side by side move the clock only once. */
  private *waitFor(wait: Wait, nanoseconds: bigint): Steps {
    const end = this.passed + nanoseconds;
    yield { ...wait, deadline: this.threads.now + nanoseconds };
    if (!wait.isOver() && this.passed < end) this.slept += end - this.passed;
  }
}
