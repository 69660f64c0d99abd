// Positions in a grid or a block. As in CUDA, x varies fastest.
import { InputError } from './errors';
import { formatDim3, type Dim3 } from './findings';

export const WARP_SIZE = 32;

export function volumeOf([x, y, z]: Dim3): number {
  return x * y * z;
}

export function linearOf([x, y, z]: Dim3, [width, height]: Dim3): number {
  return x + width * (y + height * z);
}

export function coordinatesOf(index: number, [width, height]: Dim3): Dim3 {
  return [index % width, Math.floor(index / width) % height, Math.floor(index / (width * height))];
}

export function samePosition(a: Dim3, b: Dim3): boolean {
  return a[0] === b[0] && a[1] === b[1] && a[2] === b[2];
}

export function requireWithin(what: 'block' | 'thread', position: Dim3, size: Dim3): void {
  if (
    size.every((extent, axis) => Number.isInteger(position[axis]) && position[axis] >= 0 && position[axis] < extent)
  ) {
    return;
  }
  const whole = what === 'block' ? 'the grid' : 'a block';
  throw new InputError(`there is no ${what} ${formatDim3(position)}: the size of ${whole} is ${formatDim3(size)}`);
}
