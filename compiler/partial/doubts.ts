// Tells the messages that an absent header could explain from those that stand whatever it holds.
import type { ClangDiagnostic } from '../diagnostics';
import { isBundledName, namesOf, providerOf, type Absence } from './absences';
import { indexBy, wordsOf, type Declaration } from './outline';
import { isInBody, type Reading, type Site } from './reading';

const UNKNOWN_NAME = /^(?:use of undeclared identifier|unknown type name|no template named) '(\w+)'/;

/** These are about the types of things that are already declared, and no further declaration changes them. */
const BEYOND_ANY_HEADER = new RegExp(
  `^(${[
    "no member named '[a-z]\\w*' in '",
    'member reference (base )?type',
    'subscripted value is not',
    'array subscript is not an integer',
    'indirection requires pointer',
    'called object type',
    'cannot assign to (variable|non-static data member)',
    'read-only variable is not assignable',
    'expression is not assignable',
    "cannot initialize (a variable|return object|a parameter) of type '",
    'assigning to .* from incompatible type',
    "invalid operands to binary expression \\('[\\w ]*\\b(float|double|int)( \\*)?' and '[\\w ]*\\b(float|double|int)( \\*)?'\\)",
    "'(break|continue)' statement not in",
    'duplicate case value',
    'kernel function type .* must have void return type',
    'call to global function .* not configured',
  ].join('|')})`,
);

/** A library's headers include standard ones and CUDA's, which complete types and add overloads. */
const NEEDS_BUNDLED_HEADER = /\bnamespace\b|\bstd::|incomplete|undefined template|stream'|basic_/;
const DECLARED_NAME = /[\w>,](?<!\b(?:return|else)|->)[\s*&]*\b([A-Za-z_]\w*)(?=\s*(?:[=;,({[)]|:(?!:)))/g;

/** The statement around a site, widened to whole lines, since a `for` holds semicolons. */
function statementOf({ declaration: { code, start }, offset }: Site): string {
  const at = offset - start;
  const lineStart = code.lastIndexOf('\n', at) + 1;
  const from = Math.max(...[';', '{', '}'].map((mark) => code.lastIndexOf(mark, at - 1))) + 1;
  const to = at + code.slice(at).search(/[;{]|$/) + 1;
  return code.slice(/^\s*for\b/.test(code.slice(lineStart)) ? Math.min(from, lineStart) : from, to);
}

/** A semicolon that is missing at the end of a line, where no macro follows. */
function lacksSemicolon({ text }: ClangDiagnostic, site: Site): boolean {
  const after = site.text.slice(site.offset, site.offset + 200);
  return text.startsWith("expected ';'") && isInBody(site) && /^[ \t]*(\/\/.*)?\r?\n\s*[a-z}]/.test(after);
}

/** The doubtful messages of both passes, each with the absence that is most likely behind it. */
export function doubtsOf(reading: Reading): Map<ClangDiagnostic, Absence> {
  const { absences } = reading;
  const doubts = new Map<ClangDiagnostic, Absence>();
  if (absences.length === 0) return doubts;
  const sites = reading.sites();
  const libraryOf = (words: string[]) => absences.find((each) => words.some((word) => namesOf(each)?.test(word)));
  // After `using namespace thrust`, a library's names are no more predictable than any header's.
  const opened = sites.flatMap(({ declaration }) => declaration.code.match(/\busing\s+namespace\s+\w+/g) ?? []);
  const unpredictable = absences.find((each) => !namesOf(each)) ?? libraryOf(opened.flatMap(wordsOf));

  /** Names whose declarations failed, and whole declarations whose meaning is open. */
  const failed = new Map<string, Absence>();
  const open = new Map<Declaration, Absence>();
  const users = indexBy(sites, ({ declaration }) => wordsOf(declaration.code));
  const spread = (names: string[], absence: Absence, isOpen: boolean): void => {
    const pending = new Set(reading.withMacrosUsing(names));
    for (const name of pending) {
      if (failed.has(name)) continue;
      failed.set(name, absence);
      for (const { declaration } of users.get(name) ?? []) {
        if (!isOpen && declaration.kind !== 'type') continue;
        if (isOpen) open.set(declaration, absence);
        const fresh = declaration.names.filter((each) => !pending.has(each) && !failed.has(each));
        for (const each of reading.withMacrosUsing(fresh)) pending.add(each);
      }
    }
  };
  const doubtWhole = (site: Site | undefined, absence: Absence): void => {
    if (site) open.set(site.declaration, absence);
    if (site && !isInBody(site)) spread(site.declaration.names, absence, true);
  };
  for (const absence of absences) doubtWhole(reading.siteAt(absence), absence);
  for (const condition of reading.conditions) {
    spread(condition.defines, condition.absence, true);
    for (const site of reading.sitesUnder(condition)) doubtWhole(site, condition.absence);
  }

  /** For each function, the names that its doubtful statements may have declared. */
  const locals = new Map<Declaration, Map<string, Absence>>();
  const doubtedStatements = new Map<string, Absence>();
  const keyOf = (site: Site): string => `${site.file} ${site.declaration.start} ${statementOf(site)}`;

  const explain = (diagnostic: ClangDiagnostic, site: Site): Absence | undefined => {
    const { text, severity } = diagnostic;
    const words = [...wordsOf(statementOf(site)), ...(text.match(/'.*?'/g) ?? []).flatMap(wordsOf)];
    const own = locals.get(site.declaration);
    const inherited = words.map((word) => own?.get(word) ?? failed.get(word)).find(Boolean);
    const known = libraryOf(words) ?? open.get(site.declaration) ?? inherited;
    if (known) return known;
    if (severity === 'warning') return own && absences[0];
    const name = UNKNOWN_NAME.exec(text)?.[1];
    if (name) return providerOf(name, absences) ?? unpredictable ?? (isBundledName(name) ? absences[0] : undefined);
    if (BEYOND_ANY_HEADER.test(text)) return undefined;
    const called = /^no matching function for call to '(\w+)'/.exec(text)?.[1];
    if (NEEDS_BUNDLED_HEADER.test(text) || (called && isBundledName(called))) return unpredictable ?? absences[0];
    return doubtedStatements.get(keyOf(site)) ?? (lacksSemicolon(diagnostic, site) ? undefined : unpredictable);
  };

  const learn = ({ text, severity }: ClangDiagnostic, site: Site, absence: Absence): void => {
    if (severity !== 'error') return;
    const { declaration, classes } = site;
    const statement = statementOf(site);
    const own = locals.get(declaration) ?? new Map<string, Absence>();
    locals.set(declaration, own);
    doubtedStatements.set(keyOf(site), absence);
    if (!isInBody(site)) {
      const names = [...classes, declaration].flatMap(({ names }) => names);
      spread(names, absence, false);
      // Clang keeps a parameter of unknown type, and with it the others.
      if (text.startsWith('unknown type name')) return;
    }
    const isMacroUse = /^\s*[A-Z][A-Z\d_]+\s*\(/.test(statement);
    const declarators = statement
      .replace(/=[^,;]*/g, '=')
      .replace(isInBody(site) ? /(?<!\bfor\s*)\([^()]*\)/g : /$/, '(');
    const declared = isMacroUse ? wordsOf(statement) : [...declarators.matchAll(DECLARED_NAME)].map(([, name]) => name);
    for (const name of declared) own.set(name, absence);
  };

  // The second round lets a later message cast doubt on an earlier one.
  for (const { diagnostics } of [...reading.results, ...reading.results]) {
    const first = diagnostics.findIndex((each) => reading.absenceMarkedBy(each));
    for (const diagnostic of first < 0 ? [] : diagnostics.slice(first)) {
      if (doubts.has(diagnostic) || reading.absenceMarkedBy(diagnostic)) continue;
      const site = reading.siteOf(diagnostic.place);
      const absence = site ? explain(diagnostic, site) : (unpredictable ?? absences[0]);
      if (absence) doubts.set(diagnostic, absence);
      if (absence && site) learn(diagnostic, site, absence);
    }
  }
  return doubts;
}
