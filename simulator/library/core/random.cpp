#include <__algorithm/shuffle.h>
#include <__random/random_device.h>
#include <stdlib.h>
#include <unistd.h>

_LIBCPP_BEGIN_NAMESPACE_STD

random_device::random_device(const string &) {}
random_device::~random_device() {}
double random_device::entropy() const noexcept { return 32; }

unsigned random_device::operator()() {
  unsigned value;
  getentropy(&value, sizeof value);
  return value;
}

// The generator of std::random_shuffle, which programs expect to follow srand.
__rs_default::__rs_default() {}
__rs_default::__rs_default(const __rs_default &) {}
__rs_default::~__rs_default() {}
__rs_default::result_type __rs_default::operator()() { return (unsigned(rand()) << 16) ^ rand(); }
__rs_default __rs_get() { return __rs_default(); }

_LIBCPP_END_NAMESPACE_STD
