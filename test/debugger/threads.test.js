const assert = require('node:assert/strict');
const { cleanUp, fixture, stoppedAt } = require('./client');

const workers = fixture('workers.cu');
const MAIN = 1;

describe('host threads in the debugger', () => {
  afterEach(cleanUp);

  it('each have a stack and variables, and are stepped alone, forth and back', async () => {
    const client = await stoppedAt(workers, 'first', { nvcc: 'nvcc -Xcompiler -fopenmp' });
    const names = async () => (await client.ask('threads')).threads.map(({ name }) => name);
    const { threadId } = client.stop;
    assert.deepEqual(await names(), ["Host: waits for the semaphore 'pong'", 'Host thread 2: runs']);
    await client.breakAt('launch');
    assert.deepEqual(await client.trail('stepBack', 'continue'), ['create', 'launch']);

    const [frame] = (await client.ask('stackTrace', { threadId: MAIN })).stackFrames;
    const inMain = async (expression) => (await client.ask('evaluate', { expression, frameId: frame.id })).result;
    assert.deepEqual([workers.markOf(frame.line), await inMain('asked'), await inMain('own')], ['asks', '1', '1']);
    assert.deepEqual(await client.values('round', 'own'), ['0', '20']);

    // The main thread has to run before the last of these steps can end.
    await client.breakAt();
    assert.deepEqual(await client.trail('next', 'next', 'next', 'next'), ['answers', 14, 'waits', 'launch']);
    assert.deepEqual([client.stop.threadId, await client.value('round')], [threadId, '1']);
    assert.deepEqual(await client.trail('stepBack', 'next', 'stepIn'), ['waits', 'launch', 'kernel 0,0,0 0,0,0']);
    assert.equal(await client.go('next', { threadId: MAIN }), 'loop');

    await client.breakAt('region');
    assert.deepEqual(await client.trail('continue', 'continue'), ['region', 'region']);
    assert.deepEqual(await client.values('twice', 'asked'), ['6', '3']);
    assert.deepEqual(
      client.frames.map(({ name }) => name),
      ['main (OpenMP region)'],
    );
    assert.equal((await names())[1], 'OpenMP thread 1: runs');
  });
});
