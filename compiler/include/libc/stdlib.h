#include_next <stdlib.h>
#include <bits/null.h>

// glibc's <stdlib.h> brings in uint, ushort, int64_t and their like, and programs rely on it.
#include <sys/types.h>
