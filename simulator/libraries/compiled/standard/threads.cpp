// std::thread and its locks, over the C library's pthreads.
#include <atomic>
#include <barrier>
#include <condition_variable>
#include <mutex>
#include <shared_mutex>
#include <system_error>
#include <thread>
#include <unistd.h>

extern "C" int __warpscope_notifications(const void *address);
extern "C" void __warpscope_notify(const void *address, int wakesAll);
extern "C" void __warpscope_await(const void *address, uint64_t nanoseconds);

_LIBCPP_BEGIN_NAMESPACE_STD

thread::~thread() {
  if (joinable()) terminate();
}

void thread::join() {
  if (!joinable()) __throw_system_error(EINVAL, "thread::join");
  if (const int error = pthread_join(__t_, nullptr)) __throw_system_error(error, "thread::join");
  __t_ = _LIBCPP_NULL_THREAD;
}

void thread::detach() {
  if (!joinable()) __throw_system_error(EINVAL, "thread::detach");
  pthread_detach(exchange(__t_, _LIBCPP_NULL_THREAD));
}

unsigned thread::hardware_concurrency() noexcept { return sysconf(_SC_NPROCESSORS_ONLN); }

__thread_struct::__thread_struct() {}
__thread_struct::~__thread_struct() {}

__thread_specific_ptr<__thread_struct> &__thread_local_data() {
  [[clang::no_destroy]] static __thread_specific_ptr<__thread_struct> data;
  return data;
}

static timespec toTimespec(chrono::nanoseconds time) { return {time.count() / nano::den, time.count() % nano::den}; }

void this_thread::sleep_for(const chrono::nanoseconds &duration) {
  const timespec time = toTimespec(duration);
  nanosleep(&time, nullptr);
}

mutex::~mutex() noexcept {}
void mutex::lock() { pthread_mutex_lock(&__m_); }
bool mutex::try_lock() noexcept { return pthread_mutex_trylock(&__m_) == 0; }
void mutex::unlock() noexcept { pthread_mutex_unlock(&__m_); }

recursive_mutex::recursive_mutex() { __libcpp_recursive_mutex_init(&__m_); }
recursive_mutex::~recursive_mutex() {}
void recursive_mutex::lock() { pthread_mutex_lock(&__m_); }
bool recursive_mutex::try_lock() noexcept { return pthread_mutex_trylock(&__m_) == 0; }
void recursive_mutex::unlock() noexcept { pthread_mutex_unlock(&__m_); }

condition_variable::~condition_variable() {}
void condition_variable::notify_one() noexcept { pthread_cond_signal(&__cv_); }
void condition_variable::notify_all() noexcept { pthread_cond_broadcast(&__cv_); }

void condition_variable::wait(unique_lock<mutex> &lock) noexcept {
  pthread_cond_wait(&__cv_, lock.mutex()->native_handle());
}

void condition_variable::__do_timed_wait(unique_lock<mutex> &lock, chrono::system_clock::time_point until) noexcept {
  const timespec deadline = toTimespec(until.time_since_epoch());
  pthread_cond_timedwait(&__cv_, lock.mutex()->native_handle(), &deadline);
}

// Each of these keeps its state under a mutex, and a change wakes all who wait.
using Held = unique_lock<mutex>;

timed_mutex::timed_mutex() : __locked_(false) {}
timed_mutex::~timed_mutex() {}
bool timed_mutex::try_lock() noexcept { return Held{__m_}, !exchange(__locked_, true); }
void timed_mutex::unlock() noexcept { Held{__m_}, __locked_ = false, __cv_.notify_all(); }

void timed_mutex::lock() {
  for (Held held(__m_); exchange(__locked_, true);) __cv_.wait(held);
}

recursive_timed_mutex::recursive_timed_mutex() : __count_(0) {}
recursive_timed_mutex::~recursive_timed_mutex() {}

bool recursive_timed_mutex::try_lock() noexcept {
  const Held held(__m_);
  if (__count_ > 0 && __id_ != this_thread::get_id()) return false;
  __id_ = this_thread::get_id();
  return ++__count_;
}

void recursive_timed_mutex::lock() {
  Held held(__m_);
  while (__count_ > 0 && __id_ != this_thread::get_id()) __cv_.wait(held);
  __id_ = this_thread::get_id();
  ++__count_;
}

void recursive_timed_mutex::unlock() noexcept {
  const Held held(__m_);
  if (--__count_ == 0) __id_ = {};
  __cv_.notify_all();
}

// The state is the number of readers, with __write_entered_ for a writer. The header's timed waits use both gates.
__shared_mutex_base::__shared_mutex_base() : __state_(0) {}
bool __shared_mutex_base::try_lock() { return Held{__mut_}, __state_ == 0 && (__state_ = __write_entered_); }
bool __shared_mutex_base::try_lock_shared() { return Held{__mut_}, !(__state_ & __write_entered_) && ++__state_; }
void __shared_mutex_base::unlock() { Held{__mut_}, __state_ = 0, __gate1_.notify_all(); }
void __shared_mutex_base::unlock_shared() { Held{__mut_}, --__state_, __gate1_.notify_all(), __gate2_.notify_all(); }

void __shared_mutex_base::lock() {
  Held held(__mut_);
  while (__state_ != 0) __gate1_.wait(held);
  __state_ = __write_entered_;
}

void __shared_mutex_base::lock_shared() {
  Held held(__mut_);
  while (__state_ & __write_entered_) __gate1_.wait(held);
  ++__state_;
}

shared_timed_mutex::shared_timed_mutex() {}
void shared_timed_mutex::lock() { __base_.lock(); }
bool shared_timed_mutex::try_lock() { return __base_.try_lock(); }
void shared_timed_mutex::unlock() { __base_.unlock(); }
void shared_timed_mutex::lock_shared() { __base_.lock_shared(); }
bool shared_timed_mutex::try_lock_shared() { return __base_.try_lock_shared(); }
void shared_timed_mutex::unlock_shared() { __base_.unlock_shared(); }

void __call_once(volatile once_flag::_State_type &state, void *argument, void (*function)(void *)) {
  const void *const flag = const_cast<once_flag::_State_type *>(&state);
  while (state == once_flag::_Pending) __warpscope_await(flag, 0);
  if (state == once_flag::_Complete) return;
  state = once_flag::_Pending;
  try {
    function(argument);
  } catch (...) {
    state = once_flag::_Unset, __warpscope_notify(flag, true);
    throw;
  }
  state = once_flag::_Complete, __warpscope_notify(flag, true);
}

// A thread loses its turn only in a loop or a call that waits, so nothing comes between a test here and the wait after it.
__cxx_contention_t __atomic_monitor_global(const void *address) noexcept { return __warpscope_notifications(address); }
void __atomic_notify_one_global_table(const void *address) noexcept { __warpscope_notify(address, false); }
void __atomic_notify_all_global_table(const void *address) noexcept { __warpscope_notify(address, true); }

void __atomic_wait_global_table_with_timeout(const void *address, __cxx_contention_t seen, uint64_t timeout) noexcept {
  if (__warpscope_notifications(address) == seen) __warpscope_await(address, timeout);
}

void __atomic_wait_global_table(const void *address, __cxx_contention_t seen) noexcept {
  __atomic_wait_global_table_with_timeout(address, seen, 0);
}

template <size_t> void __atomic_notify_one_native(const void *address) noexcept { __warpscope_notify(address, false); }
template <size_t> void __atomic_notify_all_native(const void *address) noexcept { __warpscope_notify(address, true); }

template <size_t> void __atomic_wait_native_with_timeout(const void *address, const void *old, uint64_t timeout) noexcept {
  if (*static_cast<const int *>(address) == *static_cast<const int *>(old)) __warpscope_await(address, timeout);
}

template <size_t Size> void __atomic_wait_native(const void *address, const void *old) noexcept {
  __atomic_wait_native_with_timeout<Size>(address, old, 0);
}

template void __atomic_notify_one_native<sizeof(int)>(const void *) noexcept;
template void __atomic_notify_all_native<sizeof(int)>(const void *) noexcept;
template void __atomic_wait_native<sizeof(int)>(const void *, const void *) noexcept;
template void __atomic_wait_native_with_timeout<sizeof(int)>(const void *, const void *, uint64_t) noexcept;

class __barrier_algorithm_base {
public:
  const ptrdiff_t &expected;
  atomic<ptrdiff_t> arrived{0};
};

__barrier_algorithm_base *__construct_barrier_algorithm_base(ptrdiff_t &expected) {
  return new __barrier_algorithm_base{expected};
}

void __destroy_barrier_algorithm_base([[clang::noescape]] __barrier_algorithm_base *barrier) noexcept { delete barrier; }

bool __arrive_barrier_algorithm_base([[clang::noescape]] __barrier_algorithm_base *barrier, __barrier_phase_t) noexcept {
  if (++barrier->arrived < barrier->expected) return false;
  barrier->arrived = 0;
  return true;
}

_LIBCPP_END_NAMESPACE_STD
