import type { Pages } from './page';

export const GENERAL_GUIDELINES: Pages = {
  'device-dependent': {
    why: "CUDA starts up and shuts down together with the program's static objects, in no defined order. A constructor or destructor of such an object may therefore find it absent.",
    method:
      'Follows the call graph from static initializers, destructors of static objects, constructor and destructor attributes, and atexit handlers, to API calls, launches and managed variables.',
    blind: 'Functions defined in other files, virtual calls and calls through pointers.',
    wrong: `
      struct Scratch {
        void* data;
        Scratch() { cudaMalloc(&data, 256); }
      };
      Scratch scratch;`,
    right: `
      struct Scratch {
        void* data;
        Scratch() { cudaMalloc(&data, 256); }
      };
      int main() { Scratch scratch; }`,
  },
  'synchronize.termination': {
    why: 'Launches and asynchronous copies return at once. If the program ends without waiting, their errors and their printf output are lost.',
    method:
      'Follows control flow from each launch or asynchronous call, through the callers, to a normal end of the program. Paths on which a CUDA call has failed are left out.',
    blind:
      'Streams and events that are kept in arrays, fields or other functions, work on several devices, and files without main.',
    wrong: `
      __global__ void step() {}
      int main() { step<<<1, 1>>>(); }`,
    right: `
      __global__ void step() {}
      int main() {
        step<<<1, 1>>>();
        return cudaDeviceSynchronize() == cudaSuccess ? 0 : 1;
      }`,
  },
  'error.interface': {
    why: 'Any call may fail, and any call may bring the news that earlier asynchronous work failed. A status that is dropped turns up later, far from its cause, or never.',
    method:
      'Follows each status of the runtime and the driver through variables, macros, parameters and wrappers that return it.',
    blind: 'Whether the test that it reaches is a sensible one, and statuses that are stored in fields or globals.',
    wrong: 'void clear(float* data) { cudaMemset(data, 0, 256); }',
    right: 'bool clear(float* data) { return cudaMemset(data, 0, 256) == cudaSuccess; }',
  },
  'error.kernel-launch': {
    why: 'A launch has no result. If its configuration is bad, the kernel does not run, and only cudaGetLastError says so: cudaDeviceSynchronize does not.',
    method:
      'Follows every path from a launch, into helpers and out to callers, until a checked cudaGetLastError or cudaPeekAtLastError, or the next use of CUDA.',
    blind: 'Checks in other files. Code that the model cannot see is taken to check.',
    wrong: `
      __global__ void step() {}
      cudaError_t run() {
        step<<<1, 1>>>();
        return cudaDeviceSynchronize();
      }`,
    right: `
      __global__ void step() {}
      cudaError_t run() {
        step<<<1, 1>>>();
        const cudaError_t status = cudaGetLastError();
        return status == cudaSuccess ? cudaDeviceSynchronize() : status;
      }`,
  },
  'cudevice.handles': {
    why: "A CUdevice happens to be an integer, and often equals the device's ordinal. The driver promises neither.",
    method: 'Traces each CUdevice argument of the driver back to a literal, arithmetic or an integer parameter.',
    blind: 'Handles that are kept in arrays, fields or globals.',
    wrong: `
      #include <cuda.h>
      CUresult memory(size_t* bytes) { return cuDeviceTotalMem(bytes, 0); }`,
    right: `
      #include <cuda.h>
      CUresult memory(size_t* bytes) {
        CUdevice device;
        const CUresult result = cuDeviceGet(&device, 0);
        return result == CUDA_SUCCESS ? cuDeviceTotalMem(bytes, device) : result;
      }`,
  },
  fork: {
    why: "A forked child has a copy of CUDA's pointers, but none of its threads or device mappings.",
    method:
      "Follows the child's path from fork to exec or exit, and the calls on it, to API calls, launches, managed variables and CUDA's allocations.",
    blind: 'What the child does after it has returned from the function that forked.',
    wrong: `
      #include <unistd.h>
      void spawn() {
        if (fork() == 0) cudaDeviceReset();
      }`,
    right: `
      #include <unistd.h>
      void spawn(char** arguments) {
        if (fork() == 0) execv(arguments[0], arguments);
      }`,
  },
  'specifiers.consistency': {
    why: 'Where declarations disagree, what a caller may do depends on which it has seen, and across files no compiler notices.',
    method:
      'Compares all declarations in a file and its headers, and a declaration with its definition in another of the checked files.',
    blind: "Files that are not checked together, and specifiers from a missing header's macros.",
    wrong: `
      __device__ int next(int x);
      int next(int x) { return x + 1; }`,
    right: `
      __device__ int next(int x);
      __device__ int next(int x) { return x + 1; }`,
  },
  'kernel-launch.parameter.value.trivial': {
    why: "A launch copies the bytes of its arguments, and destroys the host's copy while the kernel may still be running. No constructor or destructor runs on the device.",
    method:
      "Looks through each by-value parameter's bases, fields and captures for special members of the user's own, default member values and owning library types.",
    blind: 'Classes from headers that are not read, other than the standard containers.',
    wrong: `
      struct Buffer {
        float* data;
        ~Buffer() { cudaFree(data); }
      };
      __global__ void fill(Buffer buffer) {}
      void run(Buffer& buffer) { fill<<<1, 1>>>(buffer); }`,
    right: `
      struct Buffer {
        float* data;
        ~Buffer() { cudaFree(data); }
      };
      __global__ void fill(float* data) {}
      void run(Buffer& buffer) { fill<<<1, 1>>>(buffer.data); }`,
  },
  'kernel-launch.parameter.reference': {
    why: 'A reference is an address. Of the objects that host code can name, the device reaches only managed ones.',
    method: "Traces each argument for a reference parameter to a host variable, the host's heap or a temporary.",
    blind: 'References whose origin lies outside the file.',
    wrong: `
      __global__ void bump(int& total) { ++total; }
      int total;
      void run() { bump<<<1, 1>>>(total); }`,
    right: `
      __global__ void bump(int& total) { ++total; }
      __managed__ int total;
      void run() { bump<<<1, 1>>>(total); }`,
  },
  'preprocessing.guarded-declarations': {
    why: 'A file is compiled once for the host and once for each target. The host registers kernels and device variables by name, and needs each pass to have declared them alike.',
    method:
      'Finds kernels and variables under a condition whose value changes with __CUDA_ARCH__, directly or through macros.',
    blind: 'In text that no pass compiles for the chosen target, qualifiers that come from macros.',
    wrong: `
      #if __CUDA_ARCH__ >= 700
      __global__ void step() {}
      #endif`,
    right: `
      __global__ void step() {
      #if __CUDA_ARCH__ >= 700
        __nanosleep(10);
      #endif
      }`,
  },
  'preprocessing.reserved-macros': {
    why: "The toolkit's headers choose declarations by these macros, and go wrong when they do not match the compiler.",
    method: 'Checks every #define and #undef that a pass carries out.',
    blind: 'Definitions on the command line.',
    wrong: '#undef __CUDA_ARCH__',
    right: `
      #ifdef __CUDA_ARCH__
      #define ON_DEVICE 1
      #endif`,
  },
  'memory.constant_writes': {
    why: 'Constant memory is read through a cache that never sees stores. A kernel that writes it faults, or goes on reading the old value.',
    method: 'Traces the target of each store and atomic in device code, through pointers, references and calls.',
    blind: 'Pointers that pass through memory.',
    wrong: `
      __constant__ float gain;
      __global__ void tune() { gain = 2.0f; }`,
    right: `
      __constant__ float gain;
      cudaError_t tune(float value) { return cudaMemcpyToSymbol(gain, &value, sizeof value); }`,
  },
  'storage.thread_local': {
    why: "The device has no thread-local storage. A local variable is each thread's own already.",
    method: 'Checks every declaration in device code, and every variable with a memory space.',
    blind: 'Nothing.',
    wrong: '__global__ void count() { thread_local int calls = 0; }',
    right: '__global__ void count() { int calls = 0; }',
  },
  'synchronize.active_threads': {
    why: 'A barrier waits for every thread of the block. If some go another way, the block hangs, or goes on without the ordering that the barrier was for. Where the others have returned from the kernel, hardware counts them as arrived; the recommended profile makes that a warning.',
    method:
      "Finds barriers, also in callees, whose branches, loops, gotos or early returns depend on the thread's index or on data loaded through it. Known launch sizes can clear a condition.",
    blind:
      'Values that went through shuffles, assembly or unknown functions, and arguments that happen to make a condition uniform.',
    wrong: `
      __global__ void stage(float* data) {
        if (threadIdx.x < 16) {
          data[threadIdx.x] = 0;
          __syncthreads();
        }
      }`,
    right: `
      __global__ void stage(float* data) {
        if (threadIdx.x < 16) data[threadIdx.x] = 0;
        __syncthreads();
      }`,
  },
};
