// libstdc++'s choice, so that a seed gives the numbers that it gives under g++.
#pragma once
#include <__random/linear_congruential_engine.h>

_LIBCPP_BEGIN_NAMESPACE_STD
using default_random_engine = minstd_rand0;
_LIBCPP_END_NAMESPACE_STD
