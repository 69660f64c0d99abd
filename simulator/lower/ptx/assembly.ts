import type { Call, InlineAssembly } from '../../ir/syntax';
import { Unsupported } from '../../ir/syntax';
import type { Lowering } from '../context';
import type { Operand } from '../lir';

export function inlineAssembly(lowering: Lowering, assembly: InlineAssembly, call: Call): Operand[] {
  if (assembly.text.trim() === '' && call.signature.result.kind === 'void') return [];
  throw new Unsupported(lowering.surroundings.side === 'host' ? 'assembly language in host code' : 'inline PTX');
}
