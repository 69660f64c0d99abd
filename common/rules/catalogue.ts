import { InputError } from '../errors';
import { ADVICE_RULES } from './advice';
import { GUIDELINES } from './guidelines';
import { LANGUAGE_RULES } from './language';
import { plainRule, type Rule } from './rule';
import { RUN_TIME_RULES } from './run-time';

export const RULES: readonly Rule[] = [
  ...GUIDELINES,
  ...LANGUAGE_RULES,
  ...ADVICE_RULES,
  plainRule('compile', 'error', 'The compiler or the linker rejects the code'),
  plainRule('deviation.invalid', 'warning', 'A deviation names no rule, gives no reason or is not permitted'),
  plainRule('deviation.unused', 'info', 'A deviation covers no finding'),
  ...RUN_TIME_RULES,
];

/** `CUDA SAFETY 1.2`, `safety 1.2` and `CUDA-SAFETY-1.2` are one name. */
function normalize(name: string): string {
  const lower = name.trim().toLowerCase();
  const number = /^(?:cuda[\s_-]*)?(safety|directive)?[\s_-]*(\d+\.\d+)$/.exec(lower);
  return number ? `${number[1] ?? ''} ${number[2]}` : lower;
}

const BY_NAME = new Map<string, Rule>();
for (const rule of RULES) {
  BY_NAME.set(rule.id, rule);
  if (rule.guideline) BY_NAME.set(normalize(rule.guideline.number), rule);
}

/** By id, or by a guideline's number. */
export function findRule(name: string): Rule | undefined {
  return BY_NAME.get(name) ?? BY_NAME.get(normalize(name));
}

export function requireRule(name: string): Rule {
  const rule = findRule(name);
  if (!rule) throw new InputError(`there is no rule '${name}'; 'warpscope rules' lists them`);
  return rule;
}
