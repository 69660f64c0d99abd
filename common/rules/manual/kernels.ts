import type { Pages } from './page';

export const KERNELS: Pages = {
  'lang.global-with-device': {
    why: 'A kernel is started with a launch and a device function with a call, so one function cannot be both.',
    wrong: '__global__ __device__ void step() {}',
    right: `
      __device__ void work() {}
      __global__ void step() { work(); }`,
  },
  'lang.global-with-host': {
    why: 'A kernel runs only on the device. Put code that both sides need in a function that the kernel calls.',
    wrong: '__global__ __host__ void step() {}',
    right: `
      __host__ __device__ void work() {}
      __global__ void step() { work(); }`,
  },
  'lang.kernel-non-void': {
    why: 'A launch returns before the kernel has run, and thousands of threads would each have a result. Store results in memory.',
    wrong: '__global__ int first(const int* in) { return in[0]; }',
    right: '__global__ void first(const int* in, int* out) { *out = in[0]; }',
  },
  'lang.kernel-is-member': {
    why: 'A launch has no `this`. A member function may launch a free kernel and pass the object to it.',
    wrong: `
      struct Solver {
        __global__ void step();
      };`,
    right: `
      struct Solver {};
      __global__ void step(Solver solver) {}`,
  },
  'lang.kernel-is-static-member': {
    why: 'nvcc allows no kernel in a class, even a static one. A namespace gives the same qualified name.',
    wrong: `
      struct Solver {
        static __global__ void step();
      };`,
    right: `
      namespace solver {
      __global__ void step();
      }`,
  },
  'lang.kernel-is-operator': {
    why: "An operator's syntax has no place for a launch configuration.",
    wrong: `
      struct Grid {};
      __global__ void operator+(Grid, Grid) {}`,
    right: `
      struct Grid {};
      __global__ void add(Grid, Grid) {}`,
  },
  'lang.kernel-defined-in-friend': {
    why: 'A class may name a kernel as its friend, but the body has to stand outside.',
    wrong: `
      struct Grid {
        friend __global__ void step(Grid) {}
      };`,
    right: `
      struct Grid {
        friend __global__ void step(Grid);
      };
      __global__ void step(Grid) {}`,
  },
  'lang.kernel-constexpr': {
    why: 'A kernel never runs at compile time.',
    wrong: 'constexpr __global__ void step() {}',
    right: '__global__ void step() {}',
  },
  'lang.kernel-deduced-return': {
    why: "The host's pass does not read a kernel's body, so it cannot deduce anything from it.",
    wrong: '__global__ auto step() {}',
    right: '__global__ void step() {}',
  },
  'lang.kernel-exception-spec': {
    why: 'nvcc rejects `noexcept` and `throw()` on a kernel, although a device function may have them.',
    wrong: '__global__ void step() noexcept {}',
    right: '__global__ void step() {}',
  },
  'lang.kernel-varargs': {
    why: 'A launch copies a fixed block of parameters. A parameter pack gives each instance such a block.',
    wrong: '__global__ void note(int count, ...) {}',
    right: `
      template <class... Values>
      __global__ void note(Values... values) {}`,
  },
  'lang.kernel-params-too-large': {
    why: 'All parameters together may take 32,764 bytes, or 4,096 before sm_70.',
    wrong: `
      struct Table { float values[9000]; };
      __global__ void look_up(Table table) {}`,
    right: `
      struct Table { float values[9000]; };
      __global__ void look_up(const Table* table) {}`,
  },
  'lang.kernel-param-rvalue-ref': {
    why: 'The reference would point at a temporary on the host, which is gone before the kernel runs.',
    wrong: '__global__ void take(int&& value) {}',
    right: '__global__ void take(int value) {}',
  },
  'lang.kernel-param-initializer-list': {
    why: "The list only points to its elements, which stay on the host's stack.",
    wrong: `
      #include <initializer_list>
      __global__ void take(std::initializer_list<int> values) {}`,
    right: `
      struct Values { int items[4]; };
      __global__ void take(Values values) {}`,
  },
  'lang.kernel-param-va-list': {
    why: "A `va_list` points into the host's stack.",
    wrong: `
      #include <cstdarg>
      __global__ void take(va_list values) {}`,
    right: '__global__ void take(const int* values, int count) {}',
  },
  'lang.kernel-multiple-packs': {
    why: 'nvcc names each instance with explicit arguments, which works for one pack only.',
    wrong: `
      template <class...> struct List {};
      template <class... A, class... B>
      __global__ void zip(List<A...>, List<B...>) {}`,
    right: `
      template <class A, class B>
      __global__ void zip(A, B) {}`,
  },
  'lang.kernel-pack-not-last': {
    why: 'nvcc names each instance with explicit arguments, and a pack would swallow those after it.',
    wrong: `
      template <class... Rest, class Last>
      __global__ void take(Last, Rest...) {}`,
    right: `
      template <class First, class... Rest>
      __global__ void take(First, Rest...) {}`,
  },
  'lang.launch-bounds-on-non-kernel': {
    why: 'Bounds describe a launch, and only a kernel is launched.',
    wrong: '__device__ void __launch_bounds__(128) step() {}',
    right: '__global__ void __launch_bounds__(128) step() {}',
  },
  'lang.device-address-in-host': {
    why: "The host gets the address of a stub, which neither side can call. Take the address in a device variable's initializer, and copy that.",
    wrong: `
      __device__ int one() { return 1; }
      void* address() { return (void*)&one; }`,
    right: `
      __device__ int one() { return 1; }
      __device__ int (*one_on_device)() = one;`,
  },
  'lang.extern-call-without-rdc': {
    why: "Without relocatable device code each file's kernels are built alone, and the build fails. This is a warning because a source file does not show its build's flags.",
    wrong: `
      extern __device__ int elsewhere();
      __global__ void use(int* out) { *out = elsewhere(); }`,
    right: `
      __device__ inline int here() { return 1; }
      __global__ void use(int* out) { *out = here(); }`,
  },
  'lang.override-space-mismatch': {
    why: 'Each side has its own table of virtual functions, and an override has to fill the same slots.',
    wrong: `
      struct Base { virtual __device__ int id() { return 0; } };
      struct Derived : Base {
        __host__ int id() override { return 1; }
      };`,
    right: `
      struct Base { virtual __device__ int id() { return 0; } };
      struct Derived : Base {
        __device__ int id() override { return 1; }
      };`,
  },
  'lang.deduced-return-used-in-host': {
    why: "The host's pass does not see device bodies, so it cannot know the type.",
    wrong: `
      __device__ auto one() { return 1; }
      decltype(one()) count;`,
    right: `
      __device__ int one() { return 1; }
      decltype(one()) count;`,
  },
  'lang.nvstd-function-kernel-param': {
    why: 'It holds a pointer to code of the side that built it.',
    wrong: `
      #include <nvfunctional>
      __global__ void apply(nvstd::function<int()> f) {}
      void run() { apply<<<1, 1>>>(nvstd::function<int()>()); }`,
    right: `
      template <class F> __global__ void apply(F f) { f(); }
      void run() { apply<<<1, 1>>>([] __device__ {}); }`,
  },
  'lang.nvstd-function-wrong-side': {
    why: "It stores the function's address, which the other side does not have.",
    wrong: `
      #include <nvfunctional>
      __device__ int one() { return 1; }
      void run() { nvstd::function<int()> f = one; }`,
    right: `
      __host__ __device__ int one() { return 1; }
      void run() { int (*f)() = one; }`,
  },
  'lang.exceptions-in-device': {
    why: 'The device cannot unwind a stack. Return a status, set a flag in memory, or use `assert`.',
    wrong: `
      __global__ void divide(int* value, int by) {
        if (by == 0) throw 0;
        *value /= by;
      }`,
    right: `
      __global__ void divide(int* value, int by, bool* failed) {
        if (by == 0) *failed = true;
        else *value /= by;
      }`,
  },
  'lang.host-extension-in-device': {
    why: 'Variable-length arrays and the like exist only in the host compiler.',
    wrong: `
      __global__ void sum(int* out, int n) {
        int scratch[n];
        scratch[0] = 1; *out = scratch[0];
      }`,
    right: `
      __global__ void sum(int* out) {
        int scratch[64];
        scratch[0] = 1;
        *out = scratch[0];
      }`,
  },
  'lang.float128-unsupported': {
    why: 'Only the newest targets have a 128-bit floating type.',
    wrong: '__global__ void square(double* value) { __float128 wide = *value; *value = wide * wide; }',
    right: '__global__ void square(double* value) { *value *= *value; }',
  },
  'lang.trigraph': {
    why: 'nvcc does not translate trigraphs on any platform.',
    wrong: 'const char* question = "what??!";',
    right: 'const char* question = "what?\\?!";',
  },
};
