import { stringText, Tokens } from './tokens';

/** A reference is kept as its id until it is asked for; debug information is mostly never read. */
type Field = string | { id: number } | MetadataNode;

/** A node such as `!DILocation(line: 3, scope: !7)`, or a tuple, whose fields are numbered. */
export class MetadataNode {
  readonly fields = new Map<string, Field>();

  constructor(
    readonly kind: string,
    private readonly table: MetadataTable,
  ) {}

  text(name: string): string | undefined {
    const field = this.fields.get(name);
    return typeof field === 'string' ? field : undefined;
  }

  number(name: string): number {
    return Number(this.text(name) ?? 0);
  }

  node(name: string): MetadataNode | undefined {
    const field = this.fields.get(name);
    if (field === undefined || typeof field === 'string') return undefined;
    return field instanceof MetadataNode ? field : this.table.node(field.id);
  }

  /** The nodes in the tuple that a field refers to. */
  nodes(name: string): MetadataNode[] {
    const tuple = this.node(name);
    return tuple ? [...tuple.fields.keys()].flatMap((index) => tuple.node(index) ?? []) : [];
  }
}

/** A module's numbered metadata, parsed on demand. */
export class MetadataTable {
  private readonly lines: string[] = [];
  private readonly parsed = new Map<number, MetadataNode>();

  add(id: number, line: string): void {
    this.lines[id] = line;
  }

  node(id: number): MetadataNode {
    let node = this.parsed.get(id);
    if (!node) {
      const tokens = new Tokens(this.lines[id]);
      tokens.accept('distinct');
      node = this.parseNode(tokens);
      this.parsed.set(id, node);
    }
    return node;
  }

  /** The nodes whose text holds the given words. */
  containing(words: string): MetadataNode[] {
    return this.lines.flatMap((line, id) => (line.includes(words) ? [this.node(id)] : []));
  }

  private parseNode(tokens: Tokens): MetadataNode {
    const node = new MetadataNode(tokens.next().slice(1), this);
    tokens.list(tokens.next() === '{' ? '}' : ')', () => {
      let name = String(node.fields.size);
      if (tokens.peek(1) === ':') {
        name = tokens.next();
        tokens.next();
      }
      node.fields.set(name, this.parseField(tokens));
    });
    return node;
  }

  private parseField(tokens: Tokens): Field {
    const first = tokens.peek();
    if (first.endsWith('"') && first[0] !== '@') return stringText(tokens.next());
    if (/^!\d/.test(first)) return { id: Number(tokens.next().slice(1)) };
    if (first[0] === '!') return this.parseNode(tokens);
    const words: string[] = [];
    while (![',', ')', '}'].includes(tokens.peek())) {
      words.push(tokens.next());
      tokens.skipParentheses();
    }
    return words.join(' ');
  }
}
