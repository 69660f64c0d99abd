import type { Pointer } from '../../../layout/pointers';
import { addressOf } from '../../../layout/pointers';
import type { StreamClock } from '../../../machine/contract/library-machine';
import type { Thread, Threads } from '../../c/state/threads';
import { VectorClock } from './vector-clock';

interface Knowledge {
  readonly clock: VectorClock;
  /** What it has to tell the others, until it learns more. Null where they all know it. */
  news?: VectorClock | null;
  /** The latest news that it has taken in. */
  heard?: VectorClock;
}

/** The work that each host thread knows to be done: by waiting for it, or from a thread that did. */
export class HostClocks {
  /** What any thread has waited for. */
  readonly anyone = new VectorClock();
  /** What every thread knows. It is good until one learns more. */
  readonly common: StreamClock = { of: (stream) => Math.min(...this.active().map((clock) => clock.of(stream))) };
  /** What a new thread knows without being told. */
  private readonly settled = new VectorClock();
  private readonly knowledgeOf: (thread?: Thread) => Knowledge;
  /** Not by pointer, since a function's access to its own variable has no id in it. */
  private readonly atAddresses = new Map<number, VectorClock>();
  private readonly atObjects = new WeakMap<object, VectorClock>();

  constructor(private readonly threads: Threads) {
    this.knowledgeOf = threads.local(() => ({ clock: this.settled.copy() }));
  }

  /** The running thread's. */
  get own(): VectorClock {
    return this.knowledgeOf().clock;
  }

  learn(clock: VectorClock, thread = this.threads.current): void {
    const knowledge = this.knowledgeOf(thread);
    knowledge.clock.join(clock);
    knowledge.news = undefined;
    // The end of a callback is not waited for by its being there.
    if (!thread.isCallback) this.anyone.join(clock);
  }

  /** For work that is done because time has passed. */
  settle(clock: VectorClock): void {
    this.settled.join(clock);
    for (const thread of this.threads.live) this.learn(clock, thread);
  }

  release(channel: Pointer | object): void {
    const knowledge = this.knowledgeOf();
    if (knowledge.news === undefined) {
      const isCommon = this.active().every((clock) => clock.covers(knowledge.clock));
      if (isCommon) this.settled.join(knowledge.clock);
      knowledge.news = isCommon ? null : knowledge.clock.copy();
    }
    const { news } = knowledge;
    if (!news) return;
    const earlier = this.at(channel);
    if (earlier === news) return;
    const all = !earlier || news.covers(earlier) ? news : earlier.copy().join(news);
    if (typeof channel === 'bigint') this.atAddresses.set(addressOf(channel), all);
    else this.atObjects.set(channel, all);
  }

  /** What has been released there, if the running thread does not know it all. */
  newsAt(channel: Pointer | object): VectorClock | undefined {
    const news = this.at(channel);
    if (!news) return undefined;
    const knowledge = this.knowledgeOf();
    if (news === knowledge.heard) return undefined;
    knowledge.heard = news;
    return knowledge.clock.covers(news) ? undefined : news;
  }

  private at(channel: Pointer | object): VectorClock | undefined {
    if (typeof channel !== 'bigint') return this.atObjects.get(channel);
    return this.atAddresses.size > 0 ? this.atAddresses.get(addressOf(channel)) : undefined;
  }

  /** A callback's accesses go by its stream's clock, so it does not count. */
  private active(): VectorClock[] {
    return [...this.threads.live].flatMap((thread) => (thread.isCallback ? [] : this.knowledgeOf(thread).clock));
  }
}
