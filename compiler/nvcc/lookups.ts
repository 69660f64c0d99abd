// Remedies for names and constants that nvcc and libstdc++ see otherwise than Clang and libc++.
import { isUsers } from '../diagnostics';
import { codeOf, pointAt, replace, type Edit, type Rejection } from './source-points';

const CANDIDATE = /^candidate found by name lookup is '(.*)'/;
/** From libc++'s `queue`, `__fwd/queue.h` or `__algorithm/count.h`. */
const DECLARING_HEADER = /\/v1\/(?:__fwd\/|__)?(\w+)/;
const DECLARED_MEMBER = /^\w+\s*::\s*(?:operator\s*(?:\(\s*\)|[^\s(]+)|\w+)(?=\s*[(=;[])/;

/**
 * libc++'s headers include each other far more than libstdc++'s do, so after `<iostream>` and `using namespace std` a
 * global `count` or `queue` has a rival. It is qualified, unless the program includes the rival's header itself.
 */
export function preferOwnName({ diagnostic, files, sources }: Rejection): Edit[] {
  const candidates = diagnostic.notes.filter(({ text }) => CANDIDATE.test(text));
  const own = new Set(candidates.filter(({ place }) => isUsers(place)).map(({ text }) => CANDIDATE.exec(text)?.[1]));
  const rivals = candidates.filter(({ place }) => !isUsers(place)).map(({ place }) => place?.file ?? '');
  const headers = rivals.map((file) => DECLARING_HEADER.exec(file)?.[1]);
  const included = new RegExp(`#\\s*include\\s*<(${[...headers, 'bits/stdc\\+\\+\\.h'].join('|')})>`);
  const [name = ''] = own;
  if (own.size !== 1 || rivals.length === 0 || sources.some(({ text }) => included.test(codeOf(text)))) return [];
  // The name may be written in a macro's body, or in an argument.
  const isName = new RegExp(`^${/\w+$/.exec(name)?.[0]}\\b`);
  const point = [diagnostic, ...diagnostic.notes.filter(({ text }) => text.startsWith('expanded from'))]
    .map(({ place }) => pointAt(place, files))
    .find((each) => each && isName.test(each.text.slice(each.offset)));
  if (!point) return [];
  const qualifier = `::${name.replace(/\(anonymous namespace\)::|\w+$/g, '')}`;
  const before = codeOf(point.text.slice(0, point.offset)).trimEnd();
  if (before.endsWith('::')) return [];
  // After a type's name, `::` would continue that name.
  const member = /[\w>]$/.test(before) && DECLARED_MEMBER.exec(point.text.slice(point.offset))?.[0];
  if (!member) return [replace(point, point.offset, 0, qualifier)];
  return [replace(point, point.offset, 0, `(${qualifier}`), replace(point, point.offset + member.length, 0, ')')];
}

const FLOAT_CONSTANT = /\bconst(?=\s+(?:static\s+)?(?:float|double|\w*real\w*)\s+(\w+)\s*=([^;,{}]*);)/gi;
const INTEGER_CONSTANT =
  /#\s*define\s+(\w+)|\bconstexpr\b[\w\s]*?(\w+)\s*=|\bconst\b[\w\s]*?(\w+)\s*=[\s\d.+\-*/<()xe]+;/g;

/** nvcc and gcc take a `const float` for a constant, so that an array's length or a template's argument may use one. */
export function makeFloatsConstant({ diagnostic: { text, notes }, sources }: Rejection): Edit[] {
  if (text.startsWith('no matching') && !notes.some((note) => note.text.includes('explicitly-specified'))) return [];
  const codes = sources.map(({ text }) => codeOf(text));
  const constants = new Set(
    codes.flatMap((code) => [...code.matchAll(INTEGER_CONSTANT)].flatMap((found) => found.slice(1))),
  );
  const isConstant = (name: string): boolean => constants.has(name) || /^(M_\w+|float|double|int)$/.test(name);
  return sources.flatMap((source, index) =>
    [...codes[index].matchAll(FLOAT_CONSTANT)].flatMap(({ 1: name, 2: value, index: start }) => {
      const isMadeOfConstants =
        !/\w\s*\(/.test(value) && (value.match(/(?<![\w.])[A-Za-z_]\w*/g) ?? []).every(isConstant);
      const line = codes[index].slice(codes[index].lastIndexOf('\n', start) + 1, start);
      // An indented one may be a class's member, which cannot be `constexpr`.
      if (!isMadeOfConstants || /^\s|\b(constexpr|extern|__constant__|__device__)\b|[({]/.test(line)) return [];
      constants.add(name);
      return [replace(source, start, 'const'.length, 'constexpr')];
    }),
  );
}

const WHOLE_INDEX =
  /(?<=([-+*/=?:(,]|\breturn)\s*)(?<!__warpscope_value\()\b(?:threadIdx|blockIdx|blockDim|gridDim)(?=\s*([-+*/;,):]))/g;

/** Our `threadIdx` and its kin have types of their own. Where one is used whole, it becomes a `uint3` or a `dim3`. */
export function useIndexesAsValues({ sources }: Rejection): Edit[] {
  return sources.flatMap((source) => {
    const code = codeOf(source.text);
    // `dim3 gridDim, blockDim;` and `dim3 *gridDim` declare variables of the program's own.
    const isUse = ({ 1: before, 2: after, index }: RegExpExecArray): boolean =>
      before + after !== ',;' &&
      !/(::|(dim3|int3?|unsigned)\s*\*)\s*$/.test(code.slice(Math.max(index - 16, 0), index));
    return [...code.matchAll(WHOLE_INDEX)]
      .filter(isUse)
      .map(({ 0: name, index }) => replace(source, index, name.length, `__warpscope_value(${name})`));
  });
}
