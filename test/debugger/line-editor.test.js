const assert = require('node:assert/strict');
const { LineEditor } = require('../../client/terminal/line-editor');

describe("the editor's terminal", () => {
  it('edits a line, and hands it over whole', () => {
    const [lines, echoes] = [[], []];
    const editor = new LineEditor({
      echo: (text) => echoes.push(text),
      line: (text) => lines.push(text),
      interrupt: () => lines.push('interrupted'),
    });
    for (const keys of ['\x7f', '1', '数', '\x7f', '\x1b[1;5D', 'é', '\r', 'a\r\nb\rc', '\x04', '\x1a', '\x03'])
      editor.receive(keys);
    assert.deepEqual(lines, ['1é\n', 'a\n', 'b\n', 'c', '', 'interrupted']);
    assert.equal(echoes.join(''), '1数\b \b\b \bé\na\nb\nc');
  });
});
