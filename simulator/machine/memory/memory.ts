import type { Place } from '../../../common/findings';
import { alignUp } from '../../../common/numbers';
import type { Space } from '../../layout/objects';
import {
  ACCESS_BITS,
  ALL_ACCESS,
  deniedIn,
  ENTRY,
  entryOf,
  isForBothSides,
  LIFE,
  MAX_OBJECTS,
  MAX_SCOPED_OBJECTS,
  WATCH_BIT,
} from '../../layout/objects';
import type { Pointer } from '../../layout/pointers';
import { addressOf, idOf, OutOfMemory, pointerFor } from '../../layout/pointers';
import type { Handlers } from '../contract/handlers';
import type { MemoryObject, ObjectMemory, ObjectRequest, Withholding } from '../contract/objects';
import { AddressSpace } from './address-space';
import type { Heap } from './heap';

/** A freed object's id is used again only after this many others have been freed. */
const QUARANTINE = 1 << 18;
/** Objects from this size on go without a shadow when memory runs short. */
const LARGE = 1 << 24;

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

type Allocation = { -readonly [Key in keyof MemoryObject]: MemoryObject[Key] } & {
  /** What it takes up, with its shadow if it has one. */
  room: number;
  align: number;
  readOnly?: boolean;
};

export class Memory extends AddressSpace implements ObjectMemory {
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
    ...space: ConstructorParameters<typeof AddressSpace>
  ) {
    super(...space);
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
