// Transposes a matrix through a shared tile, in two-dimensional blocks.
// Stop after the barrier, then type `cuda block (1,0,0) thread (3,5,0)` in the Debug Console to look at another thread.
#include <cstdio>

constexpr int TILE = 16;

__global__ void transpose(const float *input, float *output, int size) {
  // The extra column puts the cells of one column in different banks.
  __shared__ float tile[TILE][TILE + 1];
  int x = threadIdx.x, y = threadIdx.y;
  tile[y][x] = input[(blockIdx.y * TILE + y) * size + blockIdx.x * TILE + x];
  __syncthreads();
  output[(blockIdx.x * TILE + y) * size + blockIdx.y * TILE + x] = tile[x][y];
}

int main() {
  const int size = 4 * TILE;
  float *input, *output;
  if (cudaMallocManaged(&input, size * size * sizeof(float)) != cudaSuccess) return 1;
  if (cudaMallocManaged(&output, size * size * sizeof(float)) != cudaSuccess) return 1;
  for (int i = 0; i < size * size; i++) input[i] = i;

  transpose<<<dim3(size / TILE, size / TILE), dim3(TILE, TILE)>>>(input, output, size);
  if (cudaGetLastError() != cudaSuccess || cudaDeviceSynchronize() != cudaSuccess) return 1;

  int wrong = 0;
  for (int row = 0; row < size; row++) {
    for (int column = 0; column < size; column++) wrong += output[row * size + column] != input[column * size + row];
  }
  printf("%d of %d cells are wrong\n", wrong, size * size);

  return cudaFree(input) != cudaSuccess || cudaFree(output) != cudaSuccess;
}
