import { entryOf, HEAP_START, SCOPED_IDS } from '../../layout/objects';
import { SMALL_SPACE, WASM_PAGE, wordIndex } from '../../layout/pointers';
import type { RunSettings } from '../../settings/run-settings';
import type { Storage } from './capacity';
import { createStorage, mostMemory } from './capacity';
import { Heap } from './heap';

/** Enough for the host's stack and a small program, since V8 collects all garbage each time that a memory grows. */
const FIRST_ROOM = 96 * 2 ** 20;

const WORKERS_BYTES = 2 ** 27;
/** In a large memory, the part below this is the machine's own. */
const OWN_END = 2 ** 30;

/** A worker's share of the memory of the program's thread. */
export interface Loan {
  wasm: WebAssembly.Memory;
  capacity: number;
  room: [start: number, end: number];
  scopedIds: { first: number; count: number };
}

/** The simulator's bytes, and which ranges of them belong to the program, the machine and the workers. */
export class AddressSpace {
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
  protected readonly heap: Heap;
  protected readonly ownHeap: Heap;

  constructor(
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

  protected renewViews(): void {
    this.bytes = new Uint8Array(this.wasm.buffer);
    this.view = new DataView(this.wasm.buffer);
    this.words = new Int32Array(this.wasm.buffer);
  }

  /** Returns 0 where there is no room. */
  protected tryReserve(heap: Heap, size: number, align: number): number {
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
}
