// The shadow's side of each load and store.
import type { Emitter } from '../../codegen/emitter';
import type { Access, Instruction, Width } from '../../lower/lir';
import { BYTES } from '../../lower/lir';
import type { CheckedAddress } from '../memory/inline';
import type { InitChecker } from './checker';
import { shadowType } from './instrument';

function shadowWidth(width: Width): Width {
  return width === 'f32' || width === 'f64' ? shadowType(width) : width;
}

/**
 * A load leaves the shadow on the stack, above the value. A store's shadow is its last operand. An object without a shadow
 * has a distance of 0 to it, so a store's shadow must be written before its value.
 */
export function emitShadowAccess(
  emitter: Emitter,
  access: Instruction & Access,
  checked: CheckedAddress,
  checker: InitChecker,
): void {
  const { code } = emitter;
  const width = shadowWidth(access.width);
  const type = width === 'i64' ? 'i64' : 'i32';
  const invert = (): unknown => code.constant(type, (1n << BigInt(8 * BYTES[width])) - 1n).op(`${type}.xor`);
  code.get(checked.address);
  checked.pushShadowDistance();
  code.op('i32.add');
  if (access.op === 'store') {
    emitter.push(access.args[access.args.length - 1]);
    invert();
    code.store(width);
    return;
  }
  const shadow = emitter.scratch(`shadow ${type}`, type);
  code.load(width);
  invert();
  code.tee(shadow);
  if (type === 'i64') code.i64(0).op('i64.ne');
  const trace = (): void => {
    emitter.announce(checked.site);
    code.i32(checked.site);
    checked.pushWhere();
    code.get(shadow).call(checker.trace[type], { parameters: ['i32', 'i64', type], results: [type] });
    code.set(shadow);
  };
  code.if(() => {
    if (checked.entry === undefined) return trace();
    checked.pushShadowDistance();
    code.if(trace, () => code.constant(type, 0n).set(shadow));
  });
  code.get(shadow);
}
