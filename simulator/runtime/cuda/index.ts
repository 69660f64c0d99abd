import type { NativeTable } from '../../machine/machine';
import type { Context } from '../c/context';
import type { ThreadObserver } from '../c/threads';
import { arrayCalls, Arrays } from './arrays';
import { errorFunctions, withStatus } from './calls';
import { ChildGrids } from './child-grids';
import { copyCalls } from './copies';
import { Cuda } from './cuda';
import { deviceCalls } from './device-calls';
import { deviceHeapFunctions, deviceInquiryFunctions } from './device-library';
import { deviceOutputFunctions } from './device-output';
import { driverFunctions } from './driver/driver';
import { moduleCalls } from './driver/modules';
import { CompiledImages, nvrtcFunctions } from './driver/nvrtc';
import { reportLooseEnds } from './ending';
import { graphCalls } from './graph-calls';
import { threadObserver } from './host-threads';
import { kernelCalls, Kernels } from './kernels';
import { configurationFunctions, launchCalls, Launcher } from './launches';
import { blasFunctions } from './libraries/blas';
import { randomFunctions } from './libraries/random';
import { managedCalls } from './managed';
import { memoryCalls } from './memory';
import { streamOrderedMemory } from './pools';
import { eventCalls, streamCalls } from './streams';
import { textureReferenceCalls } from './texture-references';
import { textureCalls, textureFunctions, Textures } from './textures';

export interface CudaRuntime {
  host: NativeTable;
  device: NativeTable;
  threads: ThreadObserver;
  /** Called after the program's own exit handlers. */
  atExit(): void;
  runParked(): boolean;
}

export function createCudaRuntime(library: Context, isExiting: () => boolean): CudaRuntime {
  const cuda = new Cuda(library, isExiting);
  const arrays = new Arrays(cuda);
  const textures = new Textures(cuda, arrays);
  const kernels = new Kernels(cuda);
  const children = new ChildGrids(cuda, kernels);
  const launcher = new Launcher(cuda, kernels, children);
  const memory = streamOrderedMemory(cuda);

  const calls = {
    ...deviceCalls(cuda),
    ...streamCalls(cuda),
    ...eventCalls(cuda),
    ...memoryCalls(cuda),
    ...managedCalls(cuda),
    ...memory.calls,
    ...arrayCalls(cuda, arrays),
    ...copyCalls(cuda, arrays),
    ...kernelCalls(cuda, kernels),
    ...launchCalls(cuda, launcher),
    ...graphCalls(cuda, { arrays, launcher, memory }),
    ...textureCalls(cuda, textures),
    ...textureReferenceCalls(cuda, textures),
  };
  const images = new CompiledImages(cuda);
  const random = randomFunctions(cuda);
  return {
    host: {
      ...withStatus(cuda, calls),
      ...errorFunctions(cuda),
      ...configurationFunctions(cuda),
      ...driverFunctions(cuda, calls, moduleCalls(cuda, launcher, images)),
      ...nvrtcFunctions(cuda, images),
      ...blasFunctions(cuda),
      ...random.host,
    },
    device: {
      ...deviceOutputFunctions(cuda),
      ...deviceHeapFunctions(cuda, children),
      ...deviceInquiryFunctions(cuda),
      ...textureFunctions(cuda, textures),
      ...children.functions(),
      ...random.device,
    },
    threads: threadObserver(cuda),
    atExit: () => reportLooseEnds(cuda),
    runParked: () => cuda.timeline.backlog.advance(),
  };
}
