const assert = require('node:assert/strict');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { Client, cleanUp, fixture, scratchFolder, stoppedAt } = require('./client');

const tiles = fixture('tiles.cu');
const scenes = fixture('scenes.cu');

describe('breakpoints', () => {
  afterEach(cleanUp);

  it('move to the next line with code, or say why they cannot be set', async () => {
    const client = await new Client(tiles).load();
    const set = await client.breakAt(
      'comment',
      { line: 999 },
      { at: 'store', condition: 'x ==' },
      { at: 'odd', hitCondition: 'often' },
    );
    assert.deepEqual(
      set.map(({ verified, line, message }) => (verified ? line : message)),
      [
        tiles.line('fill'),
        'there is no code at or after this line',
        'expected a value at the end',
        "'often' is not a hit count; write 5, >= 5 or % 5",
      ],
    );
    const { breakpoints } = await client.ask('setBreakpoints', {
      source: { path: scenes.file },
      breakpoints: [{ line: 9 }],
    });
    assert.equal(breakpoints[0].message, 'the program has no code from this file');
    assert.equal(await client.go('configurationDone'), 'fill 0,0,0 0,0,0');
    assert.deepEqual([client.stop.reason, client.stop.hitBreakpointIds], ['breakpoint', [set[0].id]]);
  });

  it('follow the warp in focus to its next hit, and then go to the next launch', async () => {
    const client = await stoppedAt(tiles, 'body');
    await client.go('continue');
    assert.equal(await client.value('round'), '1');
    await client.moveFocus('block 2 thread (1,3)');
    assert.deepEqual(await client.trail('continue', 'continue', 'continue'), [
      'body 2,0,0 1,3,0',
      'body 2,0,0 1,3,0',
      'body 0,0,0 0,0,0',
    ]);
    assert.match(await client.value('info cuda kernels', 'repl'), /\* +2 +tiles<int, 16>/);
  });

  it('stay usable in a million threads, and still stop a warp that alone reaches one', async () => {
    const client = await stoppedAt(scenes, ['wide', 'rare'], { args: ['wide'] });
    assert.deepEqual(
      [client.first, ...(await client.trail('continue', 'continue'))],
      ['wide 0,0,0 0,0,0', 'rare 5,0,0 0,0,0', 'end'],
    );
  });

  it('stop every warp with breakFor', async () => {
    const client = await stoppedAt(tiles, 'store', { breakFor: 'all' });
    const stops = [client.first, ...(await client.trail(...Array(5).fill('continue')))];
    assert.deepEqual(
      stops.sort(),
      [0, 1, 2].flatMap((block) => [0, 2].map((y) => `store ${block},0,0 0,${y},0`)),
    );
  });

  it('try a condition in each lane, and focus on the first that matches', async () => {
    const client = await stoppedAt(
      scenes,
      { at: 'wide', condition: 'threadIdx.x >= 37 && threadIdx.x < 40 && blockIdx.x == 4095' },
      { args: ['wide'] },
    );
    assert.equal(client.first, 'wide 4095,0,0 37,0,0');
    assert.equal(await client.value('i'), String(4095 * 256 + 37));

    const local = await stoppedAt(tiles, { at: 'store', condition: 'pair.high == 70 || pair.high == 191' });
    assert.deepEqual([local.first, await local.go('continue')], ['store 1,0,0 6,0,0', 'store 2,0,0 15,3,0']);
  });

  it('stop and explain when a condition cannot be evaluated', async () => {
    const client = await stoppedAt(tiles, { at: 'print', condition: 'cuont > 1' });
    assert.equal(client.first, 'print');
    assert.match(client.output.console, /condition cannot be evaluated: there is no 'cuont' in scope/);
  });

  it('count hits, and keep the count when another breakpoint is added', async () => {
    const counted = { at: 'body', hitCondition: '% 2' };
    const client = await stoppedAt(tiles, counted);
    assert.equal(await client.value('round'), '1');
    await client.breakAt(counted, 'store');
    assert.deepEqual(await client.trail('continue', 'continue'), ['store 0,0,0 0,0,0', 'body 0,0,0 0,0,0']);
    assert.equal(await client.value('round'), '0');
  });

  it('log for each thread that matches, without stopping', async () => {
    const client = await stoppedAt(tiles, [
      { at: 'joined', condition: 'i == 3 || i == 130', logMessage: 'i={i} half={i / 2.0} {nope}' },
      { at: 'print', logMessage: 'count is {count}' },
      'launched',
    ]);
    assert.deepEqual(client.output.console.split('\n'), [
      'count is 192',
      "[block (0,0,0) thread (3,0,0)] i=3 half=1.5 <there is no 'nope' in scope here>",
      "[block (2,0,0) thread (2,0,0)] i=130 half=65 <there is no 'nope' in scope here>",
      '',
    ]);
  });

  it('fall silent after a thousand logged lines in one launch', async () => {
    const client = await stoppedAt(scenes, { at: 'wide', logMessage: '{i}' }, { args: ['wide'] });
    assert.equal(client.output.console.match(/^\[block/gm).length, 1000);
    assert.equal(client.output.console.match(/silent until the next launch/g).length, 1);
  });

  it('stop at functions by name, templates included', async () => {
    const client = await new Client(tiles).load();
    const names = ['tiles', 'twice', 'checksum', 'thrice'];
    const { breakpoints } = await client.ask('setFunctionBreakpoints', {
      breakpoints: names.map((name) => ({ name })),
    });
    assert.deepEqual(
      breakpoints.map(({ verified }) => verified),
      [true, true, true, false],
    );
    const stops = await client.trail('configurationDone', ...Array(4).fill('continue'));
    assert.deepEqual(
      stops.map((stop) => stop.split(' ')[0]),
      ['first', 'twice', 'first', 'twice', 'checksum'],
    );
    assert.equal(client.stop.reason, 'function breakpoint');
  });

  it('stop at each launch with breakOnLaunch', async () => {
    const client = await stoppedAt(tiles, [], { breakOnLaunch: true });
    assert.deepEqual(
      [client.first, ...(await client.trail('continue', 'continue'))],
      ['first 0,0,0 0,0,0', 'first 0,0,0 0,0,0', 'end'],
    );
  });

  it('may be set before the launch, by a client that counts lines from 0', async () => {
    const client = new Client(tiles);
    await Promise.all([once(client, 'initialized'), client.initialize({ linesStartAt1: false })]);
    const [{ id, verified }] = await client.breakAt({ line: tiles.line('comment') - 1 });
    assert.equal(verified, false);
    await client.send('configurationDone');
    const [[{ body }]] = await Promise.all([once(client, 'breakpoint'), client.go('launch', { program: tiles.file })]);
    assert.deepEqual(
      [body.breakpoint.id, body.breakpoint.line, client.frames[0].line],
      [id, tiles.line('fill') - 1, tiles.line('fill') - 1],
    );
  });

  it('hold again after a restart', async () => {
    const client = await stoppedAt(tiles, 'body');
    await client.go('continue');
    assert.equal(await client.go('restart'), 'body 0,0,0 0,0,0');
    assert.equal(await client.value('round'), '0');
    assert.equal(client.output.stdout, 'start\nstart\n');
  });

  it('bind once the program has compiled their file with NVRTC', async () => {
    const client = await new Client(fixture('loaded.cu')).load({ program: fixture('loader.cu').file });
    assert.equal((await client.breakAt('loaded'))[0].verified, false);
    const [[{ body }], where] = await Promise.all([once(client, 'breakpoint'), client.go('configurationDone')]);
    assert.deepEqual(
      [body.breakpoint.verified, where, await client.value('square')],
      [true, 'loaded 0,0,0 0,0,0', '49'],
    );
  });

  it('find a file that the editor knows by a link', async () => {
    const link = path.join(scratchFolder({}), 'linked');
    fs.symlinkSync(path.dirname(tiles.file), link, 'junction');
    const client = await stoppedAt({ ...tiles, file: path.join(link, 'tiles.cu') }, 'print', { program: tiles.file });
    assert.equal(client.first, 'print');
  });
});
