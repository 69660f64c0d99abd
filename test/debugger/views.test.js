const assert = require('node:assert/strict');
const path = require('node:path');
const { lanesView } = require('../../client/views/lanes');
const { memoryView } = require('../../client/views/memory');
const { contentOf } = require('../../client/views/view');
const { warpsView } = require('../../client/views/warps');
const { rowWidth } = require('../../debugger/target/views/row-width');
const { Client, cleanUp, fixture, marked, scratchFolder, stoppedAt } = require('./client');

const tiles = fixture('tiles.cu');

describe('the views', () => {
  let client;
  const draw = async (view) => (await view.render({ request: (name, args) => client.ask(name, args) })).markup;
  before(async () => (client = await stoppedAt(tiles, { at: 'odd', condition: 'i == 65' })));
  after(cleanUp);

  it("have each block's and each lane's state", async () => {
    const { blocks, warps } = await client.ask('warpscope/warps');
    assert.deepEqual(
      blocks.map(({ state }) => state),
      ['finished', 'resident', 'pending'],
    );
    assert.deepEqual([warps[0].state, warps[0].activeMask], ['diverged', 0xaaaaaaaa]);
    const lanes = warps[0].lanes.slice(0, 2).map(({ state, at }) => `${state} ${tiles.markOf(at.line)}`);
    assert.deepEqual(lanes, ['diverged joined', 'active odd']);
  });

  it('have locals and expressions across the block', async () => {
    const { columns, rows } = await client.ask('warpscope/lanes', {
      across: 'block',
      expressions: ['tile[y][x] % 100', '&tile[y][x] - tile[0]'],
    });
    assert.deepEqual(columns, ['x', 'y', 'i', 'value', 'tile[y][x] % 100', '&tile[y][x] - tile[0]']);
    assert.deepEqual(rows[18].cells, ['2', '1', '82', '1102', '82', '18']);
    assert.deepEqual(rows[63].cells, ['15', '3', '127', '?', '27', '63']);
  });

  it('have an array in its shape, with banks and last writers', async () => {
    const { choices, array } = await client.ask('warpscope/memory', { page: 0 });
    assert.deepEqual(
      [choices, array.space, array.width, array.cells.length],
      [['tile', 'input', 'output'], 'shared', 16, 64],
    );
    assert.deepEqual(array.cells[35], {
      text: '1099',
      value: 1099,
      bank: 3,
      writer: { block: [1, 0, 0], thread: [3, 2, 0], line: tiles.line('fill') },
    });
    const { cells } = (await client.ask('warpscope/memory', { expression: 'output + 63', page: 0 })).array;
    assert.deepEqual([cells[0].writer.thread, cells[1].writer], [[15, 3, 0], undefined]);
    assert.match((await client.ask('warpscope/memory', { expression: 'x', page: 0 })).problem, /not an array/);
  });

  it('say why they cannot be drawn, and are idle only where the program does not stand', async () => {
    const shown = async (request) => (await contentOf(memoryView(), { request })).markup;
    assert.match(await shown(async () => ({})), /role="alert">\s*This view could not be drawn/);
    assert.match(await shown(() => client.ask('warpscope/lanes', {})), /could not be drawn/);
    const running = await new Client(tiles).load();
    assert.match(await shown((name, args) => running.ask(name, args)), /Stop the program to fill/);
  });

  it('mark what a step changed, and show text as text', async () => {
    const [lanes, memory] = [lanesView(), memoryView()];
    lanes.actions.add('x<y');
    memory.actions.show('"><img>');
    assert.doesNotMatch(await draw(lanes), /changed|x<y/);
    assert.doesNotMatch(await draw(memory), /<img/);
    await client.go('next');
    assert.equal((await draw(lanes)).match(/class="changed" title="was \d+"/g).length, 16);
  });
});

describe('a flat array', () => {
  after(cleanUp);

  it('has the rows that the code indexes it by', async () => {
    const client = await stoppedAt(fixture('rounds.cu'), 'barrier');
    const widthOf = async (expression) => (await client.ask('warpscope/memory', { expression })).array.width;
    assert.deepEqual(await Promise.all(['tile', 'padded', 'matrix', 'plain'].map(widthOf)), [32, 17, 20, 8]);
  });

  it('is shown in place of one that was picked elsewhere, beside lanes whose differences come first', async () => {
    const client = await stoppedAt(fixture('rounds.cu'), 'barrier');
    const draw = async (view) => (await view.render({ request: (name, args) => client.ask(name, args) })).markup;
    const [memory, lanes] = [memoryView(), lanesView()];
    memory.actions.pick('elsewhere');
    assert.match(await draw(memory), /id="choice-tile"\s+class="choice"\s+aria-pressed="true"/);
    lanes.actions.add('warpSize');
    const headings = (await draw(lanes)).match(/(?<=<th scope="col">)\w+/g);
    assert.deepEqual(headings, ['Line', 'warpSize', 'row', 'column', 'columns', 'round']);
  });

  it("has the block's rows, or is square, where the code does not say", () => {
    const widthOf = (length, blockSize) => rowWidth('tile', length, { blockSize });
    const widths = [widthOf(1024, [32, 8, 1]), widthOf(16 * 17, [17, 1, 1]), widthOf(1024, [256, 1, 1]), widthOf(1024)];
    assert.deepEqual(widths, [32, 8, 32, 8]);
  });
});

describe('the views at a race', () => {
  const SOURCE = `__global__ void mirror(int *out) {
  __shared__ int unrelated[4], staged[64];
  int t = threadIdx.x;
  if (t < 4) unrelated[t] = t;
  staged[t] = t;
  out[t] = staged[63 - t];
}
`;
  let client;
  let finding;
  before(async () => {
    const source = marked(path.join(scratchFolder({ 'mirror.cu': SOURCE }), 'mirror.cu'));
    client = await new Client(source).load({ kernel: { name: 'mirror', block: 64, args: { out: 'i32:64' } } });
    client.on('warpscope/findings', ({ body }) => ([finding] = body.findings));
    await client.go('configurationDone');
  });
  after(cleanUp);

  it('open on the array, with the cell marked', async () => {
    const { expression, array } = await client.ask('warpscope/memory', {});
    const raced = array.cells.flatMap(({ racers }, index) => (racers ? [index] : []));
    assert.equal(expression, 'staged');
    assert.deepEqual(raced, [Number(/staged\[(\d+)\]/.exec(finding.message)[1])]);
    const view = memoryView();
    view.actions.show('out');
    view.turnToRace();
    const { markup } = await view.render({ request: (name, args) => client.ask(name, args) });
    assert.match(markup, new RegExp(`id="cell-${raced[0]}"\\s+class="[^"]*raced`));
  });

  it('have both threads first, each with its own values, though they are in different warps', async () => {
    const { columns, rows } = await client.ask('warpscope/lanes', { across: 'warp', expressions: [] });
    const racers = rows.filter(({ racesIn }) => racesIn);
    assert.deepEqual(racers, rows.slice(0, 2));
    assert.deepEqual(
      racers.map(({ thread }) => thread),
      [finding.thread, finding.race.other.thread],
    );
    assert.equal(racers[0].thread[0] + racers[1].thread[0], 63);
    assert.equal(racers[0].cells[columns.indexOf('t')], String(finding.thread[0]));
    assert.equal(rows.length, 33);
  });
});

describe('the views of a pipeline', () => {
  const staged = fixture('staged.cu');
  after(cleanUp);

  it('have the cells in flight, and what each warp waits for', async () => {
    const client = await stoppedAt(staged, { at: 'hand-over' });
    const draw = async (view) => (await view.render({ request: (name, args) => client.ask(name, args) })).markup;
    const { cells } = (await client.ask('warpscope/memory', { expression: 'stage' })).array;
    const expected = [...new Array(32).fill(undefined), ...new Array(32).fill(staged.line('copy'))];
    assert.deepEqual(
      cells.map(({ inFlightFrom }) => inFlightFrom),
      expected,
    );
    assert.match(await draw(memoryView()), /32 in flight/);
    const { warps } = await client.ask('warpscope/warps');
    assert.deepEqual(
      warps.map(({ waitsFor }) => waitsFor),
      [
        ['phase 0 of mbarrier ready, which lacks 32 of its 32 arrivals'],
        ['barrier 3, which lacks 32 of its 64 threads'],
        [],
      ],
    );
    assert.equal(warps[0].state, 'at barrier');
    assert.match(await draw(warpsView()), /waits for barrier 3/);
  });
});
