#include_next <stdio.h>
#include <bits/null.h>
