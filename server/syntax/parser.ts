import { Language, Parser as TreeSitter, type TreeCursor } from 'web-tree-sitter';
import { distPath } from '../../common/installation';
import type { Stream } from './annotations';
import { spellingsOf } from './spelling';
import { Syntax, type Shape } from './syntax';

/**
 * The cache has two generations, and a tree that goes unused for a whole one is dropped. One lasts until this many
 * characters have been parsed afresh, and long enough for every open file to have been read again.
 */
const GENERATION_SIZE = 1 << 15;
const PROGRAMS_IN_A_GENERATION = 24;
/** Recovery from errors can take very long. tree-sitter reports progress about every hundred steps. */
const MOST_PROGRESS_REPORTS_PER_TOKEN = 1;
/** Later stages recurse over the tree, so anything deeper is cut off as an error. */
export const DEEPEST_NODE = 400;

function shapeOf(cursor: TreeCursor, tokenAt: Uint32Array, depth: number): Shape {
  const { nodeType: type, currentFieldName: field, startIndex, endIndex } = cursor;
  const start = tokenAt[startIndex];
  const end = endIndex > startIndex ? tokenAt[endIndex - 1] + 1 : start;
  const shape: Shape = {
    type,
    field,
    start,
    end,
    hasError: type === 'ERROR' || start === end,
    isCut: false,
    children: [],
  };
  if (depth > DEEPEST_NODE) return { ...shape, type: 'ERROR', hasError: true, isCut: true };
  if (!cursor.gotoFirstChild()) return shape;
  do {
    if (cursor.nodeIsNamed) {
      const child = shapeOf(cursor, tokenAt, depth + 1);
      shape.children.push(child);
      shape.hasError ||= child.hasError;
      shape.isCut ||= child.isCut;
    } else {
      shape.hasError ||= cursor.nodeIsMissing;
    }
  } while (cursor.gotoNextSibling());
  cursor.gotoParent();
  return shape;
}

let language: Promise<Language> | undefined;

/** tree-sitter's CUDA grammar, behind a cache by text. Parsing never fails: what it cannot read is an error node. */
export class Parser {
  private recent = new Map<string, Shape>();
  private older = new Map<string, Shape>();
  private freshSize = 0;
  private programs = 0;

  private constructor(private readonly treeSitter: TreeSitter) {}

  static async create(): Promise<Parser> {
    language ??= TreeSitter.init({ locateFile: () => distPath('grammar', 'web-tree-sitter.wasm') }).then(() =>
      Language.load(distPath('grammar', 'tree-sitter-cuda.wasm')),
    );
    const grammar = await language;
    return new Parser(new TreeSitter().setLanguage(grammar));
  }

  /** A generation ends only here, so that a long file does not push out its own trees. */
  beginProgram(): void {
    if (++this.programs < PROGRAMS_IN_A_GENERATION || this.freshSize < GENERATION_SIZE) return;
    [this.older, this.recent, this.freshSize, this.programs] = [this.recent, new Map(), 0, 0];
  }

  /** The declarations in a stretch of a stream. */
  declarations(stream: Stream, start: number, end: number): Syntax[] {
    return new Syntax(this.parse(stream, start, end, '', ''), start, stream).children;
  }

  /** A statement, read as a declaration where the grammar would prefer an expression. */
  declaration({ stream, start, end }: Syntax): Syntax | undefined {
    const [first] = new Syntax(this.parse(stream, start, end, 'extern ', ''), start, stream).children;
    return first?.type === 'declaration' && !first.hasError ? first : undefined;
  }

  /** A stretch of a stream, read as a list of arguments. */
  expressions(stream: Stream, start = 0, end = stream.tokens.length): Syntax[] | undefined {
    const root = new Syntax(this.parse(stream, start, end, 'int _ = _(', ');'), start, stream);
    const call = root.child('declaration')?.field('declarator')?.field('value');
    return call?.field('arguments')?.children.some((child) => child.hasError) === false
      ? call.field('arguments')?.children
      : undefined;
  }

  private parse({ tokens }: Stream, start: number, end: number, prefix: string, suffix: string): Shape {
    const spellings = spellingsOf(tokens, start, end);
    const text = prefix + spellings.join(' ') + suffix;
    let shape = this.recent.get(text);
    if (shape) return shape;
    if (!this.older.has(text)) this.freshSize += text.length;
    shape = this.older.get(text) ?? this.parseAfresh(text, spellings, prefix.length);
    this.recent.set(text, shape);
    return shape;
  }

  private parseAfresh(text: string, spellings: string[], offset: number): Shape {
    const tokenAt = new Uint32Array(text.length + 1);
    spellings.forEach(({ length }, index) => tokenAt.fill(index, offset, (offset += length + 1)));
    tokenAt.fill(Math.max(spellings.length - 1, 0), offset);

    let allowance = 100 + spellings.length * MOST_PROGRESS_REPORTS_PER_TOKEN;
    const tree = this.treeSitter.parse(text, null, { progressCallback: () => --allowance < 0 });
    if (!tree) {
      this.treeSitter.reset();
      const error: Shape = {
        type: 'ERROR',
        field: null,
        start: 0,
        end: spellings.length,
        hasError: true,
        children: [],
      };
      return { ...error, children: [error] };
    }
    const cursor = tree.walk();
    try {
      return shapeOf(cursor, tokenAt, 0);
    } finally {
      cursor.delete();
      tree.delete();
    }
  }
}
