// What generated code does for a debugger: it counts lines, logs stores, and calls out for those that are wanted.
import type { Emitter } from '../codegen/emitter';
import { signature } from '../codegen/wasm';
import type { Location } from '../ir/locations';
import type { Access, Instruction } from '../lower/lir';
import { BYTES } from '../lower/lir';
import { CONTROL, DEBUG, LINE_TABLE } from '../machine/layout';

/** The ring of a kernel's latest stores to anything but local variables. */
export const STORE_LOG = {
  entries: 1 << 16,
  bytes: 32,
  address: 0,
  size: 4,
  site: 8,
  identity: 12,
  block: 16,
} as const;

const STORED = signature('i32 i32');

/** Counts the line, and puts on the stack whether the debugger wants to hear of it. */
export function pushLineWanted(emitter: Emitter, at: Location, armable: boolean): void {
  const { code } = emitter;
  const left = emitter.scratch('linesLeft', 'i64');
  code.i32(0).peek(DEBUG.linesLeft, 'i64').i64(1).op('i64.sub').tee(left).store('i64', DEBUG.linesLeft);
  code.get(left).i64(0).op('i64.le_s');
  if (armable) code.peek(LINE_TABLE + emitter.unit.sites.lineIndex(at), 'i8').op('i32.or');
}

function logStore(emitter: Emitter, address: number, size: number, site: number): void {
  const { code } = emitter;
  const entry = emitter.scratch('logEntry', 'i32');
  code.poke(DEBUG.stores, () => code.peek(DEBUG.stores).tee(entry).i32(1).op('i32.add'));
  code
    .get(entry)
    .i32(STORE_LOG.entries - 1)
    .op('i32.and')
    .i32(STORE_LOG.bytes)
    .op('i32.mul');
  code.peek(DEBUG.storeLog).op('i32.add').tee(entry).get(address).store('i32', STORE_LOG.address);
  code.get(entry).i32(size).store('i32', STORE_LOG.size).get(entry).i32(site).store('i32', STORE_LOG.site).get(entry);
  emitter.pushIdentity();
  code.store('i32', STORE_LOG.identity).get(entry).peek(CONTROL.blockIdx, 'i64').store('i64', STORE_LOG.block);
  code
    .get(entry)
    .peek(CONTROL.blockIdx + 8)
    .store('i32', STORE_LOG.block + 8);
}

/** Follows a store to the address in a local. */
export function emitStoreProbe(emitter: Emitter, store: Instruction & Access, address: number): void {
  const { code, unit } = emitter;
  const size = BYTES[store.width];
  const site = emitter.site(store.at);
  if (emitter.side === 'device' && unit.rootOf(store.args[0]).kind !== 'slot') logStore(emitter, address, size, site);
  code.get(address).peek(DEBUG.watchStart).op('i32.sub').peek(DEBUG.watchSpan).op('i32.lt_u');
  code.if(() => {
    emitter.announce(site);
    code.get(address).i32(size).call(unit.services.watchedStore, STORED);
  });
}
