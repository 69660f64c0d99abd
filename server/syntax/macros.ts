import { MOST_EXPANDED_TOKENS } from '../../common/source-limits';
import { scanToken } from '../../common/scanner';
import { closerOf, rangeOver, spell, type Expansion, type Range, type Token } from './tokens';

const LONG_TOKEN = 10_000;

export interface Macro {
  name: string;
  /** Absent for an object-like macro. */
  parameters?: string[];
  variadic: boolean;
  body: Token[];
}

/** From the tokens after `#define`. */
export function parseMacro(tokens: readonly Token[]): Macro | undefined {
  const [name, open] = tokens;
  if (name?.kind !== 'name') return undefined;
  if (open?.text !== '(' || open.spaceBefore) return { name: name.text, variadic: false, body: tokens.slice(1) };
  const close = closerOf(tokens, 1);
  const list = tokens.slice(2, close);
  const parameters = list.filter((token) => token.kind === 'name').map((token) => token.text);
  const variadic = list.at(-1)?.text === '...';
  if (variadic && list.at(-2)?.kind !== 'name') parameters.push('__VA_ARGS__');
  return { name: name.text, parameters, variadic, body: tokens.slice(close + 1) };
}

function cameFrom(token: Token, macro: string): boolean {
  for (let link = token.expansion; link; link = link.outer) if (link.macro === macro) return true;
  return false;
}

function copy(token: Token, { file, start, end }: Range, expansion: Expansion | undefined): Token {
  return { kind: token.kind, text: token.text, spaceBefore: token.spaceBefore, expansion, file, start, end };
}

/** What the expanders of one preprocessor run share. */
export class MacroTable {
  readonly macros = new Map<string, Macro>();
  /** Told each name that is considered for expansion, where set. */
  onLookUp: ((name: string) => void) | undefined;
  expandedTokens = 0;
  private counter = 0;

  get exhausted(): boolean {
    return this.expandedTokens > MOST_EXPANDED_TOKENS;
  }

  /** The macros whose value depends on where they are used. */
  dynamic(token: Token): Token | undefined {
    switch (token.text) {
      case '__LINE__':
        return { ...token, kind: 'number', text: String(token.file.placeAt(token.start).line) };
      case '__COUNTER__':
        return { ...token, kind: 'number', text: String(this.counter++) };
      default:
        return undefined;
    }
  }

  expand(tokens: readonly Token[]): Token[] {
    let index = 0;
    return new Expander(this, () => tokens[index++]).all();
  }
}

/** Expands the macros in a stream of tokens. */
export class Expander {
  /** Tokens to be read again, last first. */
  private readonly pending: Token[] = [];

  constructor(
    private readonly table: MacroTable,
    private readonly source: () => Token | undefined,
  ) {}

  all(): Token[] {
    const output: Token[] = [];
    for (let token = this.next(); token; token = this.next()) {
      if (token.kind !== 'name') output.push(token);
      else if (!this.tryExpand(token)) output.push(this.table.dynamic(token) ?? token);
    }
    return output;
  }

  private next(): Token | undefined {
    return this.pending.pop() ?? this.source();
  }

  private unread(tokens: readonly Token[]): void {
    for (let index = tokens.length - 1; index >= 0; index--) this.pending.push(tokens[index]);
  }

  private tryExpand(name: Token): boolean {
    this.table.onLookUp?.(name.text);
    const macro = this.table.macros.get(name.text);
    if (!macro || cameFrom(name, macro.name) || this.table.exhausted) return false;
    const call = macro.parameters ? this.readArguments(macro, macro.parameters.length) : { args: [], close: name };
    if (!call) return false;
    const expansion = { macro: macro.name, outer: name.expansion };
    const result = this.substitute(macro, macro.body, call.args, rangeOver(name, call.close), expansion);
    if (result.length > 0) result[0].spaceBefore = name.spaceBefore;
    this.table.expandedTokens += result.length + 1;
    this.unread(result);
    return true;
  }

  private readArguments(macro: Macro, count: number): { args: Token[][]; close: Token } | undefined {
    const read: Token[] = [];
    const args: Token[][] = [[]];
    let depth = 0;
    for (let token = this.next(); token; token = this.next()) {
      read.push(token);
      if (read.length === 1 && token.text !== '(') break;
      if (token.text === '(' && depth++ === 0) continue;
      if (token.text === ')' && --depth === 0) return { args, close: token };
      if (token.text === ',' && depth === 1 && !(macro.variadic && args.length === count)) args.push([]);
      else args[args.length - 1].push(token);
    }
    this.unread(read);
    return undefined;
  }

  private substitute(macro: Macro, body: Token[], args: Token[][], use: Range, expansion: Expansion): Token[] {
    const parameters = macro.parameters ?? [];
    const argumentOf = (token: Token | undefined): Token[] | undefined => {
      const position = token ? parameters.indexOf(token.text) : -1;
      return position < 0 ? undefined : (args[position] ?? []);
    };
    // An argument keeps its own place, so that a finding inside it points at the user's text.
    const carried = (token: Token): Token =>
      copy(token, token, token.expansion ? { macro: macro.name, outer: token.expansion } : expansion);
    const expanded = new Map<Token[], Token[]>();

    const output: Token[] = [];
    let leftIsEmpty = true;
    for (let index = 0; index < body.length; index++) {
      const token = body[index];
      if (token.text === '##') continue;
      const pasted = body[index - 1]?.text === '##';
      const argument = token.kind === 'name' ? argumentOf(token) : undefined;
      const quoted = token.text === '#' ? argumentOf(body[index + 1]) : undefined;
      let piece: Token[];
      if (quoted) {
        piece = [copy({ ...token, kind: 'string', text: JSON.stringify(spell(quoted)) }, use, expansion)];
        index++;
      } else if (token.text === '__VA_OPT__' && body[index + 1]?.text === '(') {
        const close = closerOf(body, index + 1);
        const hasRest = (args[parameters.length - 1] ?? []).length > 0;
        piece = hasRest ? this.substitute(macro, body.slice(index + 2, close), args, use, expansion) : [];
        index = close;
      } else if (!argument) {
        piece = [copy(token, use, expansion)];
      } else if (pasted || body[index + 1]?.text === '##') {
        piece = argument.map(carried);
      } else {
        const tokens = expanded.get(argument) ?? this.table.expand(argument);
        if (this.table.exhausted) break;
        expanded.set(argument, tokens);
        piece = tokens.map(carried);
      }
      if (argument && piece.length > 0) piece[0].spaceBefore = token.spaceBefore;

      const left: Token | undefined = pasted && !leftIsEmpty ? output.at(-1) : undefined;
      if (left?.text === ',' && macro.variadic && token.text === parameters.at(-1)) {
        // GNU's `, ## __VA_ARGS__` drops the comma where there are no arguments.
        if (piece.length === 0) output.pop();
      } else if (left && piece.length > 0) {
        const text = left.text + piece[0].text;
        const { kind, end } = scanToken(text, 0);
        if (end === text.length) {
          output.pop();
          piece[0] = copy({ ...left, kind, text }, use, expansion);
        }
      }
      // Quoting and pasting can double one token's length, as other macros double their number.
      if ((quoted || left) && piece[0]?.text.length > LONG_TOKEN) this.table.expandedTokens += piece[0].text.length;
      leftIsEmpty = piece.length === 0 && !left;
      for (const produced of piece) output.push(produced);
    }
    return output;
  }
}
