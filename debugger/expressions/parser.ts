// Parses C++ expressions, and gdb's `@`. It needs no knowledge of the program, so a condition is parsed only once.
import { InputError } from '../../common/errors';
import { literalValue, tokenize, type Token } from './tokens';
import { builtInType } from './types';
import type { Scalar } from './values';

export interface TypeName {
  name: string;
  pointers: number;
}

export type Expression =
  | { kind: 'literal'; value: Scalar }
  | { kind: 'name'; name: string }
  | { kind: 'unary'; operator: string; operand: Expression }
  | { kind: 'binary'; operator: string; left: Expression; right: Expression }
  | { kind: 'assign'; target: Expression; value: Expression }
  | { kind: 'conditional'; test: Expression; whenTrue: Expression; whenFalse: Expression }
  | { kind: 'index'; base: Expression; index: Expression }
  | { kind: 'member'; base: Expression; name: string }
  | { kind: 'call'; callee: Expression; args: Expression[] }
  | { kind: 'cast'; type: TypeName; operand: Expression }
  | { kind: 'sizeof'; type: TypeName };

/** From the loosest binding to the tightest. */
const BINARY_LEVELS = ['||', '&&', '|', '^', '&', '== !=', '< <= > >=', '<< >>', '@', '+ -', '* / %'];
const PRECEDENCE = new Map(BINARY_LEVELS.flatMap((level, index) => level.split(' ').map((text) => [text, index])));

const UNARY = ['-', '+', '!', '~', '*', '&'];
const NAMED_CASTS = ['static_cast', 'reinterpret_cast', 'const_cast'];
const TYPE_NOISE = ['const', 'volatile', 'struct', 'class', 'union', 'enum', '__restrict__'];

/** Bounds the recursion of the parser and of the evaluator. */
const MAX_TOKENS = 500;

class Parser {
  private position = 0;

  constructor(private readonly tokens: Token[]) {}

  whole(): Expression {
    const expression = this.assignment();
    if (this.next.kind !== 'end') throw new InputError(`unexpected '${this.next.text}'`);
    return expression;
  }

  private get next(): Token {
    return this.tokens[this.position];
  }

  private take(): string {
    return this.tokens[this.position++].text;
  }

  private accept(text: string): boolean {
    if (this.next.text !== text) return false;
    this.position++;
    return true;
  }

  private missing(what: string): InputError {
    return new InputError(`expected ${what} ${this.next.kind === 'end' ? 'at the end' : `before '${this.next.text}'`}`);
  }

  private expect(text: string): void {
    if (!this.accept(text)) throw this.missing(`'${text}'`);
  }

  private closedBy(text: string): Expression {
    const expression = this.assignment();
    this.expect(text);
    return expression;
  }

  private assignment(): Expression {
    const left = this.binary(0);
    if (this.accept('?')) {
      return { kind: 'conditional', test: left, whenTrue: this.closedBy(':'), whenFalse: this.assignment() };
    }
    if (this.next.kind !== 'operator' || !this.next.text.endsWith('=')) return left;
    const operator = this.take().slice(0, -1);
    const right = this.assignment();
    return { kind: 'assign', target: left, value: operator ? { kind: 'binary', operator, left, right } : right };
  }

  private binary(lowest: number): Expression {
    let left = this.unary();
    for (;;) {
      const precedence = PRECEDENCE.get(this.next.text);
      if (precedence === undefined || precedence < lowest) return left;
      left = { kind: 'binary', operator: this.take(), left, right: this.binary(precedence + 1) };
    }
  }

  private typeName(): TypeName | undefined {
    const words: string[] = [];
    let pointers = 0;
    for (;;) {
      if (TYPE_NOISE.includes(this.next.text)) this.take();
      else if (this.next.kind === 'name' && pointers === 0) words.push(this.take());
      else if (this.accept('*')) pointers++;
      else return words.length > 0 ? { name: words.join(' '), pointers } : undefined;
    }
  }

  /** `(name)` may hold a type or a variable. It is a type if nothing else would parse. */
  private parenthesizedType(): TypeName | undefined {
    const start = this.position;
    const type = this.accept('(') ? this.typeName() : undefined;
    if (type && this.accept(')')) {
      const operandFollows = ['name', 'literal'].includes(this.next.kind) || ['(', '!', '~'].includes(this.next.text);
      if (type.pointers > 0 || builtInType(type.name) || operandFollows) return type;
    }
    this.position = start;
    return undefined;
  }

  private unary(): Expression {
    if (UNARY.includes(this.next.text)) return { kind: 'unary', operator: this.take(), operand: this.unary() };
    const sizeof = this.accept('sizeof');
    const type = this.parenthesizedType();
    if (sizeof) return type ? { kind: 'sizeof', type } : { kind: 'unary', operator: 'sizeof', operand: this.unary() };
    return type ? { kind: 'cast', type, operand: this.unary() } : this.postfix();
  }

  private postfix(): Expression {
    for (let base = this.primary(); ;) {
      if (this.accept('[')) base = { kind: 'index', base, index: this.closedBy(']') };
      else if (this.accept('(')) base = { kind: 'call', callee: base, args: this.arguments() };
      else if (this.accept('.') || this.accept('->')) base = { kind: 'member', base, name: this.name() };
      else return base;
    }
  }

  private arguments(): Expression[] {
    const args: Expression[] = [];
    while (!this.accept(')')) {
      if (args.length > 0 && !this.accept(',')) throw this.missing("')'");
      args.push(this.assignment());
    }
    return args;
  }

  private name(): string {
    if (this.next.kind !== 'name') throw this.missing('a name');
    return this.take();
  }

  private primary(): Expression {
    if (this.next.kind === 'literal') return { kind: 'literal', value: literalValue(this.take()) };
    if (this.accept('(')) return this.closedBy(')');
    if (this.next.kind !== 'name') throw this.missing('a value');
    const name = this.take();
    if (!NAMED_CASTS.includes(name)) return { kind: 'name', name };
    this.expect('<');
    const type = this.typeName();
    if (!type) throw this.missing('a type');
    this.expect('>');
    this.expect('(');
    return { kind: 'cast', type, operand: this.closedBy(')') };
  }
}

export function parseExpression(text: string): Expression {
  const tokens = tokenize(text);
  if (tokens.length > MAX_TOKENS) throw new InputError(`the expression is longer than ${MAX_TOKENS} tokens`);
  return new Parser(tokens).whole();
}
