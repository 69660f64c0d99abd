// The host side of a kernel that the debugger launches by itself: its buffers, and what is printed after it.
#pragma once
#include <stdio.h>
#include <stdlib.h>

#include <type_traits>

namespace warpscope {

enum class Fill { zeros, ramp, random, list, file };

struct Contents {
  Fill fill;
  size_t count;
  const double *list;
  const char *file;
  unsigned seed;
};

// Becomes a pointer of whatever type the kernel's parameter has. `Given` is the type of its elements, where that is
// not the parameter's own.
template <class Given = void> class Buffer {
public:
  Buffer(const char *name, Contents contents) : name(name), contents(contents) {}

  template <class Target> operator Target *() {
    using Element =
        typename std::conditional<std::is_void<Given>::value, typename std::remove_cv<Target>::type, Given>::type;
    static_assert(!std::is_void<Element>::value, "a buffer for a void pointer needs a \"type\"");
    if (!device) create<Element>();
    printer = std::is_const<Target>::value ? nullptr : &Buffer::printAs<Element>;
    return static_cast<Target *>(device);
  }

  void printAndFree() {
    if (printer) (this->*printer)();
    cudaFree(device);
  }

private:
 template <class T>
 using IsNumber =
     std::integral_constant<bool, std::is_constructible<T, double>::value && std::is_constructible<double, T>::value>;

 [[noreturn]] void refuse(const char *reason) const {
   fprintf(stderr, "warpscope: %s: %s\n", name, reason);
   exit(2);
  }

  template <class T> void create() {
    FILE *input = contents.fill == Fill::file ? fopen(contents.file, "rb") : nullptr;
    if (contents.fill == Fill::file) {
      if (!input) refuse("cannot open its file");
      fseek(input, 0, SEEK_END);
      size_t size = ftell(input);
      rewind(input);
      if (size % sizeof(T) != 0) refuse("its file does not hold a whole number of elements");
      contents.count = size / sizeof(T);
    }
    T *host = static_cast<T *>(calloc(contents.count, sizeof(T)));
    if (!host || cudaMalloc(&device, contents.count * sizeof(T)) != cudaSuccess) refuse("there is no room for it");
    if (input) {
      fread(host, sizeof(T), contents.count, input);
      fclose(input);
    } else if (contents.fill != Fill::zeros) {
      fill(host, IsNumber<T>());
    }
    cudaMemcpy(device, host, contents.count * sizeof(T), cudaMemcpyHostToDevice);
    free(host);
  }

  template <class T> void fill(T *host, std::true_type) {
    unsigned long long state = contents.seed;
    for (size_t i = 0; i < contents.count; i++) {
      state = state * 6364136223846793005ull + 1442695040888963407ull;
      double random = (state >> 40) / 16777216.0 * (std::is_integral<T>::value ? 100 : 1);
      host[i] = T(contents.fill == Fill::ramp ? double(i) : contents.fill == Fill::list ? contents.list[i] : random);
    }
  }

  template <class T>
  void fill(T *, std::false_type) {
    refuse("its elements are not numbers; give it a \"type\", such as float");
  }

  template <class T> void printAs() { print<T>(IsNumber<T>()); }

  template <class T> void print(std::true_type) {
    const size_t shown = 16;
    printf("%s = {", name);
    for (size_t i = 0; i < contents.count && i < shown; i++) {
      T value;
      cudaMemcpy(&value, static_cast<T *>(device) + i, sizeof(T), cudaMemcpyDeviceToHost);
      printf(std::is_integral<T>::value ? "%s%.0f" : "%s%g", i ? ", " : "", double(value));
    }
    if (contents.count > shown) printf(", ... %zu in all", contents.count);
    printf("}\n");
  }

  template <class T> void print(std::false_type) {}

  const char *name;
  Contents contents;
  void *device = nullptr;
  void (Buffer::*printer)() = nullptr;
};

inline bool launchSucceeded() { return cudaGetLastError() == cudaSuccess && cudaDeviceSynchronize() == cudaSuccess; }

} // namespace warpscope
