const assert = require('node:assert/strict');
const { kernelDefaults } = require('../../client/kernel-defaults');
const { lanesView } = require('../../client/views/lanes');
const { memoryView } = require('../../client/views/memory');
const { cleanUp, fixture, stoppedAt } = require('./client');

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
    assert.deepEqual(rows[63].cells, ['15', '3', '127', null, '27', '63']);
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

describe('the guess at a launch for a kernel by itself', () => {
  const parameters = (...list) => list.map(([type, name]) => ({ name, type, isPointer: type.endsWith('*') }));

  it('fills the inputs, and sizes the grid to them', () => {
    const templateParameters = [
      { name: 'T', isType: true },
      { name: 'N', isType: false, hasDefault: true },
    ];
    const signature = {
      name: 'axpy',
      templateParameters,
      parameters: parameters(['size_t', 'n'], ['T', 'a'], ['const T *', 'x'], ['T *', 'y']),
    };
    assert.deepEqual(kernelDefaults(signature, 'threadIdx.x'), {
      name: 'axpy',
      templateArguments: ['float'],
      grid: [4],
      block: [256],
      args: { n: 1024, a: 2, x: { count: 1024, fill: 'ramp' }, y: { count: 1024, fill: 'zeros' } },
    });
  });

  it('is square for a kernel in two dimensions', () => {
    const signature = {
      name: 'blur',
      templateParameters: [],
      parameters: parameters(['float4 *', 'image'], ['int', 'width'], ['Filter', '']),
    };
    const { grid, block, sharedBytes, args } = kernelDefaults(signature, 'extern __shared__ int s[]; blockIdx.y');
    assert.deepEqual([grid, block, sharedBytes], [[2, 2], [16, 16], 2048]);
    assert.deepEqual(args, { image: { count: 1024, fill: 'zeros' }, width: 32, 'argument 3': '{}' });
  });
});
