import type { Pages } from './page';

export const VARIABLES: Pages = {
  'lang.conflicting-memory-spaces': {
    why: 'Only `__device__` may accompany another space.',
    wrong: '__constant__ __shared__ int limit;',
    right: '__device__ __constant__ int limit;',
  },
  'lang.memory-space-on-member': {
    why: 'A field lives wherever its object does, so nvcc ignores the specifier, and it rejects one on a static member.',
    wrong: `
      struct Tile {
        __shared__ float cells[16];
      };`,
    right: `
      struct Tile { float cells[16]; };
      __shared__ Tile tile;`,
  },
  'lang.memory-space-on-parameter': {
    why: 'The specifier is ignored. One kind of pointer reaches every space.',
    wrong: '__device__ void use(__shared__ float* tile) {}',
    right: '__device__ void use(float* tile) {}',
  },
  'lang.memory-space-on-host-local': {
    why: 'Device variables exist for as long as the module is loaded, and are declared outside host functions.',
    wrong: `
      void prepare() {
        __device__ int total;
      }`,
    right: `
      __device__ int total;
      void prepare() {}`,
  },
  'lang.memory-space-on-device-local': {
    why: "A thread's automatic variables live in its registers and local memory.",
    wrong: `
      __global__ void sum() {
        __constant__ int limit;
      }`,
    right: `
      __constant__ int limit;
      __global__ void sum() {}`,
  },
  'lang.device-var-nonempty-ctor': {
    why: 'Nothing runs constructors for `__device__`, `__constant__`, `__shared__` or `__managed__` variables. They may have a constant value, or an empty constructor.',
    wrong: `
      struct Counter { int value; __device__ Counter() { value = clock(); } };
      __device__ Counter counter;`,
    right: `
      struct Counter { int value; };
      __device__ Counter counter = {1};`,
  },
  'lang.device-var-nonempty-dtor': {
    why: 'Nothing runs destructors for variables in device memory.',
    wrong: `
      struct Lock { int held; __device__ ~Lock() { held = 0; } };
      __device__ Lock lock;`,
    right: `
      struct Lock { int held; };
      __device__ Lock lock;`,
  },
  'lang.extern-var-without-rdc': {
    why: 'Without relocatable device code, each file silently gets a copy of its own.',
    wrong: `
      extern __device__ int total;
      __global__ void add() { total += 1; }`,
    right: `
      __device__ int total;
      __global__ void add() { total += 1; }`,
  },
  'lang.shared-initializer': {
    why: 'Shared memory is handed to a block as it is. One thread stores the first value, and a barrier makes it visible.',
    wrong: `
      __global__ void sum(int* out) {
        __shared__ int total = 0;
        *out = total;
      }`,
    right: `
      __global__ void sum(int* out) {
        __shared__ int total;
        if (threadIdx.x == 0) total = 0;
        __syncthreads();
        *out = total;
      }`,
  },
  'lang.shared-address-as-constant': {
    why: 'Each block has its own copy, so the address exists only while a kernel runs.',
    wrong: `
      __shared__ int total;
      template <int* Where> __device__ int load() { return *Where; }
      __global__ void use(int* out) { total = 1; *out = load<&total>(); }`,
    right: `
      __shared__ int total;
      __device__ int load(int* where) { return *where; }
      __global__ void use(int* out) { total = 1; *out = load(&total); }`,
  },
  'lang.extern-shared-not-array': {
    why: 'A pointer or a sized array is a variable of its own, and has nothing to do with the memory that the launch provides.',
    wrong: `
      __global__ void sum(float* out) {
        extern __shared__ float* tile;
        *out = 0;
      }`,
    right: `
      __global__ void sum(float* out) {
        extern __shared__ float tile[];
        *out = tile[0] = 0;
      }`,
  },
  'lang.static-local-dynamic-init': {
    why: 'The device has no guard for first-use initialization.',
    wrong: `
      __device__ int next(int seed) {
        static int value = seed;
        return value++;
      }
      __global__ void use(int* out) { *out = next(*out); }`,
    right: `
      __device__ int next() {
        static int value = 7;
        return value++;
      }`,
  },
  'lang.builtin-var-in-host': {
    why: 'These variables exist only in device code. nvcc compiles the file, and the program does not link.',
    wrong: 'unsigned rank() { return threadIdx.x; }',
    right: '__device__ unsigned rank() { return threadIdx.x; }',
  },
  'lang.builtin-var-assigned': {
    why: "They are read from the hardware's registers.",
    wrong: '__global__ void reset() { threadIdx.x = 0; }',
    right: '__global__ void reset() { unsigned x = threadIdx.x; x = 0; }',
  },
  'lang.builtin-var-address': {
    why: 'They are registers, and have no address.',
    wrong: '__global__ void where(const void** out) { *out = &threadIdx; }',
    right: '__global__ void where(uint3* out) { *out = threadIdx; }',
  },
  'lang.managed-const': {
    why: 'Managed memory exists to be changed by both sides.',
    wrong: '__managed__ const int limit = 4;',
    right: '__constant__ const int limit = 4;',
  },
  'lang.managed-reference': {
    why: 'A reference has no storage to manage.',
    wrong: `
      __managed__ int total;
      __managed__ int& alias = total;`,
    right: `
      __managed__ int total;
      __managed__ int* alias;`,
  },
  'lang.managed-with-constant': {
    why: 'Only `__device__` may accompany `__managed__`.',
    wrong: '__managed__ __constant__ int limit;',
    right: '__device__ __managed__ int limit;',
  },
  'lang.managed-address-as-constant': {
    why: 'The runtime chooses the address when the program starts.',
    wrong: `
      __managed__ int total;
      template <int* Where> struct Slot {};
      Slot<&total> slot;`,
    right: `
      __managed__ int total;
      int* slot() { return &total; }`,
  },
  'lang.managed-bare-decltype': {
    why: 'nvcc rewrites the name into a dereference, which would change the answer.',
    wrong: `
      __managed__ int total;
      decltype(total) copy;`,
    right: `
      __managed__ int total;
      int copy;`,
  },
  'lang.managed-local-in-host': {
    why: 'Managed variables are declared outside host functions. For memory of limited lifetime there is `cudaMallocManaged`.',
    wrong: `
      void prepare() {
        __managed__ int total;
      }`,
    right: `
      __managed__ int total;
      void prepare() { total = 0; }`,
  },
  'lang.managed-local-in-device': {
    why: 'A managed variable exists once, for the whole program.',
    wrong: `
      __global__ void sum() {
        __managed__ int total;
      }`,
    right: `
      __global__ void sum() {
        static __managed__ int total;
      }`,
  },
  'lang.constant-memory-too-large': {
    why: 'That is all the constant memory that a module has.',
    wrong: '__constant__ float table[20000];',
    right: '__device__ float table[20000];',
  },
  'lang.local-memory-too-large': {
    why: 'That is all the local memory that a thread can have, so the launch fails.',
    wrong: `
      __global__ void sum(float* out, int i) {
        float scratch[200000];
        scratch[i] = 1;
        *out = scratch[threadIdx.x];
      }`,
    right: '__global__ void sum(float* out, const float* scratch) { *out = scratch[threadIdx.x]; }',
  },
  'lang.inline-namespace-ambiguity': {
    why: 'The code that nvcc generates to register the two cannot tell them apart.',
    wrong: `
      __device__ int total;
      inline namespace v2 { __device__ int total; }`,
    right: 'inline namespace v2 { __device__ int total; }',
  },
  'lang.inline-unnamed-namespace': {
    why: 'The code that nvcc generates to register it cannot name it.',
    wrong: 'inline namespace { __device__ int total; }',
    right: 'namespace { __device__ int total; }',
  },
};
