// The CUDA runtime's C interface and, in C++, its typed overloads.
#pragma once
#define __CUDA_RUNTIME_H__

#include <cuda_runtime_api.h>

#ifdef __cplusplus
// The header may be included inside `extern "C"`.
extern "C++" {
#include <utility>
#include <warpscope/api/overloads.h>
#include <warpscope/api/typed_textures.h>
}
#endif
