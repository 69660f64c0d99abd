#include_next <time.h>
#include <bits/null.h>
