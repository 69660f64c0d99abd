// Memory that two streams, or a stream and the host, touch with nothing to order them. Work runs when it is issued, so
// each access is held against the earlier work that its own stream, or the host, has not waited for.
import type { Place } from '../../../common/findings';
import { KIND_BITS, KIND_MASK, RUN, sizeOfEntry, TRAIT } from '../../access-log/entries';
import type { AccessReader } from '../../access-log/log';
import { laneCount } from '../../layout/lanes';
import type { Space } from '../../layout/objects';
import { MAX_SCOPED_OBJECTS } from '../../layout/objects';
import type { Pointer } from '../../layout/pointers';
import { addressInWords, addressOf, idInWords, idOf, pointerFor } from '../../layout/pointers';
import type { Fault } from '../../machine/contract/faults';
import type { IssuedWork, StreamClock } from '../../machine/contract/library-machine';
import type { MemoryObject } from '../../machine/contract/objects';
import type { Block } from '../../machine/device/block';
import type { DeviceUse } from '../../machine/device/events';
import type { Warp } from '../../machine/device/warp';
import type { Machine } from '../../machine/machine';
import type { Plugin } from '../../machine/plugin';
import type { Page } from '../support/shadow-pages';
import { PAGE_BYTES, ShadowPages } from '../support/shadow-pages';
import { describeBytes, lineOf, pairOfLines } from '../support/wording';
import { EarlyStarts } from './early-starts';
import { CaptureEscapes } from './escapes';
import { PostponedRanges } from './postponed';
import { JoinedRanges } from './ranges';

/** One way in which a piece of work touches memory. Cells hold indices of these. */
interface Use {
  work: IssuedWork;
  place: Place;
  traits: number;
  /** Whether it may still be going on, or be unseen, when a kernel that starts early follows its own. */
  lingers?: boolean;
  /** Where it is the allocation or the freeing of the memory: which. */
  verb?: string;
}

/** What an object's allocation and freeing are held against. */
interface Life {
  allocation?: number;
  /** By stream. */
  readonly lastUses: Map<number, number>;
}

/** A site's latest entry in the log. Its use is 0 if the object is not tracked. */
interface LastRun {
  site: number;
  id: number;
  traits: number;
  hasSignalled: boolean;
  use: number;
  address: number;
  stride: number;
  lanes: number;
}

/** A cell's planes: its last write, its last read, and a read that is not ordered before that one. */
const WRITE = 0;
const READ = 1;
const OTHER_READ = 2;

const isHostVisible = (space: Space): boolean => space === 'managed' || space === 'pinned';
const verb = (traits: number): string => (traits & TRAIT.write ? 'writes' : 'reads');

/** What is missing between two uses, and how to supply it. */
function adviceFor(earlier: Use, later: Use | undefined): [missing: string, help: string] {
  if (!later || later.work.stream === 0) {
    const help = 'wait for the work first, with cudaDeviceSynchronize or cudaStreamSynchronize.';
    return [later ? 'and it does not wait for memory from a pool or a graph' : 'with no synchronization between', help];
  }
  if (later.work.stream === earlier.work.stream) {
    return ['which it may overlap by a programmatic dependent launch', 'call cudaGridDependencySynchronize() first.'];
  }
  const order = 'put both in one stream, or order them with cudaEventRecord and cudaStreamWaitEvent.';
  const returnsEarly = /^cu(da)?Mem(cpy|set)(?!.*Async)/.test(earlier.work.name);
  const help = returnsEarly ? `${earlier.work.name} may return before the device is done: ${order}` : order;
  return ['in a stream that it does not wait for', help];
}

type View = Pick<Machine, 'memory' | 'identity' | 'position' | 'place' | 'placeOfSite' | 'report'>;

export class StreamChecker implements Plugin, AccessReader {
  readonly wantsLibraryAccesses = true;
  private readonly pages = new ShadowPages([1, 1, 1]);
  private uses: (Use | undefined)[] = [undefined];
  /** The running work's uses, by stamp, or by place for those of workers. */
  private readonly current = new Map<number | string, number>();
  /** For the running work, by the low bits of a site. */
  private known: (LastRun | undefined)[] = [];
  private readonly ranges = new JoinedRanges((use, id, start, end) =>
    this.touch(id, start, end - start, this.uses[use]?.traits ?? 0, use),
  );
  private readonly postponed = new PostponedRanges((use, writes, start, end) =>
    this.visit(0, start, end - start, Number(writes), use, -1),
  );
  private work: IssuedWork | undefined;
  /** The work that the running one has interrupted. */
  private readonly outerWork: (IssuedWork | undefined)[] = [];
  private host: StreamClock = { of: () => 0 };
  /** By stream: its latest work that has touched tracked memory, and its latest whose flag has been read. */
  private readonly latest = new Map<number, number>();
  private readonly signalled = new Map<number, number>();
  /** The objects that host code can reach and that unfinished work uses. */
  private readonly watched = new Map<Pointer, MemoryObject>();
  private readonly reported = new Map<string, Fault>();

  /** By object id. */
  private readonly lives = new Map<number, Life>();
  private readonly earlyStarts = new EarlyStarts();
  /** While a block's accesses are judged: from which position on its stream's work may run beside it. */
  private firstUnawaited = Infinity;
  private readonly escapes: CaptureEscapes;

  constructor(private readonly machine: View) {
    this.escapes = new CaptureEscapes(machine);
  }

  workStarted(work: IssuedWork): void {
    this.outerWork.push(this.work);
    this.switchTo(work);
    if (work.allocates)
      this.lifeOf(idOf(work.allocates)).allocation = this.add({
        work,
        place: work.place,
        traits: TRAIT.write,
        verb: 'allocates',
      });
    if (work.frees) this.free(work, work.frees);
  }

  blockStarted(block: Block): void {
    this.earlyStarts.blockStarted(block);
  }

  gridDependency(waits: boolean): void {
    const block = this.machine.position()?.warp.block;
    if (this.work && block) this.earlyStarts.note(this.work, block, waits);
  }

  workEnded(): void {
    this.switchTo(this.outerWork.pop());
  }

  releasing(): void {
    this.ranges.flush();
  }

  hostWaited(clock: StreamClock, common: StreamClock): void {
    this.ranges.flush();
    this.host = clock;
    if (this.latest.size === 0 || [...this.latest].some(([stream, count]) => count > common.of(stream))) return;
    for (const object of this.watched.values()) this.machine.memory.watch(object, false);
    for (const collection of [this.watched, this.latest, this.signalled, this.current, this.reported, this.lives])
      collection.clear();
    this.postponed.forget();
    this.pages.forgetAll();
    this.uses = [undefined];
    this.known = [];
  }

  allocated({ pointer, size }: MemoryObject): void {
    this.postponed.settle();
    this.pages.clear(addressOf(pointer), size);
    // A stream's allocation has been announced already.
    if (this.work?.allocates !== pointer) this.lives.delete(idOf(pointer));
  }

  runs({ block }: Warp, words: Int32Array, start: number, end: number): void {
    const { work, machine } = this;
    if (!work || (!work.concurrent && !machine.memory.hasSharedSpaces)) return;
    this.firstUnawaited = this.earlyStarts.firstUnawaited(work, block);
    const hasSignalled = this.earlyStarts.hasSignalled(block);
    const { ranges, known } = this;
    for (let entry = start; entry < end; entry += RUN.words) {
      const id = idInWords(words, entry);
      const traits = words[entry + RUN.traits];
      const site = words[entry + RUN.site];
      // Unless the host has page-locked a variable, a scoped object is a thread's or a block's own.
      if (traits & TRAIT.fence || (id < MAX_SCOPED_OBJECTS && !machine.memory.onDevice.has(id))) continue;
      let last = known[site & 255];
      if (last?.site !== site || last.id !== id || last.traits !== traits || last.hasSignalled !== hasSignalled) {
        const use = this.tracks(pointerFor(id, 0)) ? this.useOf(work, site, traits, hasSignalled) : 0;
        last = known[site & 255] = { site, id, traits, hasSignalled, use, address: 0, stride: 0, lanes: 0 };
      }
      if (last.use === 0) continue;
      const size = sizeOfEntry(traits);
      const stride = words[entry + RUN.stride];
      const lanes = stride === 0 ? 1 : laneCount(words[entry + RUN.lanes]);
      let address = addressInWords(words, entry);
      // A loop that reads the same elements in each turn adds nothing after its first.
      if (!work.startsEarly && last.address === address && last.stride === stride && last.lanes === lanes) continue;
      last.address = address;
      last.stride = stride;
      last.lanes = lanes;
      if (stride === size) ranges.add(last.use, id, address, address + lanes * size);
      else
        for (let lane = 0; lane < lanes; lane++, address += stride) ranges.add(last.use, id, address, address + size);
    }
    // Work that runs by itself can race only with what the host does afterwards.
    if (work.concurrent) ranges.flush();
    this.firstUnawaited = Infinity;
  }

  /** Work that runs by itself only leaves records, and those do not depend on the order of its blocks. */
  holdsLaunch(): boolean {
    return this.work !== undefined && Boolean(this.work.concurrent || this.work.beside || this.work.capturedIn);
  }

  usedOnWorkers({ id, traits, place }: DeviceUse, start: number, end: number): void {
    const { work } = this;
    if (!work || !this.tracks(pointerFor(id, 0))) return;
    const key = `${traits & KIND_MASK} ${place.line} ${place.column} ${place.file}`;
    const use = this.current.get(key) ?? this.add({ work, traits, place, lingers: (traits & TRAIT.write) !== 0 });
    this.current.set(key, use);
    this.touch(id, start, end - start, traits, use);
  }

  /** With only the default stream, device memory cannot be raced on. */
  wantsReadsOf({ space }: MemoryObject): boolean {
    return isHostVisible(space) || (this.work?.concurrent === true && (space === 'global' || space === 'constant'));
  }

  /** Host code, and the copies and fills that the runtime makes. */
  touched(pointer: Pointer, size: number, kind: 'read' | 'write', isSignal = false): void {
    const { work, machine } = this;
    if (machine.identity() !== undefined || (!work && this.watched.size === 0)) return;
    if (work ? !this.tracks(pointer) : !this.watched.has(machine.memory.objectOf(pointer)?.pointer ?? 0n)) return;
    const traits = Number(kind === 'write') | (isSignal ? TRAIT.signal : 0);
    this.touch(idOf(pointer), addressOf(pointer), size, traits, work ? this.useOf(work, 0, traits) : 0);
  }

  private switchTo(work: IssuedWork | undefined): void {
    this.ranges.flush();
    this.postponed.endWork();
    this.work = work;
    this.current.clear();
    this.known = [];
  }

  private tracks(pointer: Pointer): boolean {
    const object = this.machine.memory.objectOf(pointer);
    if (object && isHostVisible(object.space) && !this.watched.has(object.pointer)) {
      this.machine.memory.watch(object, true);
      this.watched.set(object.pointer, object);
    }
    return object !== undefined && this.wantsReadsOf(object);
  }

  private useOf(work: IssuedWork, site: number, traits: number, hasSignalled = false): number {
    const stamp = 2 * ((site << KIND_BITS) | (traits & KIND_MASK)) + Number(hasSignalled);
    let use = this.current.get(stamp);
    if (use === undefined) {
      const place = site === 0 ? work.place : this.machine.placeOfSite(site);
      use = this.add({ work, traits, place, lingers: hasSignalled || (traits & TRAIT.write) !== 0 });
      this.current.set(stamp, use);
    }
    return use;
  }

  private add(use: Use): number {
    const { stream, count } = use.work;
    this.latest.set(stream, Math.max(count, this.latest.get(stream) ?? 0));
    return this.uses.push(use) - 1;
  }

  private lifeOf(id: number): Life {
    let life = this.lives.get(id);
    if (!life) this.lives.set(id, (life = { lastUses: new Map() }));
    return life;
  }

  private isUnordered(use: number): boolean {
    const { work } = this;
    const earlier = this.uses[use];
    if (!earlier) return false;
    const { stream, count } = earlier.work;
    if (count <= (this.signalled.get(stream) ?? 0)) return false;
    if (count > (work?.before ?? this.host).of(stream)) return true;
    const overlaps = stream === work?.stream && count >= this.firstUnawaited && count < work.count;
    return overlaps && earlier.lingers === true && count > this.host.of(stream);
  }

  private free(work: IssuedWork, pointer: Pointer): void {
    const life = this.lives.get(idOf(pointer));
    // The host's own call, which is in no stream, need not wait for an allocation that nothing has used.
    const earlier = [...(life?.lastUses.values() ?? []), work.stream === 0 ? 0 : (life?.allocation ?? 0)];
    const unordered = earlier.find((use) => this.isUnordered(use));
    if (unordered)
      this.conflict(
        unordered,
        TRAIT.write,
        this.add({ work, place: work.place, traits: TRAIT.write, verb: 'frees' }),
        pointer,
        0,
      );
    this.lives.delete(idOf(pointer));
  }

  /** What concerns an object as a whole. */
  private touchObject(id: number, start: number, size: number, traits: number, use: number): void {
    const { work } = this;
    const { allocation, lastUses } = this.lifeOf(id);
    if (allocation && this.isUnordered(allocation))
      this.conflict(allocation, traits & TRAIT.write, use, pointerFor(id, start), size);
    if (!work) return;
    if (this.replaces(use, lastUses.get(work.stream) ?? 0)) lastUses.set(work.stream, use);
    if (work.beside || work.capturedIn)
      this.escapes.touch(id, { work, writes: (traits & TRAIT.write) !== 0, start, end: start + size });
  }

  /** The host's own accesses have no use: all later work comes after them. */
  private touch(id: number, start: number, size: number, traits: number, use: number): void {
    this.touchObject(id, start, size, traits, use);
    const writes = (traits & TRAIT.write) !== 0;
    // Work that runs by itself comes after all that is recorded.
    if (this.work?.concurrent === false) return this.postponed.add(use, writes, start, start + size);
    this.postponed.settle();
    this.visit(id, start, size, traits, use, writes ? OTHER_READ : WRITE);
  }

  /** Holds an access against the planes up to one, and records it. */
  private visit(id: number, start: number, size: number, traits: number, use: number, lastPlane: number): void {
    const { pages } = this;
    const writes = (traits & TRAIT.write) !== 0;
    // Neighbouring cells mostly have the same history.
    const judged = [0, 0, 0];
    for (let address = start; address < start + size;) {
      const offset = address % PAGE_BYTES;
      const length = Math.min(PAGE_BYTES - offset, start + size - address);
      const page = pages.pageFor(address, length);
      const [first, end] = [offset >> page.shift, (offset + length) >> page.shift];
      for (let index = 0; index <= lastPlane; index++) {
        const plane = page.planes[index];
        for (let cell = first; plane && cell < end; cell++) {
          if (plane[cell] === judged[index] || !this.isUnordered((judged[index] = plane[cell]))) continue;
          this.conflict(plane[cell], traits, use, pointerFor(id, address + ((cell - first) << page.shift)), size);
        }
      }
      if (use !== 0 && !writes && lastPlane >= 0) this.keepOtherReads(page, first, end, use);
      if (use !== 0) this.record(pages.plane(page, writes ? WRITE : READ), first, end, use);
      address += length;
    }
  }

  /** Of the uses of one piece of work that runs by itself, the last in the source stands for the others. */
  private replaces(use: number, known: number): boolean {
    const [later, earlier] = [this.uses[use], this.uses[known]];
    if (!later || !earlier || later.work !== earlier.work || later.work.concurrent) return true;
    const [a, b] = [later.place, earlier.place];
    return (a.line - b.line || a.column - b.column || later.traits - earlier.traits) >= 0;
  }

  private record(plane: Int32Array, first: number, end: number, use: number): void {
    for (let cell = first, judged = use, replaces = true; cell < end; cell++) {
      if (plane[cell] !== judged) replaces = this.replaces(use, (judged = plane[cell]));
      if (replaces) plane[cell] = use;
    }
  }

  private keepOtherReads(page: Page, first: number, end: number, use: number): void {
    const reads = this.pages.plane(page, READ);
    for (let cell = first, judged = use, isOther = false; cell < end; cell++) {
      if (reads[cell] !== judged) isOther = (judged = reads[cell]) !== use && this.isUnordered(judged);
      if (isOther) this.pages.plane(page, OTHER_READ)[cell] = judged;
    }
  }

  private conflict(earlierUse: number, traits: number, use: number, pointer: Pointer, size: number): void {
    const { machine } = this;
    const [earlier, later] = [this.uses[earlierUse], this.uses[use]];
    if (!earlier) return;
    const isSignal = (traits & TRAIT.strength) !== 0;
    // Whoever polls a flag has waited for the work that sets it.
    const polls = later ? traits & TRAIT.polls : isSignal && !(traits & TRAIT.write);
    if (polls && earlier.traits & TRAIT.write) return void this.signalled.set(earlier.work.stream, earlier.work.count);
    if (earlier.traits & TRAIT.polls || (isSignal && earlier.traits & TRAIT.strength)) return;
    const place = later?.place ?? machine.place();
    const key = `${earlierUse} ${use} ${later ? '' : `${place.file}:${place.line}`}`;
    const known = this.reported.get(key);
    // A loop of the host's may meet it a million times, which are counted but not worded again.
    if (known) return later ? undefined : machine.report(known);

    const what = describeBytes(machine.memory, pointer, size > 16 || earlier.verb ? 0 : size, place);
    const other = `${earlier.work.name} ${earlier.verb ?? verb(earlier.traits)}`;
    const [missing, help] = adviceFor(earlier, later);
    const issued = [earlier.work, later?.work].flatMap((work) =>
      work && work.place.line !== earlier.place.line && work.place.line !== place.line ? work : [],
    );
    const fault: Fault = {
      rule: 'run.stream-race',
      severity: 'error',
      place,
      message: `${later?.work.name ?? 'host code'} ${later?.verb ?? verb(traits)} ${what} while ${other} it at ${lineOf(earlier.place, place)}, ${missing}`,
      help,
      related: [
        { ...earlier.place, message: `${other} it here` },
        ...issued.map((work) => ({ ...work.place, message: `${work.name} is issued here` })),
      ],
      identity: pairOfLines(earlier.place, place),
    };
    this.reported.set(key, fault);
    machine.report(fault);
  }
}
