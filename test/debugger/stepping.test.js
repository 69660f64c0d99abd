const assert = require('node:assert/strict');
const { continuedLines } = require('../../simulator/inspect/statements');
const { cleanUp, fixture, scratchFolder, stoppedAt, texts } = require('./client');

const tiles = fixture('tiles.cu');
const scenes = fixture('scenes.cu');

describe('stepping', () => {
  afterEach(cleanUp);

  it('steps over, into and out of host code, and passes library calls by', async () => {
    const client = await stoppedAt(tiles, [], { stopAtEntry: true });
    assert.deepEqual([client.first, client.stop.reason], ['main', 'entry']);
    await client.breakAt('print', 'call');
    assert.deepEqual(await client.trail('continue', 'stepIn'), ['print', 'launch']);
    assert.equal(client.output.stdout, 'start\n');
    assert.deepEqual(await client.trail('next', 'continue', 'stepIn'), ['launched', 'call', 'checksum']);
    assert.deepEqual(
      client.frames.map(({ name }) => name),
      ['checksum', 'main'],
    );
    assert.deepEqual(await client.trail('stepOut', 'next', 'stepOut'), ['call', 'result', 'end']);
  });

  it('steps into a launch, and off the end of the kernel back to the host', async () => {
    const client = await stoppedAt(tiles, 'launch');
    assert.deepEqual(await client.trail('stepIn', 'next'), ['first 0,0,0 0,0,0', 'second 0,0,0 0,0,0']);
    assert.deepEqual(await client.trail('stepOut'), ['launched']);
    assert.equal(await client.value('output[191]'), String(1000 + 143 - 1 + 45));
  });

  it('lets the other warps reach a barrier, and keeps the focus', async () => {
    const client = await stoppedAt(tiles, { at: 'fill', condition: 'blockIdx.x == 1' });
    assert.equal(await client.moveFocus('thread (5,1)'), 'fill 1,0,0 5,1,0');
    assert.equal(await client.go('next'), 'barrier 1,0,0 5,1,0');
    assert.deepEqual(await client.values('tile[1][5]', 'i'), ['1085', '85']);
    assert.equal(await client.go('next'), 'mirror 1,0,0 5,1,0');
    assert.equal(await client.value('tile[3][15]'), '1127');
    await client.go('next');
    assert.equal(await client.value('value'), '1101');
  });

  it('follows the thread in focus through a divergent branch, a call and a loop', async () => {
    const marks = (stops) => stops.map((stop) => stop.split(' ')[0]);
    const odd = await stoppedAt(tiles, 'branch');
    await odd.moveFocus('lane 3');
    assert.equal(await odd.go('next'), 'odd 0,0,0 3,0,0');
    assert.equal(texts(await odd.scope('Warp')).activeMask, '0xaaaaaaaa');
    assert.equal(await odd.go('next'), 'joined 0,0,0 3,0,0');
    assert.equal(texts(await odd.scope('Warp')).activeMask, '0xffffffff');
    assert.deepEqual(marks(await odd.trail('next', 'next', 'next', 'next')), ['loop', 'body', 'loop', 'body']);
    assert.equal(await odd.value('round'), '1');

    const even = await stoppedAt(tiles, { at: 'even', condition: 'i == 6' });
    assert.equal(await even.go('stepIn'), 'twice 0,0,0 6,0,0');
    assert.deepEqual(
      even.frames.map(({ name }) => name),
      ['twice', 'tiles<int, 16>'],
    );
    assert.deepEqual([await even.value('value'), await even.value('value', 'watch', 1)], ['6', '1054']);
    assert.deepEqual(marks(await even.trail('next', 'stepOut')), ['twice-return', 'even']);
  });

  it('shows each call of a recursion with its own variables', async () => {
    const client = await stoppedAt(scenes, 'deepest', { args: ['recurse'] });
    assert.deepEqual(await Promise.all([0, 1, 2, 3].map((depth) => client.value('n', 'watch', depth))), [
      '1',
      '2',
      '3',
      '4',
    ]);
    assert.deepEqual(await client.trail('stepOut', 'next'), [
      `${scenes.line('unwind') - 1} 0,0,0 0,0,0`,
      'unwind 0,0,0 0,0,0',
    ]);
    assert.deepEqual(await client.values('n', 'rest'), ['2', '1']);
  });

  it('takes a statement that spans lines in one step, and a breakpoint on it once', async () => {
    const marks = (stops) => stops.map((stop) => stop.split(' ')[0]);
    const spans = await stoppedAt(scenes, 'spans', { args: ['recurse'] });
    assert.deepEqual(marks(await spans.trail('next')), ['beyond']);

    const client = await stoppedAt(fixture('rounds.cu'), 'barrier', { cwd: scratchFolder({}) });
    const stops = await client.trail('next', 'next', 'stepBack', 'stepBack');
    assert.deepEqual(marks(stops), ['statement', 'group', 'statement', 'barrier']);
    await client.breakAt('statement', 'arm', 'group');
    assert.deepEqual(marks(await client.trail('continue', 'continue', 'continue')), ['statement', 'arm', 'group']);
    await client.breakAt('applied');
    assert.deepEqual(await client.trail('continue', 'continue'), ['applied', 'end']);
  });

  it('knows which lines go on with a statement', () => {
    // A line's first character says where its statement begins, if earlier.
    const lines = [
      ' if (a &&',
      '1    b) // why;',
      '   *p = 1;',
      ' else',
      '   ++p;',
      ' CHECK(x)',
      ' out',
      '7  << "(" << y',
      ' #if A',
      '7  << z;',
      ' case 1:',
      '   each(v, [&] {',
      '     f();',
      '     g(); },',
      'c    2);',
      ' int a[] = {',
      'g  f(), g()',
      'g};',
      ' do',
      '   --i;',
      ' while (i);',
    ];
    const expected = lines.flatMap((text, index) => (text[0] === ' ' ? [] : [[index + 1, parseInt(text[0], 36)]]));
    assert.deepEqual([...continuedLines(lines.map((text) => text.slice(1)))], expected);
  });

  it('shows a warp as not started, and once a barrier has let it go, on the line that it runs next', async () => {
    const client = await stoppedAt(fixture('rounds.cu'), 'barrier');
    const other = async () => {
      const { state, activeMask, lanes } = (await client.ask('warpscope/warps')).warps[1];
      return [state, activeMask, lanes[0].state, client.source.markOf(lanes[0].at.line)];
    };
    assert.deepEqual(await other(), ['not started', 0, 'pending', 'first']);
    await client.go('next');
    assert.deepEqual(await other(), ['running', 0xffffffff, 'active', 'statement']);
    await client.trail('next', 'next');
    assert.deepEqual(await other(), ['running', 0xffffffff, 'active', 'loop']);
    assert.equal(await client.moveFocus('warp 1'), 'loop 0,0,0 32,0,0');
    assert.equal(await client.go('next'), 'barrier 0,0,0 32,0,0');
  });

  it('steps over a wait that only another warp can end', async () => {
    const client = await stoppedAt(scenes, 'handshake', { args: ['handshake'] });
    assert.equal((await client.trail('next', 'next'))[1], 'shaken 0,0,0 0,0,0');
  });

  it('moves one warp by default, and every warp of the block with stepBy', async () => {
    const lines = async (client) =>
      (await client.ask('warpscope/warps')).warps.map(({ lanes }) => tiles.markOf(lanes[0].at.line));
    const single = await stoppedAt(tiles, 'joined');
    await single.go('next');
    assert.notEqual((await lines(single))[1], 'loop');

    const whole = await stoppedAt(tiles, 'joined', { stepBy: 'block' });
    for (const mark of ['loop', 'body', 'loop', 'body']) {
      assert.equal(await whole.go('next'), `${mark} 0,0,0 0,0,0`);
      assert.deepEqual(await lines(whole), [mark, mark]);
    }
    await whole.moveFocus('warp 1');
    assert.equal(await whole.value('round'), '1');
  });

  it('steps the warp that the request names', async () => {
    const client = await stoppedAt(tiles, 'branch');
    const { threads } = await client.ask('threads');
    assert.equal(await client.go('next', { threadId: threads[2].id }), 'branch 0,0,0 0,2,0');
    await client.breakAt('joined');
    assert.equal(await client.go('next', { threadId: threads[0].id }), 'joined 0,0,0 0,2,0');
    await client.breakAt();
    assert.equal(await client.go('next', { threadId: threads[0].id }), 'launched');
  });

  it('pauses a kernel that never ends, and leaves when told to', async () => {
    const client = await stoppedAt(scenes, 'forever', { args: ['forever'] });
    await client.breakAt();
    await client.send('continue', { threadId: 1 });
    await assert.rejects(client.send('stackTrace', { threadId: 1 }), /the program is running/);
    assert.match(await client.go('pause'), /^forever /);
    assert.equal(client.stop.reason, 'pause');
    await client.send('continue', { threadId: 1 });
    await client.send('disconnect');
    assert.deepEqual(await client.closed, [0, null]);
  });

  it('pauses a host loop that floods the console', async () => {
    const client = await stoppedAt(scenes, 'flood', { args: ['flood'] });
    await client.breakAt();
    await Promise.all([client.waitForEvent('output', 60000), client.send('continue', { threadId: 1 })]);
    assert.equal(await client.go('pause'), 'flood');
    assert.match(client.output.stdout.slice(-16), /^again and again\n$/);
  });
});
