// Each segment of device code counts how often it runs, with how many lanes, and how often its branch splits them.
import type { Code } from '../codegen/wasm';
import type { Location } from '../ir/locations';
import type { Block } from '../lower/lir';
import type { Memory } from '../machine/memory';

const COUNTERS = { runs: 0, lanes: 8, splits: 16 };
const BYTES = 32;

export interface SegmentCount {
  /** One location on each of its lines, and that of its branch. */
  lines: Location[];
  branch?: Location;
  runs: number;
  lanes: number;
  splits: number;
}

export class SegmentCounters {
  private readonly segments: (Pick<SegmentCount, 'lines' | 'branch'> & { address: number })[] = [];

  constructor(private readonly memory: Memory) {}

  /** Takes the locals with the active lanes, and with those for which the branch's condition holds. */
  emit(code: Code, { instructions, end }: Block, mask: number, taken: number): void {
    const branch = end.op === 'branch' ? end.at : undefined;
    const located = [...instructions.map(({ at }) => at), branch].filter((at) => at !== undefined);
    if (located.length === 0) return;
    const address = this.memory.reserve(BYTES, 16, "the profiler's counters");
    this.memory.bytes.fill(0, address, address + BYTES);
    this.segments.push({
      address,
      branch,
      lines: [...new Map(located.map((at) => [`${at.line} ${at.file}`, at])).values()],
    });

    const add = (counter: number, pushAmount: () => unknown): void => {
      code.i32(0).peek(address + counter, 'i64');
      pushAmount();
      code.op('i64.extend_i32_u', 'i64.add').store('i64', address + counter);
    };
    add(COUNTERS.runs, () => code.i32(1));
    add(COUNTERS.lanes, () => code.get(mask).op('i32.popcnt'));
    if (branch)
      add(COUNTERS.splits, () => code.get(taken).with('i32.ne', 0).get(taken).get(mask).op('i32.ne', 'i32.and'));
  }

  /** The counts since the last call. */
  take(): SegmentCount[] {
    const { view, bytes } = this.memory;
    return this.segments.flatMap(({ address, lines, branch }) => {
      const [runs, lanes, splits] = Object.values(COUNTERS).map((offset) =>
        Number(view.getBigUint64(address + offset, true)),
      );
      bytes.fill(0, address, address + BYTES);
      return runs === 0 ? [] : [{ lines, branch, runs, lanes, splits }];
    });
  }
}
