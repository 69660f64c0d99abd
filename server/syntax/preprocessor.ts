import path from 'node:path';
import { CCCL_MARKS, ccclLibraryOf } from '../../common/build/cccl';
import type { BuildOptions } from '../../common/build/build-options';
import { excessiveSize, TOO_MANY_TOKENS } from '../../common/source-limits';
import { evaluateCondition } from './conditions';
import type { Section } from './lexer';
import { Expander, MacroTable, parseMacro } from './macros';
import { predefinitions, type Language, type Side } from './predefined';
import { PYTORCH_HEADER, PYTORCH_MACROS } from './pytorch-macros';
import { SourceFile } from './source-file';
import { closerOf, rangeOver, spell, type Range, type Token } from './tokens';

export interface Headers {
  load(file: string): SourceFile | undefined;
  /** Whether this is a standard or toolkit header, of which the model knows without reading it. */
  isSystem(name: string): boolean;
  /** Whether the compiler would find this header of Thrust, CUB or libcu++, which the model neither reads nor knows. */
  isInstalled?(name: string, input: PreprocessorInput): boolean;
}

export interface PreprocessorInput {
  file: SourceFile;
  language: Language;
  options: BuildOptions;
  headers: Headers;
}

export interface Include {
  name: string;
  range: Range;
  found: SourceFile | 'system' | undefined;
}

/** The text between two directives. */
export interface Region extends Range {
  tokens: readonly Token[];
  active: boolean;
  /** The nearest enclosing condition that depends on `__CUDA_ARCH__`. */
  archGuard: Range | undefined;
}

export interface MacroChange {
  directive: 'define' | 'undef';
  name: Token;
  /** Whether an enclosing `#ifndef` or the like asks for this very name. */
  isFallback: boolean;
}

/** One pass's reading of a file and the user's headers. */
export interface Preprocessed {
  tokens: Token[];
  files: SourceFile[];
  includes: Include[];
  regions: Region[];
  /** Each directive from `#if` to `#endif`, and whether the text after it is read. */
  branches: (Range & { active: boolean })[];
  macroChanges: MacroChange[];
  /** Each `#pragma`'s tokens, expanded. */
  pragmas: Token[][];
  /** Whether the other pass could read the file differently. */
  dependsOnArch: boolean;
  /** The limit that kept part of the text from being read. */
  limitMet?: string;
  /** Whether that limit is one that the compiler has too. */
  isTooLarge?: boolean;
}

interface Conditional {
  active: boolean;
  /** Whether no later branch can be active. */
  settled: boolean;
  /** Whether the text around it is compiled for some target. */
  possible: boolean;
  /** The same for the current branch. */
  branchPossible: boolean;
  archGuard: Range | undefined;
  tested: Set<string>;
}

interface OpenFile {
  file: SourceFile;
  section: number;
  conditionals: Conditional[];
}

const ARCH = '__CUDA_ARCH__';
/** Parsing all that runaway macros have produced would take minutes. */
const KEPT_PAST_LIMIT = 50_000;
const DEEPEST_INCLUDE = 64;
/** Headers that include each other with no guard would otherwise never end. */
const MOST_INCLUDES = 20_000;
const REPLACED_HEADERS = ['crt/host_defines.h', 'stdlib.h', 'ATen/ATen.h', 'torch/all.h'];
const PREDEFINED = '<command line>';
const FEATURE_TEST = /^__has_(?:include|include_next|cpp_attribute|attribute|builtin|feature|extension)$/;

class Preprocessor {
  private readonly table = new MacroTable();
  private readonly stack: OpenFile[] = [];
  private readonly includedOnce = new Set<SourceFile>();
  private readonly archMacros = new Set([ARCH]);
  private readonly output: Omit<Preprocessed, 'tokens'>;
  private run: readonly Token[] = [];
  private position = 0;

  constructor(
    private readonly input: PreprocessorInput,
    side: Side,
  ) {
    this.output = {
      files: [],
      includes: [],
      regions: [],
      branches: [],
      macroChanges: [],
      pragmas: [],
      dependsOnArch: false,
    };
    this.open(input.file);
    const predefined = new SourceFile(PREDEFINED, predefinitions(input.language, side, input.options));
    this.stack.push({ file: predefined, section: 0, conditionals: [] });
  }

  read(): Preprocessed {
    const noteArch = (name: string): void => void (this.output.dependsOnArch ||= name === ARCH);
    this.table.onLookUp = noteArch;
    const tokens = new Expander(this.table, () => this.nextToken()).all();
    if (!this.table.exhausted) return { ...this.output, tokens };
    return { ...this.output, tokens: tokens.slice(0, KEPT_PAST_LIMIT), limitMet: TOO_MANY_TOKENS, isTooLarge: true };
  }

  private open(file: SourceFile): void {
    if (!this.output.files.includes(file)) this.output.files.push(file);
    const excess = excessiveSize(file.path, file.text);
    if (excess) {
      Object.assign(this.output, { limitMet: excess, isTooLarge: true });
    } else if (this.stack.length >= DEEPEST_INCLUDE) {
      this.output.limitMet = `includes are nested more than ${DEEPEST_INCLUDE} deep`;
    } else {
      this.stack.push({ file, section: 0, conditionals: [] });
    }
  }

  private get archGuard(): Range | undefined {
    return this.stack.flatMap((open) => open.conditionals).findLast((each) => each.archGuard)?.archGuard;
  }

  private nextToken(): Token | undefined {
    while (this.position >= this.run.length) {
      const open = this.stack.at(-1);
      if (!open) return undefined;
      const section = open.file.sections[open.section++];
      if (!section) this.stack.pop();
      else if (section.isDirective) this.directive(open, section);
      else this.enter(open, section);
    }
    return this.run[this.position++];
  }

  private enter({ file, conditionals }: OpenFile, { tokens, start, end }: Section): void {
    const { active = true, branchPossible = true } = conditionals.at(-1) ?? {};
    const archGuard = branchPossible ? this.archGuard : undefined;
    this.output.regions.push({ file, start, end, tokens, active, archGuard });
    if (active) [this.run, this.position] = [tokens, 0];
  }

  private directive(open: OpenFile, { tokens: [keyword, ...rest], start, end }: Section): void {
    const name = keyword?.text;
    const current = open.conditionals.at(-1);
    if (/^(el)?if(n?def)?$|^else$/.test(name)) this.branch(open, name, rest, { file: open.file, start, end });
    else if (name === 'endif') open.conditionals.pop();
    else if (name === 'define' || name === 'undef') this.changeMacro(open, name, rest);
    else if (current?.active === false) return;
    else if (name === 'include' || name === 'include_next') this.include(open.file, rest);
    else if (name === 'pragma' && rest[0]?.text === 'once') this.includedOnce.add(open.file);
    else if (name === 'pragma') this.output.pragmas.push(this.table.expand(rest));
    if (/^(if|el|endif)/.test(name))
      this.output.branches.push({ file: open.file, start, end, active: open.conditionals.at(-1)?.active ?? true });
  }

  private branch({ conditionals }: OpenFile, keyword: string, tokens: Token[], range: Range): void {
    if (keyword.startsWith('if')) {
      const { active = true, branchPossible: possible = true } = conditionals.at(-1) ?? {};
      const tested = new Set<string>();
      conditionals.push({ active, settled: !active, possible, branchPossible: possible, archGuard: undefined, tested });
    }
    const conditional = conditionals.at(-1);
    if (!conditional) return;
    const tested = new Set<string>();
    const holds = conditional.possible && (keyword === 'else' || this.test(keyword, tokens, tested));
    const varies = this.variesByTarget(keyword, tokens, tested);
    for (const name of tested) conditional.tested.add(name);
    if (varies) conditional.archGuard ??= range;
    this.output.dependsOnArch ||= varies;
    conditional.branchPossible = conditional.possible && (holds || varies);
    conditional.active = holds && !conditional.settled;
    conditional.settled ||= holds;
    // A branch that holds for every target shuts out those after it.
    if (holds && !varies) conditional.possible = false;
  }

  private variesByTarget(keyword: string, tokens: Token[], tested: Set<string>): boolean {
    const causes = [...tested].filter((name) => this.archMacros.has(name));
    if (causes.length !== 1 || causes[0] !== ARCH) return causes.length > 0;
    // Naming the macro is not enough: `defined(__CUDACC__) || defined(__CUDA_ARCH__)` holds in every pass.
    const { macros } = this.table;
    const actual = macros.get(ARCH);
    macros.delete(ARCH);
    const numbers = this.table.expand(tokens).filter((token) => token.kind === 'number');
    const outcomes = new Set([this.test(keyword, tokens, tested)]);
    for (const text of ['100', '9990', ...numbers.map((token) => token.text)]) {
      macros.set(ARCH, { name: ARCH, variadic: false, body: [{ ...tokens[0], kind: 'number', text }] });
      outcomes.add(this.test(keyword, tokens, tested));
    }
    if (actual) macros.set(ARCH, actual);
    else macros.delete(ARCH);
    return outcomes.size > 1;
  }

  private test(keyword: string, tokens: Token[], tested: Set<string>): boolean {
    const isDefined = (name = ''): boolean => {
      tested.add(name);
      return this.table.macros.has(name) || FEATURE_TEST.test(name);
    };
    if (keyword.endsWith('def')) return isDefined(tokens[0]?.text) !== keyword.endsWith('ndef');

    const answerQueries = (line: Token[]): Token[] => {
      const answered: Token[] = [];
      for (let index = 0; index < line.length; index++) {
        const token = line[index];
        if (token.text !== 'defined' && !token.text.startsWith('__has_include')) {
          answered.push(token);
          continue;
        }
        const bracketed = line[index + 1]?.text === '(';
        const last = bracketed ? closerOf(line, index + 1) : index + 1;
        const operand = bracketed ? line.slice(index + 2, last) : line.slice(last, last + 1);
        const answer = token.text === 'defined' ? isDefined(operand[0]?.text) : this.find(token.file, operand)?.found;
        answered.push({ ...token, kind: 'number', text: answer ? '1' : '0' });
        index = last;
      }
      return answered;
    };
    const outer = this.table.onLookUp;
    this.table.onLookUp = (name) => tested.add(name);
    const expanded = this.table.expand(answerQueries(tokens));
    this.table.onLookUp = outer;
    return evaluateCondition(answerQueries(expanded));
  }

  private changeMacro({ file, conditionals }: OpenFile, directive: 'define' | 'undef', tokens: Token[]): void {
    const macro = parseMacro(tokens);
    const { active = true, branchPossible = true } = conditionals.at(-1) ?? {};
    if (!macro || !branchPossible) return;
    if (this.archGuard) this.archMacros.add(macro.name);
    if (!active) return;
    const isFallback = conditionals.some(({ tested }) => tested.has(macro.name));
    if (!file.path.startsWith('<')) this.output.macroChanges.push({ directive, name: tokens[0], isFallback });
    // The toolkit defines its qualifiers as macros, so a fallback for other compilers would be skipped.
    if (isFallback && this.input.language === 'cuda' && /^__[a-z_]+__$/.test(macro.name)) return;
    if (directive === 'define') this.table.macros.set(macro.name, macro);
    else this.table.macros.delete(macro.name);
  }

  private find(from: SourceFile, tokens: Token[]): Omit<Include, 'range'> | undefined {
    const [, quoted, angled] = /^(?:"(.+?)"|<(.+?)>)/.exec(spell(tokens)) ?? [];
    const name = quoted ?? angled;
    if (name === undefined) return undefined;
    const { headers, options } = this.input;
    const isSystem = headers.isSystem(name);
    // An include path may hold the toolkit or PyTorch itself, whose headers the model replaces, or CCCL, which is not read.
    const marks = isSystem ? REPLACED_HEADERS : ccclLibraryOf(name) ? CCCL_MARKS : [];
    const folders = [...(quoted ? [path.dirname(from.path)] : []), ...options.includePaths].filter(
      (folder) => !marks.some((mark) => headers.load(path.join(folder, mark))),
    );
    for (const folder of folders) {
      const found = headers.load(path.resolve(folder, name.replaceAll('\\', '/')));
      if (found) return { name, found };
    }
    const isInstalled = marks === CCCL_MARKS && headers.isInstalled?.(name, this.input);
    return { name, found: isSystem || isInstalled ? 'system' : undefined };
  }

  private include(from: SourceFile, tokens: Token[]): void {
    const header = this.find(from, tokens) ?? this.find(from, this.table.expand(tokens));
    if (!header) return;
    if (this.output.includes.length >= MOST_INCLUDES) {
      this.output.limitMet ??= `there are more than ${MOST_INCLUDES} includes`;
      return;
    }
    const range =
      from.path === PREDEFINED
        ? { file: this.input.file, start: 0, end: 0 }
        : rangeOver(tokens[0], tokens[tokens.length - 1]);
    this.output.includes.push({ ...header, range });
    const { found } = header;
    if (found instanceof SourceFile && !this.includedOnce.has(found)) this.open(found);
    if (found === 'system' && PYTORCH_HEADER.test(header.name) && !this.includedOnce.has(PYTORCH_MACROS))
      this.stack.push({ file: PYTORCH_MACROS, section: 0, conditionals: [] });
  }
}

export function preprocess(input: PreprocessorInput, side: Side): Preprocessed {
  return new Preprocessor(input, side).read();
}
