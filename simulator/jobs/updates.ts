// A worker puts off each atomic update whose result is ignored, and the updates are then made in the order of their
// blocks. A sum of floats thus rounds as it does with one job.
import { WARP_SIZE } from '../../common/grid';
import { entryOf, MAX_SCOPED_OBJECTS, WRITTEN } from '../layout/objects';
import { ADDRESS, addressInWords, ID_SHIFT, idInWords, wordIndex } from '../layout/pointers';
import { layOutRecord } from '../layout/records';
import { floatConstant } from '../lir/builder';
import type { Constant, Fold, Instruction, LirFunction, Width } from '../lir/lir';
import { BYTES, constant, FOLDS, i32, i64, typeOfWidth } from '../lir/lir';
import type { Machine } from '../machine/machine';
import type { Memory } from '../machine/memory/memory';
import { isAccess } from '../passes/bounds';
import type { Probes } from '../passes/probes';
import { MOST_ACCESSES_IN_SEGMENT } from '../passes/segments';
import type { Instrument, ProbeTools, Subject } from '../translate/instrument';

/** The code updates `value` in place of memory. That starts as the operation's neutral element, and so ends as the operand. */
const UPDATE = layOutRecord({ pointer: 'long', value: 'long', shadow: 'long', fold: 'word', width: 'word' });
const UPDATE_WORDS = UPDATE.bytes / 4;
const WIDTHS: readonly Width[] = ['i32', 'f32', 'i64', 'f64'];

const BATCH_BYTES = 1 << 17;
const SEGMENT_ROOM = WARP_SIZE * MOST_ACCESSES_IN_SEGMENT * UPDATE.bytes;
/** A stretch with more is left to the program's own thread. */
const MOST_BATCHES = 2048;
const COLLECT = 'jobs.collect';

function neutral(fold: Fold, width: Width): Constant {
  const type = typeOfWidth(width);
  if (type[0] === 'f') return floatConstant(type, -0);
  const lowest = 1n << BigInt(8 * BYTES[width] - 1);
  return constant(
    type,
    { add: 0n, or: 0n, xor: 0n, umax: 0n, and: -1n, umin: -1n, max: lowest, min: lowest - 1n }[fold],
  );
}

export class DeferredUpdates implements Instrument {
  readonly natives = { [COLLECT]: (): void => this.collect() };
  private batches: Int32Array<ArrayBuffer>[] = [];
  /** The word with the address of the next free record, and the first record. */
  private readonly cursor: number;
  private readonly start: number;

  constructor(private readonly machine: Pick<Machine, 'memory' | 'needsOrder'>) {
    this.cursor = machine.memory.reserve(UPDATE.bytes + BATCH_BYTES + SEGMENT_ROOM, 64, 'atomic updates');
    machine.memory.set(this.cursor, (this.start = this.cursor + UPDATE.bytes));
  }

  take(): Int32Array<ArrayBuffer>[] {
    this.collect();
    return this.batches.splice(0);
  }

  probes(_fn: LirFunction, _subject: Subject, { code, rootOf, site }: ProbeTools): Probes {
    const cursor = constant(ADDRESS, this.cursor);
    const isDeferred = (one: Instruction): boolean =>
      isAccess(one) && one.folds !== undefined && !/slot|shared/.test(rootOf(one.args[0]).kind);
    return {
      redirect(checked) {
        const { access, pointer, address, shadowDistance } = checked;
        if (!access.folds || !isDeferred(access)) return checked;
        const target = code.scratch('update', address.type);
        const distance = code.scratch('to the shadow of the update', address.type);
        const { folds, width } = access;
        const putOff = (): void => {
          const record = code.keep('update record', code.peek(cursor, 0));
          code.poke(cursor, 0, code.op('add', record, UPDATE.bytes));
          code.poke(record, UPDATE.pointer, pointer);
          code.poke(record, UPDATE.value, neutral(folds, width));
          code.poke(record, UPDATE.shadow, i64(-1));
          code.poke(record, UPDATE.fold, i32(FOLDS.indexOf(folds)));
          code.poke(record, UPDATE.width, i32(WIDTHS.indexOf(width)));
          code.assign(target, code.retype(code.op('add', record, UPDATE.value), address.type));
          code.assign(distance, constant(address.type, UPDATE.shadow - UPDATE.value));
        };
        const keepToBlock = (): void => {
          code.assign(target, address);
          code.assign(distance, shadowDistance);
        };
        // The store goes where its load went.
        if (access.op === 'load')
          code.when(code.op('ge_u', code.op('shr_u', pointer, ID_SHIFT), MAX_SCOPED_OBJECTS), putOff, keepToBlock);
        return { ...checked, address: target, shadowDistance: distance };
      },
      segmentEnd: ({ instructions }) => {
        if (!instructions.some(isDeferred)) return;
        const isFull = code.op('gt_u', code.peek(cursor, 0), this.start + BATCH_BYTES);
        code.when(isFull, () => code.callOut(site({}), COLLECT, []));
      },
    };
  }

  private collect(): void {
    const { memory } = this.machine;
    const end = memory.get(this.cursor);
    if (end > this.start) this.batches.push(memory.words.slice(wordIndex(this.start), wordIndex(end)));
    if (this.batches.length > MOST_BATCHES) this.machine.needsOrder();
    memory.set(this.cursor, this.start);
  }
}

function folded<Integer extends number | bigint>(fold: Fold, a: Integer, b: Integer): number | bigint {
  if (fold === 'and') return a & b;
  if (fold === 'or') return a | b;
  if (fold === 'xor') return a ^ b;
  const isLess = fold[0] === 'u' && a < 0 !== b < 0 ? a > b : a < b;
  return isLess === fold.endsWith('min') ? a : b;
}

/** Returns false at an update that a check might have something to say about: one of an unwritten value, or one that gives NaN. */
export function applyUpdates(memory: Memory, words: Int32Array<ArrayBuffer>): boolean {
  const { view } = memory;
  const [floats, doubles, longs] = [Float32Array, Float64Array, BigInt64Array].map((Kind) => new Kind(words.buffer));
  const written = WRITTEN * 0x01010101;
  let [id, distance] = [0, 0];
  for (let at = 0; at < words.length; at += UPDATE_WORDS) {
    const address = addressInWords(words, at);
    const value = at + UPDATE.value / 4;
    const fold = FOLDS[words[at + UPDATE.fold / 4]];
    const width = WIDTHS[words[at + UPDATE.width / 4]];
    if (id !== idInWords(words, at)) distance = memory.extent(entryOf((id = idInWords(words, at))), 'shadowDistance');
    const isLong = width === 'i64' || width === 'f64';
    if (distance > 0 && view.getUint32(address + distance) !== written) return false;
    if (distance > 0 && isLong && view.getUint32(address + distance + 4) !== written) return false;
    if (width === 'i32') {
      const old = view.getInt32(address, true);
      view.setInt32(address, fold === 'add' ? old + words[value] : Number(folded(fold, old, words[value])), true);
    } else if (width === 'i64') {
      const [old, operand] = [view.getBigInt64(address, true), BigInt(longs[value / 2])];
      view.setBigInt64(address, fold === 'add' ? old + operand : BigInt(folded(fold, old, operand)), true);
    } else {
      const sum = isLong
        ? view.getFloat64(address, true) + Number(doubles[value / 2])
        : view.getFloat32(address, true) + Number(floats[value]);
      if (Number.isNaN(sum)) return false;
      if (isLong) view.setFloat64(address, sum, true);
      else view.setFloat32(address, sum, true);
    }
  }
  return true;
}
