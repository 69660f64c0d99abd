// The function that turns the pointers of a warp's access into entries of the log. It is WebAssembly, as its callers are.
import { WARP_SIZE } from '../../common/grid';
import type { Expression } from '../codegen/expressions';
import { apply, displaced, element, field, int, long, plus } from '../codegen/expressions';
import { pickWords } from '../codegen/vector-operators';
import type { Environment } from '../codegen/wasm';
import { Code } from '../codegen/wasm';
import { CONTEXT } from '../layout/context';
import { ADDRESS } from '../layout/pointers';
import { signature } from '../lir/signatures';
import { ENTRY_BYTES, RUN, SIZE_SHIFT } from './entries';

/** Pointers that are this close belong to one object. */
const LONGEST_STRIDE = 1 << 24;

/**
 * The function takes the context, the address of a column with each lane's pointer, the lanes, those of them that leave
 * memory unchanged, the traits and the site. `cursor` is where a context has the log's next free entry.
 */
export function appendFunction(environment: Environment, cursor: number): Code {
  const code = new Code(signature('address address i32 i32 i32 i32'), environment);
  const [context, column, lanes, unchanged, traits, site] = [0, 1, 2, 3, 4, 5];
  const [stride, follows, starts, first, origin] = [1, 2, 3, 4, 5].map(() => code.local('i32'));
  const [entry, distance] = [code.local(ADDRESS), code.local('i64')];
  const [pair, previous] = [code.local('v128'), code.local('v128')];
  const pointerOf = (bits: Expression, offset = 0): Expression =>
    field(element(column, apply('i32.ctz', bits), 8), offset, 'i64');
  const lowestOf = (bits: number): Expression => apply('i32.and', bits, apply('i32.sub', int(0), bits));

  // The stride is that of the first two lanes, if they have one.
  code.assign(distance, apply('i64.sub', pointerOf(lanes, 8), pointerOf(lanes)));
  code.push(apply('i32.wrap_i64', distance), apply('i32.shr_u', traits, int(SIZE_SHIFT)));
  code.push(apply('i64.lt_u', apply('i64.add', distance, long(LONGEST_STRIDE)), long(2 * LONGEST_STRIDE)));
  code
    .push(apply('i32.shr_u', lanes, apply('i32.ctz', lanes)), int(1))
    .op('i32.shr_u', 'i32.and')
    .select()
    .set(stride);

  for (let lane = 0; lane < WARP_SIZE; lane += 2) {
    code
      .get(pair)
      .set(previous)
      .get(column)
      .accessVector('v128.load', 8 * lane)
      .tee(pair);
    code.push(pickWords([2, 3, 4, 5], previous, pair)).simd('i64x2.sub');
    code.push(apply('i64.extend_i32_s', stride)).simd('i64x2.splat', 'i64x2.eq', 'i64x2.bitmask');
    code.with('i32.shl', lane).get(follows).op('i32.or').set(follows);
  }
  code.assign(follows, apply('i32.and', follows, apply('i32.and', lanes, apply('i32.shl', lanes, int(1)))));
  code.assign(starts, apply('i32.xor', lanes, follows));
  code.assign(origin, plus(apply('i32.shl', field(context, CONTEXT.warpId), int(1)), 1));

  code.assign(entry, field(context, cursor, ADDRESS)).while(starts, () => {
    code.write(entry, 0, pointerOf(starts), 'i64');
    code.assign(first, lowestOf(starts)).assign(starts, apply('i32.xor', starts, first));
    code.write(entry, 4 * RUN.lanes, apply('i32.and', lanes, apply('i32.sub', lowestOf(starts), first)));
    for (const [word, value] of Object.entries({ traits, site, stride, unchanged, origin }))
      code.write(entry, 4 * RUN[word as keyof typeof RUN], value);
    code.assign(entry, displaced(entry, ENTRY_BYTES)).assign(origin, apply('i32.and', origin, int(-2)));
  });
  return code.write(context, cursor, entry, ADDRESS);
}
