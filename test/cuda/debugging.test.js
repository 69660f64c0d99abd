const assert = require('node:assert/strict');
const path = require('node:path');
const { cleanUp, marked, scratchFolder, stoppedAt } = require('../debugger/client');

const SOURCE = `
struct Cell { int value = 9; };
__device__ int sum(int2 pair) {
  return pair.x + pair.y; // @sum
}
__global__ void child(int base) {
  __shared__ Cell cells[2];
  cells[threadIdx.x].value = sum({base, 2});
  __syncthreads(); // @stored
}
__global__ void parent() { child<<<1, 2>>>(40); }
int main() { parent << <1, 1 >> >(); return cudaDeviceSynchronize(); }
`;

describe('CUDA features in the debugger', () => {
  afterEach(cleanUp);

  it('shows a class parameter and an unconstructed shared array, in a child grid', async () => {
    const folder = scratchFolder({ 'child.cu': SOURCE, 'warpscope.json': '{ "rdc": true }' });
    const client = await stoppedAt(marked(path.join(folder, 'child.cu')), ['sum', 'stored']);
    assert.equal(client.first, 'sum 0,0,0 0,0,0');
    assert.deepEqual(await client.values('pair.x', 'pair.y'), ['40', '2']);
    assert.equal(await client.go('continue'), 'stored 0,0,0 0,0,0');
    assert.equal(await client.value('cells[1].value'), '42');
  });
});
