// A quad's loads and stores. Neighbouring elements move as one vector, and any others one by one.
import type { Width } from '../lir/lir';
import { BYTES } from '../lir/lir';
import type { ValueType } from '../lir/operators';
import type { Expression } from './expressions';
import { apply, int } from './expressions';
import type { VectorOp } from './opcodes';
import { QUAD } from './vector-values';
import type { Code } from './wasm';

const LANES = [0, 1, 2, 3];
export const ALL_LANES = (1 << QUAD) - 1;

export interface QuadAccess {
  width: Width;
  /** The address of the first lane. One of 32 bits may be that of a lane that is not active. */
  start: Expression;
  type: ValueType;
  displacement: number;
  /** Each lane's distance from it: a multiple of a step that is known now, or a vector. */
  distances: { step: number } | Expression;
}

/** 64-bit values take two vectors, of two lanes each. Narrow integers take 32 bits a lane. */
export const partsOf = (width: Width): number[] => (BYTES[width] === 8 ? [0, 1] : [0]);

/** Which vector has a lane's value, and where in it, in units of the width. */
function placeOf(lane: number, width: Width): { part: number; index: number } {
  return BYTES[width] === 8 ? { part: lane >> 1, index: lane & 1 } : { part: 0, index: (4 * lane) / BYTES[width] };
}

const bitsIn = (width: Width): 8 | 16 | 32 | 64 => (8 * BYTES[width]) as 8;

function wordOf(vector: Expression, lane: number): Expression {
  return (code) => code.push(vector).lane('i32x4.extract_lane', lane);
}

function atDistance({ start, type }: QuadAccess, distance: Expression): Expression {
  return type === 'i64'
    ? apply('i64.add', start, apply('i64.extend_i32_s', distance))
    : apply('i32.add', start, distance);
}

export class QuadMemory {
  private readonly addresses: number;

  /** `active` is the local that has a bit for each of the quad's active lanes. */
  constructor(
    private readonly code: Code,
    private readonly active: number,
  ) {
    this.addresses = code.local('v128');
  }

  /** Leaves the values in the locals. Lanes that are not active get any value. */
  load(access: QuadAccess, results: readonly number[]): void {
    const { code } = this;
    const { width, start, type, displacement, distances } = access;
    if (typeof distances === 'object') {
      if (distances.step === BYTES[width]) this.loadRow(access, results);
      else this.gather(access, results, (lane) => [start, displacement + lane * distances.step]);
      return;
    }
    const gatherActive = (): void => {
      code.push(distances);
      if (type === 'i32') code.push(start).simd('i32x4.splat', 'i32x4.add');
      this.pushActive('i32', 0);
      code.simd('v128.and').set(this.addresses);
      this.gather(access, results, (lane) => [
        type === 'i32' ? wordOf(this.addresses, lane) : atDistance(access, wordOf(this.addresses, lane)),
        displacement,
      ]);
    };
    const broadcast = (): void => {
      code.push(start);
      if (BYTES[width] < 4) code.load(width, displacement, type).simd('i32x4.splat');
      else code.accessVector(`v128.load${bitsIn(width) as 32 | 64}_splat`, displacement, undefined, type);
      results.forEach((result, part) => (part < results.length - 1 ? code.tee(result) : code.set(result)));
    };
    this.pushIsScattered(distances, width);
    code.if(
      () => code.push(distances).simd('v128.any_true').if(gatherActive, broadcast),
      () => this.loadRow(access, results),
    );
  }

  store(access: QuadAccess, parts: readonly Expression[], isColumn = false): void {
    const { code } = this;
    const { width, distances } = access;
    const scatter = (): void => this.scatter(access, parts);
    // In the program's memory, another worker may be writing the elements between.
    const blends = isColumn && BYTES[width] >= 4;
    const row = (): unknown =>
      code
        .push(apply('i32.eq', this.active, int(ALL_LANES)))
        .if(() => this.storeRow(access, parts), blends ? () => this.blendRow(access, parts) : scatter);
    if (typeof distances === 'object') return void (distances.step === BYTES[width] ? row() : scatter());
    this.pushIsScattered(distances, width);
    code.if(scatter, row);
  }

  /** Runs some code only if a lane is active. */
  ifActive(lane: number, body: () => unknown): void {
    this.code.push(apply('i32.and', this.active, int(1 << lane))).if(body);
  }

  private pushIsScattered(distances: Expression, width: Width): void {
    const row = LANES.map((lane) => lane * BYTES[width]);
    this.code.push(distances).vector(row).simd('v128.xor', 'v128.any_true');
  }

  /** The mask of the active lanes, for one vector of a value. */
  private pushActive(width: Width, part: number): void {
    const bits = LANES.map((word) => 1 << (BYTES[width] === 8 ? 2 * part + (word >> 1) : word));
    this.code.get(this.active).simd('i32x4.splat').vector(bits).simd('v128.and').vector(bits).simd('i32x4.eq');
  }

  private loadRow({ width, start, type, displacement }: QuadAccess, results: readonly number[]): void {
    const { code } = this;
    const op: VectorOp = width === 'i8' ? 'v128.load32_zero' : width === 'i16' ? 'v128.load16x4_u' : 'v128.load';
    results.forEach((result, part) => {
      code.push(start).accessVector(op, displacement + 16 * part, undefined, type);
      if (width === 'i8') code.simd('i16x8.extend_low_i8x16_u', 'i32x4.extend_low_i16x8_u');
      code.set(result);
    });
  }

  private gather(
    { width, type }: QuadAccess,
    results: readonly number[],
    addressOf: (lane: number) => [Expression, number],
  ): void {
    const { code } = this;
    for (const lane of LANES) {
      const { part, index } = placeOf(lane, width);
      const [address, displacement] = addressOf(lane);
      code.push(address);
      if (index > 0) code.get(results[part]).accessVector(`v128.load${bitsIn(width)}_lane`, displacement, index, type);
      else if (BYTES[width] >= 4)
        code.accessVector(`v128.load${bitsIn(width) as 32 | 64}_zero`, displacement, undefined, type);
      else code.load(width, displacement, type).simd('i32x4.splat');
      code.set(results[part]);
    }
  }

  private storeRow({ width, start, type, displacement }: QuadAccess, parts: readonly Expression[]): void {
    const { code } = this;
    const bytes = BYTES[width];
    parts.forEach((value, part) => {
      code.push(start, value);
      if (bytes >= 4) return void code.accessVector('v128.store', displacement + 16 * part, undefined, type);
      code.push(value).shuffle(Array.from({ length: 16 }, (_, at) => (4 * Math.floor(at / bytes) + (at % bytes)) % 16));
      code.accessVector(bytes === 1 ? 'v128.store32_lane' : 'v128.store64_lane', displacement, 0, type);
    });
  }

  /** The elements of lanes that are not active are written back as they were. */
  private blendRow({ width, start, type, displacement }: QuadAccess, parts: readonly Expression[]): void {
    const { code } = this;
    parts.forEach((value, part) => {
      code.push(start, value, start).accessVector('v128.load', displacement + 16 * part, undefined, type);
      this.pushActive(width, part);
      code.simd('v128.bitselect').accessVector('v128.store', displacement + 16 * part, undefined, type);
    });
  }

  private scatter(access: QuadAccess, parts: readonly Expression[]): void {
    const { code } = this;
    const { width, start, type, displacement, distances } = access;
    for (const lane of LANES) {
      const { part, index } = placeOf(lane, width);
      this.ifActive(lane, () => {
        code.push(typeof distances === 'object' ? start : atDistance(access, wordOf(distances, lane)));
        const step = typeof distances === 'object' ? distances.step : 0;
        code.push(parts[part]).accessVector(`v128.store${bitsIn(width)}_lane`, displacement + lane * step, index, type);
      });
    }
  }
}
