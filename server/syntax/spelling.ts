import type { Token } from './tokens';

/** The text of the token that lies this far from the one being spelled. */
type Near = (offset: number) => string;

const isMemberOperator = (near: Near, at: number): boolean => near(at) === 'operator' && /^(\.|->)$/.test(near(at - 1));
const opensOperator = (near: Near, at: number): boolean =>
  near(at - 1) === 'operator' && /^(\(\)|\[\])$/.test(near(at) + near(at + 1));

/** Valid C++ that the grammar lacks, and what it is shown instead. The binder reads the real tokens. */
const RESPELLINGS: ((near: Near) => string | false)[] = [
  // `a.operator=(b)`
  (near) => isMemberOperator(near, 0) && 'operator_',
  (near) => (isMemberOperator(near, -1) || (isMemberOperator(near, -2) && opensOperator(near, -1))) && '',
  // `operator()` and `operator[]` must have no space between their brackets.
  (near) => (opensOperator(near, 0) ? '' : opensOperator(near, -1) && near(-1) + near(0)),
  // Pointers to members.
  (near) => /^(\.|->)\*$/.test(near(0)) && '%',
  // `asm("..." :: "r"(x))`
  (near) => near(0) === '::' && /^["):[]/.test(near(1)) && ': :',
  // `typeid(int)`
  (near) => near(-2) === 'typeid' && near(1) === ')' && 'type_',
  // `new const float*[n]`
  (near) => near(0) === 'const' && near(-1) === 'new' && '',
  (near) => near(0) === '*' && near(1) === '[' && [-2, -3, -4, -5].some((at) => near(at) === 'new') && '',
];

const TRIGGERS = new Set(['operator', '.*', '->*', '::', 'typeid', 'new']);

/** A literal's value does not shape the tree, so one spelling for each kind lets more trees be reused. */
const LITERALS = { number: '0', string: '""', character: "'c'" };

function respellingOf(tokens: readonly Token[], index: number): string | undefined {
  const near: Near = (offset) => tokens[index + offset]?.text ?? '';
  return RESPELLINGS.map((respell) => respell(near)).find((each) => each !== false);
}

/** What the grammar is shown for each token of a stretch. */
export function spellingsOf(tokens: readonly Token[], start: number, end: number): string[] {
  const spellings: string[] = [];
  for (let index = start, lastTrigger = -Infinity; index < end; index++) {
    const { kind, text } = tokens[index];
    if (text.length > 1 ? TRIGGERS.has(text) : text === '*' && tokens[index + 1]?.text === '[') lastTrigger = index;
    const respelled = index - lastTrigger <= 2 ? respellingOf(tokens, index) : undefined;
    spellings.push(respelled ?? (kind === 'name' || kind === 'punctuation' ? text : LITERALS[kind]));
  }
  return spellings;
}
