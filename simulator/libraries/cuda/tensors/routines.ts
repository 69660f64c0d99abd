// What touches the elements of tensors. compiled/torch/ has checked the shapes and made room for the result.
import type { LibraryMachine } from '../../../machine/contract/library-machine';
import { normcdfinv } from '../../math/error-function';
import { ELEMENTS_PER_POLL } from '../../../machine/contract/library-machine';
import { multiply } from '../blas/matrices';
import { ALONG_ROWS, ELEMENTWISE } from './formulas';
import type { View } from './view';

export interface Request {
  routine: string;
  /** The operation that the program called. */
  name: string;
  result: View;
  inputs: View[];
  first: number;
  second: number;
}

export class Routines {
  seed = 0;

  constructor(private readonly machine: LibraryMachine) {}

  /** Returns the work. It may run later, or many times, so numbers on the host are read now. */
  prepare(request: Request): () => void {
    const { routine, result, inputs } = request;
    if (routine === 'fill') {
      const pattern = this.machine.checked.snapshot(inputs[0].pointer, result.dtype.size);
      return () => result.fill(pattern);
    }
    if (routine === 'copy' && result.dtype === inputs[0].dtype) return () => result.copy(inputs[0]);
    if (routine === 'gather') return () => this.gather(request);
    if (routine === 'put') return () => result.put(inputs[0], inputs[1].load());
    if (routine === 'accumulate') return () => this.accumulate(request);
    const early = inputs.map((input) => (input.side === 'host' ? input.load() : undefined));
    return () => {
      const operands = inputs.map((input, index) => early[index] ?? input.load());
      const values = this.compute(request, operands);
      this.requireExact(request, operands, values);
      result.store(values);
    };
  }

  private compute({ routine, result, inputs, first, second }: Request, operands: Float64Array[]): Float64Array {
    const values = new Float64Array(result.count);
    const [a, b = a, c = a] = operands;
    const [formula, alongRow] = [ELEMENTWISE[routine], ALONG_ROWS[routine]];
    if (formula) {
      for (let at = 0; at < values.length; at++) {
        if (at % ELEMENTS_PER_POLL === 0) this.machine.poll();
        values[at] = formula(a[at], b[at], c[at], first, second);
      }
    } else if (alongRow) {
      for (let row = 0, at = 0; at < values.length; row++) {
        const answer = alongRow(a.subarray(row * first, (row + 1) * first), second);
        if (typeof answer === 'number') values[at++] = answer;
        else values.set(answer, (at += first) - first);
      }
    } else if (routine === 'matmul') {
      const [[m, n], [k]] = [result.sizes.slice(-2), inputs[0].sizes.slice(-1)];
      for (let batch = 0; batch * m * n < values.length; batch++) {
        values.set(
          multiply(b.subarray(batch * n * k), a.subarray(batch * m * k), n, m, k, () => this.machine.poll()),
          batch * m * n,
        );
      }
    } else if (routine === 'ramp') return values.map((_, at) => first + at * second);
    else if (routine === 'normal') return values.map(() => first + second * normcdfinv(this.random() + 2 ** -25));
    else return this.uniform(result, first, second);
    return values;
  }

  /** Rounding to the dtype must not reach the upper limit. */
  private uniform({ count, dtype }: View, from: number, to: number): Float64Array {
    const values = new Float64Array(count).map(() => from + (to - from) * this.random());
    const rounded = dtype.decode(dtype.encode(values).buffer as ArrayBuffer);
    return rounded.map((value) => (value < to ? value : from));
  }

  /** A counter, scrambled. It has 24 bits, which a float holds exactly. */
  private random(): number {
    let bits = (this.seed = (this.seed + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 8) / 2 ** 24;
  }

  private gather({ name, result, inputs: [source, index], first: stride, second: size }: Request): void {
    const indices = index.load();
    const bad = indices.find((one) => one < 0 || one >= size);
    const message = `${name} is given the index ${bad}, for a dimension of size ${size}`;
    if (bad !== undefined) this.machine.abort({ rule: 'run.abort', severity: 'error', message });
    result.copyShifted(source, (position) => indices[position] * stride);
  }

  private accumulate(request: Request): void {
    const [sums, values, positions] = [request.result, ...request.inputs].map((view) => view.load());
    positions.forEach((position, at) => (sums[position] += values[at]));
    this.requireExact(request, [values], sums);
    request.result.store(sums);
  }

  /** A double holds integers only up to 2^53. A cast to or from floats rounds in any case. */
  private requireExact(
    { routine, name, result, inputs }: Request,
    operands: Float64Array[],
    values: Float64Array,
  ): void {
    if (routine === 'copy' && !(result.dtype.isInteger && inputs[0].dtype.isInteger)) return;
    const integers = operands.filter((_, index) => inputs[index].dtype.isInteger);
    if (result.dtype.isInteger) integers.push(values);
    if (integers.some((list) => list.some((value) => !(Math.abs(value) < 2 ** 53)))) {
      this.machine.unsupported(`${name} with integers of 2^53 or more, or with an integer division by zero`);
    }
  }
}
