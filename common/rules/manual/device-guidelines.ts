import type { Pages } from './page';

export const DEVICE_GUIDELINES: Pages = {
  'collective.warp.participants.active': {
    why: 'A collective waits for each lane that its mask names. One that never comes makes the result undefined.',
    method:
      "Evaluates the branches around each collective lane by lane, and compares the lanes that they admit with the mask. A full mask under a test of each lane's own data counts too.",
    blind: 'Masks that are computed at run time.',
    wrong: `
      __global__ void sum(int* data) {
        if (threadIdx.x < 16) data[threadIdx.x] = __shfl_xor_sync(0xffffffffu, 1, 1);
      }`,
    right: `
      __global__ void sum(int* data) {
        if (threadIdx.x < 16) data[threadIdx.x] = __shfl_xor_sync(0x0000ffffu, 1, 1);
      }`,
  },
  'collective.warp.shuffle.width': {
    why: 'The width splits a warp into equal segments, and hardware can do that only by powers of two.',
    method: "Evaluates the width, through constants, template arguments and the callers' arguments.",
    blind: 'Widths that are computed at run time.',
    wrong: '__global__ void share(int* data) { *data = __shfl_sync(0xffffffffu, *data, 0, 12); }',
    right: '__global__ void share(int* data) { *data = __shfl_sync(0xffffffffu, *data, 0, 16); }',
  },
  'collective.warp.include_self': {
    why: 'A lane that is not in its own mask is not waited for, and one that is read without being in the mask may hold anything.',
    method: 'Evaluates, lane by lane, who certainly makes the call, its mask, and the lane that a shuffle reads.',
    blind: 'Masks and source lanes that are computed at run time.',
    wrong: `
      __global__ void vote(int* data) { *data = __any_sync(0x0000ffffu, *data); }
      void run(int* data) { vote<<<1, 32>>>(data); }`,
    right: `
      __global__ void vote(int* data) { *data = __any_sync(0xffffffffu, *data); }
      void run(int* data) { vote<<<1, 32>>>(data); }`,
  },
  'collective.warp.in_convergence': {
    why: 'Before Volta a warp has one program counter, so lanes on different branches cannot wait for each other.',
    method: 'For targets up to sm_60, finds a __syncwarp that some lanes of its mask cannot reach.',
    blind: 'Masks that are computed at run time.',
    flags: '-arch=sm_60',
    wrong: `
      __global__ void meet() {
        if (threadIdx.x % 2) __syncwarp();
        else __syncwarp();
      }`,
    right: '__global__ void meet() { __syncwarp(); }',
  },
  'share.function': {
    why: 'A function without specifiers is compiled for the host alone, and a __device__ function for the device alone. The other side has no code to call.',
    method:
      "Resolves each call in both passes, through overloads, templates and lambdas. Clang's pass adds the whole standard library.",
    blind: 'Calls through pointers. Calls of constexpr functions are allowed, as with --expt-relaxed-constexpr.',
    wrong: `
      float gain(float x) { return 2 * x; }
      __global__ void boost(float* data) { *data = gain(*data); }`,
    right: `
      __host__ __device__ float gain(float x) { return 2 * x; }
      __global__ void boost(float* data) { *data = gain(*data); }`,
  },
  'share.pointer.function': {
    why: 'A function has one address on the host and another on each device, even if it is compiled for both.',
    method:
      'Traces function pointers in launch arguments, copies to the device and managed variables, and those that the host calls.',
    blind: 'Pointers inside buffers that are filled piece by piece.',
    wrong: `
      __host__ __device__ int twice(int x) { return 2 * x; }
      __global__ void apply(int* data, int (*op)(int)) { *data = op(*data); }
      void run(int* data) { apply<<<1, 1>>>(data, twice); }`,
    right: `
      struct Twice {
        __device__ int operator()(int x) const { return 2 * x; }
      };
      __global__ void apply(int* data, Twice op) { *data = op(*data); }
      void run(int* data) { apply<<<1, 1>>>(data, Twice{}); }`,
  },
  'share.object.usage': {
    why: "The host cannot reach device memory, the device cannot reach ordinary host memory, and a thread's or a block's memory is closed to all others.",
    method:
      'Traces the pointer of each load and store back to its variable or allocation, through fields, calls and launches. Also finds local and shared addresses that are published, and host-built objects whose virtual functions the device calls.',
    blind: 'Pointers that pass through arrays or other files, memory attached to a stream, and several devices.',
    wrong: `
      __global__ void clear(int* data) { data[threadIdx.x] = 0; }
      void run() {
        int data[32];
        clear<<<1, 32>>>(data);
      }`,
    right: `
      __global__ void clear(int* data) { data[threadIdx.x] = 0; }
      void run() {
        int* data;
        if (cudaMalloc(&data, 32 * sizeof(int)) == cudaSuccess) clear<<<1, 32>>>(data);
      }`,
  },
  'shared.object.dynamic_arrays': {
    why: 'A launch provides one stretch of dynamic shared memory, and every extern __shared__ array begins at its start.',
    method: 'Collects the dynamic shared arrays that a kernel and its callees use.',
    blind: 'Callees in other files.',
    wrong: `
      __global__ void sort() {
        extern __shared__ int keys[];
        extern __shared__ float values[];
        values[threadIdx.x] = keys[threadIdx.x] = 0;
      }`,
    right: `
      __global__ void sort() {
        extern __shared__ int keys[];
        float* values = reinterpret_cast<float*>(keys + blockDim.x);
        values[threadIdx.x] = keys[threadIdx.x] = 0;
      }`,
  },
  restricted_pointers: {
    why: 'With __restrict__ the compiler keeps values in registers and reorders loads past stores. If the memory overlaps after all, the results are wrong.',
    method: 'Finds calls and launches that give the same address to two parameters, one restricted and one written.',
    blind: 'Different addresses whose ranges overlap.',
    wrong: `
      __global__ void shift(int* __restrict__ out, const int* __restrict__ in) { out[threadIdx.x] = in[threadIdx.x + 1]; }
      void run(int* data) { shift<<<1, 32>>>(data, data); }`,
    right: `
      __global__ void shift(int* __restrict__ out, const int* __restrict__ in) { out[threadIdx.x] = in[threadIdx.x + 1]; }
      void run(int* out, int* in) { shift<<<1, 32>>>(out, in); }`,
  },
  'kernel.unconfigured_call': {
    why: 'Without a configuration, nothing says how many threads should run.',
    method: "Resolves each call, also through function pointers and the callers' arguments.",
    blind: 'Pointers that pass through arrays or other files.',
    wrong: `
      __global__ void step() {}
      void run() { step(); }`,
    right: `
      __global__ void step() {}
      void run() { step<<<1, 32>>>(); }`,
  },
  'kernel.configured_call': {
    why: 'Only a __global__ function has an entry point that a launch can start.',
    method: "Resolves each launch, also through function pointers and the callers' arguments.",
    blind: 'Pointers that pass through arrays or other files.',
    wrong: `
      __device__ void step() {}
      void run() { step<<<1, 32>>>(); }`,
    right: `
      __global__ void step() {}
      void run() { step<<<1, 32>>>(); }`,
  },
  'kernel.virtual_kernel_parameters': {
    why: 'An object with anything virtual holds pointers to tables of the side that built it, and a launch copies them as they are.',
    method: "Looks through each argument's bases, fields and captures for virtual functions and virtual bases.",
    blind: 'Classes from headers that are not read.',
    wrong: `
      struct Shape { __host__ __device__ virtual int corners() const { return 0; } };
      __global__ void count(Shape shape) {}
      void run() { count<<<1, 1>>>(Shape{}); }`,
    right: `
      struct Shape { __host__ __device__ virtual int corners() const { return 0; } };
      __global__ void count(int* out) { *out = Shape{}.corners(); }`,
  },
  'kernel.launch_bounds': {
    why: 'A kernel is compiled for one set of bounds. With several, which one counts is not defined.',
    method: 'Evaluates and compares the bounds of all declarations in a file, its headers and the other checked files.',
    blind: 'Files that are not checked together.',
    wrong: `
      __global__ void __launch_bounds__(128) step();
      __global__ void __launch_bounds__(256) step() {}`,
    right: `
      __global__ void __launch_bounds__(256) step();
      __global__ void __launch_bounds__(256) step() {}`,
  },
};
