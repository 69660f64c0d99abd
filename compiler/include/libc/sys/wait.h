// Declared so that programs compile. A simulated program cannot start processes.
#pragma once
#include <signal.h>
#include <stdlib.h>

#define WSTOPPED 2
#define WEXITED 4
#define WCONTINUED 8

#ifdef __cplusplus
extern "C" {
#endif
pid_t wait(int *);
pid_t waitpid(pid_t, int *, int);
#ifdef __cplusplus
}
#endif
