// Aliasing through `__restrict__`. Only a call whose pointers lead into one object pays for more than a test.
import type { Place } from '../../../common/findings';
import type { Location } from '../../ir/locations';
import type { Pointer } from '../../layout/pointers';
import { addressOf, ID_SHIFT } from '../../layout/pointers';
import { Builder } from '../../lir/builder';
import type { Instruction, LirFunction, Operand, PointerParameter } from '../../lir/lir';
import { BYTES, i32, newBlock, register } from '../../lir/lir';
import { withPrefix } from '../../lir/natives';
import type { Briefing } from '../../machine/device/events';
import type { Launch } from '../../machine/device/launch';
import type { Machine } from '../../machine/machine';
import type { Plugin } from '../../machine/plugin';
import { isAccess } from '../../passes/bounds';
import { Uses } from '../../passes/dataflow';
import type { Subject } from '../../translate/instrument';
import { describeBytes, lineOf } from '../support/wording';

/** Programs that carve all their arrays out of one allocation would otherwise crawl. */
const ACCESSES_PER_LAUNCH = 1 << 16;
/** All threads of a kernel share its parameters, and so one record. */
const KERNEL_CALL = 1;

interface Touch {
  parameter: PointerParameter;
  writes: boolean;
  displacement: number;
  size: number;
  at: Location | undefined;
}

/** For each pointer, the one parameter that it can have been derived from. */
function basesOf(fn: LirFunction): Map<Operand, PointerParameter> {
  const uses = new Uses(fn);
  const derives = (one: Instruction, operand: Operand): boolean =>
    one.op === 'move' || (one.op === 'offset' && one.args[0] === operand);
  const bases = new Map<Operand, PointerParameter>();
  const doubtful = new Set<Operand>();
  for (const parameter of fn.pointers) {
    for (const pointer of uses.spread([parameter.value], derives)) {
      if (bases.has(pointer)) doubtful.add(pointer);
      bases.set(pointer, parameter);
    }
  }
  for (const one of fn.blocks.flatMap((block) => block.instructions)) {
    if (!derives(one, one.args[0]) || !bases.has(one.args[0]))
      for (const result of one.results) if (bases.has(result)) doubtful.add(result);
  }
  for (const pointer of uses.spread(doubtful, derives)) bases.delete(pointer);
  return bases;
}

type View = Pick<
  Machine,
  'memory' | 'source' | 'who' | 'place' | 'placeOnHost' | 'runningThread' | 'report' | 'needsOrder'
>;

export class RestrictChecker implements Plugin {
  readonly natives = withPrefix('restrict', {
    enter: (isKernel: number) => this.enter(isKernel !== 0),
    touch: (call: number, pointer: Pointer, touch: number) => this.touch(call, pointer, this.touches[touch]),
    leave: (call: number) => void this.calls.delete(call),
  });
  /** Every access that generated code reports, by the index that it passes. */
  private readonly touches: Touch[] = [];
  /** For each call under way, by byte. */
  private readonly calls = new Map<number, Map<number, Touch>>();
  private lastCall = KERNEL_CALL;
  private firstBudget = ACCESSES_PER_LAUNCH;
  private budget = ACCESSES_PER_LAUNCH;
  /** The kernels whose last launch had pointers into one object. */
  private readonly overlapping = new Set<Launch['kernel']>();

  constructor(private readonly machine: View) {}

  launchStarted(): void {
    this.calls.clear();
    this.budget = this.firstBudget;
  }

  launchEnded({ kernel }: Launch): void {
    if (this.budget < ACCESSES_PER_LAUNCH) this.overlapping.add(kernel);
    else this.overlapping.delete(kernel);
  }

  holdsLaunch({ kernel, finishedBlocks }: Launch): boolean {
    const isFollowing = this.budget < ACCESSES_PER_LAUNCH || (finishedBlocks === 0 && this.overlapping.has(kernel));
    return isFollowing && this.budget > 0;
  }

  briefing(briefing: Briefing): void {
    briefing.restrictIsDone = this.budget <= 0;
  }

  briefed({ restrictIsDone }: Briefing): void {
    this.firstBudget = restrictIsDone ? 0 : ACCESSES_PER_LAUNCH;
  }

  optimized(fn: LirFunction, { side, isKernel }: Subject): void {
    if (side === 'host') return;
    const pairs = fn.pointers.flatMap((a, index) =>
      fn.pointers.slice(0, index).flatMap((b) => (a.restricted || b.restricted ? [[a.value, b.value]] : [])),
    );
    if (pairs.length === 0) return;
    const bases = basesOf(fn);
    const call = register('i32');
    const code = new Builder();
    const [entry, overlapping] = [code.block, newBlock()];
    const note = (name: string, ...args: Operand[]): unknown =>
      code.emit({ op: 'native', name, guarded: true, bookkeeping: true }, [call, call, ...args]);

    for (const block of fn.blocks) {
      const { instructions } = block;
      block.instructions = [];
      code.block = block;
      for (const one of instructions) {
        const parameter =
          (one.op === 'load' && one.order !== 'update') || one.op === 'store' ? bases.get(one.args[0]) : undefined;
        code.at = one.at;
        if (parameter && isAccess(one)) {
          const { displacement, width, at } = one;
          const touch = { parameter, writes: one.op === 'store', displacement, size: BYTES[width], at };
          note('restrict.touch', one.args[0], i32(this.touches.push(touch) - 1));
        }
        block.instructions.push(one);
      }
      if (block.end.op === 'return' && !isKernel) note('restrict.leave');
    }

    code.at = undefined;
    code.block = entry;
    code.assign(call, i32(0));
    const sameObject = pairs.map(([a, b]) => code.op('eqz', code.op('shr_u', code.op('xor', a, b), ID_SHIFT)));
    code.finish('branch', [sameObject.reduce((a, b) => code.op('or', a, b))], [overlapping, fn.blocks[0]]);
    code.start(overlapping);
    code.assign(
      call,
      code.emit({ op: 'native', name: 'restrict.enter', bookkeeping: true }, [i32(Number(isKernel))], ['i32'])[0],
    );
    code.jump(fn.blocks[0]);
    fn.blocks = [...code.blocks, ...fn.blocks];
  }

  private enter(isKernel: boolean): number {
    if (this.budget <= 0) return 0;
    this.machine.needsOrder();
    const id = isKernel ? KERNEL_CALL : ++this.lastCall;
    if (!this.calls.has(id)) this.calls.set(id, new Map());
    return id;
  }

  private touch(id: number, base: Pointer, touch: Touch): void {
    const [pointer, size] = [base + BigInt(touch.displacement), touch.size];
    const touches = this.budget-- > 0 ? this.calls.get(id) : undefined;
    let clash: Touch | undefined;
    for (let address = addressOf(pointer); touches && address < addressOf(pointer) + size; address++) {
      const earlier = touches.get(address);
      const isOther = earlier && earlier.parameter !== touch.parameter;
      if (isOther && (earlier.writes || touch.writes) && (earlier.parameter.restricted || touch.parameter.restricted))
        clash = earlier;
      if (!earlier || (touch.writes && !earlier.writes && !isOther)) touches.set(address, touch);
    }
    if (clash) this.report(pointer, size, clash, touch);
  }

  private report(pointer: Pointer, size: number, earlier: Touch, later: Touch): void {
    const { machine } = this;
    const place = machine.place();
    const there: Place = earlier.at ? machine.source.placeOf(earlier.at) : place;
    const restricted = [later, earlier]
      .filter(({ parameter }) => parameter.restricted)
      .map(({ parameter }) => `'${parameter.name}'`);
    const other = `${earlier.writes ? 'written' : 'read'} through '${earlier.parameter.name}'`;
    machine.report({
      rule: 'restricted_pointers',
      severity: 'error',
      message: `${machine.who()} ${later.writes ? 'writes' : 'reads'} ${describeBytes(machine.memory, pointer, size, place)} through '${later.parameter.name}'; it is also ${other} at ${lineOf(there, place)}, though ${restricted.join(' and ')} ${restricted.length > 1 ? 'are' : 'is'} __restrict__`,
      help: 'pass separate buffers, or drop __restrict__; the compiler may keep stale values or reorder these accesses.',
      related: [
        { ...there, message: `${other} here` },
        { ...machine.placeOnHost(), message: 'launched here' },
      ],
      identity: JSON.stringify([
        [earlier, later].map(({ parameter }) => parameter.name).sort(),
        machine.runningThread()?.kernel.name,
      ]),
    });
  }
}
