// Writes WebAssembly modules of one function each, all sharing the machine's memory and function table.
import v8 from 'node:v8';
import { ADDRESS, LARGE_SPACE, SMALL_SPACE, WASM_PAGE, WIDEN_ADDRESS } from '../layout/pointers';
import type { Signature, Width } from '../lir/lir';
import { typeOfWidth } from '../lir/lir';
import type { NativeFunction } from '../lir/natives';
import type { NumericOp, ValueType } from '../lir/operators';
import { signatureText } from '../lir/signatures';
import type { Expression } from './expressions';
import type { VectorOp } from './opcodes';
import { OPCODES, TYPE_CODES, VECTOR_OPCODES } from './opcodes';

/** Names an enclosing block or loop. Any object will do. */
export type Label = object;

const LOADS: Record<Width, number> = { i32: 0x28, i64: 0x29, f32: 0x2a, f64: 0x2b, i8: 0x2d, i16: 0x2f };
const STORES: Record<Width, number> = { i32: 0x36, i64: 0x37, f32: 0x38, f64: 0x39, i8: 0x3a, i16: 0x3b };
/** The flags of a memory's type. A shared one must also state its maximum. */
const MEMORY = { shared: 3, large: 4 };
const NO_RESULT = 0x40;
const SIMD_PREFIX = 0xfd;

// Hints let V8 move rare code out of the way, and keep its registers for the rest. Later versions read them unasked.
if (parseInt(process.versions.v8) < 14) v8.setFlagsFromString('--experimental-wasm-branch-hinting');

function unsigned(value: number): number[] {
  const bytes = [];
  for (; value > 0x7f; value >>>= 7) bytes.push((value & 0x7f) | 0x80);
  bytes.push(value);
  return bytes;
}

function vector(items: number[][]): number[] {
  return unsigned(items.length).concat(items.flat());
}

function sized(bytes: number[]): number[] {
  return unsigned(bytes.length).concat(bytes);
}

function name(text: string): number[] {
  return sized([...Buffer.from(text)]);
}

export interface Environment {
  memory: WebAssembly.Memory;
  table: WebAssembly.Table;
  /** Whether the memory has 64-bit addresses. */
  isLarge: boolean;
}

/** One function's body, built instruction by instruction. */
export class Code {
  private readonly bytes: number[] = [];
  private readonly locals: (ValueType | 'v128')[] = [];
  private readonly types = new Map<string, { index: number; signature: Signature }>();
  private readonly imports: { native: string; type: number }[] = [];
  private readonly labels: Label[] = [];
  /** Where the branches stand whose condition seldom holds. */
  private readonly rareBranches: number[] = [];

  /** By type: the local that holds a value while the address under it is widened. */
  private readonly stashes = new Map<ValueType | 'v128', number>();

  constructor(
    private readonly signature: Signature,
    private readonly environment: Environment,
  ) {
    this.typeIndex(signature);
  }

  local(type: ValueType | 'v128'): number {
    return this.signature.parameters.length + this.locals.push(type) - 1;
  }

  get(local: number): this {
    return this.raw(0x20, ...unsigned(local));
  }

  set(local: number): this {
    return this.raw(0x21, ...unsigned(local));
  }

  tee(local: number): this {
    return this.raw(0x22, ...unsigned(local));
  }

  i32(value: number): this {
    return this.raw(0x41).signed(BigInt(value | 0));
  }

  i64(value: bigint | number): this {
    return this.raw(0x42).signed(BigInt.asIntN(64, BigInt(value)));
  }

  constant(type: ValueType, bits: bigint): this {
    if (type === 'i32') return this.i32(Number(bits));
    if (type === 'i64') return this.i64(bits);
    this.raw(type === 'f32' ? 0x43 : 0x44);
    for (let shift = 0n; shift < (type === 'f32' ? 32n : 64n); shift += 8n) this.raw(Number((bits >> shift) & 0xffn));
    return this;
  }

  op(...ops: NumericOp[]): this {
    for (const op of ops) this.raw(...OPCODES[op]);
    return this;
  }

  push(...values: Expression[]): this {
    for (const value of values) {
      if (typeof value === 'number') this.get(value);
      else value(this);
    }
    return this;
  }

  assign(local: number, value: Expression): this {
    return this.push(value).set(local);
  }

  write(address: Expression, offset: number, value: Expression, width: Width = 'i32'): this {
    return this.push(address, value).store(width, offset);
  }

  while(condition: Expression, body: () => unknown): this {
    const repeat = {};
    this.loop(repeat).push(condition);
    return this.if(() => (body(), this.branch(repeat))).end();
  }

  /** Applies an operator with a constant as its second operand. */
  with(op: NumericOp, value: bigint | number): this {
    return (op.startsWith('i64') ? this.i64(value) : this.i32(Number(value))).op(op);
  }

  load(width: Width, offset = 0, address: ValueType = ADDRESS): this {
    return this.widen(address).raw(LOADS[width], 0, ...unsigned(offset));
  }

  store(width: Width, offset = 0, address: ValueType = ADDRESS): this {
    return this.widen(address, typeOfWidth(width)).raw(STORES[width], 0, ...unsigned(offset));
  }

  /** SIMD instructions that have no immediates. */
  simd(...ops: VectorOp[]): this {
    for (const op of ops) this.raw(SIMD_PREFIX, ...unsigned(VECTOR_OPCODES[op]));
    return this;
  }

  /** A constant, from its four 32-bit words. */
  vector(words: readonly number[]): this {
    return this.simd('v128.const').raw(...new Uint8Array(Int32Array.from(words).buffer));
  }

  /** Picks sixteen of the 32 bytes of two vectors. */
  shuffle(bytes: readonly number[]): this {
    return this.simd('i8x16.shuffle').raw(...bytes);
  }

  /** Extracts or replaces one lane. */
  lane(op: VectorOp, index: number): this {
    return this.simd(op).raw(index);
  }

  /** A load or a store, which may be of one lane. */
  accessVector(op: VectorOp, offset: number, lane?: number, address: ValueType = ADDRESS): this {
    this.widen(address, lane !== undefined || op === 'v128.store' ? 'v128' : undefined);
    return this.simd(op).raw(0, ...unsigned(offset), ...(lane === undefined ? [] : [lane]));
  }

  /** Takes an address. */
  zero(length: Expression): this {
    return this.widen(ADDRESS).i32(0).push(length).widen(ADDRESS).raw(0xfc, 11, 0);
  }

  select(): this {
    return this.raw(0x1b);
  }

  drop(): this {
    return this.raw(0x1a);
  }

  unreachable(): this {
    return this.raw(0x00);
  }

  return(): this {
    return this.raw(0x0f);
  }

  /** Opens a block; a branch to its label leaves it. */
  block(label: Label): this {
    return this.open(0x02, label);
  }

  /** Opens a loop; a branch to its label repeats it. */
  loop(label: Label): this {
    return this.open(0x03, label);
  }

  end(): this {
    this.labels.pop();
    return this.raw(0x0b);
  }

  /** Says that the condition of the `if` or `branchIf` which comes next seldom holds. */
  rarely(): this {
    this.rareBranches.push(this.bytes.length);
    return this;
  }

  if(whenTrue: () => unknown, whenFalse?: () => unknown): this {
    this.open(0x04, {});
    whenTrue();
    if (whenFalse) {
      this.raw(0x05);
      whenFalse();
    }
    return this.end();
  }

  branch(label: Label): this {
    return this.raw(0x0c, ...this.depth(label));
  }

  branchIf(label: Label): this {
    return this.raw(0x0d, ...this.depth(label));
  }

  /** An index past the end takes the last label. */
  branchTable(labels: readonly Label[]): this {
    this.raw(0x0e, ...unsigned(labels.length - 1));
    for (const label of labels) this.raw(...this.depth(label));
    return this;
  }

  /** Calls a function that the module imports by its name. */
  call(native: string, signature: Signature): this {
    const type = this.typeIndex(signature);
    let index = this.imports.findIndex((known) => known.native === native && known.type === type);
    if (index < 0) index = this.imports.push({ native, type }) - 1;
    return this.raw(0x10, ...unsigned(index));
  }

  /** Calls the table's function whose index is on top of the arguments. */
  callIndirect(signature: Signature): this {
    return this.raw(0x11, ...unsigned(this.typeIndex(signature)), 0);
  }

  instantiate(find: (native: string) => NativeFunction): NativeFunction {
    const { memory, table } = this.environment;
    const natives = Object.fromEntries(this.imports.map(({ native }) => [native, find(native)]));
    const module = new WebAssembly.Module(this.encode());
    const instance = new WebAssembly.Instance(module, { environment: { memory, table }, natives });
    return instance.exports.f as NativeFunction;
  }

  /** Makes an address on the stack, which may have a value on top of it, as wide as the memory's are. */
  private widen(address: ValueType, above?: ValueType | 'v128'): this {
    if (!this.environment.isLarge || address === 'i64') return this;
    if (!above) return this.op(WIDEN_ADDRESS);
    const stash = this.stashes.get(above) ?? this.local(above);
    this.stashes.set(above, stash);
    return this.set(stash).op(WIDEN_ADDRESS).get(stash);
  }

  private encode(): Uint8Array<ArrayBuffer> {
    const typeList = (types: readonly ValueType[]): number[] => vector(types.map((type) => [TYPE_CODES[type]]));
    const types = [...this.types.values()].map(({ signature }) => [
      0x60,
      ...typeList(signature.parameters),
      ...typeList(signature.results),
    ]);
    const { memory, isLarge } = this.environment;
    const flags = (isLarge ? MEMORY.large : 0) | (memory.buffer instanceof SharedArrayBuffer ? MEMORY.shared : 0);
    const mostPages = flags & MEMORY.shared ? unsigned((isLarge ? LARGE_SPACE : SMALL_SPACE) / WASM_PAGE) : [];
    const imports = [
      [...name('environment'), ...name('memory'), 2, flags, 0, ...mostPages],
      [...name('environment'), ...name('table'), 1, 0x70, 0, 0],
      ...this.imports.map(({ native, type }) => [...name('natives'), ...name(native), 0, ...unsigned(type)]),
    ];
    const locals = vector(this.locals.map((type) => [1, TYPE_CODES[type]]));
    const body = locals.concat(this.bytes, 0x0b);
    const hints = vector(this.rareBranches.map((offset) => [...unsigned(locals.length + offset), 1, 0]));
    const section = (id: number, items: number[][]): number[] => [id].concat(sized(vector(items)));
    return new Uint8Array(
      [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0].concat(
        section(1, types),
        section(2, imports),
        section(3, [[0]]),
        section(7, [[...name('f'), 0, ...unsigned(this.imports.length)]]),
        [0].concat(sized(name('metadata.code.branch_hint').concat(1, unsigned(this.imports.length), hints))),
        section(10, [sized(body)]),
      ),
    );
  }

  private typeIndex(signature: Signature): number {
    const key = signatureText(signature);
    let known = this.types.get(key);
    if (!known) this.types.set(key, (known = { index: this.types.size, signature }));
    return known.index;
  }

  private open(opcode: number, label: Label): this {
    this.labels.push(label);
    return this.raw(opcode, NO_RESULT);
  }

  private depth(label: Label): number[] {
    const index = this.labels.lastIndexOf(label);
    if (index < 0) throw new Error('a branch leaves for a block that does not enclose it');
    return unsigned(this.labels.length - 1 - index);
  }

  private signed(value: bigint): this {
    for (;;) {
      const byte = Number(value & 0x7fn);
      value >>= 7n;
      if (value === (byte & 0x40 ? -1n : 0n)) return this.raw(byte);
      this.raw(byte | 0x80);
    }
  }

  private raw(...bytes: number[]): this {
    this.bytes.push(...bytes);
    return this;
  }
}
