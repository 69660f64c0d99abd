// Reverses 64 numbers through shared memory. It has a race that a GPU might hide for a long time.
// Run it with checks to see the race, then add the barrier that is missing.
#include <cstdio>

constexpr int COUNT = 64;

__global__ void reverse(int *numbers) {
  __shared__ int staged[COUNT];
  int t = threadIdx.x;
  staged[t] = numbers[t];
  numbers[t] = staged[COUNT - 1 - t];
}

int main() {
  int *numbers;
  if (cudaMallocManaged(&numbers, COUNT * sizeof(int)) != cudaSuccess) return 1;
  for (int i = 0; i < COUNT; i++) numbers[i] = i;

  reverse<<<1, COUNT>>>(numbers);
  if (cudaGetLastError() != cudaSuccess || cudaDeviceSynchronize() != cudaSuccess) return 1;
  printf("first %d, last %d\n", numbers[0], numbers[COUNT - 1]);
  return cudaFree(numbers) != cudaSuccess;
}
