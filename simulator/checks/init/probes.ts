// The shadow's side of each load and store.
import { WARP_SIZE } from '../../../common/grid';
import type { Operand } from '../../lir/lir';
import { ambient, BYTES, constant, i32, i64, integerWidth } from '../../lir/lir';
import type { Probes } from '../../passes/probes';
import type { ProbeTools } from '../../translate/instrument';
import { shadowType } from './shadow-registers';

/** The native functions that find the origin of unwritten bytes, by the type of their shadow. */
export const TRACE = { i32: 'init.trace32', i64: 'init.trace64' };

/** A fill is a call into the engine, which a few stores beat. */
const LARGEST_INLINE_FILL = 128;

export function shadowProbes({ code, side, slots }: ProbeTools): Probes {
  return {
    /** Marks the frame's slots as never written. */
    entry() {
      const bytes = slots.size * (side === 'host' ? 1 : WARP_SIZE);
      const first = ambient('slots');
      if (bytes > LARGEST_INLINE_FILL) code.emit({ op: 'zero', bytes }, [code.op('add', first, slots.shadowDistance)]);
      else for (let offset = 0; offset < bytes; offset += 8) code.poke(first, slots.shadowDistance + offset, i64(0));
    },

    /** An object without a shadow has a distance of 0 to it, so a store's shadow must be written before its value. */
    beforeAccess({ access, site, address, where, entry, shadowDistance }) {
      if (!access.shadowed) return;
      const width = integerWidth(access.width);
      const place = code.op('add', address, shadowDistance);
      const inverted = (value: Operand): Operand => code.op('xor', value, (1n << BigInt(8 * BYTES[width])) - 1n);
      if (access.op === 'store') return code.poke(place, 0, inverted(access.args[access.args.length - 1]), width);

      const shadow = code.keep('shadow', inverted(code.peek(place, 0, width)));
      const trace = (): void =>
        code.callOut(site, TRACE[shadowType(shadow.type)], [i32(site), where, shadow], [shadow]);
      code.when(shadow.type === 'i64' ? code.op('ne', shadow, 0) : shadow, () =>
        entry
          ? code.when(code.op('ne', shadowDistance, 0), trace, () => code.assign(shadow, constant(shadow.type, 0)))
          : trace(),
      );
      code.assign(access.results[1], shadow);
    },
  };
}
