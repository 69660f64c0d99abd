import type { Dim3 } from '../../../../common/findings';
import { volumeOf } from '../../../../common/grid';
import type { Pointer } from '../../../layout/pointers';
import type { NativeTable } from '../../../lir/natives';
import type { Kernel, LaunchRequest, StartedGrid } from '../../../machine/contract/library-machine';
import { sizeOf } from '../../c/state/bytes';
import { MULTIPROCESSORS } from '../definitions/device';
import { fail, requireValue } from '../definitions/errors';
import { DIM3, INT, POINTER, SIZE, struct, UNSIGNED } from '../definitions/layouts';
import type { Calls } from '../state/calls';
import type { Cuda } from '../state/cuda';
import { reportOverflow } from '../state/device-output';
import type { Work } from '../state/work';
import { Continuation } from '../state/work';
import type { ChildGrids } from './child-grids';
import type { Kernels } from './kernels';

const LAUNCH_CONFIG = struct({
  grid: DIM3,
  block: DIM3,
  dynamicSharedBytes: SIZE,
  stream: POINTER,
  attributes: POINTER,
  attributeCount: UNSIGNED,
});
const LAUNCH_ATTRIBUTE = struct({ id: INT, padding: INT, value: DIM3 }, 72);
const COOPERATIVE = 2;
const CLUSTER_SHAPE = 4;
const STARTS_EARLY = 6;
const LAUNCH_EVENTS = [7, 12];

export type Configuration = Pick<LaunchRequest, 'grid' | 'block' | 'dynamicSharedBytes' | 'cooperative' | 'cluster'>;

/** The host passes a dim3 as x and y in one word, then z. */
type PackedShapes = [gridXY: bigint, gridZ: number, blockXY: bigint, blockZ: number];

function unpack([gridXY, gridZ, blockXY, blockZ]: PackedShapes, sharedBytes: bigint): Configuration {
  const dim3 = (xy: bigint, z: number): Dim3 => [Number(xy & 0xffffffffn), Number((xy >> 32n) & 0xffffffffn), z >>> 0];
  return { grid: dim3(gridXY, gridZ), block: dim3(blockXY, blockZ), dynamicSharedBytes: sizeOf(sharedBytes) };
}

export class Launcher {
  constructor(
    private readonly cuda: Cuda,
    readonly kernels: Kernels,
    private readonly children: ChildGrids,
  ) {}

  /** `args` points to a pointer for each parameter. The values are copied now. */
  readArguments({ parameterSizes }: Kernel, args: Pointer): Uint8Array[] {
    const { marshal } = this.cuda;
    return marshal.readArray(POINTER, args, parameterSizes.length).map((pointer, index) => {
      requireValue(pointer, `the pointer to argument ${index + 1} is null`);
      return marshal.copyBytes(pointer, parameterSizes[index]);
    });
  }

  prepare(handle: Pointer, configuration: Configuration, args: Pointer): Work {
    const kernel = this.kernels.at(handle);
    return this.prepareRequest(handle, { ...configuration, kernel, args: this.readArguments(kernel, args) });
  }

  prepareRequest(handle: Pointer, request: LaunchRequest): Work {
    const { cuda } = this;
    // A graph's node runs on this device wherever the graph is launched.
    const { device } = cuda;
    const name = `kernel ${request.kernel.name}`;
    if (cuda.call.includes('Launch')) cuda.call = `the launch of ${name}`;
    this.kernels.checkLaunch(request);
    const cluster = this.kernels.clusterOf(request);
    const work: Work = cuda.work(
      'kernel',
      (_stream, mayParkAtFirst = false) => {
        cuda.output.flush();
        let grid: StartedGrid | undefined;
        const run = (mayPark: boolean): Continuation | undefined => {
          cuda.variables.activate(device);
          for (const update of cuda.beforeLaunch) update();
          cuda.running = { work, device };
          grid ??= this.children.startWithDescendants({ ...request, cluster });
          const restoreAccess = cuda.allocations.withholdFrom(device);
          const outcome = grid(mayPark);
          restoreAccess();
          reportOverflow(cuda, work);
          cuda.running = undefined;
          if (typeof outcome === 'object') return new Continuation(run, outcome.progressed);
          device.state.failure ??= outcome;
          return undefined;
        };
        return run(mayParkAtFirst);
      },
      { name, mustFinish: true, launch: { request, handle } },
    );
    return work;
  }

  launch(handle: Pointer, work: Work): void {
    const { cuda } = this;
    const stream = cuda.stream(handle);
    if (stream.device !== cuda.device) {
      fail('InvalidResourceHandle', `the stream is on device ${stream.device.index}, which is not the current one`);
    }
    cuda.timeline.issue(stream, work);
    if (cuda.machine.settings.env.CUDA_LAUNCH_BLOCKING === '1' && !stream.captured) {
      cuda.timeline.synchronizeStream(stream);
    }
  }
}

export function launchCalls({ machine, marshal, profile }: Cuda, launcher: Launcher): Calls {
  const { kernels } = launcher;
  const launch =
    (cooperative: boolean) =>
    (...[kernel, ...rest]: [Pointer, ...PackedShapes, args: Pointer, sharedBytes: bigint, stream: Pointer]) => {
      const [gridXY, gridZ, blockXY, blockZ, args, sharedBytes, stream] = rest;
      const configuration = { ...unpack([gridXY, gridZ, blockXY, blockZ], sharedBytes), cooperative };
      launcher.launch(stream, launcher.prepare(kernel, configuration, args));
    };

  return {
    cudaLaunchKernel: launch(false),
    cudaLaunchCooperativeKernel: launch(true),
    cudaOccupancyMaxPotentialClusterSize: (result: Pointer, kernel: Pointer) =>
      marshal.write(INT, result, kernels.largestCluster(kernels.at(kernel))),
    cudaOccupancyMaxActiveClusters(result: Pointer, handle: Pointer, config: Pointer) {
      const { grid, block, dynamicSharedBytes, attributes, attributeCount } = marshal.read(LAUNCH_CONFIG, config);
      const given = marshal
        .readArray(LAUNCH_ATTRIBUTE, attributes, attributeCount)
        .find(({ id }) => id === CLUSTER_SHAPE);
      const kernel = kernels.at(handle);
      const cluster = kernels.clusterOf({ kernel, grid, cluster: given?.value }) ?? [1, 1, 1];
      const blocks = MULTIPROCESSORS * kernels.residentBlocks(kernel, volumeOf(block), dynamicSharedBytes);
      marshal.write(INT, result, Math.floor(blocks / volumeOf(cluster)));
    },
    cudaLaunchKernelExC(config: Pointer, kernel: Pointer, args: Pointer) {
      const { stream, attributes, attributeCount, ...configuration } = marshal.read(LAUNCH_CONFIG, config);
      const given = marshal.readArray(LAUNCH_ATTRIBUTE, attributes, attributeCount);
      const cluster = given.find(({ id }) => id === CLUSTER_SHAPE)?.value;
      const cooperative = given.some(({ id, value }) => id === COOPERATIVE && value[0] !== 0);
      if (given.some(({ id }) => LAUNCH_EVENTS.includes(id)))
        machine.unsupported('events that a launch itself records');
      const work = launcher.prepare(kernel, { ...configuration, cooperative, cluster }, args);
      // Older chips ignore the request. CUB relies on that, and compiles its waits only for sm_90.
      const startsEarly = profile.arch >= 90 && given.some(({ id, value }) => id === STARTS_EARLY && value[0] !== 0);
      launcher.launch(stream, { ...work, startsEarly });
    },
  };
}

/** `<<<...>>>` pushes its configuration, and the kernel's stub pops it. An argument may launch in between. */
export function configurationFunctions({ machine, marshal, library }: Cuda): NativeTable {
  const pushed = library.threads.local((): (Configuration & { stream: Pointer })[] => []);
  return {
    __cudaPushCallConfiguration(
      ...[gridXY, gridZ, blockXY, blockZ, sharedBytes, stream]: [...PackedShapes, bigint, Pointer]
    ) {
      pushed().push({ ...unpack([gridXY, gridZ, blockXY, blockZ], sharedBytes), stream });
      return 0;
    },
    __cudaPopCallConfiguration(grid: Pointer, block: Pointer, sharedBytes: Pointer, stream: Pointer) {
      const configuration =
        pushed().pop() ?? machine.unsupported('calling a kernel through a pointer without <<<...>>>');
      marshal.write(DIM3, grid, configuration.grid);
      marshal.write(DIM3, block, configuration.block);
      marshal.write(SIZE, sharedBytes, configuration.dynamicSharedBytes);
      marshal.write(POINTER, stream, configuration.stream);
      return 0;
    },
  };
}
