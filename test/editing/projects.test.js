const assert = require('node:assert/strict');
const path = require('node:path');
const rpc = require('vscode-languageserver/node');
const { Editor } = require('../server/lsp-client');
const { useProject } = require('../server/project');

const HOST_CALL = 'int helper();\n__global__ void kernel(int *p) { *p = helper(); }\n';
const FIXED = `__device__ int helper() { return 1; }\n${HOST_CALL.split('\n')[1]}\n`;
/** The call is only there for the given condition. */
const under = (condition) =>
  `int helper();\n#if ${condition}\n__global__ void kernel(int *p) { *p = helper(); }\n#endif\n`;

describe('projects, over LSP', () => {
  const project = useProject();
  let editor;
  let folder;

  async function start(files, { roots, settings = {} } = {}) {
    folder = project.write(files);
    const absolute = Object.entries(settings).map(([root, each]) => [path.join(folder, root), each]);
    editor = await Editor.start(folder, { roots, settings: Object.fromEntries(absolute) });
  }
  const targetOf = (name) => editor.connection.sendRequest('warpscope/target', { uri: editor.uri(name) });
  const shown = (name) => editor.diagnostics.get(editor.uri(name))?.diagnostics.map(({ code }) => code);

  afterEach(async () => {
    await editor.stop();
    assert.equal(editor.errors, '');
  });

  it('checks a header in the context of a file that includes it, and refreshes that file', async () => {
    const header = '#ifdef WANTED\n__device__ int twice() { return 2 * helper(); }\n#endif\n';
    const source =
      '#define WANTED\nint helper();\n#include "part.cuh"\n__global__ void kernel(int *p) { *p = twice(); }\n';
    await start({ 'main.cu': source, 'part.cuh': header });
    await editor.open('part.cuh', header);
    await editor.expect('part.cuh', ['2:share.function']);
    const [definition] = await editor.ask('definition', 'part.cuh', { position: { line: 1, character: 38 } });
    assert.equal(definition.uri, editor.uri('main.cu'));

    await editor.open('main.cu', source);
    await editor.change('part.cuh', 'int twice() { return 2 * helper(); }\n');
    await editor.expect('main.cu', ['4:share.function']);
    await editor.expect('part.cuh', []);
    await editor.notify('didClose', 'main.cu');
    await editor.change('part.cuh', header);
    await editor.expect('part.cuh', ['2:share.function']);
  });

  it('gives each folder of a workspace its own settings, and follows their changes', async () => {
    const text = `#include <sizes.h>\n${under('SIZE == 2')}`;
    const files = {
      'a/one/sizes.h': '#define SIZE 1',
      'b/two/sizes.h': '#define SIZE FACTOR',
      'c/late.cu': 'void late();',
    };
    const settings = {
      a: { includePaths: ['one'] },
      b: { includePaths: ['${workspaceFolder}/two'], defines: ['FACTOR=2'], arch: 'sm_90' },
    };
    await start(files, { roots: ['a', 'b'], settings });
    for (const name of ['a/main.cu', 'b/main.cu']) await editor.open(name, text);
    await editor.expect('a/main.cu', []);
    await editor.expect('b/main.cu', ['4:share.function']);
    assert.deepEqual([(await targetOf('a/main.cu')).arch, (await targetOf('b/main.cu')).arch], [80, 90]);

    await editor.configure({
      [path.join(folder, 'a')]: { includePaths: ['one'], standard: 'c++99' },
      [path.join(folder, 'b')]: { features: { diagnostics: false } },
    });
    await editor.expect('b/main.cu', []);
    const [{ message }] = await editor.expect('a/main.cu', ['1:compile', '1:compile']);
    assert.match(message, /settings: "standard": 'c\+\+99' is not a C\+\+ standard/);

    const event = { added: [{ uri: editor.uri('c'), name: 'c' }], removed: [] };
    await editor.connection.sendNotification('workspace/didChangeWorkspaceFolders', { event });
    assert.equal((await editor.connection.sendRequest('workspace/symbol', { query: 'late' })).length, 1);
  });

  it('follows compile_commands.json, and lets warpscope.json choose the target', async () => {
    const database = (flags) =>
      JSON.stringify([{ directory: '.', file: 'main.cu', command: `nvcc ${flags} -c main.cu` }]);
    await start({ 'compile_commands.json': database('-arch=sm_75') });
    await editor.open('main.cu', under('__CUDA_ARCH_LIST__ == 860'));
    await editor.expect('main.cu', []);
    await editor.writeFile('compile_commands.json', database('-gencode arch=compute_86,code=[sm_86,compute_86]'));
    await editor.expect('main.cu', ['3:share.function']);
    await editor.writeFile('warpscope.json', '{ "arch": "sm_90" }');
    await editor.expect('main.cu', []);
    const { arch, configurationFile, coverage } = await targetOf('main.cu');
    assert.deepEqual([arch, configurationFile], [90, path.join(folder, 'warpscope.json')]);
    assert.match(coverage, /Hopper +\| 9\.0 +\| yes, by PTX compute_86/);
  });

  it('lints on save alone where that is chosen, while requests see the current text', async () => {
    await start({ 'main.cu': FIXED }, { settings: { '.': { lint: { run: 'onSave' } } } });
    await editor.open('main.cu', FIXED);
    await editor.expect('main.cu', []);
    await editor.change('main.cu', HOST_CALL);
    const { contents } = await editor.ask('hover', 'main.cu', { position: { line: 0, character: 5 } });
    assert.match(contents.value, /Runs on the host/);
    await editor.codeActions('main.cu', 1);
    assert.deepEqual(shown('main.cu'), []);
    await editor.notify('didSave', 'main.cu');
    await editor.expect('main.cu', ['2:share.function']);
  });

  it('serves a document that has no file, and fixes a removed call in it', async () => {
    await start({ 'empty.txt': '' });
    await editor.open(
      'untitled:Untitled-1',
      'cudaError_t finish() { return cudaThreadSynchronize(); }\nauto *x = finish;\n',
    );
    await editor.expect('untitled:Untitled-1', ['1:compat.removed-api']);
    const [{ edit }] = await editor.codeActions('untitled:Untitled-1', 0);
    assert.equal(edit.changes['untitled:Untitled-1'][0].newText, 'cudaDeviceSynchronize');
    const [{ uri }] = await editor.ask('definition', 'untitled:Untitled-1', { position: { line: 1, character: 11 } });
    assert.equal(uri, 'untitled:Untitled-1');
  });

  it('lints the whole workspace with progress, and can be cancelled', async () => {
    await start({ 'a.cu': HOST_CALL, 'b.cu': 'int broken = ;\n', 'c.cu': 'int fine;\n' });
    const lint = (workDoneToken, onProgress, ...token) => {
      editor.connection.onProgress(rpc.WorkDoneProgress.type, workDoneToken, onProgress);
      return editor.connection.sendRequest('warpscope/lintWorkspace', { workDoneToken }, ...token);
    };
    const cancellation = new rpc.CancellationTokenSource();
    await assert.rejects(
      lint('first', () => cancellation.cancel(), cancellation.token),
      /cancelled/,
    );
    assert.equal(shown('a.cu'), undefined);

    const steps = [];
    assert.deepEqual(await lint('second', (step) => steps.push(step)), { files: 3, findings: '2 errors' });
    assert.ok(steps.some(({ message, percentage }) => message === 'c.cu' && percentage > 50));
    await editor.expect('a.cu', ['2:share.function']);
    await editor.expect('b.cu', ['1:compile']);
    await editor.writeFile('b.cu', '');
    await editor.expect('b.cu', []);
    await editor.open('a.cu', FIXED);
    await editor.expect('a.cu', []);
  });

  it("keeps the workspace's findings through a preview, and current through edits and a change of profile", async () => {
    const ASSEMBLY = '__device__ void pause() { asm("nanosleep.u32 1;"); }\n';
    await start({ 'a.cu': HOST_CALL, 'b.cu': '#include "b.cuh"\n', 'b.cuh': ASSEMBLY });
    await editor.connection.sendRequest('warpscope/lintWorkspace', {});
    /** The server answers in turn, so it has published what came of all before. */
    const shownNow = async (name) => {
      await editor.connection.sendRequest('warpscope/target', { uri: editor.uri(name) });
      return editor.diagnostics.get(editor.uri(name)).diagnostics.map(({ code, severity }) => `${code} ${severity}`);
    };
    for (const [name, text] of Object.entries({ 'a.cu': HOST_CALL, 'b.cu': '#include "b.cuh"\n', 'b.cuh': ASSEMBLY })) {
      await editor.open(name, text);
      await editor.notify('didClose', name);
    }
    assert.deepEqual(
      [await shownNow('a.cu'), await shownNow('b.cuh')],
      [['share.function 1'], ['safety.inline_ptx 3']],
    );

    // An edit that is not saved goes when the file is closed.
    await editor.open('a.cu', HOST_CALL);
    await editor.change('a.cu', FIXED);
    await editor.expect('a.cu', []);
    await editor.notify('didClose', 'a.cu');
    await editor.expect('a.cu', ['2:share.function']);
    await editor.writeFile('a.cu', `\n${HOST_CALL}`);
    await editor.expect('a.cu', ['3:share.function']);
    await editor.writeFile('new.cu', 'int broken = ;\n');
    await editor.expect('new.cu', ['1:compile']);

    const severityAfter = async (change) => {
      await Promise.all([editor.expect('b.cuh', []), change()]);
      return (await editor.expect('b.cuh', ['1:safety.inline_ptx']))[0].severity;
    };
    assert.notEqual(await severityAfter(() => editor.writeFile('warpscope.json', '{ "profile": "safety" }')), 3);
    assert.equal(await severityAfter(() => editor.configure({ [editor.folder]: { profile: 'recommended' } })), 3);
  });
});
