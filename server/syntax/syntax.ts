import type { Annotation, Stream } from './annotations';
import { rangeOver, spell, type Range, type Token } from './tokens';

/** A named node of tree-sitter's tree, by token counts from its declaration's start. Equal texts share one. */
export interface Shape {
  type: string;
  field: string | null;
  start: number;
  end: number;
  hasError: boolean;
  /** Whether something in it lay too deep to be kept. */
  isCut?: boolean;
  children: Shape[];
}

/** A shape at its place in a token stream. */
export class Syntax {
  readonly type: string;
  /** Indexes into the stream. */
  readonly start: number;
  readonly end: number;

  constructor(
    private readonly shape: Shape,
    private readonly base: number,
    readonly stream: Stream,
  ) {
    this.type = shape.type;
    this.start = base + shape.start;
    this.end = base + shape.end;
  }

  get hasError(): boolean {
    return this.shape.hasError;
  }

  get isCut(): boolean {
    return this.shape.isCut ?? false;
  }

  /** The name of the parent's field that this node fills. */
  get role(): string | null {
    return this.shape.field;
  }

  get children(): Syntax[] {
    return this.shape.children.map((child) => new Syntax(child, this.base, this.stream));
  }

  field(name: string): Syntax | undefined {
    const child = this.shape.children.find((candidate) => candidate.field === name);
    return child && new Syntax(child, this.base, this.stream);
  }

  fields(name: string): Syntax[] {
    return this.children.filter((child) => child.role === name);
  }

  child(type: string): Syntax | undefined {
    const child = this.shape.children.find((candidate) => candidate.type === type);
    return child && new Syntax(child, this.base, this.stream);
  }

  get tokens(): Token[] {
    return this.stream.tokens.slice(this.start, this.end);
  }

  get firstToken(): Token {
    return this.stream.tokens[Math.min(this.start, this.stream.tokens.length - 1)];
  }

  get lastToken(): Token {
    return this.stream.tokens[Math.max(this.end - 1, 0)];
  }

  /** The texts of the tokens on either side. */
  get before(): string {
    return this.stream.tokens[this.start - 1]?.text ?? '';
  }

  get after(): string {
    return this.stream.tokens[this.end]?.text ?? '';
  }

  /** After macro expansion. */
  get text(): string {
    return this.end === this.start + 1 ? this.firstToken.text : spell(this.tokens);
  }

  get range(): Range {
    return rangeOver(this.firstToken, this.lastToken);
  }

  /** Whether a macro had a part in it, so that the file's text is not safe to edit by its range. */
  get isExpanded(): boolean {
    return this.firstToken.expansion !== undefined || this.lastToken.expansion !== undefined;
  }

  /** Whether the token stands directly in this node, and in none of its children. */
  hasToken(text: string): boolean {
    let index = this.start;
    for (const child of [...this.children, { start: this.end, end: this.end }]) {
      for (; index < child.start; index++) if (this.stream.tokens[index].text === text) return true;
      index = Math.max(index, child.end);
    }
    return false;
  }

  /** The annotations that stand before the tokens from `first` to `last`, inclusive. */
  annotations(first: number, last: number): Annotation[] {
    const found: Annotation[] = [];
    for (let index = first; index <= last; index++) {
      const here = this.stream.annotations.get(index);
      if (here) found.push(...here);
    }
    return found;
  }
}
