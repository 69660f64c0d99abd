#include_next <string.h>
#include <bits/null.h>
