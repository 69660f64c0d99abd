const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { OutputTape } = require('../../simulator/replay/output-tape');
const { QuickSwitch } = require('../../debugger/target/history/quick-switch');
const { Client, cleanUp, fixture, scratchFolder, stoppedAt, texts } = require('./client');

const relay = fixture('relay.cu');
const tiles = fixture('tiles.cu');
const scenes = fixture('scenes.cu');

async function watch(client, name, attributes) {
  const { dataId } = await client.ask('dataBreakpointInfo', { name, frameId: client.frames[0].id });
  await client.send('setDataBreakpoints', { breakpoints: [{ dataId, ...attributes }] });
}

describe('data breakpoints', () => {
  afterEach(cleanUp);

  it('say which thread wrote a shared cell, and fall silent when its block ends', async () => {
    const client = await stoppedAt(tiles, 'first');
    await client.breakAt();
    const rows = await client.open((await client.scope('Shared Memory')).tile);
    const { dataId, description } = await client.ask('dataBreakpointInfo', { ...rows['[3]'], name: '[2]' });
    assert.equal(description, 'tile[3][2]');
    await client.send('setDataBreakpoints', { breakpoints: [{ dataId }] });
    assert.equal(await client.go('continue'), 'barrier 0,0,0 2,3,0');
    assert.equal(client.stop.reason, 'data breakpoint');
    assert.equal(client.stop.text, `Block (0,0,0) thread (2,3,0) wrote tile[3][2] at tiles.cu:${tiles.line('fill')}`);
    assert.equal(await client.value('tile[3][2]'), '1050');
    assert.equal(await client.go('continue'), 'end');
  });

  it('watch global memory from the host, through library calls and kernels, with a condition', async () => {
    const client = await stoppedAt(relay, 'clear');
    await watch(client, 'totals[3]');
    await client.go('continue');
    assert.equal(client.stop.text, `The host wrote totals[3] at relay.cu:${relay.line('clear')}`);
    assert.equal(await client.go('continue'), 'end 2,0,0 5,0,0');
    await watch(client, 'totals[0]', { condition: 'seed == 1 && t == 40' });
    assert.match(await client.go('continue'), / 0,0,0 0,5,0$/);
  });

  it('watch a local array, and refuse a register', async () => {
    const client = await stoppedAt(relay, { at: 'fill', condition: 't == 3 && blockIdx.x + seed == 0' });
    const refusal = await client.ask('dataBreakpointInfo', { name: 't', frameId: client.frames[0].id });
    assert.deepEqual(
      [refusal.dataId, refusal.description],
      [null, 't cannot be watched: it is in a register; use a breakpoint with a condition'],
    );
    await watch(client, 'own');
    assert.equal(await client.go('continue'), 'atomic 0,0,0 3,0,0');
    assert.equal(await client.value('own'), '{3, 2}');
  });
});

describe('going back', () => {
  afterEach(cleanUp);

  it('retraces steps through branches, calls and a barrier, to the same values', async () => {
    const client = await stoppedAt(tiles, { at: 'first', condition: 'blockIdx.x == 1 && threadIdx.x == 4' });
    const state = async (where) => [where, texts(await client.scope('Locals')), await client.value('tile[0]')];
    const states = [await state(client.first)];
    for (let step = 0; step < 11; step++) states.push(await state(await client.go('next')));
    for (const earlier of states.reverse().slice(1))
      assert.deepEqual(await state(await client.go('stepBack')), earlier);
    assert.deepEqual(await client.trail('stepBack', 'stepBack'), ['launch', 'print']);
    await client.breakAt();
    assert.equal(await client.go('continue'), 'end');
    assert.match(client.output.stdout, /^start\nfirst 1048, sum \d+\n$/);
  });

  it('goes to earlier hits of the warp in focus, then to the start', async () => {
    const client = await stoppedAt(relay, { at: 'print', condition: 'blockIdx.x == 1' });
    await client.breakAt('announce', 'add');
    const strides = [];
    while ((await client.go('reverseContinue')) === 'add 1,0,0 0,0,0') strides.push(await client.value('stride'));
    assert.deepEqual(strides, ['1', '2', '4', '8', '16', '32']);
    assert.equal(await client.go('reverseContinue'), 'main');
  });

  it('answers who wrote a value', async () => {
    const client = await stoppedAt(relay, { at: 'result', condition: 'blockIdx.x == 2' });
    await client.breakAt();
    await watch(client, 'cells[20]');
    const last = await client.value('cells[20]');
    assert.equal(await client.go('reverseContinue'), 'add 2,0,0 4,2,0');
    assert.equal(
      client.stop.text,
      `Block (2,0,0) thread (4,2,0) is about to write cells[20] at relay.cu:${relay.line('add')}`,
    );
    assert.equal(await client.value('cells[t] + cells[t + stride]'), last);
    assert.equal(await client.go('reverseContinue'), 'fill 2,0,0 4,2,0');
  });

  it('goes from a fault to the start of its line, where the cause can be mended', async () => {
    const client = await stoppedAt(scenes, [], { args: ['overrun'] });
    assert.equal(await client.go('stepBack'), 'overrun 1,0,0 36,0,0');
    assert.equal(await client.go('next'), 'overrun 1,0,0 36,0,0');
    assert.equal(client.stop.reason, 'exception');
    await client.go('stepBack');
    await client.value('i = 101', 'repl');
    assert.deepEqual([await client.go('continue'), client.exitCode], ['end', 0]);
  });

  it('keeps changed variables and typed input that lie before the landing', async () => {
    const client = await stoppedAt(scenes, 'read', { args: ['add'] });
    await client.value('total = 100', 'repl');
    await client.breakAt('sum');
    await Promise.all([once(client, 'output'), client.send('continue', { threadId: 1 })]);
    await client.type('1 2');
    await Promise.all([client.nextStop(), client.type('^D')]);
    assert.equal(await client.go('stepBack'), 'read');
    assert.deepEqual(await client.trail('continue', 'continue'), ['sum', 'end']);
    assert.equal(client.output.stdout, 'total 103\n');
  });

  it('uses no file twice, and takes back what it has added when the run takes another course', async () => {
    const cwd = scratchFolder({ 'runs.txt': '4' });
    const read = (name) => fs.readFileSync(path.join(cwd, name), 'utf8');
    const client = await stoppedAt(fixture('rounds.cu'), 'close', { cwd });
    assert.deepEqual(await client.trail('stepBack', 'stepBack', 'next'), ['noted', 'note', 'noted']);
    assert.deepEqual([await client.values('runs', 'made'), read('log.txt')], [['5', '0'], 'first 5\nsecond 5\n']);
    await client.value('runs = 77', 'repl');
    assert.deepEqual(await client.trail('continue', 'continue'), ['close', 'end']);
    assert.deepEqual([read('log.txt'), read('runs.txt'), client.exitCode], ['first 5\nsecond 77\n', '5', 0]);
  });

  it('makes a run quick at the same block each time that it is run', () => {
    let isWanted = false;
    const quick = new QuickSwitch(() => isWanted);
    const run = (blocks) => (quick.rewind(), Array.from({ length: blocks }, quick.isOn));
    run(2);
    isWanted = true;
    assert.deepEqual([run(4), run(4)], Array(2).fill([false, false, true, true]));
  });

  it('shows no output twice, even in another order', () => {
    const tape = new OutputTape();
    const write = (...chunks) =>
      chunks.map((chunk) => Buffer.from(tape.advance(Buffer.from(chunk))).toString()).join('');
    assert.equal(write('a\nb', '\nc\nd\n'), 'a\nb\nc\nd\n');
    tape.rewind();
    assert.equal(write('a', '\nb\nd\n', 'e\nc\nc\n'), 'e\nc\n');
    tape.rewind();
    assert.equal(write('a\nb\nd\ne\nc\nc\nf'), 'f');
  });

  for (const seed of [1, 2, 3, 4]) {
    it(`never changes the result, whatever the user does (seed ${seed})`, async () => {
      let state = seed;
      const below = (limit) => (state = (state * 48271) % 2147483647) % limit;
      const pick = (items) => items[below(items.length)];
      const lines = (client) => client.output.stdout.split('\n').sort();
      const plain = new Client(relay);
      await plain.initialize();
      await plain.go('launch', { program: relay.file, noDebug: true });
      assert.match(plain.output.stdout, /guarded 204/);

      const marks = ['recurse', 'fill', 'add', 'barrier', 'shuffle', 'atomic', 'print', 'locked', 'result'];
      const client = await stoppedAt(relay, 'fill', { seed: seed - 1, stepBy: pick(['warp', 'block']) });
      const commands = [
        'next',
        'next',
        'stepIn',
        'stepIn',
        'stepOut',
        'continue',
        'continue',
        'stepBack',
        'reverseContinue',
      ];
      for (let turn = 0, where; turn < 40 && where !== 'end'; turn++) {
        if (below(3) === 0) await client.breakAt(pick(marks), 'announce');
        if (client.focus && below(4) === 0) {
          // A block that has finished is refused, which must do no harm either.
          await client.moveFocus(`block ${below(3)} warp ${below(2)} lane ${below(32)}`).catch(() => undefined);
        }
        where = await client.go(pick(commands));
      }
      await client.breakAt();
      if (client.exitCode === undefined) assert.equal(await client.go('continue'), 'end');
      assert.deepEqual([client.exitCode, client.output.stderr, lines(client)], [0, '', lines(plain)]);
    });
  }
});
