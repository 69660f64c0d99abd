// Takes the difference of each element and its neighbour. There is a bug here that a GPU would almost always hide.
// Press F5: the debugger stops in the one thread that meets it.
#include <cstdio>

__global__ void differences(const float *samples, float *steps, int count) {
  int i = blockIdx.x * blockDim.x + threadIdx.x;
  if (i < count) {
    steps[i] = samples[i + 1] - samples[i];
  }
}

int main() {
  const int count = 1000;
  float *samples, *steps;
  if (cudaMallocManaged(&samples, count * sizeof(float)) != cudaSuccess) return 1;
  if (cudaMallocManaged(&steps, count * sizeof(float)) != cudaSuccess) return 1;
  for (int i = 0; i < count; i++) samples[i] = 0.5f * i * i;

  differences<<<4, 256>>>(samples, steps, count);
  if (cudaGetLastError() != cudaSuccess || cudaDeviceSynchronize() != cudaSuccess) return 1;
  printf("steps[10] = %g\n", steps[10]);

  return cudaFree(samples) != cudaSuccess || cudaFree(steps) != cudaSuccess;
}
