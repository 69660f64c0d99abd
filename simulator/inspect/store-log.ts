import { WARP_SIZE } from '../../common/grid';
import { CONTEXT } from '../layout/context';
import { THREAD_BITS } from '../layout/objects';
import { ADDRESS } from '../layout/pointers';
import { layOutRecord } from '../layout/records';
import type { Operand } from '../lir/lir';
import { ambient, constant, i32 } from '../lir/lir';
import type { ProbeBuilder } from '../lir/probe-builder';
import type { Position } from '../machine/device/device';
import type { Machine } from '../machine/machine';
import type { Writer } from './inspection';

const ENTRIES = 1 << 16;
const STORE = layOutRecord({ address: 'long', size: 'word', site: 'word', identity: 'word', block: ['word', 3] }, 32);

/** Says who last wrote a place, from a ring of the running kernel's latest stores to anything but local variables. */
export class StoreLog {
  private readonly ring: number;
  /** The address of the number of stores that the launch has made. */
  private readonly count: number;

  constructor(private readonly machine: Pick<Machine, 'memory' | 'sites'>) {
    this.ring = machine.memory.reserve((ENTRIES + 1) * STORE.bytes, STORE.bytes, "the debugger's log of stores");
    this.count = this.ring + ENTRIES * STORE.bytes;
    this.clear();
  }

  clear(): void {
    this.machine.memory.set(this.count, 0);
  }

  /** The probe for a store in device code. */
  emitEntry(code: ProbeBuilder, address: Operand, size: number, site: number): void {
    const count = constant(ADDRESS, this.count);
    const index = code.retype(code.op('and', code.peek(count, 0), ENTRIES - 1), ADDRESS);
    const entry = code.keep('store entry', code.op('add', code.op('mul', index, STORE.bytes), this.ring));
    code.increase(count, 0, i32(1));
    code.poke(entry, STORE.address, code.retype(address, 'i64'));
    code.poke(entry, STORE.size, i32(size));
    code.poke(entry, STORE.site, i32(site));
    code.poke(entry, STORE.identity, ambient('identity'));
    for (const axis of [0, 4, 8])
      code.poke(entry, STORE.block + axis, code.peek(ambient('context'), CONTEXT.blockIdx + axis));
  }

  /** For a write that a library function makes for a thread. */
  add({ warp, lane, site }: Position, address: number, size: number): void {
    const { memory } = this.machine;
    const count = memory.get(this.count);
    const entry = this.entry(count);
    memory.set(this.count, count + 1);
    memory.setLong(entry + STORE.address, address);
    memory.set(entry + STORE.size, size);
    memory.set(entry + STORE.site, site);
    memory.set(entry + STORE.identity, warp.index * WARP_SIZE + lane);
    warp.block.index.forEach((value, axis) => memory.set(entry + STORE.block + 4 * axis, value));
  }

  lastWriters(start: number, cellSize: number, cells: number): (Writer | undefined)[] {
    const { memory, sites } = this.machine;
    const writers = new Array<Writer | undefined>(cells).fill(undefined);
    const count = memory.get(this.count);
    for (let index = count - 1; index >= Math.max(count - ENTRIES, 0); index--) {
      const field = (offset: number): number => memory.get(this.entry(index) + offset);
      const offset = memory.getLong(this.entry(index) + STORE.address) - start;
      const end = Math.min(Math.ceil((offset + field(STORE.size)) / cellSize), cells);
      for (let cell = Math.max(Math.floor(offset / cellSize), 0); cell < end; cell++) {
        writers[cell] ??= {
          block: [field(STORE.block), field(STORE.block + 4), field(STORE.block + 8)],
          thread: field(STORE.identity) % (1 << THREAD_BITS),
          line: sites.get(field(STORE.site)).at?.line,
        };
      }
    }
    return writers;
  }

  private entry(index: number): number {
    return this.ring + (index % ENTRIES) * STORE.bytes;
  }
}
