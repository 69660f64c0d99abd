import type { Pages } from './page';

function inMain(...statements: string[]): string {
  const body = ['int* data;', 'cudaMalloc(&data, 32 * sizeof(int));', ...statements];
  return `int main() {\n${body.map((line) => `  ${line}\n`).join('')}}`;
}

function inKernel(...statements: string[]): string {
  const kernel = `__global__ void step(int* data) {\n${statements.map((line) => `  ${line}\n`).join('')}}`;
  return `${kernel}\n${inMain('step<<<1, 32>>>(data);', 'cudaFree(data);')}`;
}

function staged(...waits: string[]): string {
  const copy = '__pipeline_memcpy_async(&tile[threadIdx.x], &data[threadIdx.x], sizeof(int));';
  const statements = ['__shared__ int tile[32];', copy, '__pipeline_commit();', ...waits];
  return `#include <cuda_pipeline.h>\n${inKernel(...statements, 'data[threadIdx.x] = tile[31 - threadIdx.x];')}`;
}

function arriving(count: number): string {
  return `#include <cuda_awbarrier_primitives.h>\n${inKernel(
    '__shared__ __mbarrier_t barrier;',
    `if (threadIdx.x == 0) __mbarrier_init(&barrier, ${count});`,
    '__syncthreads();',
    '__mbarrier_token_t token = __mbarrier_arrive(&barrier);',
    'while (!__mbarrier_test_wait(&barrier, token)) {}',
  )}`;
}

export const RUN_TIME: Pages = {
  'run.out-of-bounds': {
    why: 'Each pointer remembers its allocation, so an index past the end is caught even where it lands in a neighbour.',
    wrong: inKernel('data[threadIdx.x + 1] = 0;'),
    right: inKernel('data[threadIdx.x] = 0;'),
  },
  'run.invalid-address': {
    why: 'The pointer is null, or was never the address of an object.',
    wrong: inKernel('static_cast<int*>(nullptr)[threadIdx.x] = 0;'),
    right: inKernel('data[threadIdx.x] = 0;'),
  },
  'run.misaligned': {
    why: 'The device loads and stores a value only at a multiple of its size.',
    wrong: inKernel('*reinterpret_cast<int*>(reinterpret_cast<char*>(data) + 2) = 0;'),
    right: inKernel('data[threadIdx.x] = 0;'),
  },
  'run.uninitialized': {
    why: 'Fresh memory holds whatever was there before. Copying such a value is harmless; branching or computing on it is not.',
    wrong: inKernel('if (data[threadIdx.x] > 0) data[threadIdx.x] = 1;'),
    right: inKernel('data[threadIdx.x] = 1;'),
  },
  'run.race': {
    why: "With no barrier or atomic between two threads' accesses, the result depends on their timing. A GPU may hide that for a long time.",
    wrong: inKernel('data[0] = threadIdx.x;'),
    right: inKernel('atomicExch(&data[0], threadIdx.x);'),
  },
  'run.async-copy': {
    why: 'An asynchronous copy, a bulk copy or a wgmma goes on after its instruction. Until a wait covers it, no thread may use its destination or change its source, and a barrier is no such wait. A copy with a wrong size or alignment is reported too. A missing proxy fence, and a block that ends during a bulk copy, are warnings.',
    wrong: staged('__syncthreads();'),
    right: staged('__pipeline_wait_prior(0);', '__syncthreads();'),
  },
  'run.barrier': {
    why: 'The warps that meet at a named barrier must give the same count. An mbarrier must be initialized before another thread can get to it, and must have just its count of arrivals in each phase. A barrier that never gets enough arrivals or bytes is run.deadlock.',
    wrong: arriving(16),
    right: arriving(32),
  },
  'run.deadlock': {
    why: 'Every thread waits at a barrier, or spins on a value that no other will change. Host threads may also wait for locks, condition variables and each other; the finding says what each one waits for.',
    wrong: inKernel('data[threadIdx.x] = 0;', 'while (atomicAdd(&data[threadIdx.x], 0) == 0) {}'),
    right: inKernel('data[threadIdx.x] = 1;', 'while (atomicAdd(&data[threadIdx.x], 0) == 0) {}'),
  },
  'run.assert': {
    why: 'The kernel ends, and every later CUDA call fails. After a `__builtin_assume` that is false the run goes on, but a compiler may have made any code of it. An assumption that calls a function is not tested.',
    wrong: `#include <cassert>\n${inKernel('assert(threadIdx.x < 16);')}`,
    right: `#include <cassert>\n${inKernel('assert(threadIdx.x < 32);')}`,
  },
  'run.index-overflow': {
    why: 'A product or sum of 32-bit integers wraps before it is widened to an address, however wide the variable that receives it. The finding is at the arithmetic, and is a warning where that was unsigned. A value that is masked or reduced afterwards, as a hash is, or that gets to no access, may wrap freely.',
    wrong: inKernel('int lane = threadIdx.x, scale = 100000000;', 'data[lane * scale / scale] = 0;'),
    right: inKernel('long long lane = threadIdx.x, scale = 100000000;', 'data[lane * scale / scale] = 0;'),
  },
  'run.nan': {
    why: 'All that is computed from a NaN is NaN, so it is usually noticed far from its cause. The finding is at the operation that made it, and gives the operands. A NaN that comes in with the data, or that is thrown away, is not reported.',
    wrong: inKernel('float x = threadIdx.x;', 'reinterpret_cast<float*>(data)[threadIdx.x] = sinf(x) / x;'),
    right: inKernel('float x = threadIdx.x;', 'reinterpret_cast<float*>(data)[threadIdx.x] = x ? sinf(x) / x : 1;'),
  },
  'run.float-overflow': {
    why: 'The largest `half` is 65504, which sums and squares soon pass. The infinity is reported where it was made, once it is stored in global memory, is divided by, or leads to a NaN. One that is clamped or thrown away is not.',
    wrong: `#include <cuda_fp16.h>\n${inKernel('half x = 10.0f * threadIdx.x;', 'reinterpret_cast<half*>(data)[threadIdx.x] = x * x / half(100);')}`,
    right: `#include <cuda_fp16.h>\n${inKernel('float x = 10.0f * threadIdx.x;', 'reinterpret_cast<half*>(data)[threadIdx.x] = x * x / 100;')}`,
  },
  'run.use-after-free': {
    why: 'The memory has been freed, or the function that declared it has returned.',
    wrong: inMain('cudaFree(data);', 'cudaMemset(data, 0, 4);'),
    right: inMain('cudaMemset(data, 0, 4);', 'cudaFree(data);'),
  },
  'run.invalid-free': {
    why: 'Each allocation is released once, through the family that made it, and by its first address.',
    wrong: inMain('cudaFree(data);', 'cudaFree(data);'),
    right: inMain('cudaFree(data);'),
  },
  'run.api-error': {
    why: 'The message says why the call failed. The program goes on with the error code, as it would on a GPU.',
    wrong: inMain('cudaSetDevice(99);', 'cudaFree(data);'),
    right: inMain('cudaSetDevice(0);', 'cudaFree(data);'),
  },
  'run.leak': {
    why: 'The finding is at the allocation.',
    wrong: inMain('cudaMemset(data, 0, 4);'),
    right: inMain('cudaFree(data);'),
  },
  'run.stream-race': {
    why: 'Work runs after the call that queues it. The host, or another stream, has to wait before touching the same memory.',
    wrong: `
      __managed__ int result;
      __global__ void compute() { result = 7; }
      int main() {
        compute<<<1, 1>>>();
        return result - 7;
      }`,
    right: `
      __managed__ int result;
      __global__ void compute() { result = 7; }
      int main() {
        compute<<<1, 1>>>();
        cudaDeviceSynchronize();
        return result - 7;
      }`,
  },
  'run.capture-escape': {
    why: 'A capture records only the work of its own streams. Other work runs at once, with no error, and is missing whenever the graph is launched. It is reported when the graph runs and touches the same memory, with a write on either side, or when the capture ends with nothing in it.',
    wrong: `
      __managed__ int count;
      __global__ void clear() { count = 0; }
      __global__ void bump() { count++; }
      int main() {
        cudaStream_t stream; cudaGraph_t graph; cudaGraphExec_t step;
        cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking);
        cudaStreamBeginCapture(stream, cudaStreamCaptureModeGlobal);
        clear<<<1, 1>>>();
        bump<<<1, 1, 0, stream>>>();
        cudaStreamEndCapture(stream, &graph);
        cudaGraphInstantiate(&step, graph);
        cudaDeviceSynchronize();
        cudaGraphLaunch(step, stream);
        return cudaDeviceSynchronize();
      }`,
    right: `
      __managed__ int count;
      __global__ void clear() { count = 0; }
      __global__ void bump() { count++; }
      int main() {
        cudaStream_t stream; cudaGraph_t graph; cudaGraphExec_t step;
        cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking);
        cudaStreamBeginCapture(stream, cudaStreamCaptureModeGlobal);
        clear<<<1, 1, 0, stream>>>();
        bump<<<1, 1, 0, stream>>>();
        cudaStreamEndCapture(stream, &graph);
        cudaGraphInstantiate(&step, graph);
        cudaDeviceSynchronize();
        cudaGraphLaunch(step, stream);
        return cudaDeviceSynchronize();
      }`,
  },
  'run.unsupported': {
    why: 'The message names the function, instruction or library. A simulated program has no processes and no network.',
    wrong: `
      #include <unistd.h>
      int main() { return fork() < 0; }`,
    right: 'int main() { return 0; }',
  },
  'run.unchecked': {
    why: "The check for values that were never written needs as many bytes again as an object has, out of the simulator's memory. When that runs short, allocations of 16 MB or more go without, and their bytes count as written. Likewise the race check drops its history at 3 GB, and can then miss a race between blocks from before and after. The program's results and the other checks stay as they are. As an info, the finding names a kind of mistake that the simulator cannot see in something that the program uses, or a kernel of which `--quick` checks only some blocks for races.",
    wrong: `
      int main() {
        void *data;
        cudaMalloc(&data, 2500000000);
        return cudaFree(data);
      }`,
    right: `
      int main() {
        void *data;
        cudaMalloc(&data, 250000000);
        return cudaFree(data);
      }`,
  },
  'run.serial': {
    why: "Without `-Xcompiler -fopenmp`, OpenMP's pragmas are ignored, as they are by nvcc. So a parallel region runs once, as thread 0. A program that asks for its thread number, and never for the size of the team, may leave the other threads' shares undone.",
    wrong: `
      #include <omp.h>
      int main() {
        int data[4] = {};
        #pragma omp parallel num_threads(4)
        data[omp_get_thread_num()] = 1;
      }`,
    right: `
      #include <omp.h>
      int main() {
        int data[4] = {};
        #pragma omp parallel num_threads(4)
        for (int i = omp_get_thread_num(); i < 4; i += omp_get_num_threads()) data[i] = 1;
      }`,
  },
  'run.sampled': {
    why: 'With `--sample-blocks N`, a larger grid runs only N of its blocks, spread evenly from the first to the last. What the others would have written is missing, and their faults go unseen. Below, N is 8.',
    wrong: `
      __global__ void work() {}
      int main() { work<<<1000, 32>>>(); return cudaDeviceSynchronize(); }`,
    right: `
      __global__ void work() {}
      int main() { work<<<8, 32>>>(); return cudaDeviceSynchronize(); }`,
  },
  'run.sandbox': {
    why: 'A simulated program may open files under its working folder, its sources and the temporary folder. `--allow-files` adds more.',
    wrong: `
      #include <cstdio>
      int main() { return !fopen("/", "r"); }`,
    right: `
      #include <cstdio>
      int main() { return !fopen("output.txt", "w"); }`,
  },
  'run.timeout': {
    why: 'The run was stopped at the limit that `--timeout` sets. The finding is where it was at that moment.',
    wrong: `
      int main() {
        for (volatile unsigned char i = 0; i < 300; i = i + 1) {}
      }`,
    right: `
      int main() {
        for (volatile int i = 0; i < 300; i = i + 1) {}
      }`,
  },
  'run.stack-overflow': {
    why: 'The usual causes are recursion without an end, and very large local arrays. A device thread has `cudaLimitStackSize` bytes for recursion, at first 1,024. The simulator counts only the variables and return addresses that no optimizer can remove, so a GPU may run out sooner.',
    wrong: `
      int depth(int n) { return 1 + depth(n - 1); }
      int main() { return depth(3) - 3; }`,
    right: `
      int depth(int n) { return n == 0 ? 0 : 1 + depth(n - 1); }
      int main() { return depth(3) - 3; }`,
  },
  'run.arithmetic': {
    why: 'On the host this ends the program. The device gives a meaningless result and goes on.',
    wrong: 'int main(int count, char**) { return 0 / (count - 1); }',
    right: 'int main(int count, char**) { return 0 / count; }',
  },
  'run.mismatch': {
    why: 'After a run with `--kernel` or `--call`, a result differs from what `--expect` gives for it, in shape, in type or by more than the tolerance. The finding names the first element that differs, and is placed at the entry.',
    flags: '--kernel count --block 4 --arg out=i32:4:unset --expect out=i32:4:ramp',
    wrong: '__global__ void count(int *out) { out[threadIdx.x] = blockIdx.x; }',
    right: '__global__ void count(int *out) { out[threadIdx.x] = threadIdx.x; }',
  },
  'run.abort': {
    why: 'The program called `abort`, or something that does.',
    wrong: 'int main() { throw 1; }',
    right: `
      int main() {
        try { throw 1; } catch (int) {}
      }`,
  },
};
