const TOKEN = /[%@$!c]?"[^"]*"|[%@$!#][-\w.$]*|\.\.\.|-?\d[\w.+-]*|[\w.]+|\S/g;

/** The bytes of a quoted IR string, in which `\XX` and `\\` are the only escapes. */
export function stringBytes(token: string): Uint8Array {
  const body = token.slice(token.indexOf('"') + 1, -1);
  const plain = body.replace(/\\(\\|[0-9A-Fa-f]{2})/g, (_, code: string) =>
    code === '\\' ? code : String.fromCharCode(parseInt(code, 16)),
  );
  return Buffer.from(plain, 'latin1');
}

export function stringText(token: string): string {
  return Buffer.from(stringBytes(token)).toString();
}

/** A cursor over the tokens of one logical line of IR. */
export class Tokens {
  private readonly tokens: string[];
  private position = 0;

  constructor(private readonly line: string) {
    this.tokens = line.match(TOKEN) ?? [];
  }

  /** Empty at the end of the line. */
  peek(ahead = 0): string {
    return this.tokens[this.position + ahead] ?? '';
  }

  next(): string {
    if (this.position >= this.tokens.length) this.fail('more text');
    return this.tokens[this.position++];
  }

  accept(token: string): boolean {
    if (this.peek() !== token) return false;
    this.position++;
    return true;
  }

  expect(token: string): void {
    if (!this.accept(token)) this.fail(`'${token}'`);
  }

  /** Items separated by commas, up to and including the closing token. */
  list<T>(close: string, item: () => T): T[] {
    const items: T[] = [];
    if (this.accept(close)) return items;
    do items.push(item());
    while (this.accept(','));
    this.expect(close);
    return items;
  }

  skipParentheses(): void {
    if (!this.accept('(')) return;
    for (let depth = 1; depth > 0;) {
      const token = this.next();
      if (token === '(') depth++;
      if (token === ')') depth--;
    }
  }

  /** The token after a keyword further on in the line, without moving. */
  after(keyword: string): string | undefined {
    const index = this.tokens.indexOf(keyword, this.position);
    return index < 0 ? undefined : this.tokens[index + 1];
  }

  fail(expected: string): never {
    throw new Error(`expected ${expected} but found '${this.peek()}' in the IR line: ${this.line.slice(0, 200)}`);
  }
}
