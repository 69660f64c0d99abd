const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const net = require('node:net');
const path = require('node:path');
const readline = require('node:readline');
const { text } = require('node:stream/consumers');
const { profilePage } = require('../../client/profile/report');
const { Client, cleanUp, fixture, marked, scratchFolder, startAdapter, stoppedAt } = require('./client');

const scenes = fixture('scenes.cu');
const lone = fixture('lone.cu');

describe('launching', () => {
  afterEach(cleanUp);

  it('passes arguments and the environment, and reports both streams and the status', async () => {
    for (const noDebug of [false, true]) {
      const client = new Client(scenes);
      await client.initialize();
      await client.send('configurationDone');
      assert.equal(
        await client.go('launch', {
          program: scenes.file,
          args: ['settings', 'a b'],
          env: { GREETING: 'hi' },
          noDebug,
        }),
        'end',
      );
      assert.deepEqual([client.output.stdout, client.output.stderr, client.exitCode], ['a b|hi\n', 'naïve\n', 7]);
    }
  });

  it('builds several sources with include paths, macros and a target, and stops in a header', async () => {
    const cwd = scratchFolder({
      'main.cu':
        '#include <cstdio>\n#include "arch.cuh"\nint base();\nint main() { arch<<<1, 1>>>(base() + EXTRA); cudaDeviceSynchronize(); }\n',
      'base.c++.cpp': 'int base() { return 30; }\n',
      'include/arch.cuh':
        '#define SHOW(x) printf("%d %d\\n", \\\n x, ARCH)\n#ifdef __CUDA_ARCH__\n#define ARCH __CUDA_ARCH__\n#else\n#define ARCH 0\n#endif\n__global__ void arch(int n) {\n  SHOW(n); // @macro\n}\n',
    });
    const attributes = {
      program: 'main.cu',
      cwd,
      sources: ['base.c++.cpp'],
      includePaths: ['include'],
      defines: ['EXTRA=4'],
      arch: 'sm_70',
    };
    const client = await stoppedAt(marked(path.join(cwd, 'include', 'arch.cuh')), 'macro', attributes);
    assert.equal(client.first, 'macro 0,0,0 0,0,0');
    await client.go('next');
    assert.equal(client.output.stdout, '34 700\n');
  });

  it('names what is wrong with a configuration', async () => {
    const client = new Client(scenes);
    await client.initialize();
    const refusal = (attributes, message) =>
      assert.rejects(client.send('launch', { program: scenes.file, ...attributes }), message);
    await refusal({ program: undefined }, /needs "program"/);
    await refusal({ program: 'absent.cu' }, /cannot read .*absent\.cu: there is no such file/);
    await refusal({ args: 'one two' }, /"args" in the launch configuration: expected a list of strings/);
    await refusal({ cwd: scenes.file }, /"cwd".* is not a folder/);
    await refusal({ checks: ['speed'] }, /"speed" is not one of memory, race, init, sync/);
    await refusal({ arch: 'volta' }, /'volta' is not a target/);
    await refusal({ kernel: { name: 'k', blocks: 4 } }, /unknown key "blocks"/);
    await refusal({ kernel: { name: 'k', args: { out: { fill: 'ramp' } } } }, /out: a buffer needs exactly one of/);
    await assert.rejects(client.send('attach'), /cannot attach/);
    await assert.rejects(client.send('stackTrace', { threadId: 1 }), /no program is being debugged/);
  });

  it('says why a program does not compile or link', async () => {
    const folder = scratchFolder({
      'typo.cu': 'int main() {\n  return missing;\n  oops();\n}\n',
      'bare.cu': '__global__ void k() {}\n',
    });
    const typo = new Client({ file: path.join(folder, 'typo.cu') });
    await assert.rejects(
      typo.load(),
      /typo\.cu does not compile: typo\.cu:2: .*'missing'.*\(and 1 more error in the Debug Console\)/,
    );
    assert.match(typo.output.stderr, /3 \| +oops\(\);/);
    await assert.rejects(new Client({ file: path.join(folder, 'bare.cu') }).load(), /bare\.cu cannot run: .*main/);
  });

  it('reads input from the Debug Console, and can be paused while it waits', async () => {
    const client = await new Client(scenes).load({ args: ['add'] });
    await Promise.all([once(client, 'output'), client.send('configurationDone')]);
    assert.match(client.output.console, /waiting for input/);
    assert.equal(await client.go('pause'), 'read');
    assert.equal(await client.value('total'), '0');
    await client.send('continue', { threadId: 1 });
    await client.type('20 22');
    await Promise.all([client.nextStop(), client.type('^D')]);
    assert.equal(client.output.stdout, 'total 42\n');
  });

  it('gives the program a terminal', async () => {
    const client = new Client(scenes);
    let shown;
    // The test client has no way of its own to answer the adapter's requests.
    const dispatch = client.dispatch.bind(client);
    client.dispatch = (body) => {
      const { type, seq, command, arguments: request } = JSON.parse(body);
      if (type !== 'request') return dispatch(body);
      const terminal = spawn(request.args[0], request.args.slice(1), { cwd: request.cwd });
      terminal.stdin.end('1 2\n3\n');
      shown = text(terminal.stdout);
      const response = JSON.stringify({ type: 'response', request_seq: seq, command, success: true, body: {} });
      client.adapter.stdin.write(`Content-Length: ${response.length}\r\n\r\n${response}`);
    };
    await client.load({ args: ['add'], console: 'integratedTerminal' }, { supportsRunInTerminalRequest: true });
    assert.equal(await client.go('configurationDone'), 'end');
    assert.deepEqual([await shown, client.output.stdout], ['total 6\n', '']);
  });

  it('reports the progress of a long run, which can be cancelled', async () => {
    const client = await new Client(scenes).load(
      { args: ['forever'], noDebug: true },
      { supportsProgressReporting: true },
    );
    const [{ body }] = await once(client, 'progressStart');
    assert.deepEqual([body.message, body.cancellable], ['in kernel forever, with 0 of 1 blocks done', true]);
    const [, where] = await Promise.all([once(client, 'progressEnd'), client.go('cancel', body)]);
    assert.equal(where, 'end');
  });

  it('shows findings while it runs, has a bar and the time left, can be made quick, and keeps all on Cancel', async () => {
    const client = new Client(scenes);
    const lists = [];
    let progress;
    client.on('warpscope/findings', ({ body }) => lists.push(body.findings.map(({ rule }) => rule).join()));
    for (const name of ['progressStart', 'progressUpdate']) client.on(name, ({ body }) => (progress = body));
    const [[{ body: slow }]] = await Promise.all([
      once(client, 'warpscope/slow'),
      client.load({ args: ['toil'], noDebug: true }, { supportsProgressReporting: true }),
    ]);
    assert.deepEqual([slow.kernel, progress.percentage, lists], ['toil', 0, ['run.race']]);
    assert.match(progress.message, /^about \d+ min left in kernel toil, with [\d,]+ of 1,073,741,824 blocks done$/);
    await Promise.all([once(client, 'warpscope/findings'), client.send('warpscope/quick')]);
    assert.equal(await client.go('cancel', progress), 'end');
    assert.equal(lists.at(-1), 'run.race,run.unchecked');
    assert.match(client.output.console, /scenes\.cu was stopped, so the rest is unchecked/);
    assert.equal(client.output.stderr.match(/error run\.race/g).length, 1);
  });

  it('profiles a sample of the blocks, for a report that shows text as text', async () => {
    const client = new Client(fixture('tiles.cu'));
    const [[{ body }]] = await Promise.all([
      once(client, 'warpscope/profile'),
      client.load({ profile: true, registers: 40, sampledBlocks: 2, checks: 'none' }),
    ]);
    const [{ lines, occupancy }] = body.kernels;
    assert.deepEqual(lines.find(({ line }) => line === client.source.line('branch')).branches, {
      executed: 8,
      divergent: 8,
    });
    assert.equal(occupancy[0].registersPerThread, 40);
    assert.match(
      profilePage(body),
      /<table id="kernels">[^]*<h2 id="kernel-0">tiles&#60;int, 16&#62;<\/h2>[^]*<polyline/,
    );
  });

  it('leaves no process when the client vanishes', async () => {
    const client = await new Client(scenes).load({ args: ['forever'] });
    await client.send('configurationDone');
    client.adapter.stdin.end();
    assert.deepEqual(await client.closed, [0, null]);
  });

  it('serves several sessions from one process, until its input ends', async () => {
    const { adapter, closed } = startAdapter('--shared');
    const address = String(await once(adapter.stdout, 'data')).trim();
    const sockets = [0, 1, 2].map(() => net.connect(address));
    const [vanishing, staying, last] = sockets.map((socket) => new Client(scenes, socket));
    for (const client of [vanishing, staying]) {
      await client.load({ args: ['forever'] });
      await client.send('configurationDone');
    }
    sockets[0].destroy();
    assert.notEqual(await staying.go('pause', { threadId: 1 }), 'end');
    await staying.send('disconnect');
    await last.load({ args: ['forever'] });
    adapter.stdin.end();
    assert.deepEqual(await closed, [0, null]);
    assert.ok(!fs.existsSync(address));
  });

  it('compiles ahead what is named on its input, and runs none of it', async () => {
    const cwd = scratchFolder({
      'marks.cu': `int main() { return fclose(fopen("ran", "w")); } // ${process.pid} ${Date.now()}`,
    });
    const program = path.join(cwd, 'marks.cu');
    const { adapter, closed } = startAdapter('--shared');
    const lines = readline.createInterface({ input: adapter.stdout })[Symbol.asyncIterator]();
    const next = async () => (await lines.next()).value;
    const ahead = (launch) => adapter.stdin.write(`${JSON.stringify(launch)}\n`);
    const address = await next();
    ahead({ program: path.join(cwd, 'absent.cu') });
    assert.match(await next(), /^not ready: .*absent\.cu/);
    ahead({ program: scenes.file });
    ahead({ program });
    assert.deepEqual([await next(), await next()], ['not ready: another program came first', 'ready']);
    assert.deepEqual(fs.readdirSync(cwd), ['marks.cu']);

    const client = new Client(scenes, net.connect(address));
    await client.initialize();
    await client.send('configurationDone');
    assert.equal(await client.go('launch', { program }), 'end');
    assert.deepEqual(fs.readdirSync(cwd).sort(), ['marks.cu', 'ran']);
    ahead({ program });
    adapter.stdin.end();
    assert.deepEqual(await closed, [0, null]);
  });

  it('launches one kernel of a file without main', async () => {
    const args = { count: 5, weight: 0.5, a: { count: 5, fill: 'ramp' }, b: [10, 20, 30, 40, 50], out: { count: 6 } };
    const kernel = { name: 'blend', templateArguments: ['float', 2], grid: 2, block: [4], sharedBytes: 12, args };
    const client = await stoppedAt(lone, { at: 'blend', condition: 'i == 4' }, { kernel });
    assert.equal(client.first, 'blend 1,0,0 0,0,0');
    assert.deepEqual(await client.values('a[i]', 'b[i]', 'SCALE'), ['4', '50', '2']);
    const { stackFrames } = await client.ask('stackTrace', { threadId: 1 });
    assert.deepEqual(
      stackFrames.map(({ name }) => name),
      ['Outside your code'],
    );
    assert.equal(await client.go('continue'), 'end');
    assert.equal(client.output.stdout, 'out = {20, 41, 62, 83, 104, 0}\n');
  });

  it("fills a kernel's buffers from files and from a seed", async () => {
    const cwd = scratchFolder({ 'pairs.bin': Float32Array.of(1, 2, 3, 4), 'rest.csv': '7,8\n9,10\n' });
    const run = async (from, to) =>
      (await stoppedAt(lone, [], { cwd, kernel: { name: 'copy', block: 2, args: { from, to } } })).output;
    const output = await run({ file: 'pairs.bin' }, { file: 'rest.csv' });
    assert.equal(output.stdout, 'to = {2, 4, 9, 10}\n');
    assert.match(output.console, /rest\.csv: read as a list of 4 numbers/);
    const random = { count: 4, fill: 'random', seed: 3 };
    const [first, second, , fourth] = (await run({ ...random, type: 'float' }, random)).stdout.match(/0\.\d+/g);
    assert.equal(second, fourth);
    assert.notEqual(first, second);
  });
});

describe('faults', () => {
  afterEach(cleanUp);

  it('stop at the faulting thread, with its state readable', async () => {
    const client = await stoppedAt(scenes, [], { args: ['overrun'] });
    assert.deepEqual([client.first, client.stop.reason], ['overrun 1,0,0 36,0,0', 'exception']);
    assert.deepEqual(await client.values('i', 'square', 'cells[9]'), ['100', '10000', '81']);
    assert.equal((await client.ask('exceptionInfo', client.stop)).exceptionId, 'run.out-of-bounds');
    await client.moveFocus('lane 0');
    assert.equal(await client.value('square'), String(96 * 96));
    assert.equal(await client.go('continue'), 'end');
    assert.equal(client.output.stderr.match(/error run\.out-of-bounds/g).length, 1);
  });

  it('stop where a NaN or an overflow has its effect', async () => {
    for (const rule of ['nan', 'float-overflow', 'index-overflow']) {
      const client = await stoppedAt(fixture('numbers.cu'), [], { args: [rule] });
      assert.deepEqual([client.first, client.stop.reason], [`${rule} 0,0,0 3,0,0`, 'exception']);
      assert.equal((await client.ask('exceptionInfo', client.stop)).exceptionId, `run.${rule}`);
      assert.equal(await client.value('t'), '3');
      assert.equal(await client.go('continue'), 'end');
    }
  });

  it('stop in host code', async () => {
    const client = await stoppedAt(scenes, [], { args: ['null'] });
    assert.deepEqual([client.first, await client.value('argc')], ['null', '2']);
    assert.deepEqual([await client.go('continue'), client.exitCode], ['end', 2]);
  });

  it('are only printed where their filter is off', async () => {
    const client = await new Client(scenes).load({ args: ['overrun'] });
    await client.send('setExceptionBreakpoints', { filters: ['race', 'other'] });
    assert.equal(await client.go('configurationDone'), 'end');
    assert.match(client.output.stderr, /run\.out-of-bounds/);
  });

  it('of the CUDA API are hidden, printed or stopped at', async () => {
    const outcomes = [];
    for (const onAPIError of ['hide', 'ignore', 'stop']) {
      const client = await stoppedAt(scenes, [], { args: ['api'], onAPIError });
      outcomes.push([client.first, client.output.console.includes('run.api-error')]);
    }
    assert.deepEqual(outcomes, [
      ['end', false],
      ['end', true],
      ['api', true],
    ]);
  });
});
