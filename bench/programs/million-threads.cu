__global__ void add(const float *a, const float *b, float *sum, int count) {
  int i = blockIdx.x * blockDim.x + threadIdx.x;
  if (i < count)
    sum[i] = a[i] + b[i]; // breakpoint
}

int main() {
  const int count = 1 << 20;
  float *a, *b, *sum;
  cudaMallocManaged(&a, count * sizeof(float));
  cudaMallocManaged(&b, count * sizeof(float));
  cudaMallocManaged(&sum, count * sizeof(float));
  cudaMemset(a, 0, count * sizeof(float));
  cudaMemset(b, 0, count * sizeof(float));
  add<<<count / 256, 256>>>(a, b, sum, count);
  return cudaDeviceSynchronize() != cudaSuccess || sum[count - 1] != 0;
}
