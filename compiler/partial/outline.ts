// Splits a file into its declarations, by brackets alone, so that it works on code that does not compile.
import { codeOf } from '../nvcc/source-points';
import { DIRECTIVE } from '../project/directives';

export interface Declaration {
  /** `macro` is the use of one, which may declare anything. `function` includes `Type name(arguments);`. */
  kind: 'function' | 'type' | 'variable' | 'macro' | 'other';
  names: string[];
  start: number;
  end: number;
  /** Its text without comments, literals and directives. */
  code: string;
  /** Where a function's opening brace is. */
  body?: number;
  /** A class's own declarations. */
  members: Declaration[];
  isInNamespace: boolean;
}

const spaces = (text: string): string => text.replace(/[^\r\n]/g, ' ');
const count = (text: string, mark: string): number => text.split(mark).length - 1;

/** Where each branch of an `#if` opens or closes the same brace, only the first is kept. */
function withoutDirectives(code: string): string {
  const groups: { start: number; skips: boolean }[] = [];
  let result = '';
  const add = (text: string): string => (result += groups.some(({ skips }) => skips) ? spaces(text) : text);
  for (const { 0: whole, 2: keyword, 3: rest, index } of code.matchAll(DIRECTIVE)) {
    add(code.slice(result.length, index) + spaces(whole));
    const group = groups.at(-1);
    if (keyword.startsWith('if')) groups.push({ start: index, skips: keyword === 'if' && rest.trim() === '0' });
    else if (keyword === 'endif') groups.pop();
    else if (group && keyword.startsWith('el')) {
      const earlier = result.slice(group.start);
      group.skips = count(earlier, '{') !== count(earlier, '}');
    }
  }
  return add(code.slice(result.length));
}

/** Just past the bracket that closes the one at `start`. Parentheses that are left open do not hide a brace. */
function pastBrackets(code: string, start: number): number {
  const marks = code[start] === '{' ? /[{}]/g : /[()[\]]/g;
  marks.lastIndex = start;
  for (let depth = 0, mark; (mark = marks.exec(code));) {
    depth += '{(['.includes(mark[0]) ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  return code[start] === '{' ? code.length : start + 1;
}

const ATTRIBUTE =
  /\b(?:__attribute__|__declspec|__launch_bounds__|__align__|alignas|__cluster_dims__|__maxnreg__)\s*\(\)/g;

/** The outermost level: brackets are emptied, and attributes and template arguments removed. */
function flatten(code: string): string {
  let flat = '';
  const text = code
    .replace(/\boperator\s*(\(\s*\)|\[\s*\]|[^\w\s(]+)/g, (_, sign) => `operator$${Buffer.from(sign).toString('hex')}`)
    .replace(/\(\s*[*&]\s*(\w+)\s*(?:\[\w*\]\s*)?\)\s*(?:\([^()]*\))?/g, ' $1 ');
  for (let at = 0; at < text.length;) {
    const bracket = ['()', '[]', '{}'].find((pair) => pair[0] === text[at]);
    flat += bracket ?? text[at];
    at = bracket ? pastBrackets(text, at) : at + 1;
  }
  while (/<[^<>]*>/.test(flat)) flat = flat.replace(/<[^<>]*>/g, ' ');
  return flat
    .replace(ATTRIBUTE, ' ')
    .replace(/\b(decltype|noexcept)\s*\(\)/g, '$1')
    .replace(/^\s*(?:(?:public|private|protected)\s*:\s*)*(?:\[\]\s*)*/, '');
}

const TYPE = /\b(?:struct|class|union|enum)\b(?:[\s\w]|::)*?(\w*)\s*(?:final\s*)?(?::(?!:)[^{]*)?(?:\{|$)/;
const MACRO_USE = /^[A-Z][A-Z\d_]+\s*\(\)\s*(;|\{\})?\s*$/;
const all = (text: string, pattern: RegExp): string[] => [...text.matchAll(pattern)].map((found) => found[1]);

function describe(code: string): Pick<Declaration, 'kind' | 'names'> {
  const flat = flatten(code);
  if (MACRO_USE.test(flat)) return { kind: 'macro', names: all(flat, /^(\w+)/g) };
  // An explicit instantiation adds no name.
  if (/^(extern\s+)?template\b(?!\s*<)|^static_assert\b|^using\s+namespace\b/.test(code)) {
    return { kind: 'other', names: [] };
  }
  const declarators = all(flat.replace(/=[^,;]*/g, ''), /(\w+)\s*(?:\[\]\s*)*(?:\(\)\s*|\{\}\s*)?[,;]/g);
  const called = all(flat.split('=')[0], /([\w$]+)\s*\(\)/g);
  const type = called.length === 0 && flat.split('=')[0].includes('{') && TYPE.exec(flat);
  if (type) {
    const enumerators = /\benum\b(?!\s+(class|struct))/.test(flat) ? all(code, /[{,]\s*(\w+)/g) : [];
    return { kind: 'type', names: [...new Set([type[1], ...declarators, ...enumerators])].filter(Boolean) };
  }
  if (/\b(typedef|using)\b|\b(struct|class|union)\s+\w+\s*;/.test(flat)) return { kind: 'type', names: declarators };
  const name = called.find((each) => !/^[A-Z][A-Z\d_]+$/.test(each)) ?? called[0];
  return name ? { kind: 'function', names: [name] } : { kind: 'variable', names: declarators };
}

function split(code: string, from: number, to: number, isInNamespace: boolean): Declaration[] {
  const declarations: Declaration[] = [];
  let [start, members] = [from, [] as Declaration[]];
  const finish = (end: number, body?: number): void => {
    const own = code.slice(start, end).trimStart();
    if (/\w/.test(own)) {
      declarations.push({ ...describe(own), start: end - own.length, end, code: own, body, members, isInNamespace });
    }
    [start, members] = [end, []];
  };
  const marks = /[;({]/g;
  marks.lastIndex = from;
  for (let mark; (mark = marks.exec(code)) && mark.index < to;) {
    const at = mark.index;
    const end = (marks.lastIndex = mark[0] === ';' ? at + 1 : Math.min(pastBrackets(code, at), to));
    if (mark[0] === ';') finish(end);
    else if (mark[0] === '(') {
      const standsAlone = /^[ \t]*\r?\n\s*\w/.test(code.slice(end, end + 400));
      if (standsAlone && /^\s*[A-Z][A-Z\d_]+\s*$/.test(code.slice(start, at))) finish(end);
    } else {
      const scope = /(?:\binline\s+)?\bnamespace\b[\w\s:]*$|\bextern\s*$/.exec(code.slice(start, at));
      const head = flatten(code.slice(start, at));
      if (scope) {
        finish(start + scope.index);
        declarations.push(...split(code, at + 1, end - 1, isInNamespace || /namespace\s+\w/.test(scope[0])));
        start = end;
      } else if (head.includes('=')) continue;
      else if (head.includes('()')) {
        const initializesMember = /\)\s*(noexcept\s*)?:(?!:)[^]*\w\s*$/.test(head);
        if (!initializesMember) finish(end, at);
      } else if (/\b(struct|class|union)\b/.test(head)) members = split(code, at + 1, end - 1, isInNamespace);
    }
  }
  finish(to);
  return declarations;
}

/** The declarations outside any class or function. An operator's name begins with `operator$`. */
export function outlineOf(text: string): Declaration[] {
  return split(withoutDirectives(codeOf(text)), 0, text.length, false);
}

/** The declarations around an offset, outermost first. */
export function declarationsAt(outline: readonly Declaration[], offset: number): Declaration[] {
  const found = outline.find(({ start, end }) => start <= offset && offset < end);
  return found ? [found, ...declarationsAt(found.members, offset)] : [];
}

export function wordsOf(code: string): string[] {
  return code.match(/\b[A-Za-z_]\w*/g) ?? [];
}

/** For each word, the items that have it, in their order. */
export function indexBy<T>(items: readonly T[], wordsIn: (item: T) => string[]): Map<string, T[]> {
  const index = new Map<string, T[]>();
  for (const item of items) {
    for (const word of new Set(wordsIn(item))) if (!index.get(word)?.push(item)) index.set(word, [item]);
  }
  return index;
}
