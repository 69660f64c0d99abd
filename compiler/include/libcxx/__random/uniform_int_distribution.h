// libc++'s class, drawing the numbers that a seed gives under g++.
#pragma once
#define uniform_int_distribution __libcpp_uniform_int_distribution
#include_next <__random/uniform_int_distribution.h>
#undef uniform_int_distribution

_LIBCPP_BEGIN_NAMESPACE_STD

// Lemire's method, for a generator that fills a word: the upper half of a double-width product.
template <class _Word, class _Product, class _Generator>
_Word __draw_by_multiplying(_Generator &__g, _Word __count) {
  const _Word __rejected = -__count % __count;
  for (;;) {
    const _Product __product = _Product(__g() - (_Generator::min)()) * __count;
    if (_Word(__product) >= __rejected) return __product >> (8 * sizeof(_Word));
  }
}

// A number from 0 to __limit, inclusive.
template <class _Generator>
uint64_t __draw_up_to(_Generator &__g, uint64_t __limit) {
  const uint64_t __lowest = (_Generator::min)(), __range = (_Generator::max)() - __lowest;
  if (__limit == __range) return __g() - __lowest;
  while (__limit > __range) {
    const uint64_t __upper = (__range + 1) * std::__draw_up_to(__g, __limit / (__range + 1));
    const uint64_t __value = __upper + (__g() - __lowest);
    if (__value >= __upper && __value <= __limit) return __value;
  }
  if (__range == UINT64_MAX) return std::__draw_by_multiplying<uint64_t, unsigned __int128>(__g, __limit + 1);
  if (__range == UINT32_MAX) return std::__draw_by_multiplying<uint32_t, uint64_t>(__g, __limit + 1);
  for (const uint64_t __bucket = __range / (__limit + 1);;) {
    const uint64_t __value = (__g() - __lowest) / __bucket;
    if (__value <= __limit) return __value;
  }
}

// libstdc++ also takes char.
template <class _Int>
using __uniform_int_base =
    __libcpp_uniform_int_distribution<__conditional_t<is_same<_Int, char>::value, signed char, _Int>>;

template <class _Int = int>
class uniform_int_distribution : public __uniform_int_base<_Int> {
public:
  using result_type = _Int;
  using param_type = typename __uniform_int_base<_Int>::param_type;

  uniform_int_distribution() {}
  explicit uniform_int_distribution(const param_type &__p) : __uniform_int_base<_Int>(__p) {}
  explicit uniform_int_distribution(_Int __a, _Int __b = (numeric_limits<_Int>::max)())
      : __uniform_int_base<_Int>(__a, __b) {}

  template <class _Generator>
  _Int operator()(_Generator &__g) {
    return (*this)(__g, this->param());
  }

  template <class _Generator>
  _Int operator()(_Generator &__g, const param_type &__p) {
    return _Int(std::__draw_up_to(__g, uint64_t(__p.b()) - uint64_t(__p.a())) + uint64_t(__p.a()));
  }
};

_LIBCPP_END_NAMESPACE_STD
