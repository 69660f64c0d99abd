// Guesses which indices and pointers go up by a fixed step from each lane to the next, along a row of the block. SIMD
// code tests the guess, and can then check the whole row's accesses at once and reach memory from the first one's address.
import { WARP_SIZE } from '../../common/grid';
import { WARP } from '../layout/warps';
import type { Instruction, LirFunction, Operand, Register, Special } from '../lir/lir';
import { isAccess } from './bounds';
import type { Liveness } from './flow';
import { divergingRegisters } from './uniformity';

/** A step, or `null` where there is none. A register that has not been reached yet has neither. */
type Step = bigint | null | undefined;

export function stepOfSpecial({ per, offset }: Special): bigint | null {
  if (per === 'block') return 0n;
  if (offset === WARP.threadIdx || offset === WARP.laneId) return 1n;
  return offset < WARP.threadIdx + 4 * 3 * WARP_SIZE ? 0n : null;
}

function stepOfResult(one: Instruction, steps: bigint[]): bigint | null {
  const [a, b] = steps;
  if (one.op === 'move') return a;
  if (one.op === 'offset') return a + b;
  const name = one.op === 'compute' && one.code[0] === 'i' ? one.code.slice(4) : '';
  const [first, second] = one.args.map((arg) => (arg.kind === 'constant' ? BigInt.asIntN(32, arg.bits) : undefined));
  if (name === 'add') return a + b;
  if (name === 'sub') return a - b;
  if (name === 'wrap_i64' || name.startsWith('extend_i32')) return a;
  if (name === 'mul' && (first ?? second) !== undefined) return a * (second ?? 0n) + b * (first ?? 0n);
  if (name === 'shl' && second !== undefined) return a << (second & 63n);
  const agrees = one.op === 'compute' || one.op === 'select' || (one.op === 'load' && one.order === 'plain');
  return agrees && steps.every((step) => step === 0n) ? 0n : null;
}

/** The registers that addresses are computed from, as long as they are integers. */
function addressing(instructions: readonly Instruction[]): Set<Operand> {
  const found = new Set(instructions.filter(isAccess).map(({ args }) => args[0]));
  const arithmetic = instructions.filter(({ op }) => op === 'move' || op === 'offset' || op === 'compute').reverse();
  for (let known = -1; known < found.size;) {
    known = found.size;
    for (const { results, args } of arithmetic)
      if (found.has(results[0])) for (const arg of args) if (arg.type[0] === 'i') found.add(arg);
  }
  return found;
}

/** Takes a function that has been cut into segments. */
export function guessSteps(fn: LirFunction, liveness: Liveness): Map<Register, bigint> {
  const instructions = fn.blocks.flatMap((segment) => segment.instructions);
  const steps = new Map<Register, Step>(fn.parameters.map((parameter) => [parameter, null]));
  const stepOf = (operand: Operand): Step => {
    if (operand.kind === 'register') return steps.get(operand);
    if (operand.kind === 'special') return stepOfSpecial(operand);
    return operand.kind === 'constant' || operand.kind === 'shared' ? 0n : null;
  };
  for (let changed = true; changed;) {
    changed = false;
    for (const one of instructions) {
      const given = one.args.map(stepOf);
      if (given.includes(undefined) && !given.includes(null)) continue;
      const step = given.includes(null) ? null : stepOfResult(one, given as bigint[]);
      for (const result of one.results) {
        const known = steps.get(result);
        if (known === step || known === null) continue;
        steps.set(result, known === undefined ? step : null);
        changed = true;
      }
    }
  }
  const diverging = divergingRegisters(fn, liveness, (operand) => typeof stepOf(operand) !== 'bigint');
  const wanted = addressing(instructions);
  return new Map(
    [...steps].flatMap(([register, step]) =>
      typeof step === 'bigint' && step >= 0n && wanted.has(register) && !diverging.has(register)
        ? [[register, step]]
        : [],
    ),
  );
}
