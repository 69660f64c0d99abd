// What the program does between two stops. A plan is told what happens, one thing at a time, until it returns a stop.
import type { Finding } from '../../common/findings';
import { samePosition } from '../../common/grid';
import type { Arrival, Inspector, StackFrame } from '../../simulator/inspect/inspection';
import { findThread, hasExited, includesThread, asLanes, leadThread, pickThread, sameWarp } from './device-thread';
import type { ThreadId } from './device-thread';

export interface Stop {
  reason: string;
  /** Absent on the host. */
  thread?: ThreadId;
  hitBreakpointIds?: number[];
  finding?: Finding;
  /** What happened, where the reason does not say it all. */
  text?: string;
}

/** `blocked`: the preferred warp can go no further, and no other has run yet. */
export type Happening = Arrival | 'blocked' | 'launch-started' | 'launch-ended';

export interface Wish {
  /** Whether a breakpoint may stop this arrival. */
  heeds(arrival: Arrival): boolean;
  /** Leaves the code that has just arrived where it is, since the plan has turned to another warp. */
  suspend?: boolean;
  /** Asks for arrivals in the middle of a line too. */
  instructions?: boolean;
}

export type Plan<Result = Stop> = Generator<Wish, Result, Happening>;

export type StepKind = 'over' | 'in' | 'out';

export interface Step {
  kind: StepKind;
  byInstruction: boolean;
  wholeBlock: boolean;
}

const ALL_BREAKPOINTS: Wish = { heeds: () => true };
const NO_BREAKPOINTS: Wish = { heeds: () => false };

function* nextArrival(wanted: (arrival: Arrival) => boolean, wish = ALL_BREAKPOINTS): Plan<Arrival> {
  for (;;) {
    const happening = yield wish;
    if (typeof happening === 'object' && wanted(happening)) return happening;
  }
}

export function stopAt({ lanes }: Arrival, reason: string, preferred?: ThreadId): Stop {
  return { reason, thread: lanes && pickThread(lanes, preferred) };
}

export function* runOn(inspector: Inspector): Plan {
  inspector.traceLines(false);
  for (;;) yield ALL_BREAKPOINTS;
}

export function* pause(inspector: Inspector, focus: ThreadId | undefined): Plan {
  inspector.traceLines(true);
  return stopAt(yield* nextArrival(() => true, { ...ALL_BREAKPOINTS, instructions: true }), 'pause', focus);
}

/** Static constructors run first, and are passed by. */
export function* enterMain(inspector: Inspector): Plan {
  inspector.traceLines(true);
  return stopAt(
    yield* nextArrival(({ lanes }) => !lanes && inspector.hostStack()[0]?.functionName === 'main'),
    'entry',
  );
}

/** Static constructors and the bodies of the binding macros run first. The compiler and the macros name those. */
export function* enterCall(inspector: Inspector): Plan {
  inspector.traceLines(true);
  const isInEntry = (): boolean =>
    !/^(__cxx|_GLOBAL_|__warpscope|$)/.test(inspector.hostStack().at(-1)?.functionName ?? '');
  return stopAt(yield* nextArrival(isInEntry), 'entry');
}

export function* enterKernel(inspector: Inspector): Plan {
  inspector.traceLines(true);
  return stopAt(yield* nextArrival(({ lanes }) => lanes !== undefined), 'entry');
}

/** Whether an arrival ends a step that began with this stack. */
export function stepEnd(kind: StepKind, stack: StackFrame[]): (arrival: Arrival) => boolean {
  const startDepth = stack.length;
  const start = stack[0]?.place;
  return ({ depth, place, enters }) => {
    if (depth < startDepth || !start) return true;
    if (depth > startDepth) return kind === 'in';
    return kind !== 'out' && enters && (place.line !== start.line || place.file !== start.file);
  };
}

/** A kernel that the step does not enter runs at full speed. Once the thread has ended, the step ends in any other. */
export function* stepHost(inspector: Inspector, kind: StepKind, host = inspector.hostThread): Plan {
  const endsLine = stepEnd(kind, inspector.hostStack(host));
  const isOwn = (): boolean => inspector.hostThread === host;
  const hasEnded = (): boolean => !inspector.hostThreads().some(({ id }) => id === host);
  const ends = (arrival: Arrival): boolean => (isOwn() ? endsLine(arrival) : hasEnded());
  let entersKernels = kind === 'in' && !inspector.launch();
  inspector.traceLines(!inspector.launch());
  for (;;) {
    const happening = yield ALL_BREAKPOINTS;
    if (happening === 'launch-started') inspector.traceLines(entersKernels && isOwn());
    if (happening === 'launch-ended') {
      inspector.traceLines(true);
      entersKernels = kind === 'in';
    }
    if (typeof happening === 'object' && (happening.lanes ? entersKernels && isOwn() : ends(happening)))
      return stopAt(happening, 'step');
  }
}

/** The lines of a thread's calls, outermost first. In the order of these, a thread is ahead of or behind another. */
function progressOf(inspector: Inspector, thread: ThreadId): number[] {
  return (findThread(inspector, thread)?.lane.stack() ?? []).map(({ place }) => place.line).reverse();
}

function compareProgress(a: number[], b: number[]): number {
  const index = a.findIndex((line, depth) => line !== b[depth]);
  return index < 0 || index >= b.length ? a.length - b.length : a[index] - b[index];
}

/** Runs one warp alone until it is far enough, or can go no further. */
function* advance(inspector: Inspector, thread: ThreadId, farEnough: (progress: number[]) => boolean): Plan<void> {
  inspector.prefer(asLanes(thread));
  for (
    let happening = yield { ...NO_BREAKPOINTS, suspend: true };
    typeof happening === 'object';
    happening = yield NO_BREAKPOINTS
  ) {
    const { lanes } = happening;
    if (lanes && sameWarp(lanes, thread) && farEnough(progressOf(inspector, pickThread(lanes)))) return;
  }
}

/** Brings the block's other warps to where a step has taken `leader`, as far as their own branches allow. */
function* bringAlong(inspector: Inspector, leader: ThreadId, origin: number[]): Plan<void> {
  const goal = progressOf(inspector, leader);
  const cameRound = compareProgress(goal, origin) < 0;
  const count = findThread(inspector, leader)?.block.warps.length ?? 0;
  for (let index = 0; index < count; index++) {
    const other = findThread(inspector, { ...leader, warp: index, lane: 0 });
    if (
      !other ||
      index === leader.warp ||
      !other.warp.lanes.some(({ state }) => state === 'active' || state === 'pending')
    )
      continue;
    const thread = leadThread(other.block, other.warp);
    let last = progressOf(inspector, thread);
    const farEnough = (progress: number[]): boolean => {
      if (!cameRound) return compareProgress(progress, goal) >= 0;
      const wentBack = compareProgress(progress, last) < 0;
      last = progress;
      return wentBack || compareProgress(progress, origin) > 0;
    };
    const there = other.warp.started && (compareProgress(last, goal) === 0 || farEnough(last));
    if (!there) yield* advance(inspector, thread, farEnough);
  }
}

/**
 * As in cuda-gdb, the warp runs until the thread is on another line, and other warps run only when it has to wait for
 * them. If the thread exits, the step ends in another lane of its warp, or else on the host after the launch.
 */
export function* stepThread(inspector: Inspector, thread: ThreadId, { kind, byInstruction, wholeBlock }: Step): Plan {
  const stackNow = (): StackFrame[] => findThread(inspector, thread)?.lane.stack() ?? [];
  const stack = stackNow();
  const endsLine = stepEnd(kind, stack);
  const endsInstruction = (): boolean => kind !== 'out' && stackNow()[0].instruction !== stack[0].instruction;
  const ends = (arrival: Arrival): boolean =>
    byInstruction && arrival.depth === stack.length ? endsInstruction() : endsLine(arrival);
  const origin = progressOf(inspector, thread);
  const ownBreakpoints: Wish = { heeds: ({ lanes }) => includesThread(lanes, thread), instructions: byInstruction };
  const warpIsDone = (): boolean => !findThread(inspector, thread)?.warp.liveMask;
  inspector.prefer(asLanes(thread));
  inspector.traceLines(true);

  let happening: Happening = 'blocked';
  while (happening !== 'launch-ended' && !(happening === 'blocked' && warpIsDone())) {
    happening = yield ownBreakpoints;
    if (typeof happening !== 'object' || !sameWarp(happening.lanes, thread)) continue;
    if (includesThread(happening.lanes, thread) ? ends(happening) : hasExited(inspector, thread)) {
      const stop = stopAt(happening, 'step', thread);
      if (wholeBlock && stop.thread) yield* bringAlong(inspector, stop.thread, origin);
      return stop;
    }
  }
  return yield* stepHost(inspector, 'over');
}

/** Runs a thread that has not started up to where `current` stands, so that it has something to show. */
export function* catchUp(inspector: Inspector, thread: ThreadId, current: ThreadId): Plan {
  const goal = progressOf(inspector, current);
  inspector.prefer(asLanes(thread));
  inspector.traceLines(true);
  for (;;) {
    const happening = yield NO_BREAKPOINTS;
    if (happening === 'launch-ended') return yield* pause(inspector, undefined);
    if (happening === 'blocked') {
      if (hasExited(inspector, thread))
        return { reason: 'focus', thread: findThread(inspector, thread) ? thread : current };
      // Any more would take `current` through a barrier.
      if (samePosition(thread.block, current.block)) return { reason: 'focus', thread };
    } else if (typeof happening === 'object' && includesThread(happening.lanes, thread)) {
      if (compareProgress(progressOf(inspector, thread), goal) >= 0) return { reason: 'focus', thread };
    }
  }
}
