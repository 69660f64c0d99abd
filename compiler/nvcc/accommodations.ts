// What nvcc accepts and Clang rejects with no flag to stop it. Each row turns Clang's error into a macro or a small
// change to the text that Clang reads; lines stay where they are.
import type { FileView } from '../clang/file-view';
import { isUsers, type ClangDiagnostic } from '../diagnostics';
import { makeFloatsConstant, preferOwnName, useIndexesAsValues } from './lookups';
import {
  blank,
  codeOf,
  pointAt,
  replace,
  spellingOf,
  statementAt,
  type Edit,
  type Rejection,
  type SourcePoint,
} from './source-points';

export type Remedy = Edit | { define: string };

/** An editor's formatter splits the brackets of a launch: `<< <` and `>> >`. */
function joinLaunchBrackets({ point }: Rejection): Edit[] {
  return [...codeOf(point.text).matchAll(/(?<!operator\s*)(<\s*<\s*<)([^;]*?)(>\s*>\s*>)(?=\s*\()/g)].flatMap(
    (launch) => {
      const [, open, configuration, close] = launch;
      const join = (start: number, spelled: string) =>
        spelled.length > 3
          ? [replace(point, start, spelled.length, spelled[0].repeat(3) + spelled.replace(/[<>]/g, ''))]
          : [];
      return [...join(launch.index, open), ...join(launch.index + open.length + configuration.length, close)];
    },
  );
}

/** nvcc takes a list in braces for a launch's grid or block. */
function nameLaunchShape({ point }: Rejection): Edit[] {
  const isInLaunch = /<<<(?:(?!>>>)[^;])*$/.test(codeOf(point.text.slice(0, point.offset)));
  return isInLaunch && point.text[point.offset] === '{' ? [replace(point, point.offset, 0, 'dim3')] : [];
}

function dropUnrollPragma({ point }: Rejection): Edit[] {
  const pragmas = [...codeOf(point.text).matchAll(/#[ \t]*pragma[ \t]+(?:no)?unroll.*/g)];
  const pragma = pragmas.findLast(({ index }) => index <= point.offset);
  return pragma ? [blank(point, pragma.index, pragma[0].length)] : [];
}

/** nvcc takes `%laneid` where GNU syntax needs `%%laneid`. */
function escapeRegisterNames({ point }: Rejection): Edit[] {
  const { start, code } = statementAt(point);
  const names = point.text.slice(start, start + code.length).matchAll(/(?<!%)%(?=[A-Za-z_])/g);
  return [...names]
    .filter(({ index }) => code[index] === ' ')
    .map(({ index }) => replace(point, start + index, 0, '%'));
}

/** nvcc needs no comma between the operands of an `asm` statement. */
function separateOperands({ point }: Rejection): Edit[] {
  const { start, code } = statementAt(point);
  const follows = /\b(?:asm|__asm__)\b[^]*:[^]*\)\s*$/.test(code.slice(0, point.offset - start));
  return follows && point.text[point.offset] === '"' ? [replace(point, point.offset, 0, ',')] : [];
}

/** nvcc ignores `extern` on a `__shared__` variable that has a size, and `__device__` on any. */
function dropBesideShared(keyword: string): (rejection: Rejection) => Edit[] {
  return ({ point }) => {
    const { start, code } = statementAt(point);
    const at = code.search(new RegExp(`\\b${keyword}\\b`));
    return at >= 0 && /\b__shared__\b/.test(code) ? [blank(point, start + at, keyword.length)] : [];
  };
}

/**
 * nvcc warns of a `__shared__` object's constructor and never runs it. The declaration becomes a typedef, and each
 * name a reference into a union that leaves its member alone.
 */
function skipSharedConstructors({ point }: Rejection): Edit[] {
  const { start, code } = statementAt(point);
  const flat = code.replace(/\[[^\]]*\]|<.*>|(?:__align__|alignas)\s*\(\w+\)/gs, (part) => ' '.repeat(part.length));
  if (/[={(]/.test(flat) || !/\b__shared__\b/.test(flat)) return [];
  const names = [...flat.matchAll(/\w+(?=\s*[,;])/g)];
  const uses = names.map(([name]) => ` __WARPSCOPE_UNCONSTRUCTED(${name});`);
  return [
    ...[...code.matchAll(/\b(?:static|__device__|__shared__)\b|(?:__align__|alignas)\s*\(\w+\)/g)].map(
      ({ 0: word, index }) =>
        replace(point, start + index, word.length, (word === '__shared__' ? 'typedef' : '').padEnd(word.length)),
    ),
    ...names.map(({ index }) => replace(point, start + index, 0, '__type_of_')),
    replace(point, start + code.length, 0, uses.join('')),
  ];
}

/** nvcc makes a function that is declared for one side and defined for another into one for both. */
function mergeExecutionSpaces({ diagnostic, point, files }: Rejection): Edit[] {
  const earlier = diagnostic.notes.find(({ text }) =>
    /^(previous declaration is here|member declaration nearly matches)/.test(text),
  );
  if (!earlier) return [];
  const declarations = [point, pointAt(earlier.place, files)].flatMap((name) => {
    if (!name) return [];
    const { start, code } = statementAt(name);
    const before = code.slice(0, name.offset - start);
    const [host, device] = [/\b__host__\b/.test(before), /\b__device__\b/.test(before)];
    const qualified = /(?:\w+\s*(?:<[^;(){}]*>)?\s*::\s*)*~?$/.exec(before)?.index ?? before.length;
    return [{ name, at: start + qualified, spaces: `${host || !device} ${device}`, both: host && device }];
  });
  const differ = !isUsers(earlier.place) || declarations[0].spaces !== declarations[1]?.spaces;
  const lacking = declarations.filter(({ both }) => differ && !both);
  return lacking.map(({ name, at }) => replace(name, at, 0, '__host__ __device__ '));
}

/** gcc lets an array of variable length have an initializer. Here it is filled in after its declaration. */
function initializeVariableArray({ point }: Rejection): Edit[] {
  const { start, code } = statementAt(point);
  const declarator = /(\w+)\s*(?:\[[^=]*?\]\s*)+(=?\s*(\{[^;]*?\}))(?=\s*(?:;|,\s*\w+\s*[[=;]))/dy;
  // Clang points at the length.
  declarator.lastIndex = code.slice(0, point.offset - start).search(/\w+\s*(?:\[[^\]]*\]\s*)*\[[^\]]*$/);
  const found = declarator.exec(code);
  const [name, initializer, list] = [found?.[1], found?.indices?.[2], found?.indices?.[3]] as const;
  if (!initializer || !list) return [];
  const values = point.text
    .slice(start + list[0], start + list[1])
    .replace(/\/\/.*/g, '')
    .replace(/\s+/g, ' ');
  const allZero = /^[{}\s,]*(0*\.?0*[fFuUlL]*|false|NULL|nullptr)[{}\s,]*$/.test(values);
  const copy = `{ __typeof__(*${name}) __values[] = ${values}; __builtin_memcpy(${name}, __values, sizeof __values); }`;
  return [
    blank(point, start + initializer[0], initializer[1] - initializer[0]),
    replace(point, start + code.length, 0, ` __builtin_memset(${name}, 0, sizeof ${name});${allZero ? '' : copy}`),
  ];
}

/** `extern "C"__global__`: gcc takes a macro's name for a token of its own. */
function separateSuffix({ point }: Rejection): Edit[] {
  return [replace(point, point.offset, 0, ' ')];
}

function declareMainAsInt({ point }: Rejection): Edit[] {
  const [found, type] = /^(void\s+)?main\b/.exec(point.text.slice(point.offset)) ?? [];
  return found ? [replace(point, point.offset, type ? 'void'.length : 0, 'int ')] : [];
}

/** Our prelude includes <stdint.h>, and nvcc's does not. */
function renameStandardType({ diagnostic, point }: Rejection): Remedy[] {
  const name = /^u?int\w+_t\b/.exec(point.text.slice(point.offset))?.[0];
  return name && diagnostic.notes.some(({ place }) => !isUsers(place)) ? [{ define: `${name}=__own_${name}` }] : [];
}

const ACCOMMODATIONS: readonly [message: RegExp, remedy: (rejection: Rejection) => Remedy[]][] = [
  [/^expected |^call to global function .* not configured|^invalid operands/, joinLaunchBrackets],
  [/^no template named '(texture|surface)'/, () => [{ define: '__WARPSCOPE_TEXTURE_REFERENCES' }]],
  [
    /to follow '#pragma (no)?unroll'|^invalid value '.*'; must be positive|directives '#pragma (no)?unroll/,
    dropUnrollPragma,
  ],
  [/^invalid % escape in inline assembly/, escapeRegisterNames],
  [/^expected '\)'/, separateOperands],
  [/^__shared__ variable .* cannot be 'extern'/, dropBesideShared('extern')],
  [/are not allowed on non-static local variables/, dropBesideShared('__device__')],
  [/^initialization is not supported for __shared__ variables/, skipSharedConstructors],
  [
    /^out-of-line definition of|^(__host__ |__device__ )+function .* cannot overload (?!__global__)/,
    mergeExecutionSpaces,
  ],
  [/^variable-sized object may not be initialized/, initializeVariableArray],
  [/^'main' must return 'int'|^no template named 'main'|^a type specifier is required/, declareMainAsInt],
  [/^string literal with user-defined suffix/, separateSuffix],
  [/^typedef redefinition with different types/, renameStandardType],
  [/^expected expression/, nameLaunchShape],
  [/^reference to '\w+' is ambiguous/, preferOwnName],
  [/variable.(length|sized)|constant (expression|size)|^no matching function/, makeFloatsConstant],
  [/^no setter defined for property|'(const )?__warpscope_(threadIdx|blockIdx|blockDim|gridDim)'/, useIndexesAsValues],
];

export function remediesFor(diagnostic: ClangDiagnostic, files: FileView, sources: readonly SourcePoint[]): Remedy[] {
  const point = pointAt(spellingOf(diagnostic, diagnostic.notes), files);
  if (!point) return [];
  return ACCOMMODATIONS.flatMap(([message, remedy]) =>
    message.test(diagnostic.text) ? remedy({ diagnostic, point, files, sources }) : [],
  );
}
