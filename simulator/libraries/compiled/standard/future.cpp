#include <future>

_LIBCPP_BEGIN_NAMESPACE_STD

namespace {

struct FutureCategory : error_category {
  const char *name() const noexcept override { return "future"; }

  string message(int value) const override {
    switch (future_errc(value)) {
    case future_errc::broken_promise: return "Broken promise";
    case future_errc::future_already_retrieved: return "Future already retrieved";
    case future_errc::promise_already_satisfied: return "Promise already satisfied";
    default: return "No associated state";
    }
  }
};

[[clang::no_destroy]] const FutureCategory futureCategory;

__assoc_sub_state *existing(__assoc_sub_state *state) {
  if (!state) __throw_future_error(future_errc::no_state);
  return state;
}

}  // namespace

const error_category &future_category() noexcept { return futureCategory; }
future_error::future_error(error_code code) : logic_error("std::future_error: " + code.message()), __ec_(code) {}
future_error::~future_error() noexcept {}

void __assoc_sub_state::__on_zero_shared() noexcept { delete this; }
void __assoc_sub_state::__execute() { __throw_future_error(future_errc::no_state); }

void __assoc_sub_state::__make_ready() {
  const lock_guard<mutex> held(__mut_);
  __state_ |= ready;
  __cv_.notify_all();
}

void __assoc_sub_state::set_value() {
  if (__has_value()) __throw_future_error(future_errc::promise_already_satisfied);
  __state_ |= __constructed;
  __make_ready();
}

void __assoc_sub_state::set_exception(exception_ptr exception) {
  if (__has_value()) __throw_future_error(future_errc::promise_already_satisfied);
  __exception_ = exception;
  __make_ready();
}

void __assoc_sub_state::__sub_wait(unique_lock<mutex> &lock) {
  if (__state_ & deferred) {
    __state_ &= ~unsigned(deferred);
    lock.unlock();
    __execute();
  }
  while (!__is_ready()) __cv_.wait(lock);
}

void __assoc_sub_state::wait() {
  unique_lock<mutex> lock(__mut_);
  __sub_wait(lock);
}

void __assoc_sub_state::copy() {
  wait();
  if (__exception_) rethrow_exception(__exception_);
}

future<void>::future(__assoc_sub_state *state) : __state_(state) { state->__attach_future(); }

future<void>::~future() {
  if (__state_) __state_->__release_shared();
}

void future<void>::get() {
  const future spent = std::move(*this);
  existing(spent.__state_)->copy();
}

shared_future<void>::~shared_future() {
  if (__state_) __state_->__release_shared();
}

shared_future<void> &shared_future<void>::operator=(const shared_future &other) { return *this = shared_future(other); }

promise<void>::promise() : __state_(new __assoc_sub_state) {}
future<void> promise<void>::get_future() { return future<void>(existing(__state_)); }
void promise<void>::set_value() { existing(__state_)->set_value(); }
void promise<void>::set_exception(exception_ptr exception) { existing(__state_)->set_exception(exception); }

promise<void>::~promise() {
  if (!__state_) return;
  if (!__state_->__has_value()) set_exception(make_exception_ptr(future_error(future_errc::broken_promise)));
  __state_->__release_shared();
}

_LIBCPP_END_NAMESPACE_STD
