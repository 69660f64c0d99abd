// The timers of Windows and its plain types, with the widths that they have there.
#pragma once

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

typedef unsigned char BYTE, UCHAR, UINT8;
typedef unsigned short WORD, USHORT, UINT16;
typedef unsigned int DWORD, UINT, ULONG, UINT32;
typedef unsigned long long ULONGLONG, DWORD64, UINT64;
typedef char CHAR, *LPSTR;
typedef const char *LPCSTR;
typedef short SHORT, INT16;
typedef int BOOL, INT, LONG, INT32;
typedef long long LONGLONG, INT64;
typedef size_t SIZE_T;
typedef float FLOAT;
typedef void *PVOID, *LPVOID;

#define VOID void
#define WINAPI
#define MAX_PATH 260
#define CP_UTF8 65001
#ifndef TRUE
#define TRUE 1
#define FALSE 0
#endif
#define ZeroMemory(to, size) memset(to, 0, size)
#define CopyMemory memcpy

typedef union _LARGE_INTEGER {
  struct { DWORD LowPart; LONG HighPart; };
  LONGLONG QuadPart;
} LARGE_INTEGER, *PLARGE_INTEGER;
typedef union _ULARGE_INTEGER {
  struct { DWORD LowPart, HighPart; };
  ULONGLONG QuadPart;
} ULARGE_INTEGER;
typedef struct _FILETIME { DWORD dwLowDateTime, dwHighDateTime; } FILETIME;
typedef struct _SYSTEMTIME {
  WORD wYear, wMonth, wDayOfWeek, wDay, wHour, wMinute, wSecond, wMilliseconds;
} SYSTEMTIME;

/** Windows counts in steps of 100 ns. */
static inline LONGLONG __warpscope_ticks(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return now.tv_sec * 10000000 + now.tv_nsec / 100;
}

static inline BOOL QueryPerformanceFrequency(LARGE_INTEGER *to) { return to->QuadPart = 10000000, TRUE; }
static inline BOOL QueryPerformanceCounter(LARGE_INTEGER *to) {
  return to->QuadPart = __warpscope_ticks(CLOCK_MONOTONIC), TRUE;
}
static inline ULONGLONG GetTickCount64(void) { return __warpscope_ticks(CLOCK_MONOTONIC) / 10000; }
static inline DWORD GetTickCount(void) { return (DWORD)GetTickCount64(); }
static inline DWORD timeGetTime(void) { return GetTickCount(); }
// The clock is as fine as these could make it.
static inline UINT timeBeginPeriod(UINT milliseconds) { return 0; }
static inline UINT timeEndPeriod(UINT milliseconds) { return 0; }

static inline void Sleep(DWORD milliseconds) {
  struct timespec time = {milliseconds / 1000, milliseconds % 1000 * 1000000L};
  nanosleep(&time, NULL);
}

static inline void GetSystemTimeAsFileTime(FILETIME *to) {
  const LONGLONG secondsFrom1601To1970 = (369 * 365 + 89) * 86400LL;
  ULONGLONG ticks = __warpscope_ticks(CLOCK_REALTIME) + secondsFrom1601To1970 * 10000000;
  to->dwLowDateTime = (DWORD)ticks;
  to->dwHighDateTime = (DWORD)(ticks >> 32);
}
static inline void GetSystemTime(SYSTEMTIME *to) {
  LONGLONG ticks = __warpscope_ticks(CLOCK_REALTIME);
  time_t seconds = ticks / 10000000;
  struct tm now;
  gmtime_r(&seconds, &now);
  to->wYear = now.tm_year + 1900, to->wMonth = now.tm_mon + 1, to->wDayOfWeek = now.tm_wday, to->wDay = now.tm_mday;
  to->wHour = now.tm_hour, to->wMinute = now.tm_min, to->wSecond = now.tm_sec;
  to->wMilliseconds = ticks / 10000 % 1000;
}
static inline void GetLocalTime(SYSTEMTIME *to) { GetSystemTime(to); }

// A program's text is always UTF-8, so asking for any other fails.
static inline BOOL SetConsoleOutputCP(UINT page) { return page == CP_UTF8; }
static inline BOOL SetConsoleCP(UINT page) { return page == CP_UTF8; }
