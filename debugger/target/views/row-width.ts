// How many cells make a row of a flat array, which its type does not say.
import { InputError } from '../../../common/errors';
import type { Dim3, Place } from '../../../common/findings';
import { WARP_SIZE } from '../../../common/grid';
import { splitLines, tryReadSource } from '../../../common/source';

const DEFAULT_WIDTH = 8;
const NARROWEST = 4;
const SMALLEST_SQUARE = 256;

const FACTOR = String.raw`(?:\w+(?:\.x)?|\(\s*\w+\s*\+\s*\w+\s*\))`;
const PRODUCT = new RegExp(String.raw`(${FACTOR}|\))(?:\.[yz])?\s*\*\s*(${FACTOR})(?![\w.])`, 'g');

/** From the head of the function that has the place to its closing brace, where both stand at the margin. */
function functionAround({ file, line }: Place): string {
  const lines = splitLines(tryReadSource(file) ?? '');
  const first = lines.slice(0, line - 1).findLastIndex((text) => text.startsWith('}')) + 1;
  const last = lines.findIndex((text, index) => index >= line - 1 && text.startsWith('}'));
  return lines.slice(first, last < 0 ? undefined : last).join('\n');
}

/** The factors that may be the stride in an index such as `name[row * WIDTH + column]`. */
function stridesOf(name: string, code: string): string[] {
  const indices = [...code.matchAll(new RegExp(String.raw`\b${name}\s*\[([^\][]*\+[^\][]*)\]`, 'g'))];
  const varies = (word: string): boolean =>
    word.endsWith('Idx') || (/[a-z]/.test(word) && new RegExp(String.raw`\b${word}\s*[-+]?=[^=]`).test(code));
  return indices
    .flatMap(([, index]) => [...index.matchAll(PRODUCT)].flatMap(([, left, right]) => [right, left]))
    .filter((factor) => factor !== ')' && !factor.match(/[A-Za-z_]\w*/g)?.some(varies));
}

export interface Surroundings {
  place?: Place;
  /** For an array in shared memory. */
  blockSize?: Dim3;
  numberOf(expression: string): number;
}

/** Goes by how the code indexes the array, or else by the block's shape, or else by a square or a warp. */
export function rowWidth(name: string, length: number, { place, blockSize, numberOf }: Surroundings): number {
  const fits = (width: number): boolean => Number.isInteger(width) && width >= NARROWEST && 2 * width <= length;
  for (const stride of place && /^\w+$/.test(name) ? stridesOf(name, functionAround(place)) : []) {
    try {
      if (fits(numberOf(stride))) return numberOf(stride);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  if (!blockSize) return DEFAULT_WIDTH;
  const [x, y] = blockSize;
  // A tile often has one more column, against bank conflicts.
  const shapes = [...(y > 1 ? [x, x + 1] : []), ...(length >= SMALLEST_SQUARE ? [Math.sqrt(length), WARP_SIZE] : [])];
  return shapes.find((width) => fits(width) && length % width === 0) ?? DEFAULT_WIDTH;
}
