// PTX's loads, stores, atomics and fences. Hints about caches change nothing here.
import type { Ordering } from '../../ir/syntax';
import type { IrType } from '../../ir/types';
import type { Operand, Scope } from '../../lir/lir';
import { i32, i64 } from '../../lir/lir';
import { machineNative } from '../../lir/natives';
import { atomicUpdate } from '../instructions/atomics';
import { isInSpace, MEMBAR_SCOPES } from '../instructions/device-intrinsics';
import { load, ordered, store } from '../instructions/memory';
import { specialRegister } from '../instructions/special-registers';
import type { PtxLowerer, Statement } from './statement';
import { integerType, PREDICATE, WORD } from './statement';
import { request } from './warp';

export const ADDRESS = integerType(64);
const ATOMICS = ['add', 'and', 'or', 'xor', 'min', 'max', 'inc', 'dec', 'exch', 'cas'] as const;
const LLVM_NAMES: Record<string, string> = { inc: 'uinc_wrap', dec: 'udec_wrap', exch: 'xchg' };

/** What says only where an access goes, how wide it is and what caches do with it. Operands say the first two as well. */
const HINTS =
  /^(global|local|const|param|shared(::cta|::cluster)?|v[248]|weak|mmio|nc|c[agsv]|lu|w[bt]|noftz|L[12]::\w+)$/;

/** Takes note of the hints. Returns the number of operands without the cache policy, which comes last. */
export function passOverHints(s: Statement): number {
  s.matching(HINTS);
  if (!s.has('L2::cache_hint')) return s.operandCount;
  s.text(s.operandCount - 1);
  return s.operandCount - 1;
}

/** For an instruction that changes no result. */
export const passOver: PtxLowerer = (s) => {
  s.matching(/./);
  for (let index = 0; index < s.operandCount; index++) s.text(index);
};

/** A cluster counts as the whole device. */
function scopeOf(s: Statement): Scope {
  return s.has('cluster') ? 'device' : MEMBAR_SCOPES[s.oneOf(Object.keys(MEMBAR_SCOPES)) ?? 'gpu'];
}

function orderingOf(s: Statement, align: number): Ordering {
  passOverHints(s);
  return {
    volatile: s.has('volatile'),
    atomic: s.oneOf(['relaxed', 'acquire', 'release', 'acq_rel']),
    scope: scopeOf(s),
    align,
  };
}

/** A shared address is often held in 32 bits, which leaves out its object, so that is looked up again. */
function inShared(s: Statement, address: Operand): Operand {
  return s.code.pure(machineNative('sharedPointer'), 'i64', address);
}

/** `[base]` or `[base+offset]`. */
export function addressOf(
  s: Statement,
  operand: number | string,
  isShared = s.matching(/^shared/) !== undefined,
): Operand {
  const text = typeof operand === 'string' ? operand : s.text(operand);
  const [, base, offset] = /^\[\s*([^\s+\]]+)\s*(?:\+\s*([^\s\]]+)\s*)?\]$/.exec(text) ?? s.unsupported();
  const pointer = s.read(base, ADDRESS);
  const start = isShared ? inShared(s, pointer) : pointer;
  return offset ? s.code.offset(start, s.code.signExtend(s.read(offset, WORD), 32, 'i64')) : start;
}

function vectorOf(s: Statement, length: number): IrType {
  return { kind: 'array', length, element: s.type.ir };
}

/** A vector is moved in one piece, so its start must be aligned for the whole. */
function requireAlignment(s: Statement, first: number, align: number): void {
  const accesses = s.code.block.instructions.slice(first).filter((one) => 'align' in one);
  accesses.forEach((access, index) =>
    Object.assign(access, index === 0 ? { align, requestBytes: align } : { requestBytes: 0 }),
  );
}

function transfer(s: Statement, values: string[], move: (ordering: Ordering) => void): void {
  const ordering = orderingOf(s, s.type.bits / 8);
  const first = s.code.block.instructions.length;
  ordered(s.code, ordering, () => move(ordering));
  requireAlignment(s, first, Math.min(values.length * ordering.align, 16));
}

const loadValues: PtxLowerer = (s) => {
  const [targets, pointer] = [s.elements(0), addressOf(s, 1)];
  transfer(s, targets, (ordering) =>
    load(s.code, pointer, vectorOf(s, targets.length), ordering).forEach((value, index) =>
      s.write(value, targets[index]),
    ),
  );
};

const storeValues: PtxLowerer = (s) => {
  const [pointer, sources] = [addressOf(s, 0), s.elements(1)];
  const values = sources.map((source) => s.read(source));
  transfer(s, sources, (ordering) => store(s.code, pointer, vectorOf(s, sources.length), values, ordering));
};

function atomic(s: Statement, first: number): Operand {
  const { type } = s;
  const op = s.oneOf(ATOMICS);
  if (!op || type.half || s.elements(first + 1).length > 1) s.unsupported();
  const prefix = type.isFloat ? 'f' : !type.signed && (op === 'min' || op === 'max') ? 'u' : '';
  const operands =
    op === 'cas' ? { expected: s.read(first + 1), value: s.read(first + 2) } : { value: s.read(first + 1) };
  const update = {
    name: LLVM_NAMES[op] ?? `${prefix}${op}`,
    type: type.ir,
    pointer: addressOf(s, first),
    scope: scopeOf(s),
    ...operands,
  };
  return ordered(s.code, orderingOf(s, 1), () => atomicUpdate(s.lowering, update));
}

/** `st.async` and `red.async` are made at once, and then tell their bytes to an mbarrier. */
function reporting(name: 'stored' | 'reduced', access: PtxLowerer): PtxLowerer {
  return (s) => {
    if (!s.has('async')) return access(s);
    if (!s.has('mbarrier::complete_tx::bytes')) s.unsupported();
    access(s);
    request(s, name, addressOf(s, 2), addressOf(s, 0), i32((s.elements(1).length * s.type.bits) / 8));
  };
}

const fence: PtxLowerer = (s) => {
  if (s.has('proxy')) {
    if (s.matching(/^async/) && !s.has('global')) request(s, 'fenceProxy');
    return passOver(s);
  }
  s.matching(/^(sc|acq_rel|acquire|release|mbarrier_init|sync_restrict::shared::(cta|cluster))$/);
  s.code.emit({ op: 'fence', scope: scopeOf(s) }, []);
};

const rankOf = (s: Statement, pointer: Operand): Operand => s.code.pure(machineNative('rankOfShared'), 'i32', pointer);

function isSpace(s: Statement): Operand {
  const { code, lowering } = s;
  const pointer = s.read(1, ADDRESS);
  if (s.has('shared::cluster')) return isInSpace(lowering, 'shared', pointer);
  if (s.has('shared::cta')) return code.op('eq', rankOf(s, pointer), specialRegister(lowering, 'cluster_ctarank'));
  return isInSpace(lowering, s.oneOf(['global', 'shared', 'const', 'local']) ?? s.unsupported(), pointer);
}

export const MEMORY: Record<string, PtxLowerer> = {
  ld: loadValues,
  ldu: loadValues,
  st: reporting('stored', storeValues),
  atom: (s) => s.write(atomic(s, 1)),
  red: reporting('reduced', (s) => void atomic(s, 0)),
  cvta(s) {
    const isFromShared = s.matching(HINTS)?.startsWith('shared') === true;
    s.write(!s.has('to') && isFromShared ? inShared(s, s.read(1, ADDRESS)) : s.read(1));
  },
  createpolicy(s) {
    passOver(s);
    s.write(i64(0));
  },
  isspacep: (s) => s.write(isSpace(s), 0, PREDICATE),
  mapa(s) {
    s.has('shared::cluster');
    s.write(s.code.native(machineNative('mapShared'), [inShared(s, s.read(1, ADDRESS)), s.read(2, WORD)], ['i64'])[0]);
  },
  getctarank(s) {
    s.has('shared::cluster');
    s.write(rankOf(s, s.read(1, ADDRESS)), 0, WORD);
  },
  membar: fence,
  fence,
  prefetch: passOver,
  prefetchu: passOver,
};
