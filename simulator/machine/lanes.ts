// Sets of lanes are 32-bit masks, kept as signed integers.
import type { Dim3 } from '../../common/findings';

export function firstLane(mask: number): number {
  return 31 - Math.clz32(mask & -mask);
}

export function lanesOf(mask: number): number[] {
  const lanes = [];
  for (; mask !== 0; mask &= mask - 1) lanes.push(firstLane(mask));
  return lanes;
}

export function laneCount(mask: number): number {
  mask -= (mask >>> 1) & 0x55555555;
  mask = (mask & 0x33333333) + ((mask >>> 2) & 0x33333333);
  return Math.imul((mask + (mask >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export function volumeOf([x, y, z]: Dim3): number {
  return x * y * z;
}

/** The coordinates of a thread or block from its number, x varying fastest. */
export function coordinatesOf(linear: number, [x, y]: Dim3): Dim3 {
  return [linear % x, Math.floor(linear / x) % y, Math.floor(linear / (x * y))];
}

export function linearOf([x, y, z]: Dim3, size: Dim3): number {
  return x + size[0] * (y + size[1] * z);
}
