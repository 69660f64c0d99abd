// What a system's terminal does for a program: it shows the keys, and hands them over a line at a time.

export interface LineListener {
  echo(text: string): void;
  /** No text means the end of the input. */
  line(text: string): void;
  interrupt(): void;
}

const ESCAPE = '\x1b';
/** What follows an escape, for an arrow or a function key. */
const SEQUENCE = /^(\[[\d;]*.|O.|.)?/;
/** These take two cells. */
const WIDE = /[\u3000-\u9fff\uac00-\ud7af\uff00-\uff60]|\p{Emoji_Presentation}/u;
const [CONTROL_C, CONTROL_D, CONTROL_Z, BACKSPACE] = ['\x03', '\x04', '\x1a', '\x7f'];

export class LineEditor {
  private typed: string[] = [];

  constructor(private readonly listener: LineListener) {}

  receive(keys: string): void {
    const plain = keys.split(ESCAPE).map((part, index) => (index === 0 ? part : part.replace(SEQUENCE, '')));
    for (const key of plain.join('').replace(/\r\n?/g, '\n')) {
      if (key === CONTROL_C) this.listener.interrupt();
      else if (key === CONTROL_D || key === CONTROL_Z) this.send();
      else if (key === BACKSPACE || key === '\b') this.erase();
      else if (key >= ' ' || key === '\t' || key === '\n') {
        this.typed.push(key);
        this.listener.echo(key);
        if (key === '\n') this.send();
      }
    }
  }

  private erase(): void {
    const last = this.typed.pop();
    if (last) this.listener.echo('\b \b'.repeat(WIDE.test(last) ? 2 : 1));
  }

  private send(): void {
    this.listener.line(this.typed.splice(0).join(''));
  }
}
