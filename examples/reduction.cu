// Sums an array with a tree reduction in shared memory.
// Put a breakpoint in the kernel's loop, press F5, and watch Shared Memory change as you step.
#include <cstdio>
#include <cstdlib>

#define CHECK(call)                                                    \
  do {                                                                 \
    cudaError_t status = (call);                                       \
    if (status != cudaSuccess) {                                       \
      fprintf(stderr, "%s: %s\n", #call, cudaGetErrorString(status));  \
      exit(1);                                                         \
    }                                                                  \
  } while (0)

constexpr int THREADS = 128;

__global__ void sumBlocks(const int *input, int *total, int count) {
  __shared__ int partial[THREADS];
  int t = threadIdx.x;
  int i = blockIdx.x * blockDim.x + t;
  partial[t] = i < count ? input[i] : 0;
  __syncthreads();

  for (int stride = THREADS / 2; stride > 0; stride /= 2) {
    if (t < stride) {
      int sum = partial[t] + partial[t + stride];
      partial[t] = sum;
    }
    __syncthreads();
  }
  if (t == 0) atomicAdd(total, partial[0]);
}

int main() {
  const int count = 1000;
  int *input, *total;
  CHECK(cudaMallocManaged(&input, count * sizeof(int)));
  CHECK(cudaMallocManaged(&total, sizeof(int)));
  for (int i = 0; i < count; i++) input[i] = i + 1;
  *total = 0;

  sumBlocks<<<(count + THREADS - 1) / THREADS, THREADS>>>(input, total, count);
  CHECK(cudaGetLastError());
  CHECK(cudaDeviceSynchronize());
  printf("1 + 2 + ... + %d = %d\n", count, *total);

  CHECK(cudaFree(input));
  CHECK(cudaFree(total));
  return 0;
}
