// One part of the file that the editing measure types into. Each copy has its own number in place of PART.
constexpr int TILE_PART = 16;

struct Particle_PART {
  float3 position;
  float mass;
  __device__ float energy(float height) const { return mass * (height + position.z); }
};

template <class T>
__device__ T sumOverWarp_PART(T value) {
  for (int offset = warpSize / 2; offset > 0; offset /= 2) {
    value += __shfl_down_sync(0xffffffffu, value, offset);
  }
  return value;
}

// Adds up the energies, one atomic for each block.
__global__ void totalEnergy_PART(const Particle_PART *particles, float *total, int count) {
  __shared__ float partial[32];
  float sum = 0.0f;
  for (int i = blockIdx.x * blockDim.x + threadIdx.x; i < count; i += blockDim.x * gridDim.x) {
    sum += particles[i].energy(PART.0f);
  }
  sum = sumOverWarp_PART(sum);
  if (threadIdx.x % warpSize == 0) partial[threadIdx.x / warpSize] = sum;
  __syncthreads();

  if (threadIdx.x < warpSize) {
    sum = threadIdx.x < blockDim.x / warpSize ? partial[threadIdx.x] : 0.0f;
    sum = sumOverWarp_PART(sum);
    if (threadIdx.x == 0) atomicAdd(total, sum);
  }
}

// Multiplies square matrices, a tile at a time.
__global__ void multiply_PART(const float *a, const float *b, float *c, int size) {
  __shared__ float left[TILE_PART][TILE_PART];
  __shared__ float right[TILE_PART][TILE_PART];
  int row = blockIdx.y * TILE_PART + threadIdx.y;
  int column = blockIdx.x * TILE_PART + threadIdx.x;
  float sum = 0.0f;

  for (int start = 0; start < size; start += TILE_PART) {
    left[threadIdx.y][threadIdx.x] = a[row * size + start + threadIdx.x];
    right[threadIdx.y][threadIdx.x] = b[(start + threadIdx.y) * size + column];
    __syncthreads();
    for (int k = 0; k < TILE_PART; k++) {
      sum += left[threadIdx.y][k] * right[k][threadIdx.x];
    }
    __syncthreads();
  }
  c[row * size + column] = sum;
}

float measure_PART(const Particle_PART *particles, int count) {
  Particle_PART *copy;
  float *total;
  CHECK(cudaMalloc(&copy, count * sizeof(Particle_PART)));
  CHECK(cudaMalloc(&total, sizeof(float)));
  CHECK(cudaMemcpy(copy, particles, count * sizeof(Particle_PART), cudaMemcpyHostToDevice));
  CHECK(cudaMemset(total, 0, sizeof(float)));

  totalEnergy_PART<<<(count + 255) / 256, 256>>>(copy, total, count);
  CHECK(cudaGetLastError());

  float result = 0.0f;
  CHECK(cudaMemcpy(&result, total, sizeof(float), cudaMemcpyDeviceToHost));
  CHECK(cudaFree(copy));
  CHECK(cudaFree(total));
  return result;
}

bool square_PART(int size) {
  float *input, *output;
  size_t bytes = sizeof(float) * size * size;
  CHECK(cudaMallocManaged(&input, bytes));
  CHECK(cudaMallocManaged(&output, bytes));
  for (int i = 0; i < size * size; i++) {
    input[i] = i % (size + 1) == 0 ? 2.0f : 0.0f;
  }

  dim3 block(TILE_PART, TILE_PART);
  dim3 grid(size / TILE_PART, size / TILE_PART);
  multiply_PART<<<grid, block>>>(input, input, output, size);
  CHECK(cudaGetLastError());
  CHECK(cudaDeviceSynchronize());

  int wrong = 0;
  for (int i = 0; i < size * size; i++) {
    if (output[i] != 2.0f * input[i]) wrong++;
  }
  if (wrong > 0) {
    printf("part PART: %d wrong\n", wrong);
  }
  CHECK(cudaFree(input));
  CHECK(cudaFree(output));
  return wrong == 0;
}

