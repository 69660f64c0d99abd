// Enough for programs to compile: syscall() itself is unsupported.
#define SYS_getpid 39
#define SYS_gettid 186
#define SYS_futex 202
