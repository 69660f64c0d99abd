#include_next <locale.h>
#include <bits/null.h>
