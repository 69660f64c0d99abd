// The shuffles, giving the orders that a seed gives under g++.
#pragma once
#include <__algorithm/iterator_operations.h>
#include <__random/uniform_int_distribution.h>
#include <stdlib.h>

_LIBCPP_BEGIN_NAMESPACE_STD

// Each element in turn changes places with one up to itself. Where the generator's range allows, a draw serves two.
template <class _Policy, class _Iterator, class _Sentinel, class _Generator>
_Iterator __shuffle(_Iterator __first, _Sentinel __end, _Generator &&__g) {
  const _Iterator __last = _IterOps<_Policy>::next(__first, __end);
  const uint64_t __size = __last - __first, __range = (__g.max)() - (__g.min)();
  for (uint64_t __i = 1; __i < __size; ++__i) {
    const bool __paired = __range / __size >= __size && (__size - __i) % 2 == 0;
    const uint64_t __second_choices = __paired ? __i + 2 : 1;
    const uint64_t __draw = std::__draw_up_to(__g, (__i + 1) * __second_choices - 1);
    _IterOps<_Policy>::iter_swap(__first + __i, __first + __draw / __second_choices);
    if (__paired) _IterOps<_Policy>::iter_swap(__first + ++__i, __first + __draw % __second_choices);
  }
  return __last;
}

template <class _Iterator, class _Generator>
void shuffle(_Iterator __first, _Iterator __last, _Generator &&__g) {
  std::__shuffle<_ClassicAlgPolicy>(__first, __last, __g);
}

template <class _Iterator, class _Choose>
void random_shuffle(_Iterator __first, _Iterator __last, _Choose &&__choose) {
  for (ptrdiff_t __i = 1; __i < __last - __first; ++__i) std::iter_swap(__first + __i, __first + __choose(__i + 1));
}

template <class _Iterator>
void random_shuffle(_Iterator __first, _Iterator __last) {
  std::random_shuffle(__first, __last, [](ptrdiff_t __count) { return ::rand() % __count; });
}

_LIBCPP_END_NAMESPACE_STD
