/** Beyond this, repeated output is recognised by its length alone. */
const MAX_KEPT = 1 << 24;

function linesOf(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

/** One output stream across all the runs of a program, so that the user is shown nothing twice. */
export class OutputTape {
  /** What the runs so far have written, one character to a byte. */
  private kept = '';
  private length = 0;
  private position = 0;
  /** Once a run has written something else: the lines that earlier ones wrote after that point, with their counts. */
  private readonly ahead = new Map<string, number>();

  rewind(): void {
    this.position = 0;
  }

  /** The part of the bytes that has not been shown. */
  advance(bytes: Uint8Array): Uint8Array {
    const text = Buffer.from(bytes).toString('latin1');
    let repeated = Math.min(text.length, this.length - this.position);
    const earlier = repeated > 0 ? this.kept.slice(this.position, this.position + repeated) : '';
    if (!text.startsWith(earlier)) {
      const difference = [...earlier].findIndex((character, index) => character !== text[index]);
      repeated = text.slice(0, difference).lastIndexOf('\n') + 1;
      this.branchAt(this.position + repeated);
    }
    const fresh = text.slice(repeated);
    if (this.kept.length === this.length && this.length < MAX_KEPT) this.kept += fresh;
    this.position += text.length;
    this.length += fresh.length;
    return Buffer.from(
      this.ahead.size > 0
        ? linesOf(fresh)
            .filter((line) => !this.takeAhead(line))
            .join('')
        : fresh,
      'latin1',
    );
  }

  /** Warps may now print in another order, which makes none of their lines new. */
  private branchAt(position: number): void {
    for (const line of linesOf(this.kept.slice(position))) this.ahead.set(line, (this.ahead.get(line) ?? 0) + 1);
    this.kept = this.kept.slice(0, position);
    this.length = position;
  }

  private takeAhead(line: string): boolean {
    const count = this.ahead.get(line) ?? 0;
    if (count > 1) this.ahead.set(line, count - 1);
    else this.ahead.delete(line);
    return count > 0;
  }
}
