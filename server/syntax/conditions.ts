import { applyBinary, applyUnary, OPERATOR_WORDS, parseCharacter, parseInteger } from './integers';
import type { Token } from './tokens';

const LEVELS = ['||', '&&', '|', '^', '&', '== !=', '< > <= >=', '<< >>', '+ -', '* / %'];
const PRECEDENCE = new Map(LEVELS.flatMap((level, rank) => level.split(' ').map((operator) => [operator, rank])));

/** The value of an `#if` line whose macros have been expanded. What cannot be read counts as 0. */
export function evaluateCondition(tokens: readonly Token[]): boolean {
  let index = 0;
  const peek = (): string => OPERATOR_WORDS.get(tokens[index]?.text) ?? tokens[index]?.text ?? '';

  function operand(): bigint {
    const text = peek();
    const kind = tokens[index++]?.kind;
    if (['!', '~', '-', '+'].includes(text)) return applyUnary(text, operand());
    if (kind === 'number') return parseInteger(text)?.value ?? 0n;
    if (kind === 'character') return parseCharacter(text) ?? 0n;
    if (text === '(') {
      const value = conditional();
      index++;
      return value;
    }
    // The arguments of a function-like macro that a system header would have defined.
    for (let depth = 0; index < tokens.length && (depth > 0 || peek() === '('); index++) {
      depth += Number(peek() === '(') - Number(peek() === ')');
    }
    return BigInt(text === 'true');
  }

  function binary(lowest: number): bigint {
    let left = operand();
    for (let rank = PRECEDENCE.get(peek()); rank !== undefined && rank >= lowest; rank = PRECEDENCE.get(peek())) {
      const operator = peek();
      index++;
      left = applyBinary(operator, left, binary(rank + 1)) ?? 0n;
    }
    return left;
  }

  function conditional(): bigint {
    const condition = binary(0);
    if (peek() !== '?') return condition;
    index++;
    const chosen = conditional();
    index++;
    const other = conditional();
    return condition === 0n ? other : chosen;
  }

  return conditional() !== 0n;
}
