import { CONTROL, DEBUG, THREAD_BITS } from '../machine/layout';
import type { Simulator } from '../machine/simulator';
import type { Writer } from './inspection';
import { STORE_LOG } from './probes';

/** Says who last wrote a place, from the ring that the probes in device code fill. */
export class StoreLog {
  private readonly ring: number;

  constructor(private readonly machine: Simulator) {
    const { memory } = machine;
    this.ring = memory.reserve(STORE_LOG.entries * STORE_LOG.bytes, STORE_LOG.bytes, "the debugger's log of stores");
    memory.set(DEBUG.storeLog, this.ring);
  }

  clear(): void {
    this.machine.memory.set(DEBUG.stores, 0);
  }

  /** For a write that a library function makes for the running thread. */
  add(address: number, size: number): void {
    const { memory } = this.machine;
    const count = memory.get(DEBUG.stores);
    const entry = this.entry(count);
    memory.set(DEBUG.stores, count + 1);
    memory.set(entry + STORE_LOG.address, address);
    memory.set(entry + STORE_LOG.size, size);
    memory.set(entry + STORE_LOG.site, memory.get(CONTROL.site));
    memory.set(entry + STORE_LOG.identity, memory.get(CONTROL.identity) + memory.get(CONTROL.lane));
    memory.bytes.copyWithin(entry + STORE_LOG.block, CONTROL.blockIdx, CONTROL.blockIdx + 12);
  }

  lastWriters(start: number, cellSize: number, cells: number): (Writer | undefined)[] {
    const { memory, sites } = this.machine;
    const writers = new Array<Writer | undefined>(cells).fill(undefined);
    const count = memory.get(DEBUG.stores);
    for (let index = count - 1; index >= Math.max(count - STORE_LOG.entries, 0); index--) {
      const field = (offset: number): number => memory.get(this.entry(index) + offset);
      const offset = field(STORE_LOG.address) - start;
      const end = Math.min(Math.ceil((offset + field(STORE_LOG.size)) / cellSize), cells);
      for (let cell = Math.max(Math.floor(offset / cellSize), 0); cell < end; cell++) {
        writers[cell] ??= {
          block: [field(STORE_LOG.block), field(STORE_LOG.block + 4), field(STORE_LOG.block + 8)],
          thread: field(STORE_LOG.identity) % (1 << THREAD_BITS),
          line: sites.get(field(STORE_LOG.site)).at?.line,
        };
      }
    }
    return writers;
  }

  private entry(index: number): number {
    return this.ring + (index % STORE_LOG.entries) * STORE_LOG.bytes;
  }
}
