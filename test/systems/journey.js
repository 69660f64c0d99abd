// A short tour of lint, run, lsp and dap on whichever Node runs it, with spaces and accents in every path.
const assert = require('node:assert/strict');
const { spawn, spawnSync } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const { text } = require('node:stream/consumers');
const { Client, cleanUp, marked, scratchFolder, startAdapter } = require('../debugger/client');
const { Editor } = require('../server/lsp-client');

const CLI = path.join(__dirname, '..', '..', 'dist', 'cli.js');
const PROJECT = 'Übung für José';

const FILES = {
  'en-têtes/noyau à part.cuh': `__global__ void fill(int *cells, int step) {
  cells[threadIdx.x] = threadIdx.x * step; // @store
}`,
  'programme été.cu': String.raw`#include <stdio.h>
#include "noyau à part.cuh"
int main(int, char **argv) {
  int step, *cells;
  scanf("%d", &step);
  cudaMallocManaged(&cells, 4 * sizeof(int));
  fill<<<1, atoi(argv[1])>>>(cells, step);
  cudaDeviceSynchronize();
  FILE *file = fopen("résultat.txt", "w");
  fprintf(file, "%d", cells[3]);
  fclose(file);
  printf("Größe 数 %d\n", cells[3]);
  cudaFree(cells);
}`,
  'fautif é.cu': 'int twice(int n);\n__global__ void wrong(int *p) { *p = twice(1); }\nint n = absent;\n',
  'warpscope.json': '{ "includePaths": ["en-têtes"] }',
};

describe(`Node ${process.versions.node} on ${process.platform}`, () => {
  const files = Object.entries(FILES).map(([name, content]) => [path.join(PROJECT, name), content]);
  const cwd = path.join(scratchFolder(Object.fromEntries(files)), PROJECT);
  const program = path.join(cwd, 'programme été.cu');
  const warpscope = (args, input) => spawnSync(process.execPath, [CLI, ...args], { cwd, input, encoding: 'utf8' });
  process.env.WARPSCOPE_CACHE = path.join(cwd, 'mémoire cache');
  after(cleanUp);

  it('lints', () => {
    const { status, stdout } = warpscope(['lint', '--format', 'json', 'fautif é.cu']);
    const found = JSON.parse(stdout).findings.map(({ file, line, rule }) => `${file}:${line} ${rule}`);
    assert.deepEqual([status, found], [1, ['fautif é.cu:2 share.function', 'fautif é.cu:3 compile']]);
  });

  it('runs', () => {
    const { status, stdout, stderr } = warpscope(['run', program, '--', '5'], '7\r\n');
    assert.deepEqual([status, stdout], [1, 'Größe 数 21\n'], stderr);
    assert.match(stderr, /^en-têtes[\\/]noyau à part.cuh:2:\d+: error run.out-of-bounds/m);
    assert.equal(fs.readFileSync(path.join(cwd, 'résultat.txt'), 'utf8'), '21');
  });

  it('serves an editor', async () => {
    const editor = await Editor.start(cwd);
    await editor.open('fautif é.cu', FILES['fautif é.cu']);
    await editor.expect('fautif é.cu', ['2:share.function', '3:compile']);
    await editor.open('programme été.cu', FILES['programme été.cu']);
    const found = await editor.ask('definition', 'programme été.cu', { position: { line: 6, character: 3 } });
    assert.match(decodeURIComponent([found].flat()[0].uri), /Übung für José\/en-têtes\/noyau à part.cuh$/);
    assert.equal(await editor.stop(), 0);
  });

  it("debugs over the adapter's pipe, with a terminal", async () => {
    const address = String(await once(startAdapter('--shared').adapter.stdout, 'data')).trim();
    const socket = net.connect(address);
    const client = new Client(marked(path.join(cwd, 'en-têtes', 'noyau à part.cuh')), socket);
    const shown = once(client, 'warpscope/terminal').then(([{ body }]) => {
      const relay = spawn(process.execPath, [path.join(CLI, '..', 'terminal-relay.js'), body.address]);
      relay.stdin.end('7\n');
      return text(relay.stdout);
    });
    const attributes = { program, args: ['4'], console: 'integratedTerminal', editorTerminal: true };
    await client.load(attributes, { supportsRunInTerminalRequest: true });
    await client.breakAt({ at: 'store', condition: 'threadIdx.x == 2' });
    assert.equal(await client.go('configurationDone'), 'store 0,0,0 2,0,0');
    assert.equal(client.frames[0].source.path, client.source.file);
    assert.equal(await client.value('step'), '7');
    assert.equal(await client.go('continue'), 'end');
    assert.equal(await shown, 'Größe 数 21\n');
    socket.destroy();
  });
});
