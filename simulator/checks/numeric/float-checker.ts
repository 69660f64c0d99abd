// Finds the operation at which a NaN, or an infinity of a 16-bit format, was born, once it affects global memory.
// Values carry nothing with them. Each instruction that gives such a value leaves a mark for its thread, and the marks
// of the instructions that a stored value can come from say where it began.
import type { Place } from '../../../common/findings';
import { formatDim3 } from '../../../common/findings';
import { WARP_SIZE } from '../../../common/grid';
import type { Space } from '../../layout/objects';
import type { Instruction, LirFunction, Operand } from '../../lir/lir';
import type { Block } from '../../machine/device/block';
import type { Lane } from '../../machine/device/device';
import type { Machine } from '../../machine/machine';
import type { Plugin } from '../../machine/plugin';
import type { Subject } from '../../translate/instrument';
import { lineOf } from '../support/wording';
import { FloatFlow } from './float-flow';
import type { FloatEvents, Special } from './float-tests';
import { addFloatTests } from './float-tests';
import type { NarrowFormat } from './operations';
import { formatFloat, formatOperation, nameOf } from './operations';
import { Watches } from './watch';

type View = Pick<Machine, 'memory' | 'source' | 'position' | 'place' | 'report' | 'who'>;

interface Birth {
  time: number;
  lane: Lane;
  place: Place;
  describe(): string;
  /** The format that overflowed. Without one, a NaN was born. */
  format?: NarrowFormat;
  /** For a NaN: the overflow that gave it an operand. */
  cause?: Birth;
  /** The uses in which the infinity does what its author wants. */
  harmlessIn?: 'division' | 'any';
  isReported?: boolean;
}

/** An instruction's last special result. A NaN that came in with the data has no birth. */
interface Mark {
  time: number;
  birth?: Birth;
}

interface Marks {
  flow: FloatFlow;
  byThread: Map<number, Mark>;
  latest: Mark;
}

const GLOBAL: ReadonlySet<Space | undefined> = new Set<Space>(['global', 'managed', 'pinned', 'device-heap']);
const FORMAT_NAMES = { half: 'half, which ends at 65504', bfloat: 'bfloat16, which ends near 3.39e+38' };
/** A constant from this size on stands for infinity, as in a mask of -1e9. */
const STANDS_FOR_INFINITY = 1e9;
const EFFECTS = { division: 'divides by it', conversion: 'converts it to an integer' };

const threadNumber = ({ warp, lane }: Lane): number => warp.index * WARP_SIZE + lane;

function earliest(births: (Birth | undefined)[]): Birth | undefined {
  return births.reduce((a, b) => (a && (!b || a.time <= b.time) ? a : b), undefined);
}

export class FloatChecker implements Plugin {
  private readonly watches = new Watches('numeric.float');
  readonly natives = this.watches.natives;
  private readonly blocks = new Map<Block, Record<Special, Map<Instruction, Marks>>>();
  private time = 0;

  constructor(private readonly machine: View) {}

  finishing(fn: LirFunction, subject: Subject): void {
    if (subject.side !== 'device') return;
    const flow = new FloatFlow(fn, subject);
    addFloatTests(fn, flow, this.watches, this.eventsFor(flow));
  }

  blockEnded(block: Block): void {
    this.blocks.delete(block);
  }

  private eventsFor(flow: FloatFlow): FloatEvents {
    return {
      gaveNan: (one, values) => {
        const operands = one.args.map((arg) => Number(values(arg)));
        const inherited = one.args.filter((_, index) => Number.isNaN(operands[index]));
        if (inherited.length > 0)
          return this.mark(flow, 'nan', one, earliest(inherited.map((arg) => this.birthOf(flow, arg, 'nan'))));
        const infinite = one.args.filter((_, index) => !Number.isFinite(operands[index]));
        const cause = earliest(infinite.map((arg) => this.birthOf(flow, arg, 'infinity')));
        const describe = (): string => formatOperation(one, operands.map(formatFloat));
        this.mark(flow, 'nan', one, { ...this.origin(one), describe, cause });
      },
      gaveInfinity: (one, format, operation, values) => {
        const { args } = operation ?? one;
        const operands = args.map((arg) => Number(values(arg)));
        const name = operation ? nameOf(operation) : '';
        // The logarithm of zero is exact.
        if (!operands.every(Number.isFinite) || name.includes('log')) return;
        const isMask = !operation && args[0].kind !== 'register' && Math.abs(operands[0]) >= STANDS_FOR_INFINITY;
        // A sigmoid divides by an exponential that may overflow, and rightly gets zero.
        const harmlessIn = isMask ? 'any' : /^_*exp/.test(name) ? 'division' : undefined;
        const describe = (): string =>
          operation ? formatOperation(operation, operands.map(formatFloat)) : `the value ${formatFloat(operands[0])}`;
        this.mark(flow, 'infinity', one, { ...this.origin(one), describe, format, harmlessIn });
      },
      stored: (value, special, pointer) => {
        const birth = this.birthOf(flow, value, special);
        if (!birth || birth.isReported || birth.harmlessIn === 'any') return;
        if (GLOBAL.has(this.machine.memory.objectOf(pointer)?.space)) this.report(birth, 'stores it');
      },
      absorbed: (value, special, how) => {
        const birth = this.birthOf(flow, value, special);
        if (birth && birth.harmlessIn !== 'any' && birth.harmlessIn !== how) this.report(birth, EFFECTS[how]);
      },
    };
  }

  private runningLane(): Lane {
    const position = this.machine.position();
    if (!position) throw new Error('a test of floats runs outside device code');
    return position;
  }

  private origin({ at }: Instruction): Pick<Birth, 'time' | 'lane' | 'place'> {
    const { machine } = this;
    return { time: ++this.time, lane: this.runningLane(), place: at ? machine.source.placeOf(at) : machine.place() };
  }

  private mark(flow: FloatFlow, special: Special, one: Instruction, birth: Birth | undefined): void {
    const lane = this.runningLane();
    const ofBlock = this.blocks.get(lane.warp.block) ?? { nan: new Map(), infinity: new Map() };
    this.blocks.set(lane.warp.block, ofBlock);
    const latest = { time: ++this.time, birth };
    const byThread = ofBlock[special].get(one)?.byThread ?? new Map<number, Mark>();
    ofBlock[special].set(one, { flow, byThread: byThread.set(threadNumber(lane), latest), latest });
  }

  /** The newest mark is taken for the value's own. Each operation on a NaN leaves one, but only an infinity's birth. */
  private birthOf(flow: FloatFlow, value: Operand, special: Special): Birth | undefined {
    const lane = this.runningLane();
    const marked = this.blocks.get(lane.warp.block)?.[special];
    if (!marked?.size) return undefined;
    const sources = flow.sourcesOf(value, special === 'nan' ? 'nearest' : 'all');
    const found: Mark[] = [];
    for (const [one, marks] of marked) {
      const crosses =
        sources.instructions.get(one) ?? (marks.flow === flow && !flow.isRecursive ? undefined : sources.elsewhere);
      const mark = crosses === undefined ? undefined : marks.byThread.get(threadNumber(lane));
      if (mark || crosses) found.push(mark ?? marks.latest);
    }
    return found.sort((a, b) => b.time - a.time)[0]?.birth;
  }

  private report(birth: Birth, effect: string, where = this.machine.place()): void {
    if (birth.isReported) return;
    birth.isReported = true;
    const { place, format, cause, lane } = birth;
    if (cause) this.report(cause, '', place);
    const maker = `thread ${formatDim3(lane.warp.threadOf(lane.lane))}`;
    const user = this.machine.who() === maker ? 'which' : `and ${this.machine.who()}`;
    const sequel = `${effect ? `${user} ${effect}` : 'and that leads to a NaN'} at ${lineOf(where, place)}`;
    this.machine.report({
      rule: format ? 'run.float-overflow' : 'run.nan',
      severity: 'warning',
      isOwnToBlock: true,
      message: `${birth.describe()} ${format ? `becomes infinite in ${FORMAT_NAMES[format]},` : 'gives NaN'} in ${maker}, ${sequel}`,
      help: format
        ? 'compute in float, and scale or clamp the result before narrowing it.'
        : 'handle these operands before the operation: all that is computed from a NaN is NaN.',
      place,
      // The three divisions that normalize a vector are one fault.
      identity: `${place.file}:${place.line}`,
      related: [{ ...where, message: 'it takes effect here' }],
    });
  }
}
