// A warp's record, through which its lanes hand their operands to a barrier or a collective.
import { WARP_SIZE } from '../../common/grid';
import { layOutRecord } from './records';

/** Each field is a column with a value for every lane. */
export const WARP = layOutRecord(
  {
    threadIdx: ['word', 3 * WARP_SIZE],
    laneId: ['word', WARP_SIZE],
    /** What each lane brings to a barrier or collective, which leaves its result in `value`. */
    operation: ['word', WARP_SIZE],
    memberMask: ['word', WARP_SIZE],
    operand: ['word', WARP_SIZE],
    width: ['word', WARP_SIZE],
    value: ['long', WARP_SIZE],
    valueShadow: ['long', WARP_SIZE],
    /** PTX's carry flag, which lasts from one `asm` statement to the next. */
    carry: ['word', WARP_SIZE],
    /** For the whole warp: the number that a checker has given its latest `wgmma`. */
    product: 'word',
    /** For warps that run in step: the lanes that exist, the frame to run in, and how the first warp has come back. */
    lanes: 'word',
    frame: 'address',
    status: 'word',
    site: 'word',
    pc: 'word',
  },
  64,
);

/** In the order of compiler/include/warpscope/engine.h. */
export const BARRIER = { block: 0, count: 1, and: 2, or: 3, grid: 4 } as const;

/** In the order of compiler/include/warpscope/engine.h. Where a name stands twice, the second is for unsigned values. */
// prettier-ignore
export const COLLECTIVE_NAMES = [
  '__syncwarp', '__all_sync', '__any_sync', '__uni_sync', '__ballot_sync', '__match_any_sync', '__match_all_sync',
  '__shfl_sync', '__shfl_up_sync', '__shfl_down_sync', '__shfl_xor_sync',
  '__reduce_add_sync', '__reduce_min_sync', '__reduce_max_sync', '__reduce_min_sync', '__reduce_max_sync',
  '__reduce_and_sync', '__reduce_or_sync', '__reduce_xor_sync',
] as const;
