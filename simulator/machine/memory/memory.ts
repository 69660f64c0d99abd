import type { Place } from '../../../common/findings';
import { alignUp } from '../../../common/numbers';
import type { Space } from '../../layout/objects';
import {
  ACCESS_BITS,
  ALL_ACCESS,
  deniedIn,
  ENTRY,
  entryOf,
  HEAP_START,
  isForBothSides,
  LIFE,
  MAX_OBJECTS,
  MAX_SCOPED_OBJECTS,
  SCOPED_IDS,
  WATCH_BIT,
} from '../../layout/objects';
import type { Pointer } from '../../layout/pointers';
import { addressOf, idOf, OutOfMemory, pointerFor, SMALL_SPACE, WASM_PAGE, wordIndex } from '../../layout/pointers';
import type { RunSettings } from '../../settings/run-settings';
import type { Handlers } from '../contract/handlers';
import type { MemoryObject, ObjectMemory, ObjectRequest, Withholding } from '../contract/objects';
import type { Storage } from './capacity';
import { createStorage, mostMemory } from './capacity';
import { Heap } from './heap';

/** Enough for the host's stack and a small program, since V8 collects all garbage each time that a memory grows. */
const FIRST_ROOM = 96 * 2 ** 20;

/** A freed object's id is used again only after this many others have been freed. */
const QUARANTINE = 1 << 18;
/** Objects from this size on go without a shadow when memory runs short. */
const LARGE = 1 << 24;

const WORKERS_BYTES = 2 ** 27;
/** In a large memory, the part below this is the machine's own. */
const OWN_END = 2 ** 30;
const EXTENTS = {
  size: [ENTRY.size, ENTRY.sizeHigh],
  shadowDistance: [ENTRY.shadowDistance, ENTRY.shadowDistanceHigh],
} as const;

/** What all the objects made for one stack or shared variable have in common. */
export type Declaration = Pick<MemoryObject, 'space' | 'name' | 'place' | 'variable'>;

export interface MemoryListener {
  /** Untouched memory has never held anything but zeros. */
  allocated?(object: MemoryObject, isUntouched: boolean): void;
  releasing?(): void;
  /** Memory is short, and nothing has been given up for that yet. */
  runningShort?(): void;
  /** Memory is short, and from now on the object has no shadow. */
  unshadowed?(object: MemoryObject): void;
}

/** A worker's share of the memory of the program's thread. */
export interface Loan {
  wasm: WebAssembly.Memory;
  capacity: number;
  room: [start: number, end: number];
  scopedIds: { first: number; count: number };
}

type Allocation = { -readonly [Key in keyof MemoryObject]: MemoryObject[Key] } & {
  /** What it takes up, with its shadow if it has one. */
  room: number;
  align: number;
  readOnly?: boolean;
};

export class Memory implements ObjectMemory {
  readonly wasm: WebAssembly.Memory;
  /** In bytes. */
  readonly capacity: number;
  bytes!: Uint8Array;
  view!: DataView;
  /** Indexed by address / 4. */
  words!: Int32Array;
  readonly scopedIds: Loan['scopedIds'];
  private readonly storage: Storage | undefined;
  /** For the program's objects, and for the machine's own use. They are one unless the memory is large. */
  private readonly heap: Heap;
  private readonly ownHeap: Heap;
  /** By id, from the first that is not scoped. */
  private readonly allocations: Allocation[] = [];
  private readonly freedIds: number[] = [];
  private oldestFreed = 0;
  private readonly declarations: Declaration[] = [];

  /** The ids of the objects outside frames and blocks that device code may read. */
  readonly onDevice = new Set<number>();
  /** Whether there has been any memory that both sides can reach. */
  hasSharedSpaces = false;

  /** Whether each object is followed by a shadow of its size, while there is room for that. Set before any is made. */
  shadowed = false;

  constructor(
    private readonly events: Handlers<MemoryListener>,
    { largeMemory, jobs }: Pick<RunSettings, 'largeMemory' | 'jobs'>,
    private readonly borrowed?: Loan,
  ) {
    // Addresses must not depend on the number of jobs, so the workers have their room even if there are none.
    const start = HEAP_START + (jobs === undefined ? 0 : WORKERS_BYTES);
    this.capacity = borrowed?.capacity ?? (largeMemory ? mostMemory() : SMALL_SPACE);
    this.storage = borrowed
      ? undefined
      : createStorage(Math.ceil((start + FIRST_ROOM) / WASM_PAGE), this.isLarge, (jobs ?? 1) > 1);
    this.wasm = (borrowed ?? (this.storage as Storage)).wasm;
    this.heap = borrowed ? new Heap(0, 0) : new Heap(this.isLarge ? OWN_END : start, this.capacity);
    this.ownHeap = borrowed ? new Heap(...borrowed.room) : this.isLarge ? new Heap(start, OWN_END) : this.heap;
    this.scopedIds = borrowed?.scopedIds ?? { first: 0, count: SCOPED_IDS.program };
    this.renewViews();
    if (!borrowed) return;
    // An earlier machine may have had the same loan.
    this.ownHeap.untouched = Infinity;
    this.bytes.fill(0, entryOf(this.scopedIds.first), entryOf(this.scopedIds.first + this.scopedIds.count));
  }

  /** On a worker, which can make no objects but scoped ones. */
  get isBorrowed(): boolean {
    return this.borrowed !== undefined;
  }

  /** For one of some workers. */
  loan(index: number, workers: number): Loan {
    const bytes = Math.floor(WORKERS_BYTES / WASM_PAGE / workers) * WASM_PAGE;
    return {
      wasm: this.wasm,
      capacity: this.capacity,
      room: [HEAP_START + index * bytes, HEAP_START + (index + 1) * bytes],
      scopedIds: { first: SCOPED_IDS.program + index * SCOPED_IDS.worker, count: SCOPED_IDS.worker },
    };
  }

  /** On a worker: takes over the objects that a launch can reach. */
  mirror(objects: readonly MemoryObject[]): void {
    this.allocations.length = 0;
    for (const object of objects) this.allocations[idOf(object.pointer) - MAX_SCOPED_OBJECTS] = object as Allocation;
    this.renewViews();
  }

  objectsOnDevice(): MemoryObject[] {
    return [...this.onDevice].flatMap((id) => this.objectOf(pointerFor(id, 0)) ?? []);
  }

  get isLarge(): boolean {
    return this.capacity > SMALL_SPACE;
  }

  /** The unsigned word at an address. */
  get(address: number): number {
    return this.words[wordIndex(address)] >>> 0;
  }

  set(address: number, value: number): void {
    this.words[wordIndex(address)] = value;
  }

  getLong(address: number): number {
    return (this.get(address + 4) | 0) * 2 ** 32 + this.get(address);
  }

  setLong(address: number, value: number): void {
    this.view.setBigInt64(address, BigInt(value), true);
  }

  /** What an entry of the object table says. */
  extent(entry: number, name: 'size' | 'shadowDistance'): number {
    const [low, high] = EXTENTS[name];
    return this.bytes[entry + high] * 2 ** 32 + this.get(entry + low);
  }

  /** The room that some bytes need. */
  withShadow(size: number): number {
    return this.shadowed ? 2 * alignUp(size, 16) : size;
  }

  /** The shadow of some bytes of an object, if it has one. */
  shadowOf(pointer: Pointer, size: number): Uint8Array | undefined {
    const distance = this.extent(entryOf(idOf(pointer)), 'shadowDistance');
    const start = addressOf(pointer) + distance;
    return distance === 0 || !this.shadowed ? undefined : this.bytes.subarray(start, start + size);
  }

  /** An object without a shadow counts as written. */
  allocate(
    { space, size, align = 16, name, allocator, place, variable, readOnly }: ObjectRequest,
    wantsShadow = true,
  ): Pointer {
    const { untouched } = this.heap;
    if (size >= this.capacity) for (const hear of this.events.runningShort) hear();
    if (size < 0 || size >= this.capacity) return 0n;
    const wanted = wantsShadow ? this.withShadow(size) : size;
    let room = wanted;
    let address = this.tryReserve(this.heap, room, align);
    if (address === 0) {
      if (size >= LARGE) room = size;
      address = this.reserveAtAnyCost(this.heap, room, align);
    }
    const id = address === 0 ? undefined : this.takeId();
    if (id === undefined) {
      if (address !== 0) this.heap.free(address, room, align);
      return 0n;
    }
    const pointer = pointerFor(id, address);
    const allocation = {
      pointer,
      size,
      space,
      live: true,
      name,
      allocator,
      place,
      variable,
      freedAt: undefined,
      room,
      align,
      readOnly,
    };
    this.allocations[id - MAX_SCOPED_OBJECTS] = allocation;
    const entry = entryOf(id);
    this.view.setBigInt64(entry + ENTRY.pointer, pointer, true);
    this.setExtent(entry, 'size', size);
    this.set(entry + ENTRY.ownerMask, deniedIn(space, readOnly));
    this.setExtent(entry, 'shadowDistance', room > size ? room / 2 : 0);
    this.noteSpace(id, space);
    for (const hear of this.events.allocated) hear(allocation, address >= untouched);
    if (room < wanted) for (const hear of this.events.unshadowed) hear(allocation);
    return pointer;
  }

  /** An object without a shadow, whose first bytes lie before its pointer, as if that were into the middle of an array. */
  allocateWithLead(request: ObjectRequest, lead: number): Pointer {
    const start = this.allocate(request, false);
    if (start === 0n) return start;
    const allocation = this.allocations[idOf(start) - MAX_SCOPED_OBJECTS];
    allocation.size -= lead;
    return (allocation.pointer += BigInt(lead));
  }

  /** For an object that the program cannot do without. */
  allocateStatic(request: ObjectRequest): Pointer {
    const pointer = this.allocate(request);
    if (pointer === 0n) throw new OutOfMemory(`${request.size} bytes for '${request.name ?? 'a variable'}'`);
    return pointer;
  }

  release(object: MemoryObject, place?: Place): void {
    const id = idOf(object.pointer);
    const allocation = this.allocations[id - MAX_SCOPED_OBJECTS];
    if (!allocation?.live) return;
    for (const hear of this.events.releasing) hear();
    allocation.live = false;
    allocation.freedAt = place;
    this.set(entryOf(id) + ENTRY.ownerMask, ALL_ACCESS);
    this.heap.free(addressOf(allocation.pointer), allocation.room, allocation.align);
    this.freedIds.push(id);
    this.onDevice.delete(id);
  }

  changeSpace(object: MemoryObject, space: Space): void {
    const id = idOf(object.pointer);
    const allocation = this.allocations[id - MAX_SCOPED_OBJECTS];
    if (allocation) allocation.space = space;
    else this.set(entryOf(id) + ENTRY.declaration, this.declare({ ...object, space }));
    this.set(entryOf(id) + ENTRY.ownerMask, deniedIn(space, allocation?.readOnly));
    this.noteSpace(id, space);
  }

  withhold({ pointer }: MemoryObject, reason: Withholding): void {
    Object.assign(this.allocations[idOf(pointer) - MAX_SCOPED_OBJECTS], { withheld: reason, freedAt: reason.freedAt });
    this.set(entryOf(idOf(pointer)) + ENTRY.ownerMask, ALL_ACCESS);
  }

  restore(object: MemoryObject, isNew: boolean): void {
    const allocation = this.allocations[idOf(object.pointer) - MAX_SCOPED_OBJECTS];
    allocation.withheld = allocation.freedAt = undefined;
    this.changeSpace(object, object.space);
    if (isNew) for (const hear of this.events.allocated) hear(allocation, false);
  }

  /** A stack variable's braces are entered or left. */
  setInScope(pointer: Pointer, inScope: boolean): void {
    const entry = entryOf(idOf(pointer));
    const { space } = this.declarations[this.get(entry + ENTRY.declaration)];
    this.bytes[entry + ENTRY.live] = inScope ? LIFE.live : LIFE.dormant;
    this.set(
      entry + ENTRY.ownerMask,
      (this.get(entry + ENTRY.ownerMask) & ~ALL_ACCESS) | (inScope ? deniedIn(space) : ALL_ACCESS),
    );
  }

  /** Has compiled host code tell the machine of each access to an object, or stop doing so. */
  watch({ pointer }: MemoryObject, on: boolean): void {
    const mask = entryOf(idOf(pointer)) + ENTRY.ownerMask;
    this.set(mask, on ? this.get(mask) | WATCH_BIT : this.get(mask) & ~WATCH_BIT);
  }

  objectOf(pointer: Pointer): MemoryObject | undefined {
    if (pointer < 0n) return undefined;
    const id = idOf(pointer);
    if (id >= MAX_SCOPED_OBJECTS) return this.allocations[id - MAX_SCOPED_OBJECTS];
    const entry = entryOf(id);
    const start = this.view.getBigInt64(entry + ENTRY.pointer, true);
    if (start === 0n) return undefined;
    const declaration = this.declarations[this.get(entry + ENTRY.declaration)];
    return {
      ...declaration,
      pointer: start,
      size: this.get(entry + ENTRY.size),
      live: this.bytes[entry + ENTRY.live] === LIFE.live,
    };
  }

  /** Returns the index that scoped objects refer to the declaration by. */
  declare(declaration: Declaration): number {
    return this.declarations.push(declaration) - 1;
  }

  /** Memory for the machine's own use, which no pointer of the program's reaches. */
  reserve(size: number, align: number, purpose: string): number {
    const address = this.reserveAtAnyCost(this.ownHeap, size, align);
    if (address === 0) throw new OutOfMemory(`${size} bytes for ${purpose}`);
    return address;
  }

  reserveZeroed(size: number, align: number, purpose: string): number {
    const { untouched } = this.ownHeap;
    const address = this.reserve(size, align, purpose);
    if (address < untouched) this.bytes.fill(0, address, address + size);
    return address;
  }

  unreserve(address: number, size: number, align: number): void {
    this.ownHeap.free(address, size, align);
  }

  private setExtent(entry: number, name: keyof typeof EXTENTS, value: number): void {
    const [low, high] = EXTENTS[name];
    this.set(entry + low, value);
    this.bytes[entry + high] = value / 2 ** 32;
  }

  private renewViews(): void {
    this.bytes = new Uint8Array(this.wasm.buffer);
    this.view = new DataView(this.wasm.buffer);
    this.words = new Int32Array(this.wasm.buffer);
  }

  private noteSpace(id: number, space: Space): void {
    this.hasSharedSpaces ||= isForBothSides(space);
    if (deniedIn(space) & ACCESS_BITS.device.read) this.onDevice.delete(id);
    else this.onDevice.add(id);
  }

  /** Takes the shadows of large objects away, the latest first, until there is room. */
  private reserveAtAnyCost(heap: Heap, size: number, align: number): number {
    let address = this.tryReserve(heap, size, align);
    if (address !== 0 || heap !== this.heap) return address;
    for (const hear of this.events.runningShort) hear();
    for (let index = this.allocations.length - 1; address === 0 && index >= 0; index--) {
      const allocation = this.allocations[index];
      if (!allocation.live || allocation.size < LARGE || allocation.room === allocation.size) continue;
      this.heap.shrink(addressOf(allocation.pointer), allocation.room, allocation.size, allocation.align);
      allocation.room = allocation.size;
      this.setExtent(entryOf(idOf(allocation.pointer)), 'shadowDistance', 0);
      for (const hear of this.events.unshadowed) hear(allocation);
      address = this.tryReserve(heap, size, align);
    }
    return address;
  }

  private tryReserve(heap: Heap, size: number, align: number): number {
    const address = heap.allocate(size, align);
    const missing = address + size + WASM_PAGE - this.bytes.length;
    if (address === 0 || missing <= 0) return address;
    try {
      const room = (this.capacity - this.bytes.length) / WASM_PAGE;
      this.storage?.grow(Math.min(Math.max(Math.ceil(missing / WASM_PAGE), 256), room));
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      heap.free(address, size, align);
      return 0;
    }
    this.renewViews();
    return address;
  }

  private takeId(): number | undefined {
    const fresh = MAX_SCOPED_OBJECTS + this.allocations.length;
    const waiting = this.freedIds.length - this.oldestFreed;
    if (waiting <= QUARANTINE && fresh < MAX_OBJECTS) return fresh;
    if (this.oldestFreed >= QUARANTINE) {
      this.freedIds.splice(0, this.oldestFreed);
      this.oldestFreed = 0;
    }
    return waiting > 0 ? this.freedIds[this.oldestFreed++] : undefined;
  }
}
