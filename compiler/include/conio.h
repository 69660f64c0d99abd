// Keys come from standard input, so in a terminal they arrive after Enter.
#pragma once

#include <stdio.h>

static inline int _getch(void) {
  int key = getchar();
  return key == '\n' || key == EOF ? '\r' : key;
}
// The terminal has shown the key already.
static inline int _getche(void) { return _getch(); }
static inline int _putch(int character) { return putchar(character); }

// No and yes by turns. That ends a loop that waits for a key, and one that discards keys, and lets a run repeat.
static inline int _kbhit(void) {
  static int __calls;
  return __calls++ % 2;
}

static inline int getch(void) { return _getch(); }
static inline int getche(void) { return _getch(); }
static inline int putch(int character) { return putchar(character); }
static inline int kbhit(void) { return _kbhit(); }
