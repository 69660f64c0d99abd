// Written to suit CCCL 3 and Debian's Thrust 1.17 alike. The argument chooses what runs.
#include <cstdio>
#include <cstring>
#include <cub/block/block_reduce.cuh>
#include <cuda/atomic>
#include <thrust/device_vector.h>
#include <thrust/scan.h>

using Reduce = cub::BlockReduce<int, 64>;

__global__ void addTwice(int *total, bool waits) {
  __shared__ Reduce::TempStorage storage;
  const int first = Reduce(storage).Sum(1); // @first
  if (waits) __syncthreads(); // @between
  const int second = Reduce(storage).Sum(2); // @second
  if (threadIdx.x == 0) ((cuda::atomic<int, cuda::thread_scope_device> *)total)->fetch_add(first + second);
}

#if __has_include(<cuda/bit>)
#include <cuda/bit>
// On the device this is the instruction bmsk, and on the host libcu++'s own arithmetic.
__host__ __device__ unsigned digestOfMasks() {
  unsigned state = 2024, digest = 0;
  for (int i = 0; i < 4096; i++) {
    const int start = ((state = state * 1664525 + 1013904223) >> 8) % 33;
    digest = digest * 31 + cuda::bitmask<unsigned>(start, (state >> 20) % (33 - start));
  }
  return digest;
}
__global__ void compareMasks(unsigned wanted) { printf("%s\n", digestOfMasks() == wanted ? "equal" : "unequal"); }
#endif

int main(int, char **argv) {
  const auto is = [&](const char *name) { return strcmp(argv[1], name) == 0; };
#if __has_include(<cuda/bit>)
  if (is("masks")) return compareMasks<<<1, 1>>>(digestOfMasks()), cudaDeviceSynchronize();
#endif
  thrust::device_vector<int> totals(3, 7);
  addTwice<<<2, 64>>>(totals.data().get(), !is("race"));
  const int count = is("scan") ? 9000 : 10;
  thrust::device_vector<int> ones(count, 1), sums(count - is("short"));
  if (is("freed")) cudaFree(ones.data().get());
  thrust::inclusive_scan(ones.begin(), ones.end(), sums.begin()); // @scan
  printf("%d %d\n", (int)totals[0], (int)sums.back()); // @print
}
