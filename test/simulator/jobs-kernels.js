// Makes kernels whose blocks are mostly independent, but that now and then depend on each other or have a fault.

/** In a statement, `#` is a small random number. */
const HARMLESS = [
  'x += in[(i * # + #) % n];',
  'for (int k = 0; k < (i % 7) * #; k++) x = x * 0.5f + in[k % n];',
  'tile[t] = x; __syncthreads(); x += tile[(t + #) % blockDim.x]; __syncthreads();',
  'x += __shfl_xor_sync(~0u, x, #);',
  'if (t % # == 0) out[i] = x;',
  'bytes[i] = (char)(x + #);',
  'bytes[n + (i * 7 + #) % n] = t;',
  'atomicAdd(&sums[i % #], x * 1.37f);',
  'for (int k = 0; k < 300 * #; k++) if (k % 97 == t) atomicAdd(&sums[k % 3], x / (k + 1));',
  'atomicAdd(wide, (double)x / #);',
  'atomicMax(&counts[0], i * # % 101); atomicMin((unsigned *)&counts[1], 5u - i % #);',
  'atomicSub(&counts[2], t); atomicXor(&counts[3], i * #); atomicAdd((unsigned long long *)(wide + 1), 3ull << #);',
  'if (t == 0) turn = 0; __syncthreads(); x += atomicAdd(&turn, #); __syncthreads();',
  '{ float own[8]; for (int k = 0; k < 8; k++) own[k] = x + k; x = pick(own, i + #); }',
  'x += shape.scale * table[(i + #) % 4];',
  'if (blockIdx.x == 3 + #) x += sqrtf(-1.0f - t);',
];
const DEPENDENT = [
  'x += out[(i + blockDim.x * #) % n];',
  'if (t == 0) counts[4] = blockIdx.x * #;',
  'x += atomicAdd(&counts[5], #);',
  'atomicAdd(&sums[8], x); if (blockIdx.x == 5 && t == 0) x += sums[8];',
  'if (blockIdx.x == 2 + # && t == 1) printf("%g\\n", x);',
  'if (blockIdx.x == 2 + #) { tile[t] = x; x += tile[(t + 33) % blockDim.x]; }',
  'if (blockIdx.x > #) x += unset[t];',
  'if (blockIdx.x > #) { float own[4]; own[t % 2] = x; x += pick(own, 2); }',
  '{ float maybe; if (blockIdx.x < #) maybe = x; __syncthreads(); x += maybe; }',
  'if (blockIdx.x > #) atomicAdd(fresh + t, 1.0f);',
  'x += clock() % #;',
];

const PRELUDE = `#include <cstdio>
struct Shape { float scale; int n; };
__constant__ float table[4] = {1, 2, 3, 5};
__device__ __noinline__ float pick(const float *from, int at) { return from[at % 4]; }
#define PARAMETERS Shape shape, const float *in, float *out, float *sums, float *fresh, double *wide, int *counts, char *bytes
void show(const char *name, const void *device, size_t size) {
  static unsigned char host[1 << 16];
  cudaMemcpy(host, device, size, cudaMemcpyDeviceToHost);
  unsigned hash = 0;
  for (size_t i = 0; i < size; i++) hash = hash * 31 + host[i];
  printf("%s %x ", name, hash);
}
template <class T> T *zeros(int count) { T *p; cudaMalloc(&p, count * sizeof(T)); cudaMemset(p, 0, count * sizeof(T)); return p; }
void run(void (*kernel)(PARAMETERS), int blocks, int threads) {
  int n = blocks * threads;
  static float values[1 << 13];
  for (int i = 0; i < n; i++) values[i] = i % 13 * 0.37f;
  float *in = zeros<float>(n), *out = zeros<float>(n), *sums = zeros<float>(16), *fresh;
  double *wide = zeros<double>(2);
  int *counts = zeros<int>(8);
  char *bytes = zeros<char>(2 * n);
  cudaMalloc(&fresh, threads * sizeof(float));
  cudaMemcpy(in, values, n * sizeof(float), cudaMemcpyHostToDevice);
  cudaEvent_t start, end;
  cudaEventCreate(&start), cudaEventCreate(&end), cudaEventRecord(start);
  kernel<<<blocks, threads>>>(Shape{0.25f, n}, in, out, sums, fresh, wide, counts, bytes);
  cudaEventRecord(end), cudaEventSynchronize(end);
  float time;
  cudaEventElapsedTime(&time, start, end);
  show("out", out, n * 4), show("sums", sums, 64), show("wide", wide, 16), show("counts", counts, 32), show("bytes", bytes, 2 * n);
  printf("in %.9g ms\\n", time);
  cudaFree(in), cudaFree(out), cudaFree(sums), cudaFree(fresh), cudaFree(wide), cudaFree(counts), cudaFree(bytes);
}
`;

/** `main` runs the kernels whose blocks are independent, and with an argument the others. */
function generate(seed, count) {
  let state = seed;
  const below = (limit) => ((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) >>> 8) % limit;
  const filled = (statement) => statement.replaceAll('#', () => 1 + below(6));
  const kernels = Array.from({ length: count }, (_, index) => {
    const isIndependent = index % 2 === 0;
    const body = [HARMLESS[((index / 2) % HARMLESS.length) | 0], HARMLESS[below(HARMLESS.length)]];
    if (!isIndependent) body.splice(below(3), 0, DEPENDENT[((index - 1) / 2) % DEPENDENT.length]);
    const text = `__global__ void k${index}(PARAMETERS) {
  __shared__ float tile[160], unset[160];
  __shared__ int turn;
  int t = threadIdx.x, i = blockIdx.x * blockDim.x + t, n = shape.n;
  float x = in[i];
  ${[...new Set(body)].map(filled).join('\n  ')}
  out[i] += x;
}`;
    return {
      isIndependent,
      text,
      call: `run(k${index}, ${[10, 11, 16, 25][below(4)]}, ${[32, 64, 96, 160][below(4)]});`,
    };
  });
  const chosen = (wanted) => kernels.filter(({ isIndependent }) => isIndependent === wanted);
  const calls = (wanted) =>
    chosen(wanted)
      .map(({ call }) => call)
      .join(' ');
  const main = `int main(int argc, char **) { if (argc == 1) { ${calls(true)} } else { ${calls(false)} } }`;
  return { source: [PRELUDE, ...kernels.map(({ text }) => text), main].join('\n'), independent: chosen(true).length };
}

module.exports = { generate };
