import type { Counts } from '../../common/profile-report';

export function noCounts(): Counts {
  return {
    lanes: { active: 0, possible: 0 },
    branches: { executed: 0, divergent: 0 },
    shared: { requests: 0, conflicts: 0, worstWays: 0 },
    global: { requests: 0, sectors: 0, idealSectors: 0, bytes: 0 },
    constant: { requests: 0, addresses: 0 },
    atomics: { requests: 0, collisions: 0, worstLanes: 0 },
  };
}

export function totalOf(parts: readonly Counts[]): Counts {
  const total = noCounts();
  for (const group of Object.keys(total) as (keyof Counts)[]) {
    const sums: Record<string, number> = total[group];
    for (const [name, value] of parts.flatMap((part) => Object.entries(part[group]))) {
      sums[name] = name.startsWith('worst') ? Math.max(sums[name], value) : sums[name] + value;
    }
  }
  return total;
}
