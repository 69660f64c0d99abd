// Writes a segment's plan: first what the warp shares, then for each row what that shares and a loop over its quads in SIMD.
import { WARP_SIZE } from '../../common/grid';
import type { ValueType } from '../lir/operators';
import { isTest } from '../lir/operators';
import type { Expression } from './expressions';
import { apply, int, plus } from './expressions';
import type { QuadAccess } from './vector-memory';
import { ALL_LANES, partsOf, QuadMemory } from './vector-memory';
import type { Parts } from './vector-operators';
import { pickWords, SHAPES, simd, vectorOperator } from './vector-operators';
import type { Effect, Plan, VectorHost } from './vector-plan';
import type { Value } from './vector-values';
import { complemented, isVector, PER, QUAD } from './vector-values';
import type { Code, Label } from './wasm';

type LocalType = ValueType | 'v128';

function inputsOf(effect: Effect): Value[] {
  return effect.op === 'poke'
    ? [...effect.spread.filter((value) => value !== undefined), effect.value]
    : [effect.value];
}

const isForWholeWarp = (effect: Effect): boolean => effect.op === 'ballot' && effect.value.per === PER.warp;

export class VectorEmitter {
  /** A bit for each active lane of the quad, and the same for all the lanes from the quad on. */
  private readonly active: number;
  private readonly ahead: number;
  private readonly memory: QuadMemory;
  private readonly pools = new Map<LocalType, number[]>();
  private readonly inUse = new Map<LocalType, number>();
  /** The locals of the values that have been computed on every way to this point. */
  private computed = new Map<Value, number[]>();

  constructor(
    private readonly code: Code,
    private readonly locals: VectorHost['locals'],
  ) {
    [this.active, this.ahead] = [code.local('i32'), code.local('i32')];
    this.memory = new QuadMemory(code, this.active);
  }

  /** `otherwise` must run the lanes that it is given one by one, and save the uniform registers. */
  emit(plan: Plan, otherwise: (lanes: Expression) => void): void {
    const { code, ahead } = this;
    const { guards, effects, uniform } = plan;
    const { frame, mask, lane } = this.locals;
    const [done, failed] = [{}, {}];
    this.computed.clear();
    this.inUse.clear();
    code.assign(ahead, mask).assign(lane, int(0)).block(done).block(failed);
    this.prepare(plan, PER.warp, failed);
    const hasQuadWork = guards.some(({ per }) => per !== PER.warp) || !effects.every(isForWholeWarp);
    if (hasQuadWork || plan.conditional.length > 0) this.rows(plan, failed);
    for (const effect of effects.filter(isForWholeWarp)) this.ballotOfWarp(effect, mask);
    for (const [offset, value] of uniform) code.write(frame, offset, this.scalar(value), value.type);
    code.branch(done).end();
    if (guards.length > 0) {
      const finished = apply('i32.xor', mask, apply('i32.shl', ahead, lane));
      code.get(lane).if(() => effects.filter(isForWholeWarp).forEach((effect) => this.ballotOfWarp(effect, finished)));
      otherwise(apply('i32.shl', ahead, lane));
    }
    code.end();
  }

  /** Tests the guards, and computes the parts of values, that a whole warp or row shares. */
  private prepare({ guards, conditional, effects, uniform }: Plan, per: number, failed: Label): void {
    const seen = new Set<Value>();
    const hoist = (value: Value): void => {
      if (seen.has(value)) return;
      seen.add(value);
      if (value.per <= per) this.compute(value);
      else value.args.forEach(hoist);
    };
    for (const guard of guards) {
      hoist(guard);
      if (guard.per === per) this.guard(guard, failed);
    }
    const recorded = conditional.flatMap((one) => [one.condition, ...one.effects.flatMap(inputsOf)]);
    [...recorded, ...effects.flatMap(inputsOf), ...uniform.values()].forEach(hoist);
  }

  private rows(plan: Plan, failed: Label): void {
    const { code, ahead } = this;
    const { rowLength } = plan;
    if (rowLength === WARP_SIZE) return this.quads(plan, failed);
    const repeat = {};
    code.loop(repeat).push(apply('i32.and', ahead, int((1 << rowLength) - 1)));
    code.if(
      () => (this.prepare(plan, PER.row, failed), this.quads(plan, failed)),
      () => this.advance(rowLength),
    );
    code.get(ahead).branchIf(repeat).end();
  }

  /** Those of one row. */
  private quads({ guards, conditional, effects, rowLength }: Plan, failed: Label): void {
    const { code, active, ahead } = this;
    const [repeat, skip] = [{}, {}];
    code.loop(repeat).block(skip);
    code.get(ahead).with('i32.and', ALL_LANES).tee(active).op('i32.eqz').branchIf(skip);
    for (const guard of guards) if (guard.per > PER.row) this.guard(guard, failed);
    for (const one of conditional) this.onCondition(one.condition, one.effects);
    this.perform(effects.filter((effect) => !isForWholeWarp(effect)));
    code.end();
    this.advance(QUAD);
    code.push(rowLength === WARP_SIZE ? ahead : apply('i32.and', this.locals.lane, int(rowLength - 1)));
    code.branchIf(repeat).end();
  }

  private advance(lanes: number): void {
    const { ahead, locals } = this;
    this.code.assign(locals.lane, plus(locals.lane, lanes)).assign(ahead, apply('i32.shr_u', ahead, int(lanes)));
  }

  private guard(value: Value, failed: Label): void {
    this.compute(complemented(value) ?? value);
    if (!isVector(value)) this.compute(value);
    this.code
      .push(isVector(value) ? this.activeAmong(value) : this.scalar(value))
      .rarely()
      .branchIf(failed);
  }

  /** The bits of the active lanes in which a mask is set. Its complement will do for one that has not been computed. */
  private activeAmong(mask: Value): Expression {
    const opposite = this.computed.has(mask) ? undefined : complemented(mask);
    const bits = simd('i32x4.bitmask', this.partsOf(opposite ?? mask).parts[0]);
    return apply('i32.and', opposite ? apply('i32.xor', bits, int(-1)) : bits, this.active);
  }

  private onCondition(condition: Value, effects: Effect[]): void {
    this.compute(condition);
    const before = new Map(this.computed);
    this.code.push(this.scalar(condition)).if(() => this.perform(effects));
    this.computed = before;
  }

  /** Everything is read before anything is written. */
  private perform(effects: Effect[]): void {
    const { code } = this;
    for (const value of effects.flatMap(inputsOf)) this.compute(value);
    for (const effect of effects) {
      const { value } = effect;
      if (effect.op === 'poke') {
        this.memory.store(this.accessOf(effect, effect.spread), this.partsOf(value).parts, effect.isColumn);
        continue;
      }
      if (isVector(value)) code.push(this.activeAmong(value));
      else code.push(this.active, int(0), this.scalar(value)).select();
      code.get(this.locals.lane).op('i32.shl').get(effect.local).op('i32.or').set(effect.local);
    }
  }

  private ballotOfWarp(effect: Effect, lanes: Expression): void {
    if (effect.op !== 'ballot') return;
    this.code.push(lanes, int(0), this.scalar(effect.value)).select().get(effect.local).op('i32.or').set(effect.local);
  }

  private accessOf(
    { width, displacement }: Pick<QuadAccess, 'width' | 'displacement'>,
    [start, spread]: readonly (Value | undefined)[],
  ): QuadAccess {
    if (!start || !spread) throw new Error('an access of a quad lacks its addresses');
    const distances = spread.kind === 'ramp' ? { step: Number(spread.step) } : this.partsOf(spread).parts[0];
    return { width, displacement, start: this.scalar(start), type: start.type, distances };
  }

  private scalar(value: Value): Expression {
    if (value.kind === 'constant') return (code) => code.constant(value.type, value.bits);
    return value.kind === 'given' ? value.push : this.localsOf(value)[0];
  }

  private partsOf(value: Value): Parts {
    const { type } = value;
    if (isVector(value)) return { type, parts: this.localsOf(value) };
    const scalar = this.scalar(value);
    return { type, scalar, parts: partsOf(type).map(() => simd(`${SHAPES[type]}.splat`, scalar)) };
  }

  private localsOf(value: Value): number[] {
    const locals = this.computed.get(value);
    if (!locals) throw new Error(`a value of kind ${value.kind} is used before it is computed`);
    return locals;
  }

  private temporary(type: LocalType): number {
    const [pool, index] = [this.pools.get(type) ?? [], this.inUse.get(type) ?? 0];
    this.pools.set(type, pool);
    this.inUse.set(type, index + 1);
    return (pool[index] ??= this.code.local(type));
  }

  private compute(value: Value): void {
    if (this.computed.has(value) || value.kind === 'constant' || value.kind === 'given') return;
    for (const arg of value.args) this.compute(arg);
    const results = isVector(value)
      ? partsOf(value.type).map(() => this.temporary('v128'))
      : [this.temporary(value.type)];
    if (isVector(value)) this.computeVector(value, results);
    else {
      this.pushScalar(value, (arg) => this.scalar(arg));
      this.code.set(results[0]);
    }
    this.computed.set(value, results);
  }

  private pushScalar(value: Value, argumentOf: (arg: Value) => Expression): void {
    const { code } = this;
    if (value.kind === 'first') return this.pushFirst(value.args[0], value.active);
    code.push(...value.args.map(argumentOf));
    if (value.kind === 'compute') code.op(value.code);
    else if (value.kind === 'select') code.select();
    else if (value.kind === 'peek') code.load(value.width, value.displacement, value.args[0].type);
    else if (value.kind === 'native')
      code.call(value.name, { parameters: value.args.map(({ type }) => type), results: [value.type] });
  }

  private pushFirst(vector: Value, mustBeActive: boolean): void {
    const { code } = this;
    code.push(this.laneOf(vector, 0));
    if (!mustBeActive) return;
    const first = this.temporary(vector.type);
    code.set(first).push(apply('i32.eqz', apply('i32.and', this.active, int(1))));
    code.if(() =>
      [3, 2, 1].forEach((lane) => this.memory.ifActive(lane, () => code.assign(first, this.laneOf(vector, lane)))),
    );
    code.get(first);
  }

  private laneOf(value: Value, lane: number): Expression {
    const { parts, scalar } = this.partsOf(value);
    const perPart = QUAD / parts.length;
    const part = parts[Math.floor(lane / perPart)];
    return scalar ?? ((code) => code.push(part).lane(`${SHAPES[value.type]}.extract_lane`, lane % perPart));
  }

  private computeVector(value: Value, results: number[]): void {
    const { code } = this;
    if (value.kind === 'peek') return this.memory.load(this.accessOf(value, value.args), results);
    const parts = this.vectorsOf(value);
    if (parts) return parts.forEach((part, index) => code.assign(results[index], part));
    if (value.kind === 'compute' && isTest(value.code)) throw new Error(`SIMD has no test ${value.code}`);
    const perPart = QUAD / results.length;
    for (const result of results) code.vector([0, 0, 0, 0]).set(result);
    for (let lane = 0; lane < QUAD; lane++) {
      const result = results[Math.floor(lane / perPart)];
      this.memory.ifActive(lane, () => {
        code.get(result);
        this.pushScalar(value, (arg) => this.laneOf(arg, lane));
        code.lane(`${SHAPES[value.type]}.replace_lane`, lane % perPart).set(result);
      });
    }
  }

  /** Nothing where the lanes have to be computed one by one. */
  private vectorsOf(value: Value): Expression[] | undefined {
    const args = value.args.map((arg) => this.partsOf(arg));
    if (value.kind === 'ramp') {
      const { type, step } = value;
      const words = [0n, 1n, 2n, 3n].flatMap((lane) =>
        type === 'i64' ? [lane * step, (lane * step) >> 32n] : lane * step,
      );
      const numbers = words.map((word) => Number(word & 0xffffffffn));
      const add = type === 'i64' ? 'i64x2.add' : 'i32x4.add';
      return args[0].parts.map((start, part) =>
        simd(add, start, (code) => code.vector(numbers.slice(4 * part, 4 * part + 4))),
      );
    }
    if (value.kind === 'compute') return vectorOperator(value.code, args);
    if (value.kind === 'flag') return [(code) => code.push(args[0].parts[0], int(31)).simd('i32x4.shr_u')];
    if (value.kind !== 'select') return undefined;
    const [ifTrue, ifFalse, { parts, scalar }] = args;
    const mask =
      scalar === undefined ? parts[0] : simd('i32x4.splat', (code) => code.push(int(-1), int(0), scalar).select());
    return ifTrue.parts.map((part, index, all) => {
      const own =
        all.length === 1
          ? mask
          : pickWords(
              [0, 0, 1, 1].map((word) => word + 2 * index),
              mask,
            );
      return simd('v128.bitselect', part, ifFalse.parts[index], own);
    });
  }
}
