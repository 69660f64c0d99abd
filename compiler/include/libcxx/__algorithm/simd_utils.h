// Keeps libc++'s algorithms scalar. The vector forms read elements that the program never asked for.
#pragma once

#define _LIBCPP_HAS_ALGORITHM_VECTOR_UTILS 0
#define _LIBCPP_VECTORIZE_ALGORITHMS 0
