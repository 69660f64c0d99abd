import type { Pointer } from '../../../layout/pointers';
import type { NativeTable } from '../../../lir/natives';
import { sizeOf } from '../../c/state/bytes';
import { ELEMENTS_PER_POLL } from '../../../machine/contract/library-machine';
import { INT, POINTER } from '../definitions/layouts';
import { deviceObjectHolding } from '../memory/regions';
import type { Calls, Convention } from '../state/calls';
import { withStatus } from '../state/calls';
import type { Cuda } from '../state/cuda';
import { DISTRIBUTIONS, poisson } from './distributions';
import { skipMrg32k3a, skipXorshift } from './generators';
import type { HostGenerator } from './host-generators';
import { PseudoGenerator, QuasiGenerator, RANDOM_STATUSES, refuse } from './host-generators';
import { directionVectors, scrambleConstant, SOBOL_DIMENSIONS } from './sobol';

const VERSION = 10400;
const CONVENTION: Convention = {
  nameOf: (code) => `CURAND_STATUS_${Object.entries(RANDOM_STATUSES).find(([, value]) => value === code)?.[0]}`,
  fromRuntime: () => RANDOM_STATUSES.LAUNCH_FAILURE,
};

/** The values of curandRngType_t. */
const TYPES = {
  pseudo: [100, 101, 121, 141, 142, 161],
  quasi: [200, 201, 202, 203, 204],
  wide: [203, 204],
  scrambled: [202, 204],
};

function generatorOf(type: number, writesToHost: boolean): HostGenerator {
  if (TYPES.pseudo.includes(type)) return new PseudoGenerator(writesToHost);
  if (!TYPES.quasi.includes(type)) refuse('TYPE_ERROR', `there is no generator ${type}`);
  return new QuasiGenerator(writesToHost, TYPES.wide.includes(type), TYPES.scrambled.includes(type));
}

/** The tables that a program passes on to the device API's Sobol generators. */
function tableCalls({ machine, marshal, library }: Cuda): Calls {
  const calls: Calls = {};
  for (const bits of [32, 64]) {
    const table = (name: string, length: number, row: (dimension: number) => bigint[]) => (result: Pointer) => {
      const fill = (pointer: Pointer) => {
        const words = Array.from({ length: SOBOL_DIMENSIONS }, (_, dimension) =>
          row(dimension).slice(0, length),
        ).flat();
        const typed = bits === 64 ? BigUint64Array.from(words) : Uint32Array.from(words, (word) => Number(word >> 32n));
        machine.checked.write(pointer, new Uint8Array(typed.buffer));
      };
      marshal.write(
        POINTER,
        result,
        library.statics.buffer(`${name}${bits}`, (SOBOL_DIMENSIONS * length * bits) / 8, fill),
      );
    };
    calls[`curandGetDirectionVectors${bits}`] = table('directionVectors', bits, directionVectors);
    calls[`curandGetScrambleConstants${bits}`] = table('scrambleConstants', 1, (dimension) => [
      scrambleConstant(dimension),
    ]);
  }
  return calls;
}

function generatorCalls(cuda: Cuda): Calls {
  const { machine, marshal } = cuda;
  const generators = cuda.ranges.open<HostGenerator>('generator', (reason) => refuse('NOT_INITIALIZED', reason));
  const create = (writesToHost: boolean) => (result: Pointer, type: number) =>
    marshal.write(POINTER, result, generators.add(generatorOf(type, writesToHost)));

  const calls: Calls = {
    curandCreateGenerator: create(false),
    curandCreateGeneratorHost: create(true),
    curandDestroyGenerator: (handle: Pointer) => generators.remove(handle),
    curandGetVersion: (result: Pointer) => marshal.write(INT, result, VERSION),
    curandSetStream: (handle: Pointer, stream: Pointer) => (generators.get(handle).stream = stream),
    curandSetGeneratorOffset: (handle: Pointer, offset: bigint) => generators.get(handle).setOffset(offset),
    curandSetGeneratorOrdering: (handle: Pointer) => generators.get(handle),
    curandGenerateSeeds: (handle: Pointer) => generators.get(handle),
    curandSetPseudoRandomGeneratorSeed(handle: Pointer, seed: bigint) {
      const generator = generators.get(handle);
      if (!(generator instanceof PseudoGenerator)) refuse('TYPE_ERROR', 'a quasi-random generator has no seed');
      generator.setSeed(seed);
    },
    curandSetQuasiRandomGeneratorDimensions(handle: Pointer, dimensions: number) {
      const generator = generators.get(handle);
      if (!(generator instanceof QuasiGenerator)) refuse('TYPE_ERROR', 'a pseudo-random generator has no dimensions');
      if (dimensions < 1 || dimensions > SOBOL_DIMENSIONS)
        refuse('OUT_OF_RANGE', `there are 1 to ${SOBOL_DIMENSIONS} dimensions`);
      generator.dimensions = dimensions;
    },
  };

  for (const [name, distribution] of Object.entries(DISTRIBUTIONS)) {
    const { element } = distribution;
    calls[`curandGenerate${name}`] = (handle: Pointer, pointer: Pointer, count: bigint, ...parameters: number[]) => {
      const generator = generators.get(handle);
      if (name === 'Poisson' && !(parameters[0] > 0))
        refuse('OUT_OF_RANGE', `lambda is ${parameters[0]}, and must be positive`);
      const values = generator.prepare(distribution, sizeOf(count), parameters);
      const size = sizeOf(count) * element.size;
      const fill = () => {
        let at = machine.checked.check(pointer, size, 'write', generator.writesToHost ? 'host' : 'device');
        let done = 0;
        for (const value of values()) {
          if (++done % ELEMENTS_PER_POLL === 0) machine.poll();
          element.write(machine.memory.view, at, value);
          at += element.size;
        }
      };
      if (generator.writesToHost || size === 0) return fill();
      deviceObjectHolding(cuda, { role: 'the output', pointer, size });
      cuda.issue(generator.stream, cuda.work('kernel', fill));
    };
  }
  return calls;
}

export function randomFunctions(cuda: Cuda): { host: NativeTable; device: NativeTable } {
  const { checked, memory } = cuda.machine;
  const stateAt = (pointer: Pointer, words: number) =>
    [memory.bytes.buffer, checked.check(pointer, 4 * words, 'write'), words] as const;
  return {
    host: withStatus(cuda, { ...generatorCalls(cuda), ...tableCalls(cuda) }, CONVENTION),
    device: {
      __warpscope_xorwow_skip: (state: Pointer, count: bigint, shift: number) =>
        skipXorshift(new Int32Array(...stateAt(state, 5)), BigInt.asUintN(64, count), shift),
      __warpscope_mrg32k3a_skip: (state: Pointer, count: bigint, shift: number) =>
        skipMrg32k3a(new Uint32Array(...stateAt(state, 6)), BigInt.asUintN(64, count), shift),
      __warpscope_poisson: poisson,
    },
  };
}
