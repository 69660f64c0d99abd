// What Visual C++ adds to the C library. Only a file that fails for want of one of these gets them.
#pragma once
#pragma GCC system_header

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

typedef int errno_t;
typedef size_t rsize_t;

#define _TRUNCATE ((size_t)-1)
#define STRUNCATE 80
#define _MAX_PATH 260
#define _countof(array) (sizeof(array) / sizeof((array)[0]))
#define __min(a, b) ((a) < (b) ? (a) : (b))
#define __max(a, b) ((a) > (b) ? (a) : (b))
#define _isnan __builtin_isnan
#define _finite __builtin_isfinite
#define _stricmp strcasecmp
#define _strnicmp strncasecmp
#define _strdup strdup
#define _atoi64 atoll
#define _fseeki64 fseeko
#define _ftelli64 ftello
#define _aligned_free free
#define printf_s printf
#define fprintf_s fprintf
#define vprintf_s vprintf
#define vfprintf_s vfprintf
#define strtok_s strtok_r

#ifdef __cplusplus
extern "C" {
#endif
// Each %s, %c and %[ takes the size of its buffer after the pointer.
int scanf_s(const char *format, ...);
int fscanf_s(FILE *file, const char *format, ...);
int sscanf_s(const char *text, const char *format, ...);
// Ends the program, as Visual C++ does by default.
__attribute__((noreturn)) void __warpscope_buffer_too_small(const char *function, size_t needed, size_t size);
#ifdef __cplusplus
}
#endif

#define __WARPSCOPE_FIT(needed, size) \
  if ((needed) > (size)) __warpscope_buffer_too_small(__func__, needed, size)

static inline void *_aligned_malloc(size_t size, size_t alignment) { return aligned_alloc(alignment, size); }
static inline size_t strnlen_s(const char *text, size_t size) { return text ? strnlen(text, size) : 0; }

static inline errno_t fopen_s(FILE **file, const char *name, const char *mode) {
  return (*file = fopen(name, mode)) ? 0 : errno;
}
static inline errno_t freopen_s(FILE **file, const char *name, const char *mode, FILE *old) {
  return (*file = freopen(name, mode, old)) ? 0 : errno;
}
static inline size_t fread_s(void *to, size_t size, size_t each, size_t count, FILE *file) {
  __WARPSCOPE_FIT(each * count, size);
  return fread(to, each, count, file);
}
static inline char *gets_s(char *to, size_t size) {
  size_t length = 0;
  int next;
  while ((next = getchar()) != EOF && next != '\n')
    if (++length < size) to[length - 1] = (char)next;
  __WARPSCOPE_FIT(length + 1, size);
  to[length] = 0;
  return next == EOF && length == 0 ? NULL : to;
}

static inline int vsprintf_s(char *to, size_t size, const char *format, va_list rest) {
  int length = vsnprintf(to, size, format, rest);
  __WARPSCOPE_FIT((size_t)length + 1, size);
  return length;
}
static inline int sprintf_s(char *to, size_t size, const char *format, ...) {
  va_list rest;
  va_start(rest, format);
  int length = vsnprintf(to, size, format, rest);
  va_end(rest);
  __WARPSCOPE_FIT((size_t)length + 1, size);
  return length;
}
static inline int _snprintf_s(char *to, size_t size, size_t most, const char *format, ...) {
  va_list rest;
  va_start(rest, format);
  size_t length = vsnprintf(to, most < size ? most + 1 : size, format, rest);
  va_end(rest);
  if (most != _TRUNCATE && most >= size) __WARPSCOPE_FIT(length + 1, size);
  return length > most || length >= size ? -1 : (int)length;
}

static inline errno_t memcpy_s(void *to, size_t size, const void *from, size_t count) {
  __WARPSCOPE_FIT(count, size);
  memcpy(to, from, count);
  return 0;
}
static inline errno_t memmove_s(void *to, size_t size, const void *from, size_t count) {
  __WARPSCOPE_FIT(count, size);
  memmove(to, from, count);
  return 0;
}
static inline errno_t strcpy_s(char *to, size_t size, const char *from) {
  __WARPSCOPE_FIT(strlen(from) + 1, size);
  strcpy(to, from);
  return 0;
}
static inline errno_t strcat_s(char *to, size_t size, const char *from) {
  __WARPSCOPE_FIT(strlen(to) + strlen(from) + 1, size);
  strcat(to, from);
  return 0;
}
static inline errno_t strncpy_s(char *to, size_t size, const char *from, size_t most) {
  size_t whole = strnlen(from, most), length = most == _TRUNCATE && whole >= size && size ? size - 1 : whole;
  __WARPSCOPE_FIT(length + 1, size);
  memcpy(to, from, length);
  to[length] = 0;
  return length < whole ? STRUNCATE : 0;
}
static inline errno_t strncat_s(char *to, size_t size, const char *from, size_t most) {
  size_t used = strlen(to);
  __WARPSCOPE_FIT(used + 1, size);
  return strncpy_s(to + used, size - used, from, most);
}
static inline errno_t strerror_s(char *to, size_t size, int number) {
  snprintf(to, size, "%s", strerror(number));
  return 0;
}

static inline errno_t localtime_s(struct tm *to, const time_t *time) { return localtime_r(time, to) ? 0 : EINVAL; }
static inline errno_t gmtime_s(struct tm *to, const time_t *time) { return gmtime_r(time, to) ? 0 : EINVAL; }
static inline errno_t ctime_s(char *to, size_t size, const time_t *time) { return strcpy_s(to, size, ctime(time)); }
static inline errno_t asctime_s(char *to, size_t size, const struct tm *time) {
  return strcpy_s(to, size, asctime(time));
}

// In C++ the size of an array goes without saying.
#ifdef __cplusplus
template <size_t N> char *gets_s(char (&to)[N]) { return gets_s(to, N); }
template <size_t N> errno_t strcpy_s(char (&to)[N], const char *from) { return strcpy_s(to, N, from); }
template <size_t N> errno_t strcat_s(char (&to)[N], const char *from) { return strcat_s(to, N, from); }
template <size_t N> errno_t strerror_s(char (&to)[N], int number) { return strerror_s(to, N, number); }
template <size_t N> errno_t strncpy_s(char (&to)[N], const char *from, size_t most) {
  return strncpy_s(to, N, from, most);
}
template <size_t N> errno_t strncat_s(char (&to)[N], const char *from, size_t most) {
  return strncat_s(to, N, from, most);
}
template <size_t N> int vsprintf_s(char (&to)[N], const char *format, va_list rest) {
  return vsprintf_s(to, N, format, rest);
}
template <size_t N, class... Values> int sprintf_s(char (&to)[N], const char *format, Values... values) {
  return sprintf_s(to, N, format, values...);
}
template <size_t N, class... Values> int _snprintf_s(char (&to)[N], size_t most, const char *format, Values... values) {
  return _snprintf_s(to, N, most, format, values...);
}
#endif
