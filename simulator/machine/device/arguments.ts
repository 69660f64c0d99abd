// How a kernel's arguments lie in the context of its launch.
import { CONTEXT } from '../../layout/context';
import { addressOf } from '../../layout/pointers';
import { partsOf } from '../../lower/instructions/parts';
import type { Memory } from '../memory/memory';
import type { DeviceKernel } from './kernels';
import type { Launch } from './launch';

/** One scalar of a kernel's parameters. A struct is one scalar, the pointer to its copy. */
export interface ArgumentPart {
  /** Which parameter it belongs to, and its bytes in the argument; a struct's pointer has none. */
  index: number;
  start: number;
  end: number;
  /** From the first of the context's parameters. */
  offset: number;
}

export function argumentParts({ fn }: DeviceKernel): ArgumentPart[] {
  return fn.header.parameters
    .flatMap(({ byValue, type }, index) =>
      partsOf(type).map(({ offset, bytes }) => ({ index, start: offset, end: byValue ? offset : offset + bytes })),
    )
    .map((part, position) => ({ ...part, offset: 8 * position }));
}

/** A struct argument goes in constant memory, from which each thread copies it. */
export function passArguments(memory: Memory, { kernel, request, context, structCopies }: Launch): void {
  kernel.fn.header.parameters.forEach(({ byValue, name }, index) => {
    if (!byValue || structCopies[index]) return;
    const bytes = request.args[index];
    const pointer = (structCopies[index] = memory.allocateStatic({ space: 'constant', size: bytes.length, name }));
    memory.bytes.set(bytes, addressOf(pointer));
  });
  for (const { index, start, end, offset } of argumentParts(kernel)) {
    const address = context.address + CONTEXT.parameters + offset;
    memory.view.setBigInt64(address, structCopies[index] ?? 0n, true);
    memory.bytes.set(request.args[index].subarray(start, end), address);
  }
  context.setDim3(CONTEXT.gridDim, request.grid);
  context.setDim3(CONTEXT.blockDim, request.block);
  context.set(CONTEXT.dynamicSharedBytes, request.dynamicSharedBytes);
}
