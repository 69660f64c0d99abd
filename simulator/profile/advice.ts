import type { Counts, Occupancy } from '../../common/profile-report';
import { percent } from '../../common/profile-text';

/** A line is a hot spot where it has this share of its kernel's cost of some kind, and wastes that much of it. */
const NOTABLE_SHARE = 0.05;
const NOTABLE_WASTE = 0.2;

const average = (total: number, count: number): string => `${Number((total / count).toFixed(1))}`;

interface Symptom {
  /** All that the code spends, and what of it was needless. */
  cost(counts: Counts): number;
  waste(counts: Counts): number;
  advice(counts: Counts): string;
}

const SYMPTOMS: Symptom[] = [
  {
    cost: ({ shared }) => shared.requests + shared.conflicts,
    waste: ({ shared }) => shared.conflicts,
    advice: ({ shared }) =>
      `Up to ${shared.worstWays} lanes want different words of one bank. Pad each row so that they fall in different banks, or let neighbouring lanes use neighbouring words.`,
  },
  {
    cost: ({ global }) => global.sectors,
    waste: ({ global }) => global.sectors - global.idealSectors,
    advice: ({ global }) =>
      `A warp moves ${average(global.sectors, global.requests)} sectors where ${average(global.idealSectors, global.requests)} would do. ` +
      (global.sectors < 1.5 * global.idealSectors
        ? 'Start the warp on a multiple of 32 bytes.'
        : 'Let threadIdx.x pick consecutive elements, or stage the data in shared memory.'),
  },
  {
    cost: ({ constant }) => constant.addresses,
    waste: ({ constant }) => constant.addresses - constant.requests,
    advice: ({ constant }) =>
      `A warp reads ${average(constant.addresses, constant.requests)} addresses of constant memory, one after another. Keep data that is indexed by thread in global or shared memory.`,
  },
  {
    cost: ({ atomics }) => atomics.requests + atomics.collisions,
    waste: ({ atomics }) => atomics.collisions,
    advice: ({ atomics }) =>
      `Up to ${atomics.worstLanes} lanes update one address in turn. Combine within the warp or block first, and let one thread do the atomic.`,
  },
  {
    cost: ({ branches }) => branches.executed,
    waste: ({ branches }) => branches.divergent,
    advice: ({ branches }) =>
      `The warp splits at ${percent(branches.divergent, branches.executed)} of these branches. Arrange the work so that neighbouring threads decide alike.`,
  },
];

export function adviseOnLine(line: Counts, kernel: Counts): string[] {
  const isHot = ({ cost, waste }: Symptom): boolean =>
    waste(line) > 0 && cost(line) >= NOTABLE_SHARE * cost(kernel) && waste(line) >= NOTABLE_WASTE * cost(line);
  return SYMPTOMS.filter(isHot).map(({ advice }) => advice(line));
}

const REMEDIES: Record<Occupancy['limiter'], string> = {
  warps: 'The block size leaves warp slots unused; try 128 or 256 threads.',
  blocks: 'The blocks are too small to fill a multiprocessor; try 128 or 256 threads.',
  shared: 'Shared memory limits the resident blocks; use less of it for each block, or larger blocks.',
  registers: 'Registers limit the resident blocks; keep fewer values alive, or set __launch_bounds__.',
};

export function adviseOnOccupancy({
  warps,
  maxWarps,
  limiter,
}: Pick<Occupancy, 'warps' | 'maxWarps' | 'limiter'>): string | undefined {
  return warps <= (maxWarps * 2) / 3 ? REMEDIES[limiter] : undefined;
}
