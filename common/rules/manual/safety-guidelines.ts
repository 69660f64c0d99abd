import type { Pages } from './page';

export const SAFETY_GUIDELINES: Pages = {
  'safety.cuda.callback': {
    why: 'Callbacks run on threads that CUDA owns, at times that the program does not control, so the safety subset leaves them out.',
    method: "Finds the runtime's and the driver's calls that register a host function.",
    blind: 'Nothing.',
    wrong: `
      void done(void*) {}
      cudaError_t finish(cudaStream_t stream) { return cudaLaunchHostFunc(stream, done, nullptr); }`,
    right: `
      void done() {}
      void finish(cudaStream_t stream) {
        if (cudaStreamSynchronize(stream) == cudaSuccess) done();
      }`,
  },
  'safety.inline_ptx': {
    why: "Assembly escapes the compiler's checks, so the safety subset leaves it out.",
    method: "Finds each asm statement in the device's pass, also in macros.",
    blind: 'Nothing.',
    wrong: '__global__ void order() { asm volatile("membar.gl;"); }',
    right: '__global__ void order() { __threadfence(); }',
  },
  'safety.unsupported_type_operators': {
    why: 'Both operators need type information at run time, which device code does not carry.',
    method: "Finds each use in the device's pass.",
    blind: 'Nothing.',
    wrong: `
      struct Node { __device__ virtual bool is_leaf() { return false; } };
      struct Leaf : Node {};
      __device__ bool test(Node* node) { return dynamic_cast<Leaf*>(node); }`,
    right: `
      struct Node { __device__ virtual bool is_leaf() { return false; } };
      __device__ bool test(Node* node) { return node->is_leaf(); }`,
  },
  'safety.unsupported_type': {
    why: 'The device treats long double as double, so it gives less precision than the code asks for, and has another layout than on the host.',
    method:
      "Finds declarations, casts, literals and loads of the type in the device's pass, through aliases and templates.",
    blind: 'Fields that device code never names.',
    wrong: '__global__ void third(double* x) { *x = *x / 3.0L; }',
    right: '__global__ void third(double* x) { *x = *x / 3.0; }',
  },
  'safety.non_odr_use_host_variables': {
    why: 'A host constant has no copy on the device. Device code can use one only where the compiler can put its value in its place.',
    method:
      'Classifies each use of a const host variable in device code: its type, its initializer, and whether an address or a reference is taken.',
    blind: 'References that functions of unread headers take, other than std::min, std::max and std::clamp.',
    wrong: `
      const int kPrimes[] = {2, 3, 5};
      __global__ void pick(int* out) { *out = kPrimes[threadIdx.x]; }`,
    right: `
      __constant__ const int kPrimes[] = {2, 3, 5};
      __global__ void pick(int* out) { *out = kPrimes[threadIdx.x]; }`,
  },
  'safety.constexpr_host_variables': {
    why: 'A constexpr host variable has no copy on the device either. Its scalar value can be used, and its elements only while a constant expression is evaluated.',
    method:
      'Classifies each use of a constexpr host variable in device code, and the calls of constexpr functions that use one.',
    blind: 'References that functions of unread headers take, other than std::min, std::max and std::clamp.',
    wrong: `
      constexpr int kLimit = 8;
      __device__ int smaller(const int& a, const int& b) { return a < b ? a : b; }
      __global__ void clip(int* x) { *x = smaller(*x, kLimit); }`,
    right: `
      constexpr int kLimit = 8;
      __device__ int smaller(int a, int b) { return a < b ? a : b; }
      __global__ void clip(int* x) { *x = smaller(*x, kLimit); }`,
  },
  'execution_space.deduced': {
    why: 'Implicit members and unannotated lambdas are compiled for the sides that the compiler sees them used on. A call through a pointer is not seen.',
    method:
      'Finds addresses of implicit or defaulted members in device code, and host lambdas that reach the device as function pointers.',
    blind: 'Pointers inside buffers.',
    wrong: `
      struct Cell { int age; };
      __global__ void copy(Cell* cells) {
        Cell& (Cell::*assign)(const Cell&) = &Cell::operator=;
        (cells[0].*assign)(cells[1]);
      }`,
    right: `
      struct Cell { int age; };
      __global__ void copy(Cell* cells) { cells[0] = cells[1]; }`,
  },
  'safety.kernel.nested_configurations': {
    why: 'A launch first records its configuration and then starts the kernel. Another launch in between may disturb that record.',
    method: 'Follows the call graph from each expression of a configuration.',
    blind: 'Functions defined in other files, virtual calls and calls through pointers.',
    wrong: `
      __global__ void step() {}
      int prepare() { step<<<1, 1>>>(); return 4; }
      void run() { step<<<prepare(), 32>>>(); }`,
    right: `
      __global__ void step() {}
      int prepare() { step<<<1, 1>>>(); return 4; }
      void run() {
        const int blocks = prepare();
        step<<<blocks, 32>>>();
      }`,
  },
  'safety.kernel.device_side_launch': {
    why: 'Launches from the device take memory and time that are hard to bound, so the safety subset leaves them out.',
    method: "Finds each launch in the device's pass, also in macros.",
    blind: 'Nothing.',
    flags: '-rdc=true',
    wrong: `
      __global__ void child() {}
      __global__ void parent() { child<<<1, 1>>>(); }`,
    right: `
      __global__ void child() {}
      void parent() { child<<<1, 1>>>(); }`,
  },
  'file.extensions': {
    why: 'Compilers, editors and build tools choose the language by the extension. The wrong example is a file named `step.cpp`, and the right one `step.cu`.',
    method: 'Looks for kernels, launches and device variables in files with other extensions.',
    blind: 'The names of PTX and binary files.',
    wrong: '__global__ void step() {}',
    right: '__global__ void step() {}',
  },
  raii: {
    why: 'A resource that is released by hand leaks on every early return and exception that its author did not think of.',
    method:
      'Finds allocations, streams, events and graphs that go into a variable and are handed to no object or caller.',
    blind: 'Whether an owner that is handed a resource really releases it.',
    wrong: `
      void run() {
        cudaStream_t stream;
        if (cudaStreamCreate(&stream) == cudaSuccess) cudaStreamDestroy(stream);
      }`,
    right: `
      struct Stream {
        cudaStream_t handle = nullptr;
        Stream() { cudaStreamCreate(&handle); }
        ~Stream() { cudaStreamDestroy(handle); }
      };`,
  },
  'initiation.object.device-thread-block': {
    why: 'Shared memory holds whatever the last block left there.',
    method: 'Finds a read or an atomic update that no write to the variable can come before.',
    blind: 'Arrays of which only a part is written. The simulator sees those.',
    wrong: `
      __global__ void count() {
        __shared__ int total;
        atomicAdd(&total, 1);
      }`,
    right: `
      __global__ void count() {
        __shared__ int total;
        if (threadIdx.x == 0) total = 0;
        __syncthreads();
        atomicAdd(&total, 1);
      }`,
  },
  'device-dependent.callback': {
    why: 'A callback runs as part of its stream. A CUDA call in it may wait for that stream, and so for itself.',
    method: 'Follows the call graph from each registered function to API calls, launches and managed variables.',
    blind: 'Callbacks that are registered in one file and defined in another.',
    wrong: `
      void release(void* buffer) { cudaFree(buffer); }
      cudaError_t finish(cudaStream_t stream, void* buffer) { return cudaLaunchHostFunc(stream, release, buffer); }`,
    right: 'cudaError_t finish(cudaStream_t stream, void* buffer) { return cudaFreeAsync(buffer, stream); }',
  },
  'synchronize.callback': {
    why: 'CUDA may run all callbacks on one thread, one after another. One that waits for another then waits for ever.',
    method:
      'Finds polling loops and blocking waits in a callback, on a variable that another callback sets or signals.',
    blind: 'Objects that the two reach under different names.',
    wrong: `
      volatile bool ready;
      void wait(void*) { while (!ready) {} }
      void signal(void*) { ready = true; }
      void run(cudaStream_t first, cudaStream_t second) {
        cudaLaunchHostFunc(first, wait, nullptr);
        cudaLaunchHostFunc(second, signal, nullptr);
      }`,
    right: `
      void run(cudaStream_t first, cudaStream_t second, cudaEvent_t ready) {
        cudaEventRecord(ready, second);
        cudaStreamWaitEvent(first, ready);
      }`,
  },
};
