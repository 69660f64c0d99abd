// A profile's figures in words, for the terminal and the editor alike.
import { formatDim3 } from './findings';
import type { Counts, KernelProfile, Occupancy } from './profile-report';

const LIMITERS: Record<Occupancy['limiter'], string> = {
  warps: 'warp slots',
  blocks: 'block slots',
  registers: 'registers',
  shared: 'shared memory',
};

export const number = (value: number): string => value.toLocaleString('en-US');
export const percent = (part: number, whole: number): string => `${Math.round((100 * part) / whole)}%`;

/** A cell is empty where the code has nothing of that kind. */
export const COLUMNS: Record<string, (counts: Counts) => string | false> = {
  'lanes used': ({ lanes }) => lanes.possible > 0 && percent(lanes.active, lanes.possible),
  'branches split': ({ branches }) =>
    branches.executed > 0 && `${number(branches.divergent)} of ${number(branches.executed)}`,
  'bank conflicts': ({ shared }) =>
    shared.requests > 0 && (shared.conflicts > 0 ? `${number(shared.conflicts)} (${shared.worstWays}-way)` : 'none'),
  'sectors (used)': ({ global }) =>
    global.requests > 0 && `${number(global.sectors)} (${percent(global.bytes, 32 * global.sectors)})`,
  'atomic collisions': ({ atomics }) => atomics.requests > 0 && number(atomics.collisions),
};

/** For the table that compares the kernels. */
export const SUMMARY_COLUMNS: Record<string, (kernel: KernelProfile) => string | false> = {
  threads: ({ threads }) => number(threads),
  occupancy: ({ occupancy }) =>
    [...new Set(occupancy.map(({ warps, maxWarps }) => percent(warps, maxWarps)))].join(', '),
  ...COLUMNS,
};

export function describeOccupancy(occupancy: Occupancy): string {
  const { block, sharedBytes, registersPerThread, registersAreEstimated, warps, maxWarps, limiter } = occupancy;
  const needs = `block ${formatDim3(block)}, ${number(sharedBytes)} bytes shared, ${registersPerThread} registers${registersAreEstimated ? ' (an estimate)' : ''}`;
  const limit = warps < maxWarps ? `, limited by ${LIMITERS[limiter]}` : '';
  return `occupancy ${percent(warps, maxWarps)} (${warps} of ${maxWarps} warps${limit}): ${needs}`;
}
