import type { Pages } from './page';

const NAMED_BY_FUNCTION =
  'nvcc names an extended lambda by the address of the function around it, and has to write that at file scope.';

export const LAMBDAS: Pages = {
  'lang.template-arg-host-local-type': {
    why: 'nvcc names each instance at file scope, where the type cannot be seen.',
    wrong: `
      template <class T> __global__ void take(T) {}
      void run() {
        struct Local { int value; };
        take<<<1, 1>>>(Local{});
      }`,
    right: `
      template <class T> __global__ void take(T) {}
      struct Item { int value; };
      void run() { take<<<1, 1>>>(Item{}); }`,
  },
  'lang.template-arg-private-type': {
    why: 'nvcc names each instance at file scope, where the type is not accessible.',
    wrong: `
      template <class T> __global__ void take(T) {}
      class Solver {
        struct State { int value; };
       public:
        void run() { take<<<1, 1>>>(State{}); }
      };`,
    right: `
      template <class T> __global__ void take(T) {}
      struct Solver {
        struct State { int value; };
        void run() { take<<<1, 1>>>(State{}); }
      };`,
  },
  'lang.template-arg-unnamed-type': {
    why: "nvcc has to write the type's name to register the instance.",
    wrong: `
      template <class T> __global__ void take(T) {}
      struct { int value; } settings;
      void run() { take<<<1, 1>>>(settings); }`,
    right: `
      template <class T> __global__ void take(T) {}
      struct Settings { int value; } settings;
      void run() { take<<<1, 1>>>(settings); }`,
  },
  'lang.template-arg-host-lambda': {
    why: 'A lambda in host code is host code, unless it is marked `__device__`.',
    wrong: `
      template <class F> __global__ void apply(F) {}
      void run() { apply<<<1, 1>>>([](int) {}); }`,
    right: `
      template <class F> __global__ void apply(F) {}
      void run() { apply<<<1, 1>>>([] __device__(int) {}); }`,
  },
  'lang.lambda-annotation-position': {
    why: 'They belong between the capture list and the parameters.',
    wrong: 'void run() { auto f = [](int x) __device__ { return x; }; }',
    right: 'void run() { auto f = [] __device__(int x) { return x; }; }',
  },
  'lang.lambda-in-extended-lambda': {
    why: 'The inner one gets its sides from the outer one, and needs no specifiers.',
    wrong: `
      void run() {
        auto outer = [] __host__ __device__ {
          auto inner = [] __host__ __device__ {};
        };
      }`,
    right: `
      void run() {
        auto outer = [] __host__ __device__ {
          auto inner = [] {};
        };
      }`,
  },
  'lang.lambda-in-generic-lambda': {
    why: NAMED_BY_FUNCTION,
    wrong: `
      void run() {
        auto outer = [](auto) {
          auto inner = [] __device__ {};
        };
        outer(1);
      }`,
    right: `
      void run() {
        auto outer = [](int) {
          auto inner = [] __device__ {};
        };
      }`,
  },
  'lang.lambda-no-enclosing-function': {
    why: NAMED_BY_FUNCTION,
    wrong: `
      auto outer = [] {
        auto inner = [] __device__ {};
      };`,
    right: `
      void outer() {
        auto inner = [] __device__ {};
      }`,
  },
  'lang.lambda-enclosing-not-addressable': {
    why: NAMED_BY_FUNCTION,
    wrong: `
      struct Solver {
        Solver() { auto step = [] __device__ {}; }
      };`,
    right: `
      struct Solver {
        Solver() { start(); }
        void start() { auto step = [] __device__ {}; }
      };`,
  },
  'lang.lambda-enclosing-class-unnamed': {
    why: NAMED_BY_FUNCTION,
    wrong: `
      struct {
        void run() { auto step = [] __device__ {}; }
      } solver;`,
    right: `
      struct Solver {
        void run() { auto step = [] __device__ {}; }
      } solver;`,
  },
  'lang.lambda-enclosing-not-public': {
    why: NAMED_BY_FUNCTION,
    wrong: `
      class Solver {
        void run() { auto step = [] __device__ {}; }
      };`,
    right: `
      class Solver {
       public:
        void run() { auto step = [] __device__ {}; }
      };`,
  },
  'lang.lambda-enclosing-class-not-public': {
    why: NAMED_BY_FUNCTION,
    wrong: `
      class Solver {
        struct Stage {
          void run() { auto step = [] __device__ {}; }
        };
      };`,
    right: `
      struct Solver {
        struct Stage {
          void run() { auto step = [] __device__ {}; }
        };
      };`,
  },
  'lang.lambda-in-local-class': {
    why: NAMED_BY_FUNCTION,
    wrong: `
      void solve() {
        struct Stage {
          void run() { auto step = [] __device__ {}; }
        };
      }`,
    right: `
      struct Stage {
        void run() { auto step = [] __device__ {}; }
      };`,
  },
  'lang.lambda-enclosing-deduced-return': {
    why: NAMED_BY_FUNCTION,
    wrong: `
      auto run() {
        auto step = [] __device__ {};
        return 0;
      }`,
    right: `
      int run() {
        auto step = [] __device__ {};
        return 0;
      }`,
  },
  'lang.lambda-host-device-generic': {
    why: 'The host calls such a lambda through a stand-in with one fixed signature.',
    wrong: 'void run() { auto same = [] __host__ __device__(auto x) { return x; }; }',
    right: 'void run() { auto same = [] __host__ __device__(int x) { return x; }; }',
  },
  'lang.lambda-enclosing-template-packs': {
    why: NAMED_BY_FUNCTION,
    wrong: `
      template <class... Rest, class Last>
      void run(Last) { auto step = [] __device__ {}; }
      void start() { run(1); }`,
    right: `
      template <class First, class... Rest>
      void run(First) { auto step = [] __device__ {}; }
      void start() { run(1); }`,
  },
  'lang.lambda-enclosing-template-unnamed-param': {
    why: NAMED_BY_FUNCTION,
    wrong: `
      template <class>
      void run() { auto step = [] __device__ {}; }
      void start() { run<int>(); }`,
    right: `
      template <class T>
      void run() { auto step = [] __device__ {}; }
      void start() { run<int>(); }`,
  },
  'lang.lambda-enclosing-template-arg': {
    why: NAMED_BY_FUNCTION,
    wrong: `
      template <class T>
      void run() { auto step = [] __device__ {}; }
      void start() { struct Local {}; run<Local>(); }`,
    right: `
      template <class T>
      void run() { auto step = [] __device__ {}; }
      struct Tag {};
      void start() { run<Tag>(); }`,
  },
  'lang.lambda-capture-by-reference': {
    why: "The references would point into the host's stack.",
    wrong: 'void run(int gain) { auto scale = [&gain] __device__(int x) { return gain * x; }; }',
    right: 'void run(int gain) { auto scale = [gain] __device__(int x) { return gain * x; }; }',
  },
  'lang.lambda-capture-array-rank': {
    why: "nvcc's stand-in for the lambda copies arrays of up to 7 dimensions.",
    wrong: `
      void run() {
        int deep[1][1][1][1][1][1][1][1] = {};
        auto first = [deep] __device__ { return sizeof deep; };
      }`,
    right: `
      void run() {
        int flat[1] = {};
        auto first = [flat] __device__ { return flat[0]; };
      }`,
  },
  'lang.lambda-capture-array-element': {
    why: "nvcc's stand-in for the lambda builds the array first, and then assigns each element.",
    wrong: `
      struct Cell { Cell(int) {} };
      void run() {
        Cell cells[2] = {1, 2};
        auto size = [cells] __device__ { return sizeof cells; };
      }`,
    right: `
      struct Cell { int value; };
      void run() {
        Cell cells[2] = {{1}, {2}};
        auto first = [cells] __device__ { return cells[0].value; };
      }`,
  },
  'lang.lambda-capture-pack-element': {
    why: 'nvcc lists each captured variable by name.',
    wrong: `
      template <class... T>
      void run(T... values) { auto sum = [values...] __device__ { return (values + ...); }; }
      void start() { run(1, 2); }`,
    right: `
      template <class... T>
      void run(T... values) {
        int total = (values + ...);
        auto sum = [total] __device__ { return total; };
      }`,
  },
  'lang.lambda-capture-hidden-type': {
    why: 'The types of the captures become template arguments at file scope.',
    wrong: `
      void run() {
        struct Local { int value; } local{};
        auto get = [local] __device__ { return local.value; };
      }`,
    right: `
      struct Item { int value; };
      void run(Item item) { auto get = [item] __device__ { return item.value; }; }`,
  },
  'lang.lambda-signature-hidden-type': {
    why: 'Its signature becomes a template argument at file scope.',
    wrong: `
      void run() {
        struct Local { int value; };
        auto get = [] __host__ __device__(Local local) { return local.value; };
      }`,
    right: `
      struct Item { int value; };
      void run() { auto get = [] __host__ __device__(Item item) { return item.value; }; }`,
  },
  'lang.lambda-host-device-init-capture': {
    why: 'nvcc supports init-captures only in lambdas that are `__device__` alone.',
    wrong: 'void run() { auto get = [value = 1] __host__ __device__ { return value; }; }',
    right: 'void run(int value) { auto get = [value] __host__ __device__ { return value; }; }',
  },
  'lang.lambda-init-capture-type': {
    why: 'The list only points to its elements, which stay on the host.',
    wrong: `
      #include <initializer_list>
      void run() { auto size = [values = std::initializer_list<int>{1, 2}] __device__ { return values.size(); }; }`,
    right: 'void run() { auto sum = [a = 1, b = 2] __device__ { return a + b; }; }',
  },
  'lang.lambda-captures-host-this': {
    why: '`[=]` copies the pointer `this`, not the object, so the device follows a pointer into host memory.',
    wrong: `
      struct Scaler {
        float gain;
        void run() { auto scale = [=] __device__(float x) { return gain * x; }; }
      };`,
    right: `
      struct Scaler {
        float gain;
        void run() { auto scale = [*this] __device__(float x) { return gain * x; }; }
      };`,
  },
  'lang.lambda-device-introspection': {
    why: 'On the host the lambda is a stand-in, which knows its return type only where that is written out.',
    wrong: `
      void run() {
        auto one = [] __device__ { return 1; };
        decltype(one()) result;
      }`,
    right: `
      void run() {
        auto one = [] __host__ __device__ { return 1; };
        decltype(one()) result;
      }`,
  },
  'lang.lambda-device-to-pointer': {
    why: 'The host has no address for device code.',
    wrong: `
      void run() {
        int (*one)() = [] __device__ { return 1; };
      }`,
    right: 'void run() { auto one = [] __device__ { return 1; }; }',
  },
  'lang.lambda-arch-dependent-presence': {
    why: "nvcc pairs the host's lambdas with the device's by their order in the function, so a kernel may get the wrong one.",
    wrong: `
      void run() {
      #ifndef __CUDA_ARCH__
        auto first = [] __device__ { return 1; };
      #endif
        auto second = [] __device__ { return 2; };
      }`,
    right: `
      void run() {
        auto first = [] __device__ { return 1; };
        auto second = [] __device__ { return 2; };
      }`,
  },
  'lang.lambda-arch-dependent-capture': {
    why: 'The host then copies an object with another layout than the device expects.',
    wrong: `
      void run(int gain) {
        auto get = [=] __device__ {
      #ifdef __CUDA_ARCH__
          return gain;
      #endif
        };
      }`,
    right: `
      void run(int gain) {
        auto get = [gain] __device__ {
      #ifdef __CUDA_ARCH__
          return gain;
      #endif
        };
      }`,
  },
};
