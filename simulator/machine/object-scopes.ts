// The code that makes a stack variable an object for the length of a call.
import type { Support } from '../codegen/support';
import { locationOf } from '../ir/locations';
import type { SourceLines } from '../ir/locations';
import { sourceName } from '../ir/names';
import type { Builder } from '../lower/builder';
import type { Operand, SharedVariable, Slot } from '../lower/lir';
import { i32 } from '../lower/lir';
import type { ObjectScope } from '../passes/slots';
import { CONTROL, HOST_STACK_BYTES, THREAD_IDENTITY, WARP, WARP_SIZE } from './layout';
import type { Declaration, Memory } from './memory';
import { deniedIn } from './memory';
import type { Side } from './objects';

export function declarationOfSlot({ variable }: Slot, side: Side, source: SourceLines): Declaration {
  const at = locationOf(variable);
  return {
    space: side === 'host' ? 'host-stack' : 'local',
    name: variable?.text('name'),
    variable,
    place: at && source.placeOf(at),
  };
}

export function declarationOfShared({ symbol }: SharedVariable, source: SourceLines): Declaration {
  const variable = symbol.debugInfo?.node('var');
  const at = locationOf(variable);
  return { space: 'shared', name: sourceName(symbol), variable, place: at && source.placeOf(at) };
}

function threadIdentity(code: Builder): Operand {
  const warp: Operand = { kind: 'special', type: 'i32', per: 'block', offset: CONTROL.identity };
  return code.op('add', warp, { kind: 'special', type: 'i32', per: 'lane', offset: WARP.laneId });
}

export function objectScope(side: Side, memory: Memory, support: Support, source: SourceLines): ObjectScope {
  return {
    enter(code, slot, layout) {
      const declaration = declarationOfSlot(slot, side, source);
      const owner = side === 'host' ? i32(0) : threadIdentity(code);
      const ownerMask = deniedIn(declaration.space) | (side === 'host' ? 0 : THREAD_IDENTITY);
      const args = [
        code.retype(slot, 'i32'),
        i32(slot.size),
        i32(memory.declare(declaration)),
        owner,
        i32(ownerMask),
        i32(side === 'host' ? HOST_STACK_BYTES : layout.size * WARP_SIZE),
      ];
      return code.emit({ op: 'native', native: support.enterObject, bookkeeping: true }, args, ['i64'])[0];
    },
    leave: (code, pointer) =>
      void code.emit({ op: 'native', native: support.leaveObject, bookkeeping: true }, [pointer]),
  };
}
