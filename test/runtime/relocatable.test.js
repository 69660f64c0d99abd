const assert = require('node:assert/strict');
const { simulate } = require('./programs');

describe('relocatable device code', () => {
  it('pairs static kernels and variables with their host sides', () => {
    const source = `static __device__ int value = 3;
      static __global__ void show() { printf("%d", value); }
      int main() {
        int four = 4;
        cudaMemcpyToSymbol(value, &four, sizeof four);
        show<<<1, 1>>>();
        return cudaDeviceSynchronize();
      }`;
    const { status, stdout, findings } = simulate('static.cu', source, { flags: ['-rdc=true'] });
    assert.deepEqual([status, stdout, findings], [0, '4', []]);
  });
});
