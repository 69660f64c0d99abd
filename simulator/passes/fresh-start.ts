// Frames are used again, so a variable that is read before it is written would hold what an earlier block left there.
// It starts as zero, so that what a block does depends on no other.
import { WARP_SIZE } from '../../common/grid';
import type { Instruction, LirFunction } from '../lir/lir';
import { ambient, constant } from '../lir/lir';
import type { ProbeBuilder } from '../lir/probe-builder';
import { livenessOf } from './flow';
import type { Probes } from './probes';
import type { SlotLayout } from './slots';

export function zeroRegisters({ blocks, parameters }: LirFunction): void {
  const unassigned = [...livenessOf(blocks).atStart(blocks[0])].filter((one) => !parameters.includes(one));
  const moves = unassigned.map((one): Instruction => ({ op: 'move', args: [constant(one.type, 0)], results: [one] }));
  blocks[0].instructions.unshift(...moves);
}

export function zeroSlots(code: ProbeBuilder, { size }: SlotLayout): Probes {
  return { entry: () => void (size > 0 && code.emit({ op: 'zero', bytes: size * WARP_SIZE }, [ambient('slots')])) };
}
