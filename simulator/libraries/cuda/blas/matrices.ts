import type { Pointer } from '../../../layout/pointers';
import { ELEMENTS_PER_POLL } from '../../../machine/contract/library-machine';
import type { Layout } from '../definitions/layouts';
import { DOUBLE, FLOAT, INT } from '../definitions/layouts';
import type { NarrowFormat } from '../definitions/narrow-floats';
import { BFLOAT16, decodeNarrow, encodeNarrow, HALF } from '../definitions/narrow-floats';
import { deviceObjectHolding } from '../memory/regions';
import type { Cuda } from '../state/cuda';

export type Element = Layout<number>;

const narrow = (format: NarrowFormat): Element => ({
  size: 2,
  align: 2,
  read: (view, at) => decodeNarrow(view.getUint16(at, true), format),
  write: (view, at, value) => view.setUint16(at, encodeNarrow(value, format), true),
});

export const HALF_ELEMENT = narrow(HALF);

/** By cudaDataType. */
export const ELEMENTS: Record<number, Element | undefined> = {
  0: FLOAT,
  1: DOUBLE,
  2: HALF_ELEMENT,
  3: { size: 1, align: 1, read: (view, at) => view.getInt8(at), write: (view, at, value) => view.setInt8(at, value) },
  10: INT,
  14: narrow(BFLOAT16),
};

export interface MatrixShape {
  rows: number;
  columns: number;
  /** Elements from one column to the next. A vector is one row, and a negative step runs it backwards. */
  step: number;
}

/** A column-major matrix in device memory. Its values travel as doubles, in the same order and without gaps. */
export class Matrix {
  /** Fails the call unless all of it is device memory. */
  constructor(
    private readonly cuda: Cuda,
    role: string,
    private readonly element: Element,
    private readonly pointer: Pointer,
    readonly shape: MatrixShape,
  ) {
    const { rows, columns, step } = shape;
    const size = ((columns - 1) * Math.abs(step) + rows) * element.size;
    if (rows > 0 && columns > 0) deviceObjectHolding(cuda, { role, pointer, size });
  }

  load(): Float64Array {
    const values = new Float64Array(this.shape.rows * this.shape.columns);
    this.visit('read', (view, at, index) => (values[index] = this.element.read(view, at)));
    return values;
  }

  loadTransposed(): Float64Array {
    const { rows, columns } = this.shape;
    const values = this.load();
    return values.map((_, index) => values[(index % columns) * rows + Math.floor(index / columns)]);
  }

  store(values: ArrayLike<number>): void {
    this.visit('write', (view, at, index) => this.element.write(view, at, values[index]));
  }

  /** Stores `alpha * values + beta * itself`. With a beta of zero, what it held is not even read. */
  accumulate(alpha: number, values: Float64Array, beta: number): void {
    const old = beta === 0 ? undefined : this.load();
    this.store(values.map((value, index) => alpha * value + (old ? beta * old[index] : 0)));
  }

  private visit(access: 'read' | 'write', each: (view: DataView, at: number, index: number) => void): void {
    const { checked, memory } = this.cuda.machine;
    const { size } = this.element;
    const { step } = this.shape;
    const gapless = step === this.shape.rows;
    const [rows, columns] = gapless ? [step * this.shape.columns, 1] : [this.shape.rows, this.shape.columns];
    for (let column = 0; column < columns && rows > 0; column++) {
      const offset = (step < 0 ? column + 1 - columns : column) * step * size;
      const start = checked.check(this.pointer + BigInt(offset), rows * size, access, 'device');
      const { view } = memory;
      for (let row = 0, index = column * rows; row < rows; row++, index++) {
        if (index % ELEMENTS_PER_POLL === 0) this.cuda.machine.poll();
        each(view, start + row * size, index);
      }
    }
  }
}

/** The m by n product of the rows in `left` and the columns in `right`, each k long. It polls after each column. */
export function multiply(
  left: Float64Array,
  right: Float64Array,
  m: number,
  n: number,
  k: number,
  poll?: () => void,
): Float64Array {
  const product = new Float64Array(m * n);
  for (let column = 0; column < n; column++) {
    const [first, cell] = [column * k, column * m];
    let row = 0;
    // Four sums at once do not wait for each other's additions.
    for (; row + 4 <= m; row += 4) {
      let [w, x, y, z] = [0, 0, 0, 0];
      for (let a = row * k, b = first; b < first + k; a++, b++) {
        const factor = right[b];
        w += left[a] * factor;
        x += left[a + k] * factor;
        y += left[a + 2 * k] * factor;
        z += left[a + 3 * k] * factor;
      }
      product.set([w, x, y, z], cell + row);
    }
    for (; row < m; row++) for (let at = 0; at < k; at++) product[cell + row] += left[row * k + at] * right[first + at];
    poll?.();
  }
  return product;
}
