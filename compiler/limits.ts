// Keeps from Clang what would take it minutes and gigabytes.
import { fromClangPath, toClangPath } from '../common/paths';
import { excessiveSize, MOST_EXPANDED_TOKENS, TOO_MANY_TOKENS } from '../common/source-limits';
import type { FileView } from './clang/file-view';
import type { ClangJob, ClangRun } from './clang/worker-pool';
import { isLibraryHeader } from './nvcc/libraries';
import { Scanner, type Tokens } from './nvcc/tokens';
import { directivesOf, type Directive } from './project/directives';
import { BUNDLED_ROOT, type CompileRequest } from './requests';

/** A number of tokens: one part that is fixed, and then a factor for the size of each of a macro's arguments. */
type Growth = number[];

/** Of macros in macros, so that the stack holds. */
const DEEPEST = 500;

const sum = (one: Growth, other: Growth, factor = 1): Growth =>
  Array.from({ length: Math.max(one.length, other.length) }, (_, at) => (one[at] ?? 0) + factor * (other[at] ?? 0));

/** Works out what macros expand to without expanding them. Where it cannot tell, as after `##`, it errs low. */
class Expansion {
  private readonly macros = new Map<string, Tokens>();
  private readonly known = new Map<string, Growth>();

  change(directive: Tokens): void {
    if (directive.directive === 'define') this.macros.set(directive.text(2), directive);
    else this.macros.delete(directive.text(2));
    this.known.clear();
  }

  growthOf(tokens: Tokens, from: number, to: number, parameters: string[] = [], depth = 0): Growth {
    let total = [0];
    for (let index = from; index < to; index++) {
      const name = tokens.text(index);
      const isQuoted = /^##?$/.test(tokens.text(index - 1)) || tokens.text(index + 1) === '##';
      const macro = isQuoted || depth > DEEPEST ? undefined : this.macros.get(name);
      if (parameters.includes(name)) {
        total = sum(total, [0, ...parameters.map((each) => Number(each === name && !isQuoted))]);
      } else if (!macro || (macro.first > 3 && tokens.text(index + 1) !== '(')) {
        total[0]++;
      } else {
        const [fixed, ...factors] = this.growthOfMacro(macro, depth + 1);
        total[0] += fixed + 1;
        if (macro.first === 3) continue;
        const close = Math.min(tokens.closerOf(index + 1), to);
        const commas = tokens.level(index + 2).filter((at) => tokens.text(at) === ',');
        const bounds = [index + 1, ...commas.slice(0, Math.max(factors.length - 1, 0)), close];
        for (const [at, factor] of factors.slice(0, bounds.length - 1).entries()) {
          if (factor > 0)
            total = sum(total, this.growthOf(tokens, bounds[at] + 1, bounds[at + 1], parameters, depth + 1), factor);
        }
        index = close;
      }
    }
    return total;
  }

  private growthOfMacro(macro: Tokens, depth: number): Growth {
    const name = macro.text(2);
    if (!this.known.has(name)) {
      // A macro does not expand inside itself.
      this.known.set(name, [0]);
      const parameters = macro
        .find(/^[\w$]+$|^\.\.\.$/, 3, macro.first)
        .map((at) => macro.text(at).replace('...', '__VA_ARGS__'));
      this.known.set(name, this.growthOf(macro, macro.first, macro.list.length, parameters, depth));
    }
    return this.known.get(name) ?? [0];
  }
}

/** Counts the code and the definitions that no `#if` stands around, since the rest may never be read. */
function expandsTooFar(main: Pick<Directive, 'file' | 'text' | 'offset'>, directives: readonly Directive[]): boolean {
  const [scanner, expansion] = [new Scanner(), new Expansion()];
  const progress = new Map<string, { token: number; directive: number }>();
  let expanded = 0;
  const readUpTo = (source: typeof main, offset: number, isCounted: boolean): Tokens | undefined => {
    const stretches = scanner.stretchesOf(source);
    const [code] = stretches;
    const read = progress.get(source.file) ?? { token: 0, directive: 1 };
    progress.set(source.file, read);
    const from = read.token;
    while (code.list[read.token]?.start < offset) read.token++;
    if (isCounted) expanded += expansion.growthOf(code, from, read.token)[0] - (read.token - from);
    while (stretches[read.directive + 1]?.list[0].start < offset) read.directive++;
    return stretches[read.directive];
  };
  const open = [main];
  for (const directive of directives) {
    const { keyword, isConditional, file } = directive;
    const depth = open.findLastIndex((each) => each.file === file);
    for (const ended of depth < 0 ? [] : open.splice(depth + 1).reverse()) readUpTo(ended, Infinity, true);
    if (depth < 0 && !isConditional) open.push(directive);
    if (depth < 0 && isConditional) continue;
    const tokens = readUpTo(directive, directive.offset, !isConditional);
    if (tokens && /^(el)?if$/.test(keyword) && !isConditional)
      expanded += expansion.growthOf(tokens, 2, tokens.list.length)[0];
    if (tokens && (keyword === 'undef' || (keyword === 'define' && !isConditional))) expansion.change(tokens);
  }
  for (const ended of open.reverse()) readUpTo(ended, Infinity, true);
  return !(expanded <= MOST_EXPANDED_TOKENS);
}

/** Whether `##` could build the name of one of these macros. */
function pastesMacroNames(directives: readonly Directive[]): boolean {
  const definitions = directives
    .filter(({ keyword }) => keyword === 'define')
    .map(({ rest }) => /^\s*(\w*)(?:\((.*?)\))?([^]*)/.exec(rest) ?? []);
  return definitions.some(([, , parameters = '', body = '']) => {
    const open = parameters.replace('...', ' __VA_ARGS__').match(/\w+/g) ?? ([] as string[]);
    return [...body.matchAll(/\b\w+(?:[\s\\]*##[\s\\]*\w+)+/g)].some(([chain]) => {
      const parts = chain.split(/\W+/).map((part) => (open.includes(part) ? '*' : part));
      const [start, end] = [parts[0], parts[parts.length - 1]].map((part) => part.replace('*', ''));
      return definitions.some(([, name = '']) => name.startsWith(start) && name.endsWith(end));
    });
  });
}

export interface LimitVerdict {
  /** The limit that a file or its headers are past. */
  met?: string;
  /** Whether only preprocessing can tell. */
  isInDoubt?: boolean;
}

const sizeOf = (file: string, files: FileView) => excessiveSize(fromClangPath(file), files.text(file) ?? '');

export function judgeLimits({ file, options }: CompileRequest, files: FileView): LimitVerdict {
  const main = { file: toClangPath(file), text: files.text(toClangPath(file)) ?? '', offset: 0 };
  const own = sizeOf(main.file, files);
  if (own) return { met: own };
  const limitMetBy = (directives: readonly Directive[]): string | undefined => {
    const headers = directives.flatMap(({ opens, isConditional }) => (opens && !isConditional ? opens : []));
    const hasMacros = directives.some(({ keyword }) => keyword === 'define');
    return (
      headers.map((header) => sizeOf(header, files)).find(Boolean) ??
      (hasMacros && expandsTooFar(main, directives) ? TOO_MANY_TOKENS : undefined)
    );
  };
  const directives = directivesOf(file, options, files);
  // Libraries paste and nest macros as a matter of course.
  const isLibrary = new Map<string, boolean>();
  for (const each of new Set(directives.map((directive) => directive.file)))
    isLibrary.set(each, isLibraryHeader(each, file, options, files));
  const users = directives.filter((directive) => !isLibrary.get(directive.file));
  const mayBeMet = () => limitMetBy(users.map((each) => ({ ...each, isConditional: false }))) !== undefined;
  const met = limitMetBy(directives);
  return met ? { met } : { isInDoubt: pastesMacroNames(users) || mayBeMet() };
}

/** Clang keeps a record of each expansion, so this is enough for macros within the limit, and soon ends any others. */
const PREPROCESSING_MEGABYTES = 256;

/** Settles a doubt by having Clang preprocess the job, and do no more. */
export async function limitMetInPreprocessing(
  job: ClangJob,
  files: FileView,
  run: (job: ClangJob) => Promise<ClangRun>,
): Promise<string | undefined> {
  const args = job.args.map((arg) => (/^-(fsyntax-only|emit-llvm|E)$/.test(arg) ? '-Eonly' : arg));
  const { outcome, messages, dependencies } = await run({ ...job, args, megabytes: PREPROCESSING_MEGABYTES });
  // Clang does not always get to say that its memory has run out.
  if (outcome === 'crashed' || messages.includes('ran out of source locations')) return TOO_MANY_TOKENS;
  const read = Object.keys(dependencies).filter((file) => !file.startsWith(BUNDLED_ROOT));
  return read.map((file) => sizeOf(file, files)).find(Boolean);
}
