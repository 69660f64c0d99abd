import type { NativeTable } from '../../lir/natives';
import type { Context } from '../c/state/context';
import { blasFunctions } from './blas/blas';
import { driverFunctions } from './driver/driver';
import { moduleCalls } from './driver/modules';
import { CompiledImages, nvrtcFunctions } from './driver/nvrtc';
import { ChildGrids } from './execution/child-grids';
import { deviceCalls } from './execution/device-calls';
import { deviceHeapFunctions, deviceInquiryFunctions } from './execution/device-library';
import { kernelCalls, Kernels } from './execution/kernels';
import { configurationFunctions, launchCalls, Launcher } from './execution/launches';
import { eventCalls, streamCalls } from './execution/streams';
import { graphCalls } from './graphs/graph-calls';
import { arrayCalls, Arrays } from './memory/arrays';
import { copyCalls } from './memory/copies';
import { managedCalls } from './memory/managed';
import { memoryCalls } from './memory/memory';
import { streamOrderedMemory } from './memory/pools';
import { randomFunctions } from './random/random';
import { errorFunctions, withStatus } from './state/calls';
import { Cuda } from './state/cuda';
import { deviceOutputFunctions } from './state/device-output';
import { reportLooseEnds } from './state/ending';
import { takingTurns, threadObserver } from './state/host-threads';
import { tensorFunctions } from './tensors';
import { textureReferenceCalls } from './textures/texture-references';
import { textureCalls, textureFunctions, Textures } from './textures/textures';

export interface CudaRuntime {
  host: NativeTable;
  device: NativeTable;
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
  library.threads.observer = threadObserver(cuda);
  return {
    host: takingTurns(cuda, {
      ...withStatus(cuda, calls),
      ...errorFunctions(cuda),
      ...configurationFunctions(cuda),
      ...driverFunctions(cuda, calls, moduleCalls(cuda, launcher, images)),
      ...nvrtcFunctions(cuda, images),
      ...blasFunctions(cuda),
      ...tensorFunctions(cuda),
      ...random.host,
    }),
    device: {
      ...deviceOutputFunctions(cuda),
      ...deviceHeapFunctions(cuda, children),
      ...deviceInquiryFunctions(cuda),
      ...textureFunctions(cuda, textures),
      ...children.functions(),
      ...random.device,
    },
    atExit: () => reportLooseEnds(cuda),
    runParked: () => cuda.timeline.backlog.advance(),
  };
}
