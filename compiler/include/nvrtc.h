// Compiling CUDA at run time. What comes back as PTX or a cubin is a ticket that only this run's cuModuleLoadData
// takes.
#pragma once
#define __NVRTC_H__

#include <stdlib.h>
#include <warpscope/qualifiers.h>

typedef enum {
  NVRTC_SUCCESS, NVRTC_ERROR_OUT_OF_MEMORY, NVRTC_ERROR_PROGRAM_CREATION_FAILURE, NVRTC_ERROR_INVALID_INPUT,
  NVRTC_ERROR_INVALID_PROGRAM, NVRTC_ERROR_INVALID_OPTION, NVRTC_ERROR_COMPILATION,
  NVRTC_ERROR_BUILTIN_OPERATION_FAILURE, NVRTC_ERROR_NO_NAME_EXPRESSIONS_AFTER_COMPILATION,
  NVRTC_ERROR_NO_LOWERED_NAMES_BEFORE_COMPILATION, NVRTC_ERROR_NAME_EXPRESSION_NOT_VALID, NVRTC_ERROR_INTERNAL_ERROR,
  NVRTC_ERROR_TIME_FILE_WRITE_FAILED, NVRTC_ERROR_NO_PCH_CREATE_ATTEMPTED, NVRTC_ERROR_PCH_CREATE_HEAP_EXHAUSTED,
  NVRTC_ERROR_PCH_CREATE, NVRTC_ERROR_CANCELLED, NVRTC_ERROR_TIME_TRACE_FILE_WRITE_FAILED
} nvrtcResult;
typedef struct _nvrtcProgram *nvrtcProgram;

#define __WARPSCOPE_NVRTC(name, ...) __WARPSCOPE_C nvrtcResult nvrtc##name(__VA_ARGS__)

__WARPSCOPE_C const char *nvrtcGetErrorString(nvrtcResult result);
__WARPSCOPE_NVRTC(Version, int *major, int *minor);
__WARPSCOPE_NVRTC(CreateProgram, nvrtcProgram *program, const char *source, const char *name, int headerCount,
                  const char *const *headers, const char *const *headerNames);
__WARPSCOPE_NVRTC(DestroyProgram, nvrtcProgram *program);
__WARPSCOPE_NVRTC(AddNameExpression, nvrtcProgram program, const char *expression);
__WARPSCOPE_NVRTC(CompileProgram, nvrtcProgram program, int optionCount, const char *const *options);
__WARPSCOPE_NVRTC(GetLoweredName, nvrtcProgram program, const char *expression, const char **name);
__WARPSCOPE_NVRTC(GetProgramLogSize, nvrtcProgram program, size_t *size);
__WARPSCOPE_NVRTC(GetProgramLog, nvrtcProgram program, char *log);
__WARPSCOPE_NVRTC(GetPTXSize, nvrtcProgram program, size_t *size);
__WARPSCOPE_NVRTC(GetPTX, nvrtcProgram program, char *ptx);
__WARPSCOPE_NVRTC(GetCUBINSize, nvrtcProgram program, size_t *size);
__WARPSCOPE_NVRTC(GetCUBIN, nvrtcProgram program, char *cubin);

#undef __WARPSCOPE_NVRTC
