import type { NativeTable } from '../../../machine/machine';
import type { Pointer } from '../../../machine/objects';
import { sizeOf } from '../../c/bytes';
import { cospi, sinpi } from '../../math/elementary';
import { normcdfinv } from '../../math/error-function';
import { lgamma } from '../../math/gamma';
import { LibraryFailure, withStatus, type Calls, type Convention } from '../calls';
import type { Cuda } from '../cuda';
import { DOUBLE, FLOAT, INT, POINTER, UNSIGNED, type Layout } from '../layouts';
import { deviceObjectHolding } from '../regions';
import { skipMrg32k3a, skipXorshift, Xorwow, XORWOW_SEQUENCE_SHIFT } from './generators';

const VERSION = 10400;
const STATUSES = {
  NOT_INITIALIZED: 101,
  TYPE_ERROR: 103,
  OUT_OF_RANGE: 104,
  LENGTH_NOT_MULTIPLE: 105,
  LAUNCH_FAILURE: 201,
};
const CONVENTION: Convention = {
  nameOf: (code) => `CURAND_STATUS_${Object.entries(STATUSES).find(([, value]) => value === code)?.[0]}`,
  fromRuntime: () => STATUSES.LAUNCH_FAILURE,
};
const PSEUDO_TYPES = [100, 101, 121, 141, 142, 161];
const FIRST_QUASI_TYPE = 200;

/** The host API draws from this many sequences in turn. */
const SEQUENCES = 4096;

function refuse(status: keyof typeof STATUSES, reason: string): never {
  throw new LibraryFailure(STATUSES[status], reason);
}

class HostGenerator {
  stream: Pointer = 0n;
  private seed = 0n;
  private offset = 0n;
  private sequences: Xorwow[] = [];
  private turn = 0;
  /** Since the offset was set. */
  private drawn = 0;

  constructor(readonly writesToHost: boolean) {}

  /** As in cuRAND, a seed does not move the position back to the start. */
  setSeed(seed: bigint): void {
    if (seed !== this.seed) this.setOffset(this.offset + BigInt(this.drawn));
    this.seed = seed;
  }

  setOffset(offset: bigint): void {
    this.offset = BigInt.asUintN(64, offset);
    this.drawn = 0;
    this.sequences = [];
  }

  nextSequence(): Xorwow {
    if (this.sequences.length === 0) this.start();
    const sequence = this.sequences[this.turn];
    this.turn = (this.turn + 1) % SEQUENCES;
    this.drawn++;
    return sequence;
  }

  private start(): void {
    this.turn = Number(this.offset % BigInt(SEQUENCES));
    let next = Xorwow.seeded(this.seed).skipped(this.offset / BigInt(SEQUENCES));
    for (let index = 0; index < SEQUENCES; index++) {
      this.sequences.push(next.skipped(index < this.turn ? 1n : 0n));
      next = next.skipped(1n, XORWOW_SEQUENCE_SHIFT);
    }
  }
}

const { fround } = Math;
const uniformFloat = (source: Xorwow) => fround(fround(source.next()) * 2 ** -32 + 2 ** -33);

function uniformDouble(source: Xorwow): number {
  const [low, high] = [source.next(), source.next()];
  return ((high >>> 11) * 2 ** 32 + ((low ^ (high << 21)) >>> 0) + 0.5) * 2 ** -53;
}

function normalFloats(source: Xorwow): number[] {
  const radius = fround(Math.sqrt(-2 * fround(Math.log(uniformFloat(source)))));
  const angle = fround(fround(2 * Math.PI) * uniformFloat(source));
  return [fround(radius * fround(Math.sin(angle))), fround(radius * fround(Math.cos(angle)))];
}

function normalDoubles(source: Xorwow): number[] {
  const [radius, turns] = [Math.sqrt(-2 * Math.log(uniformDouble(source))), 2 * uniformDouble(source)];
  return [radius * sinpi(turns), radius * cospi(turns)];
}

/** Beyond this, the normal distribution is close enough and the sum below too long. */
const LARGEST_EXACT_LAMBDA = 1e5;

/** The least count whose cumulative probability reaches `uniform`. */
function poisson(uniform: number, lambda: number): number {
  if (!(lambda > 0)) return 0;
  const [deviation, goal] = [Math.sqrt(lambda), Math.min(uniform, 1 - 2 ** -33)];
  if (lambda > LARGEST_EXACT_LAMBDA) return Math.round(lambda + deviation * normcdfinv(goal));
  let count = Math.max(0, Math.floor(lambda - 8 * deviation));
  let term = Math.exp(count * Math.log(lambda) - lambda - lgamma(count + 1));
  for (let total = term; total < goal && term > 1e-30; total += term) term *= lambda / ++count;
  return count;
}

function generatorCalls(cuda: Cuda): Calls {
  const { machine, marshal } = cuda;
  const generators = cuda.ranges.open<HostGenerator>('generator', (reason) => refuse('NOT_INITIALIZED', reason));

  const create = (writesToHost: boolean) => (result: Pointer, type: number) => {
    if (type >= FIRST_QUASI_TYPE) machine.unsupported("cuRAND's quasi-random generators");
    if (!PSEUDO_TYPES.includes(type)) refuse('TYPE_ERROR', `there is no generator ${type}`);
    marshal.write(POINTER, result, generators.add(new HostGenerator(writesToHost)));
  };

  /** `draw` gives `width` values from one sequence. */
  const generate =
    (element: Layout<number>, width: number, draw: (source: Xorwow, ...parameters: number[]) => number[]) =>
    (handle: Pointer, pointer: Pointer, length: bigint, ...parameters: number[]) => {
      const [generator, count] = [generators.get(handle), sizeOf(length)];
      if (count % width !== 0) refuse('LENGTH_NOT_MULTIPLE', `normal values come in pairs, and ${count} is odd`);
      const size = count * element.size;
      const fill = () => {
        const start = machine.checked.check(pointer, size, 'write', generator.writesToHost ? 'host' : 'device');
        const { view } = machine.memory;
        for (let index = 0; index < count;) {
          for (const value of draw(generator.nextSequence(), ...parameters)) {
            element.write(view, start + element.size * index++, value);
          }
        }
      };
      if (generator.writesToHost || count === 0) return fill();
      deviceObjectHolding(cuda, { role: 'the output', pointer, size });
      cuda.issue(generator.stream, cuda.work('kernel', fill));
    };

  const generatePoisson = generate(UNSIGNED, 1, (source, lambda) => [poisson(uniformDouble(source), lambda)]);
  const calls: Calls = {
    curandCreateGenerator: create(false),
    curandCreateGeneratorHost: create(true),
    curandDestroyGenerator: (handle: Pointer) => generators.remove(handle),
    curandGetVersion: (result: Pointer) => marshal.write(INT, result, VERSION),
    curandSetStream: (handle: Pointer, stream: Pointer) => (generators.get(handle).stream = stream),
    curandSetPseudoRandomGeneratorSeed: (handle: Pointer, seed: bigint) => generators.get(handle).setSeed(seed),
    curandSetGeneratorOffset: (handle: Pointer, offset: bigint) => generators.get(handle).setOffset(offset),
    curandSetGeneratorOrdering: (handle: Pointer) => generators.get(handle),
    curandGenerateSeeds: (handle: Pointer) => generators.get(handle),
    curandGenerate: generate(UNSIGNED, 1, (source) => [source.next()]),
    curandGenerateUniform: generate(FLOAT, 1, (source) => [uniformFloat(source)]),
    curandGenerateUniformDouble: generate(DOUBLE, 1, (source) => [uniformDouble(source)]),
    curandGeneratePoisson(handle: Pointer, pointer: Pointer, length: bigint, lambda: number) {
      if (!(lambda > 0)) refuse('OUT_OF_RANGE', `lambda is ${lambda}, and must be positive`);
      generatePoisson(handle, pointer, length, lambda);
    },
  };
  for (const [suffix, element, normals] of [
    ['', FLOAT, normalFloats],
    ['Double', DOUBLE, normalDoubles],
  ] as const) {
    const scaled = (source: Xorwow, mean: number, deviation: number) =>
      normals(source).map((x) => mean + deviation * x);
    calls[`curandGenerateNormal${suffix}`] = generate(element, 2, scaled);
    calls[`curandGenerateLogNormal${suffix}`] = generate(element, 2, (source, mean, deviation) =>
      scaled(source, mean, deviation).map(Math.exp),
    );
  }
  return calls;
}

export function randomFunctions(cuda: Cuda): { host: NativeTable; device: NativeTable } {
  const { checked, memory } = cuda.machine;
  const stateAt = (pointer: Pointer, words: number) =>
    [memory.bytes.buffer, checked.check(pointer, 4 * words, 'write'), words] as const;
  return {
    host: withStatus(cuda, generatorCalls(cuda), CONVENTION),
    device: {
      __warpscope_xorwow_skip: (state: Pointer, count: bigint, shift: number) =>
        skipXorshift(new Int32Array(...stateAt(state, 5)), BigInt.asUintN(64, count), shift),
      __warpscope_mrg32k3a_skip: (state: Pointer, count: bigint, shift: number) =>
        skipMrg32k3a(new Uint32Array(...stateAt(state, 6)), BigInt.asUintN(64, count), shift),
      __warpscope_poisson: poisson,
    },
  };
}
