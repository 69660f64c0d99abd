// The types that WASI defines differently from x86-64 Linux. Like the header that it wraps, it may be read many times.
#ifndef __WARPSCOPE_LINUX_TYPES
#define __WARPSCOPE_LINUX_TYPES
typedef long time_t, suseconds_t, clock_t, off_t, blkcnt_t;
typedef unsigned long dev_t, ino_t, nlink_t;
typedef int clockid_t;
typedef struct __sigset_t { unsigned long __bits[16]; } sigset_t;
#define __DEFINED_time_t
#define __DEFINED_suseconds_t
#define __DEFINED_clock_t
#define __DEFINED_off_t
#define __DEFINED_blkcnt_t
#define __DEFINED_dev_t
#define __DEFINED_ino_t
#define __DEFINED_nlink_t
#define __DEFINED_clockid_t
#define __DEFINED_sigset_t
#endif

#if defined(__NEED_int64_t) && !defined(__DEFINED_int64_t)
typedef long int64_t;
#define __DEFINED_int64_t
#endif

#if defined(__NEED_intmax_t) && !defined(__DEFINED_intmax_t)
typedef long intmax_t;
#define __DEFINED_intmax_t
#endif

#if defined(__NEED_uint64_t) && !defined(__DEFINED_uint64_t)
typedef unsigned long uint64_t;
#define __DEFINED_uint64_t
#endif

#if defined(__NEED_u_int64_t) && !defined(__DEFINED_u_int64_t)
typedef unsigned long u_int64_t;
#define __DEFINED_u_int64_t
#endif

#if defined(__NEED_uintmax_t) && !defined(__DEFINED_uintmax_t)
typedef unsigned long uintmax_t;
#define __DEFINED_uintmax_t
#endif

#include_next <bits/alltypes.h>
