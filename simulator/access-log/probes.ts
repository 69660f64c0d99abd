// The code that fills the access log. Each lane leaves its pointers in columns, which become entries as the segment ends.
import { CONTEXT } from '../layout/context';
import { FRAME, WIDE_COLUMN } from '../layout/frames';
import { ENTRY, OBJECT_TABLE } from '../layout/objects';
import { ADDRESS } from '../layout/pointers';
import type { Instruction, Operand, Register } from '../lir/lir';
import { ambient, i32, i64 } from '../lir/lir';
import { isAccess } from '../passes/bounds';
import type { Probes } from '../passes/probes';
import { leavesUnchanged } from '../passes/probes';
import type { ProbeTools } from '../translate/instrument';
import { fenceTraits, INTEREST, traitsOf } from './entries';

export const APPEND = 'log.append';
export const DRAIN = 'log.drain';

/** Where a context has the log's next free entry, the point past which the log must be read, and the columns. */
export interface LogOffsets {
  cursor: number;
  limit: number;
  columns: number;
}

const LEFT_OUT = Symbol('left out of the log');

/** No reader is to hear of an access. The mark is on the instruction, so that a pass which copies it keeps the mark. */
export function leaveOutOfLog(access: Instruction): void {
  Object.assign(access, { [LEFT_OUT]: true });
}

/** The reads that are `quiet` are left out, and so may be the plain accesses of lightly checked blocks. */
export function logProbes(
  { code, rootOf, site }: ProbeTools,
  offsets: LogOffsets,
  quiet: ReadonlySet<Instruction>,
  sparesLightBlocks: boolean,
): Probes {
  const context = ambient('context');
  const cursor = code.peek(context, offsets.cursor, ADDRESS);

  const isLogged = (one: Instruction): boolean => {
    if (!isAccess(one)) return one.op === 'fence';
    if (LEFT_OUT in one) return false;
    return !quiet.has(one) && rootOf(one.args[0]).kind !== 'slot' && (one.op === 'store' || one.order !== 'update');
  };
  /** The segment's accesses and fences that may be logged. */
  let logged: Instruction[] = [];
  const lanesOf = (one: Instruction): Register => code.scratch(`logged lanes ${logged.indexOf(one)}`, 'i32');
  const unchangedOf = (one: Instruction): Register => code.scratch(`unchanged lanes ${logged.indexOf(one)}`, 'i32');
  const columnOf = (one: Instruction): Operand =>
    code.op('add', code.peek(context, offsets.columns, ADDRESS), logged.indexOf(one) * WIDE_COLUMN);
  const note = (one: Instruction, pointer: Operand): void =>
    code.poke(code.op('add', columnOf(one), code.op('shl', code.retype(ambient('lane'), ADDRESS), 3)), 0, pointer);
  /** Whether a lane has to ask if anyone wants to hear of a read. */
  const isOptional = (one: Instruction): boolean => one.op === 'load' && rootOf(one.args[0]).kind !== 'shared';

  const append = (one: Instruction, lanes: Operand): void => {
    const { at } = one;
    const traits = isAccess(one) ? traitsOf(one, one.op === 'store') : one.op === 'fence' ? fenceTraits(one.scope) : 0;
    const requestBytes = isAccess(one) ? one.requestBytes : undefined;
    code.emit({ op: 'native', name: APPEND, bookkeeping: true }, [
      context,
      columnOf(one),
      lanes,
      one.op === 'store' ? unchangedOf(one) : i32(0),
      i32(traits),
      at ? i32(site({ at, requestBytes })) : code.peek(ambient('frame'), FRAME.userSite),
    ]);
  };

  return {
    segmentStart({ instructions }) {
      logged = instructions.filter(isLogged);
      for (const one of logged.filter(isOptional)) code.assign(lanesOf(one), i32(0));
      for (const one of logged) if (one.op === 'store') code.assign(unchangedOf(one), i32(0));
    },
    fence: (fence) => note(fence, i64(0)),
    beforeAccess(checked) {
      const { access, pointer, entry } = checked;
      if (!isLogged(access)) return;
      if (access.op === 'store') code.ballot(unchangedOf(access), leavesUnchanged(code, checked));
      if (!isOptional(access) || !entry) return note(access, pointer);
      code.when(code.op('ne', code.peek(entry, OBJECT_TABLE + ENTRY.interest, 'i8'), INTEREST.none), () => {
        note(access, pointer);
        code.ballot(lanesOf(access), i32(1));
      });
    },
    segmentEnd() {
      if (logged.length === 0) return;
      for (const one of logged) {
        const lanes = isOptional(one) ? lanesOf(one) : ambient('mask');
        const isSpared = code.peek(context, CONTEXT.isLightlyChecked);
        const maySpare = sparesLightBlocks && isAccess(one) && one.order === 'plain';
        code.when(maySpare ? code.select(isSpared, i32(0), lanes) : lanes, () => append(one, lanes));
      }
      const isFull = code.op('gt_u', cursor, code.peek(context, offsets.limit, ADDRESS));
      code.when(isFull, () => code.callOut(site({ at: logged.at(-1)?.at }), DRAIN, []));
    },
  };
}
