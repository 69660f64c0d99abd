import type { DebugProtocol } from '@vscode/debugprotocol';
import { InputError } from '../../common/errors';
import { hexWord } from '../../common/numbers';
import type { Inspector } from '../../simulator/inspect/inspection';
import { sourceOf } from '../finding-output';

const MAX_INSTRUCTIONS = 10_000;

export function instructionReference(address: number): string {
  return hexWord(address);
}

/** Every instruction takes one address. The client gets as many as it asks for, with fillers between functions. */
export function disassemble(
  inspector: Inspector,
  args: DebugProtocol.DisassembleArguments,
): DebugProtocol.DisassembledInstruction[] {
  const first = Number(args.memoryReference) + (args.offset ?? 0) + (args.instructionOffset ?? 0);
  if (!Number.isSafeInteger(first)) throw new InputError('only device code can be disassembled');
  return Array.from({ length: Math.min(args.instructionCount, MAX_INSTRUCTIONS) }, (_, index) => {
    const address = instructionReference(Math.max(first + index, 0));
    const found = inspector.instructionAt(first + index);
    if (!found) return { address, instruction: '', presentationHint: 'invalid' };
    const { text, functionName, place } = found;
    return {
      address,
      instruction: text,
      symbol: functionName,
      location: place && sourceOf(place.file),
      line: place?.line,
    };
  });
}
