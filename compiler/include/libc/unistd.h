#include_next <unistd.h>
#include <bits/null.h>
