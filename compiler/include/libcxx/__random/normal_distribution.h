// libc++'s class, drawing the numbers that a seed gives under g++. Both make them in pairs, in opposite orders.
#pragma once
#define normal_distribution __libcpp_normal_distribution
#include_next <__random/normal_distribution.h>
#undef normal_distribution

_LIBCPP_BEGIN_NAMESPACE_STD

template <class _Real = double>
class normal_distribution : public __libcpp_normal_distribution<_Real> {
  using __base = __libcpp_normal_distribution<_Real>;
  _Real __spare_ = 0;
  bool __has_spare_ = false;

public:
  using param_type = typename __base::param_type;

  normal_distribution() {}
  explicit normal_distribution(const param_type &__p) : __base(__p) {}
  explicit normal_distribution(_Real __mean, _Real __stddev = 1) : __base(__mean, __stddev) {}

  void reset() { __has_spare_ = false; }

  template <class _Generator>
  _Real operator()(_Generator &__g) {
    return (*this)(__g, this->param());
  }

  template <class _Generator>
  _Real operator()(_Generator &__g, const param_type &__p) {
    __has_spare_ = !__has_spare_;
    if (!__has_spare_) return __spare_ * __p.stddev() + __p.mean();
    __base __standard;
    __spare_ = __standard(__g);
    return __standard(__g) * __p.stddev() + __p.mean();
  }
};

_LIBCPP_END_NAMESPACE_STD
