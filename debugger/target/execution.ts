import type { DebugProtocol } from '@vscode/debugprotocol';
import { NOT_STOPPED, type CustomEvents } from '../../common/protocols/debug-protocol';
import { InputError } from '../../common/errors';
import type { Finding } from '../../common/findings';
import type { Arrival, Inspector, Lanes, Observer } from '../../simulator/inspect/inspection';
import { findingUnder, isFault } from '../assumptions';
import type { DebugOptions } from '../launch-configuration';
import { Breakpoints } from './breakpoints';
import { DataBreakpoints, type Touch } from './data-breakpoints';
import { findThread, focusState, asLanes, pickThread, type ThreadId } from './device-thread';
import type { Findings } from './findings';
import type { History, Journey } from './history/history';
import type { Mailbox } from './mailbox';
import {
  enterCall,
  enterKernel,
  enterMain,
  pause,
  runOn,
  type Happening,
  type Plan,
  type Stop,
  type Wish,
} from './plans';
import { FOCUS_THREAD, idOfHostThread } from './threads';

const VIEWS_LINGER_MS = 1000;

/** Whether the program runs or stands, and why. The simulator tells it what happens; requests give it plans. */
export class Execution {
  readonly breakpoints: Breakpoints;
  readonly watches: DataBreakpoints;
  /** The device thread that the user is looking at. It lasts while the program runs, until the launch ends. */
  focus?: ThreadId;
  /** Counts the times that the program has gone on. What was handed out before then is stale. */
  epoch = 0;
  private current?: Stop;
  private started = false;
  private pauseWanted = false;
  private plan!: Plan;
  private wish!: Wish;
  /** Decided at an arrival, and made once the simulator has suspended the code. */
  private coming?: Stop;
  private afterStop?: () => void;
  /** The writes to watched memory since the last arrival. A thread is stopped only once it has finished the line. */
  private readonly touches: Touch[] = [];
  /** Set out on once the request for it has been answered. */
  private journey?: Journey;
  private viewsExpire = Infinity;

  constructor(
    readonly inspector: Inspector,
    readonly options: DebugOptions,
    private readonly mailbox: Mailbox,
    private readonly findings: Findings,
    private readonly history: History,
  ) {
    const surroundings = {
      inspector,
      stopsEveryWarp: options.breakFor === 'all',
      say: (text: string) => this.say(text),
    };
    this.breakpoints = new Breakpoints(surroundings);
    this.watches = new DataBreakpoints(surroundings);
    const enter = { main: enterMain, kernel: enterKernel, call: enterCall }[options.startsAt];
    this.follow(options.stopAtEntry ? enter(inspector) : runOn(inspector));
  }

  /** Absent while the program runs. */
  get stop(): Stop | undefined {
    return this.current;
  }

  requireStop(): Stop {
    if (!this.current) throw new InputError(NOT_STOPPED.running);
    return this.current;
  }

  say(text: string): void {
    this.inspector.flushOutput();
    this.mailbox.emit('output', { category: 'console', output: `${text}\n` });
  }

  start(): void {
    this.started = true;
  }

  awaitStart(): void {
    this.mailbox.serveUntil(() => this.started);
  }

  resume(plan: Plan, afterStop?: () => void): void {
    this.requireStop();
    if (this.focus) this.inspector.prefer(asLanes(this.focus));
    this.follow(plan);
    this.afterStop = afterStop;
    this.current = undefined;
    this.epoch++;
  }

  goBack(journey: Journey): void {
    this.requireStop();
    this.journey = journey;
    this.afterStop = this.current = undefined;
    this.epoch++;
  }

  pause(): void {
    if (this.current) return;
    this.pauseWanted = true;
    this.follow(pause(this.inspector, this.focus));
  }

  /** Shows another thread of the same stop. */
  refocus(thread: ThreadId): void {
    const stop = this.requireStop();
    this.announce({
      ...stop,
      reason: stop.finding ? stop.reason : 'focus',
      hitBreakpointIds: undefined,
      text: undefined,
      thread,
    });
  }

  /** No line arrives while the program waits for input, so a pause has to stop it right there. */
  waitUntil(ready: () => boolean): void {
    while (!ready()) {
      this.mailbox.serveUntil(() => ready() || this.pauseWanted);
      if (this.pauseWanted) this.halt({ reason: 'pause' });
    }
  }

  arrived(arrival: Arrival): boolean {
    if (arrival.midLine && !this.wish.instructions) return false;
    const hit = arrival.armed ? this.breakpoints.reached(arrival, this.wish.heeds(arrival)) : undefined;
    this.coming = this.judgeWrites(arrival) ?? this.tell(arrival);
    if (hit && !this.coming && !this.wish.suspend) {
      const thread = arrival.lanes && pickThread({ ...arrival.lanes, mask: hit.mask }, this.focus);
      this.coming = { reason: hit.reason, hitBreakpointIds: hit.ids, thread };
    }
    return this.coming !== undefined || this.wish.suspend === true;
  }

  poll(): void {
    this.mailbox.serve();
    // A quick step leaves the editor's views alone, and a long run empties them.
    if (performance.now() < this.viewsExpire) return;
    this.viewsExpire = Infinity;
    this.mailbox.emit('warpscope/focus', {} satisfies CustomEvents['warpscope/focus']);
  }

  landed(stop: Stop): void {
    this.coming = stop;
  }

  wrote(...write: Parameters<Observer['wrote']>): void {
    if (this.touches.push(...this.watches.touchedBy(...write)) > 0) this.inspector.traceFrom(0);
  }

  codeLoaded(): void {
    for (const breakpoint of this.breakpoints.placeAgain())
      this.mailbox.emit('breakpoint', { reason: 'changed', breakpoint });
  }

  stopped(): void {
    const stop = this.coming;
    this.coming = undefined;
    if (stop) this.halt(stop);
  }

  happened(happening: Exclude<Happening, Arrival>): void {
    if (happening === 'launch-started') this.breakpoints.launchStarted();
    if (happening === 'launch-ended') this.focus = undefined;
    const stop = this.tell(happening);
    if (stop) this.halt(stop);
    else if (happening === 'launch-started' && this.breaksOnLaunch) this.follow(enterKernel(this.inspector));
  }

  found(raw: Finding, lanes: Lanes | undefined): void {
    this.inspector.flushOutput();
    const { stopAtFinding, assumed } = this.options;
    const met = this.findings.found(raw) ?? (stopAtFinding && isFault(raw, stopAtFinding) ? raw : undefined);
    const finding = met && findingUnder(assumed, met);
    if (finding) this.halt({ reason: 'exception', finding, thread: lanes && pickThread(lanes, this.focus) });
  }

  private get breaksOnLaunch(): boolean {
    const { breakOnLaunch } = this.options;
    const bare = (kernel = ''): string => kernel.replace(/<.*/s, '').replace(/^.*::/, '');
    return typeof breakOnLaunch === 'string'
      ? bare(breakOnLaunch) === bare(this.inspector.launch()?.kernel)
      : breakOnLaunch;
  }

  private judgeWrites({ lanes }: Arrival): Stop | undefined {
    if (this.touches.length === 0) return undefined;
    this.inspector.traceFrom(Infinity);
    const stop = this.watches.judge(this.touches.splice(0));
    const writerRemains = stop?.thread && findThread(this.inspector, stop.thread);
    return stop && !writerRemains ? { ...stop, thread: lanes && pickThread(lanes) } : stop;
  }

  private follow(plan: Plan): void {
    this.plan = plan;
    // A plan does not end before anything has happened.
    this.wish = plan.next().value as Wish;
  }

  private tell(happening: Happening): Stop | undefined {
    const { done, value } = this.plan.next(happening);
    if (done) return value;
    this.wish = value;
    return undefined;
  }

  private halt(stop: Stop): void {
    this.pauseWanted = false;
    this.inspector.flushOutput();
    if (stop.text) this.say(`${stop.text}.`);
    this.announce(stop);
    this.afterStop?.();
    this.mailbox.serveUntil(() => !this.current);
    this.viewsExpire = performance.now() + VIEWS_LINGER_MS;
    const { journey } = this;
    if (!journey) return;
    this.journey = undefined;
    this.touches.length = 0;
    this.history.setOut(journey);
  }

  private announce(stop: Stop): void {
    const { reason, finding, hitBreakpointIds } = stop;
    const thread = stop.thread && findThread(this.inspector, stop.thread);
    const isNewRace = (!this.current && finding?.race !== undefined) || undefined;
    this.current = stop;
    this.focus = thread?.id;
    if (thread) this.breakpoints.focusMoved(thread.id);
    this.mailbox.emit('warpscope/focus', {
      focus: thread && focusState(thread),
      isNewRace,
    } satisfies CustomEvents['warpscope/focus']);
    this.mailbox.emit('stopped', {
      reason,
      threadId: thread ? FOCUS_THREAD : idOfHostThread(this.inspector.hostThread),
      allThreadsStopped: true,
      hitBreakpointIds,
      description: finding ? `Paused on ${finding.rule}` : reason === 'focus' ? 'Paused' : undefined,
      text: finding?.message ?? stop.text,
    } satisfies DebugProtocol.StoppedEvent['body']);
  }
}
