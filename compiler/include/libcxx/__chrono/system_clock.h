// As in libstdc++, the system clock counts nanoseconds. Programs print its counts as such.
#pragma once
#include <__chrono/duration.h>
#include <__chrono/time_point.h>
#include <ctime>

_LIBCPP_BEGIN_NAMESPACE_STD
namespace chrono {

struct system_clock {
  using duration = nanoseconds;
  using rep = duration::rep;
  using period = duration::period;
  using time_point = chrono::time_point<system_clock>;
  static constexpr bool is_steady = false;

  static time_point now() noexcept;
  static time_t to_time_t(const time_point &) noexcept;
  static time_point from_time_t(time_t) noexcept;
};

#if _LIBCPP_STD_VER >= 20
template <class _Duration> using sys_time = time_point<system_clock, _Duration>;
using sys_seconds = sys_time<seconds>;
using sys_days = sys_time<days>;
#endif

}  // namespace chrono
_LIBCPP_END_NAMESPACE_STD
