import type { Syntax } from '../syntax/syntax';
import type { Range } from '../syntax/tokens';
import type { Declarations } from './bind/context';
import type { Func } from './symbols';

/** The part of a program that decides the findings in the functions that an edit touched. */
export interface Focus {
  /** The names of those functions. */
  edited: string;
  /** Whether it is one of them, or a part or an instance of one. */
  isEdited(func: Func): boolean;
  /** Whether it is edited, or may lead to what is. */
  isWanted(func: Func): boolean;
}

export interface Definition {
  func: Func;
  syntax: Syntax;
}

const isWithin = (definitions: readonly Definition[], { syntax: { start } }: Func): boolean =>
  definitions.some(({ syntax }) => syntax.start <= start && start < syntax.end);

export function definitionsOf(func: Func): Definition[] {
  const { declarations } = func.instanceOf ?? func;
  return declarations.filter(({ syntax }) => syntax.field('body')).map(({ syntax }) => ({ func, syntax }));
}

/**
 * Callers are found by name, since binding their bodies is the cost to be saved. Nothing where the code may call a
 * function without naming it, as it does an operator.
 */
export function focusOn({ functions, tokens }: Declarations, edit: Range): Focus | undefined {
  const definitions = functions.flatMap(definitionsOf);
  const edited = definitions.filter(
    ({ syntax: { range } }) => range.file === edit.file && range.start <= edit.end && edit.start <= range.end,
  );
  const wanted = new Set(edited);
  for (let added = edited; added.length > 0;) {
    if (added.some(({ func }) => func.role !== 'function' || func.name.startsWith('operator'))) return undefined;
    const names = new Set(added.map(({ func }) => func.name));
    const mentionsOne = ({ start, end }: Syntax): boolean =>
      tokens.slice(start, end).some(({ text }) => names.has(text));
    added = definitions.filter((each) => !wanted.has(each) && mentionsOne(each.syntax));
    for (const each of added) wanted.add(each);
  }
  const callers = [...wanted];
  return {
    edited: edited.map(({ func }) => func.qualifiedName).join(),
    isEdited: (func) => isWithin(edited, func),
    isWanted: (func) => func.role === 'initializer' || isWithin(callers, func),
  };
}
