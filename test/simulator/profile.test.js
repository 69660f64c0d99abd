const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { deviceProfile } = require('../../common/devices');
const { residency } = require('../../simulator/profile/occupancy');
const { load } = require('./harness');

const FILE = path.join(__dirname, '..', 'fixtures', 'simulator', 'profile.cu');

describe('the profiler', () => {
  const source = fs.readFileSync(FILE, 'utf8').split('\n');
  let run, kernels;
  const at = (tag) => kernels.flatMap(({ lines }) => lines).find(({ line }) => source[line - 1].endsWith(`// ${tag}`));
  before(async () => {
    run = await load(FILE);
    ({ kernels } = run({ profile: {} }).profile);
  });

  it('finds that a tile read by column conflicts 32 ways, and with padding not at all', () => {
    assert.deepEqual(at('by column').shared, { requests: 32, conflicts: 32 * 31, worstWays: 32 });
    assert.match(at('by column').advice.join(), /Pad each row/);
    for (const tag of ['by row', 'padded', 'broadcast', 'doubles'])
      assert.deepEqual([at(tag).shared.conflicts, at(tag).advice], [0, []], tag);
    assert.deepEqual(at('stride two').shared, { requests: 64, conflicts: 32, worstWays: 2 });
  });

  it('counts 4 sectors for 32 floats, 5 when shifted by one and 32 when widely strided', () => {
    const sectors = (tag) => [at(tag).global.requests, at(tag).global.sectors, at(tag).global.bytes];
    assert.deepEqual(sectors('consecutive'), [1, 4, 128]);
    assert.deepEqual(sectors('permuted'), [1, 4, 128]);
    assert.deepEqual(sectors('shifted'), [1, 5, 128]);
    assert.deepEqual(sectors('strided'), [1, 32, 128]);
    assert.deepEqual(sectors('one address'), [1, 1, 4]);
    assert.deepEqual(sectors('vectors'), [1, 16, 512]);
    assert.match(at('strided').advice.join(), /32 sectors where 4 would do/);
    assert.deepEqual(at('one address').advice, []);
  });

  it('counts divergence, lane use, atomics on one address and constant addresses', () => {
    assert.deepEqual(at('divergent').branches, { executed: 1, divergent: 1 });
    assert.deepEqual(at('uniform').branches, { executed: 1, divergent: 0 });
    assert.equal(at('a quarter').lanes.active / at('a quarter').lanes.possible, 0.25);
    assert.deepEqual(at('atomics').atomics, { requests: 1, collisions: 28, worstLanes: 8 });
    assert.deepEqual(at('constant').constant, { requests: 1, addresses: 4 });
  });

  it('gives the same counts without the checks', () => {
    const counts = (profiled) => profiled.map(({ lines }) => lines);
    assert.deepEqual(counts(run({ profile: {}, checks: [] }).profile.kernels), counts(kernels));
  });

  it('says when the registers are an estimate', () => {
    const [estimated] = kernels[0].occupancy;
    const [given] = run({ profile: { registers: 64 } }).profile.kernels[0].occupancy;
    assert.deepEqual([estimated.registersAreEstimated, estimated.sharedBytes], [true, 4096 + 4224 + 512]);
    assert.deepEqual([given.registersAreEstimated, given.warps, given.limiter], [false, 32, 'registers']);
    assert.deepEqual(
      kernels[1].occupancy.map(({ warps, limiter }) => [warps, limiter]),
      [[32, 'blocks']],
    );
  });

  it('gives the occupancies that the CUDA documents work out', () => {
    const of = (arch, threads, registersPerThread, sharedBytes = 0) =>
      residency(deviceProfile(arch), { threads, registersPerThread, sharedBytes });
    assert.deepEqual(
      [64, 65].map((registers) => of(61, 512, registers).blocksPerMultiprocessor),
      [2, 1],
    );
    assert.deepEqual(of(35, 256, 63), { blocksPerMultiprocessor: 4, warps: 32, maxWarps: 64, limiter: 'registers' });
    assert.deepEqual(
      [3, 6, 12].map((kilobytes) => of(35, 128, 16, kilobytes * 1024).warps),
      [64, 32, 16],
    );
  });
});
