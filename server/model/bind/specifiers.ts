import { MACRO_LIKE, UNKNOWN_MACRO } from '../../syntax/annotations';
import type { Syntax } from '../../syntax/syntax';
import { hasAnnotation, type ExecutionSpace, type MemorySpace, type Specifiers } from '../symbols';
import type { Context } from './context';

const KEYWORD = /^(static|extern|inline|constexpr|consteval|constinit|virtual|explicit|mutable|thread_local)$/;

/** In order of precedence, since `__device__` may accompany any of the others. */
const MEMORY_SPACES: readonly MemorySpace[] = ['managed', 'shared', 'constant', 'device'];

/** What a declaration says about one of its declarators, apart from the type. */
export function specifiersOf({ declarations, scope }: Context, declaration: Syntax, declarator?: Syntax): Specifiers {
  const { children, stream } = declaration;
  const type = declaration.field('type');
  const headEnd = declaration.field('declarator')?.start ?? declaration.end;
  const keywords = new Set<string>();
  let start = declaration.start;
  // `extern "C"` and `friend` stand outside the node.
  if (stream.tokens[start - 1]?.kind === 'string') start -= 2;
  if (declaration.before === 'friend') start -= 1;
  while (KEYWORD.test(stream.tokens[start - 1]?.text)) start--;

  const annotations = [];
  for (let index = start; index <= headEnd; index++) {
    if (type && index > type.start && index < type.end && type.field('body')) index = type.end;
    annotations.push(...declaration.annotations(index, index));
    if (index < headEnd && KEYWORD.test(stream.tokens[index].text)) keywords.add(stream.tokens[index].text);
  }
  if (declarator) {
    const bracket = declarator.tokens.findIndex((token) => /^[([={]$/.test(token.text));
    const nameEnd = bracket < 0 ? declarator.end : declarator.start + bracket;
    const end = declarator.field('value') ? (declarator.field('declarator')?.end ?? nameEnd) : declarator.end;
    annotations.push(...declaration.annotations(Math.max(declarator.start, headEnd + 1), nameEnd));
    if (end > nameEnd) annotations.push(...declaration.annotations(end, end));
  }

  const hasStrayName = children.some((child) => child.type === 'ERROR' && child.start <= (declarator?.end ?? headEnd));
  const typeMayBeMacro =
    declarations.isIncomplete && type !== undefined && MACRO_LIKE.test(type.text) && !scope.lookUp(type.text);
  const followsError = start > 0 && !/^[;{}:>(,)]$/.test(stream.tokens[start - 1].text);
  const hasBrokenName = declarator !== undefined && declarator.hasError && !declarator.field('value');
  return {
    keywords,
    annotations,
    isUnsure:
      annotations.some(({ name }) => name === UNKNOWN_MACRO) ||
      hasStrayName ||
      typeMayBeMacro ||
      followsError ||
      hasBrokenName,
  };
}

export function executionSpaceOf(specifiers: Specifiers): ExecutionSpace {
  if (hasAnnotation(specifiers, 'global')) return 'kernel';
  const [host, device] = [hasAnnotation(specifiers, 'host'), hasAnnotation(specifiers, 'device')];
  if (host && device) return 'both';
  if (specifiers.isUnsure) return 'unknown';
  return device ? 'device' : 'host';
}

export function memorySpaceOf(specifiers: Specifiers): MemorySpace | undefined {
  return specifiers.annotations.length > 0 ? MEMORY_SPACES.find((name) => hasAnnotation(specifiers, name)) : undefined;
}
