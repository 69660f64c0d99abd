// The collectives of a whole warp, which are common enough to be worth WebAssembly of their own.
import { WARP_SIZE } from '../../common/grid';
import { COLLECTIVE_NAMES, WARP } from '../layout/warps';
import { signature } from '../lir/signatures';
import type { Expression } from './expressions';
import { apply, element, field, int } from './expressions';
import { simd } from './vector-operators';
import type { Environment } from './wasm';
import { Code } from './wasm';

const LANES = Array.from({ length: WARP_SIZE }, (_, lane) => lane);

export function askAlike(environment: Environment): Code {
  const code = new Code(signature('address -> i32'), environment).vector([0, 0, 0, 0]);
  const warp = 0;
  const expect = (offset: number, bytes: number, word: Expression): void => {
    for (let at = offset; at < offset + bytes * WARP_SIZE; at += 16)
      code.get(warp).accessVector('v128.load', at).push(simd('i32x4.splat', word)).simd('v128.xor', 'v128.or');
  };
  expect(WARP.operation, 4, field(warp, WARP.operation));
  expect(WARP.memberMask, 4, int(-1));
  expect(WARP.width, 4, int(WARP_SIZE));
  expect(WARP.valueShadow, 8, int(0));
  return code.simd('v128.any_true').op('i32.eqz');
}

export function shuffle(environment: Environment): Code {
  const code = new Code(signature('address'), environment);
  const [warp, source] = [0, code.local('i32')];
  const results = LANES.map(() => code.local('i64'));
  const sources: Partial<
    Record<(typeof COLLECTIVE_NAMES)[number], (lane: Expression, operand: Expression) => Expression>
  > = {
    __shfl_sync: (_lane, operand) => operand,
    __shfl_up_sync: (lane, operand) => apply('i32.sub', lane, operand),
    __shfl_down_sync: (lane, operand) => apply('i32.add', lane, operand),
    __shfl_xor_sync: (lane, operand) => apply('i32.xor', lane, operand),
  };
  COLLECTIVE_NAMES.forEach((name, operation) => {
    const sourceOf = sources[name];
    if (!sourceOf) return;
    code.push(apply('i32.eq', field(warp, WARP.operation), int(operation))).if(() => {
      for (const lane of LANES) {
        code.assign(
          source,
          sourceOf(int(lane), apply('i32.and', field(warp, WARP.operand + 4 * lane), int(WARP_SIZE - 1))),
        );
        // A lane that would read beyond the warp keeps its own value.
        code.push(source, int(lane), apply('i32.lt_u', source, int(WARP_SIZE))).select();
        code.set(source).assign(results[lane], field(element(warp, source, 8), WARP.value, 'i64'));
      }
    });
  });
  for (const lane of LANES) code.write(warp, WARP.value + 8 * lane, results[lane], 'i64');
  return code;
}
