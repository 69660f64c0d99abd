// NVTX marks and ranges. They do nothing, as on a GPU with no profiler attached.
#pragma once
#define NVTX_VERSION 3

#include <cuda_runtime_api.h>
#include <stdint.h>

typedef uint64_t nvtxRangeId_t;
typedef struct nvtxDomainRegistration_st *nvtxDomainHandle_t;
typedef struct nvtxStringRegistration_st *nvtxStringHandle_t;
typedef enum nvtxColorType_t { NVTX_COLOR_UNKNOWN, NVTX_COLOR_ARGB } nvtxColorType_t;
typedef enum nvtxMessageType_t {
  NVTX_MESSAGE_UNKNOWN, NVTX_MESSAGE_TYPE_ASCII, NVTX_MESSAGE_TYPE_UNICODE, NVTX_MESSAGE_TYPE_REGISTERED
} nvtxMessageType_t;
typedef enum nvtxPayloadType_t {
  NVTX_PAYLOAD_UNKNOWN, NVTX_PAYLOAD_TYPE_UNSIGNED_INT64, NVTX_PAYLOAD_TYPE_INT64, NVTX_PAYLOAD_TYPE_DOUBLE,
  NVTX_PAYLOAD_TYPE_UNSIGNED_INT32, NVTX_PAYLOAD_TYPE_INT32, NVTX_PAYLOAD_TYPE_FLOAT
} nvtxPayloadType_t;

typedef struct nvtxEventAttributes_v2 {
  uint16_t version, size;
  uint32_t category;
  int32_t colorType;
  uint32_t color;
  int32_t payloadType, reserved0;
  union {
    uint64_t ullValue;
    int64_t llValue;
    double dValue;
    uint32_t uiValue;
    int32_t iValue;
    float fValue;
  } payload;
  int32_t messageType;
  union {
    const char *ascii;
    const wchar_t *unicode;
    nvtxStringHandle_t registered;
  } message;
} nvtxEventAttributes_t;
#define NVTX_EVENT_ATTRIB_STRUCT_SIZE ((uint16_t)sizeof(nvtxEventAttributes_t))

#define __WARPSCOPE_IGNORED(T, name, ...) static __WARPSCOPE_WRAPPER T name(__VA_ARGS__) { return (T)0; }
#define __WARPSCOPE_EVENT(T, name)                                           \
  __WARPSCOPE_IGNORED(T, nvtx##name##A, const char *text)                    \
  __WARPSCOPE_IGNORED(T, nvtx##name##Ex, const nvtxEventAttributes_t *event) \
  __WARPSCOPE_IGNORED(T, nvtxDomain##name##Ex, nvtxDomainHandle_t domain, const nvtxEventAttributes_t *event)

__WARPSCOPE_EVENT(void, Mark)
__WARPSCOPE_EVENT(int, RangePush)
__WARPSCOPE_EVENT(nvtxRangeId_t, RangeStart)
__WARPSCOPE_IGNORED(int, nvtxRangePop, void)
__WARPSCOPE_IGNORED(void, nvtxRangeEnd, nvtxRangeId_t range)
__WARPSCOPE_IGNORED(nvtxDomainHandle_t, nvtxDomainCreateA, const char *name)
__WARPSCOPE_IGNORED(void, nvtxDomainDestroy, nvtxDomainHandle_t domain)
__WARPSCOPE_IGNORED(int, nvtxDomainRangePop, nvtxDomainHandle_t domain)
__WARPSCOPE_IGNORED(void, nvtxDomainRangeEnd, nvtxDomainHandle_t domain, nvtxRangeId_t range)
__WARPSCOPE_IGNORED(nvtxStringHandle_t, nvtxDomainRegisterStringA, nvtxDomainHandle_t domain, const char *text)
__WARPSCOPE_IGNORED(void, nvtxNameCategoryA, uint32_t category, const char *name)
__WARPSCOPE_IGNORED(void, nvtxNameOsThreadA, uint32_t thread, const char *name)
__WARPSCOPE_IGNORED(void, nvtxNameCudaDeviceA, int device, const char *name)
__WARPSCOPE_IGNORED(void, nvtxNameCudaStreamA, cudaStream_t stream, const char *name)
__WARPSCOPE_IGNORED(void, nvtxNameCudaEventA, cudaEvent_t event, const char *name)

#undef __WARPSCOPE_EVENT
#undef __WARPSCOPE_IGNORED

#define nvtxMark nvtxMarkA
#define nvtxRangePush nvtxRangePushA
#define nvtxRangeStart nvtxRangeStartA
#define nvtxNameCategory nvtxNameCategoryA
#define nvtxNameOsThread nvtxNameOsThreadA
