// What generated code does for a debugger: it counts lines, logs stores, and calls out for those that are wanted.
import { ADDRESS } from '../layout/pointers';
import { layOutRecord } from '../layout/records';
import type { LirFunction } from '../lir/lir';
import { BYTES, constant, i32 } from '../lir/lir';
import type { Machine } from '../machine/machine';
import type { Region } from '../passes/loops';
import type { Probes } from '../passes/probes';
import type { Instrument, ProbeTools, Subject } from '../translate/instrument';
import { markLines, markLoops } from './lines';
import type { Listing } from './listing';
import { listInstructions } from './listing';
import { Statements } from './statements';
import { StoreLog } from './store-log';

const MAX_LINES = 1 << 20;

/** What the debugger and the generated code exchange. */
export const DEBUG = layOutRecord({
  /** The lines to start before the debugger is told of each. */
  linesLeft: 'long',
  /** Stores to this range are reported. */
  watchStart: 'long',
  watchSpan: 'long',
  /** For each line that has code: whether it is armed. */
  armedLines: ['byte', MAX_LINES],
});

/** Takes an address and a size. */
export const WATCHED_STORE = 'debugger.watchedStore';

export class DebugInstrument implements Instrument {
  readonly keepsVariables = true;
  /** The address of its `DEBUG` record. */
  readonly record: number;
  readonly storeLog: StoreLog;
  readonly statements: Statements;
  /** For the user's device functions, once they are compiled. */
  readonly listings = new WeakMap<Subject, Listing>();
  private readonly lines = new Map<string, number>();

  constructor(private readonly machine: Pick<Machine, 'memory' | 'source' | 'sites' | 'settings'>) {
    this.record = machine.memory.reserveZeroed(DEBUG.bytes, 64, "the debugger's table of lines");
    this.storeLog = new StoreLog(machine);
    this.statements = new Statements(machine.source);
  }

  /** The address of the byte that says whether a line is armed. */
  flagOf({ file, line }: { file: string; line: number }): number {
    const key = `${line}:${file}`;
    if (!this.lines.has(key)) this.lines.set(key, this.lines.size % MAX_LINES);
    return this.record + DEBUG.armedLines + (this.lines.get(key) ?? 0);
  }

  lowered(fn: LirFunction, { isUser }: Subject): void {
    if (isUser) markLines(fn, this.machine.source, this.statements);
  }

  finishing(fn: LirFunction, subject: Subject): void {
    if (subject.isUser && subject.side === 'device')
      this.listings.set(subject, listInstructions(fn, this.machine.settings.instructionStepping ?? false));
  }

  structured(region: Region): void {
    markLoops(region);
  }

  probes(_fn: LirFunction, { side }: Subject, { code }: ProbeTools): Probes {
    const record = constant(ADDRESS, this.record);
    return {
      line: ({ at, armable }) => {
        const left = code.keep('lines left', code.op('sub', code.peek(record, DEBUG.linesLeft, 'i64'), 1));
        code.poke(record, DEBUG.linesLeft, left);
        const isDue = code.op('le_s', left, 0);
        return armable && at ? code.op('or', isDue, code.peek(constant(ADDRESS, this.flagOf(at)), 0, 'i8')) : isDue;
      },
      afterAccess: ({ access, site, root, address }) => {
        if (access.op !== 'store') return;
        const size = BYTES[access.width];
        if (side === 'device' && root.kind !== 'slot') this.storeLog.emitEntry(code, address, size, site);
        const offset = code.op('sub', address, code.peek(record, DEBUG.watchStart, address.type));
        code.when(code.op('lt_u', offset, code.peek(record, DEBUG.watchSpan, address.type)), () =>
          code.callOut(site, WATCHED_STORE, [code.retype(address, 'i64'), i32(size)]),
        );
      },
    };
  }
}
