import { readDeclarator } from '../../model/bind/type-syntax';
import type { Func, FunctionDeclaration, Variable } from '../../model/symbols';
import { constantOf } from '../../model/constants';
import { elementOf, isDependent, typeName, type Type } from '../../model/types';
import { SPECIFIERS } from '../../rules/fixes';
import { openerOf, spell, type Token } from '../../syntax/tokens';
import type { Signature } from './named';

const UNSHOWN = /^(extern|inline|static|friend|"C")$/;

/** The index of `template`, where a template's head ends just before the token at `start`, and else `start`. */
export function templateHeadStart(tokens: readonly Token[], start: number): number {
  const open = /^>>?$/.test(tokens[start - 1]?.text) ? openerOf(tokens, start - 1) : -1;
  return tokens[open - 1]?.text === 'template' ? open - 1 : start;
}

/** As it is written, since the user's own names for types say more than what they stand for. */
export function signatureOf(func: Func, { syntax, declarator, name }: FunctionDeclaration): Signature {
  const { tokens } = syntax.stream;
  const list = readDeclarator(declarator).layers.at(-1)?.field('parameters');
  const parameters = (list?.children ?? []).map(({ text }) => text).filter((text) => text !== 'void');
  if (list?.hasToken('...')) parameters.push('...');
  const head = spell(tokens.slice(templateHeadStart(tokens, syntax.start), syntax.start));
  const first = syntax.field('declarator') ?? declarator;
  const result = [...tokens.slice(syntax.start, first.start), ...tokens.slice(declarator.start, name.start)].filter(
    ({ text }) => !UNSHOWN.test(text),
  );
  const gap = result.length > 0 && (name.firstToken.spaceBefore || result.at(-1)?.kind === 'name') ? ' ' : '';
  const specifiers = func.space === 'host' || func.space === 'unknown' ? '' : `${SPECIFIERS[func.space]} `;
  const call = `${func.memberOf?.name ? `${func.memberOf.name}::` : ''}${func.name}(${parameters.join(', ')})`;
  return {
    label: `${head && `${head} `}${specifiers}${spell(result)}${gap}${call}${func.isConst ? ' const' : ''}`,
    parameters,
  };
}

function boundsOf(type: Type): string {
  return type.kind === 'array' ? `[${type.length ?? ''}]${boundsOf(type.to)}` : '';
}

export function variableLabel({ name, type, space, initializer }: Variable): string {
  const element = elementOf(type);
  const shown = element.kind === 'unknown' && isDependent(element) && !element.name ? 'auto' : typeName(element);
  const value = type.isConst && initializer ? constantOf(initializer) : undefined;
  return `${space ? `__${space}__ ` : ''}${shown} ${name}${boundsOf(type)}${value === undefined ? '' : ` = ${value}`}`;
}
