// std::locale. The only named locale is "C"; programs add facets of their own to it.
#include <cstring>
#include <locale>
#include <stdexcept>
#include <typeinfo>

_LIBCPP_BEGIN_NAMESPACE_STD

// Streams copy their locale for each number that they write, so these are never counted or freed.
class locale::__imp {
public:
  static constexpr long capacity = 64;
  const facet *facets[capacity] = {};
  bool named = true;

  void install(const facet *added, long index) {
    if (index >= capacity) __throw_length_error("too many kinds of locale facet");
    facets[index] = added;
  }

  template <class... Facets>
  static __imp *withFacets() {
    __imp *result = new __imp;
    (result->install(new Facets, Facets::id.__get()), ...);
    return result;
  }

  static __imp *byName(const char *name) {
    for (const char *known : {"", "C", "POSIX", "C.UTF-8"}) {
      if (name && strcmp(name, known) == 0) return classic().__locale_;
    }
    throw runtime_error(string("the locale \"") + (name ? name : "") + "\" is not installed");
  }
};

int32_t locale::id::__next_id;

long locale::id::__get() {
  if (__id_ == 0) __id_ = ++__next_id;
  return __id_;
}

locale::facet::~facet() {}
void locale::facet::__on_zero_shared() noexcept { delete this; }

const locale &locale::classic() {
  [[clang::no_destroy]] static const locale instance(
      __private_constructor_tag(),
      __imp::withFacets<std::ctype<char>, codecvt<char, char, mbstate_t>, std::collate<char>, numpunct<char>,
                        num_get<char>, num_put<char>, time_put<char>>());
  return instance;
}

locale &locale::__global() {
  [[clang::no_destroy]] static locale instance = classic();
  return instance;
}

locale locale::global(const locale &replacement) {
  const locale previous;
  __global() = replacement;
  return previous;
}

locale::locale() noexcept : __locale_(__global().__locale_) {}
locale::locale(const locale &other) noexcept : __locale_(other.__locale_) {}
locale::locale(const char *name) : __locale_(__imp::byName(name)) {}
locale::locale(const string &name) : locale(name.c_str()) {}
locale::~locale() {}

const locale &locale::operator=(const locale &other) noexcept {
  __locale_ = other.__locale_;
  return *this;
}

void locale::__install_ctor(const locale &other, facet *added, long index) {
  __locale_ = other.__locale_;
  if (!added) return;
  __locale_ = new __imp(*other.__locale_);
  __locale_->named = false;
  __locale_->install(added, index);
}

string locale::name() const { return __locale_->named ? "C" : "*"; }
bool locale::operator==(const locale &other) const { return __locale_ == other.__locale_; }
bool locale::has_facet(id &kind) const { return kind.__get() < __imp::capacity && __locale_->facets[kind.__id_]; }

const locale::facet *locale::use_facet(id &kind) const {
  if (!has_facet(kind)) throw bad_cast();
  return __locale_->facets[kind.__id_];
}

_LIBCPP_END_NAMESPACE_STD
