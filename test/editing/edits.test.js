const assert = require('node:assert/strict');
const { DEFAULT_CONFIGURATION } = require('../../common/configuration');
const { Checker } = require('../../server/features/checker');
const { FIXTURES } = require('../server/fixtures');
const { Editor } = require('../server/lsp-client');
const { useProject } = require('../server/project');

const shown = ({ findings }) => findings.map(({ line, rule }) => `${line} ${rule}`).sort();

describe('checking only around an edit', () => {
  const project = useProject();

  it('finds nothing that a whole check does not, and nearly all that it does', async () => {
    const checker = await Checker.create();
    const configuration = { ...DEFAULT_CONFIGURATION, profile: 'safety' };
    let [found, expected] = [0, 0];
    for (const { name, file } of FIXTURES) {
      const unit = checker.unitOf(file, configuration);
      const whole = checker.analyze(file, configuration, () => unit);
      const starts = new Set(unit.host.program.declarations.functions.map(({ syntax }) => syntax.range.start));
      const near = [...starts].flatMap((start) =>
        shown(checker.analyzeEdit({ ...whole, findings: [] }, { file: unit.file, start, end: start })),
      );
      assert.deepEqual(
        near.filter((each) => !shown(whole).includes(each)),
        [],
        name,
      );
      found += new Set(near).size;
      expected += new Set(shown(whole)).size;
      checker.workspace.remove(file);
    }
    assert.ok(found > 0.9 * expected, `${found} of ${expected}`);
  });

  it('reports on the edited function of a long file at once, and on the rest after a pause', async () => {
    const filler = `// ${'-'.repeat(20_000)}\n`;
    const textWith = (specifier, call) =>
      `int other();\n${specifier} int helper() { return ${call}; }\n__global__ void kernel(int *p) { *p = helper(); }\n${filler}`;
    const editor = await Editor.start(project.write({ 'empty.txt': '' }));
    await editor.open('long.cu', textWith('__device__', '1'));
    await editor.expect('long.cu', []);
    await editor.change('long.cu', textWith('__device__', 'other()'));
    await editor.expect('long.cu', ['2:share.function']);
    assert.ok((await editor.codeActions('long.cu', 1)).length > 0);
    await editor.change('long.cu', textWith('__host__', 'other()'));
    await editor.expect('long.cu', ['3:share.function']);
    await editor.stop();
  });
});
