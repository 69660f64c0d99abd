// Choosing, describing, configuring and resetting devices.
#pragma once

#include <warpscope/api/device_attributes.h>

#define cudaDeviceScheduleAuto 0x00
#define cudaDeviceScheduleSpin 0x01
#define cudaDeviceScheduleYield 0x02
#define cudaDeviceScheduleBlockingSync 0x04
#define cudaDeviceBlockingSync 0x04
#define cudaDeviceScheduleMask 0x07
#define cudaDeviceMapHost 0x08
#define cudaDeviceLmemResizeToMax 0x10
#define cudaPeerAccessDefault 0x00
#define cudaCpuDeviceId ((int)-1)
#define cudaInvalidDeviceId ((int)-2)

enum cudaComputeMode {
  cudaComputeModeDefault, cudaComputeModeExclusive, cudaComputeModeProhibited, cudaComputeModeExclusiveProcess
};
enum cudaLimit {
  cudaLimitStackSize, cudaLimitPrintfFifoSize, cudaLimitMallocHeapSize, cudaLimitDevRuntimeSyncDepth,
  cudaLimitDevRuntimePendingLaunchCount, cudaLimitMaxL2FetchGranularity, cudaLimitPersistingL2CacheSize
};
enum cudaFuncCache {
  cudaFuncCachePreferNone, cudaFuncCachePreferShared, cudaFuncCachePreferL1, cudaFuncCachePreferEqual
};
enum cudaSharedMemConfig {
  cudaSharedMemBankSizeDefault, cudaSharedMemBankSizeFourByte, cudaSharedMemBankSizeEightByte
};
enum cudaDeviceP2PAttr {
  cudaDevP2PAttrPerformanceRank = 1, cudaDevP2PAttrAccessSupported = 2, cudaDevP2PAttrNativeAtomicSupported = 3,
  cudaDevP2PAttrCudaArrayAccessSupported = 4, cudaDevP2PAttrOnlyPartialNativeAtomicSupported = 5
};

__WARPSCOPE_SHARED_API cudaGetDeviceCount(int *count);
__WARPSCOPE_SHARED_API cudaGetDevice(int *device);
__WARPSCOPE_API cudaSetDevice(int device);
__WARPSCOPE_API cudaInitDevice(int device, unsigned int deviceFlags, unsigned int flags);
__WARPSCOPE_API cudaChooseDevice(int *device, const struct cudaDeviceProp *wanted);
__WARPSCOPE_API cudaSetValidDevices(int *devices, int count);
__WARPSCOPE_API cudaSetDeviceFlags(unsigned int flags);
__WARPSCOPE_API cudaGetDeviceFlags(unsigned int *flags);
__WARPSCOPE_SHARED_API cudaDeviceSynchronize(void);
__WARPSCOPE_API cudaDeviceReset(void);

__WARPSCOPE_API cudaGetDeviceProperties(struct cudaDeviceProp *properties, int device);
__WARPSCOPE_SHARED_API cudaDeviceGetAttribute(int *value, enum cudaDeviceAttr attribute, int device);
__WARPSCOPE_API cudaDeviceGetPCIBusId(char *text, int length, int device);
__WARPSCOPE_API cudaDeviceGetByPCIBusId(int *device, const char *text);
__WARPSCOPE_API cudaDriverGetVersion(int *version);
__WARPSCOPE_SHARED_API cudaRuntimeGetVersion(int *version);

__WARPSCOPE_API cudaDeviceSetLimit(enum cudaLimit limit, size_t value);
__WARPSCOPE_SHARED_API cudaDeviceGetLimit(size_t *value, enum cudaLimit limit);
__WARPSCOPE_API cudaDeviceSetCacheConfig(enum cudaFuncCache config);
__WARPSCOPE_API cudaDeviceGetCacheConfig(enum cudaFuncCache *config);
__WARPSCOPE_API cudaDeviceSetSharedMemConfig(enum cudaSharedMemConfig config);
__WARPSCOPE_API cudaDeviceGetSharedMemConfig(enum cudaSharedMemConfig *config);
__WARPSCOPE_API cudaCtxResetPersistingL2Cache(void);

__WARPSCOPE_API cudaDeviceCanAccessPeer(int *canAccess, int device, int peer);
__WARPSCOPE_API cudaDeviceEnablePeerAccess(int peer, unsigned int flags);
__WARPSCOPE_API cudaDeviceDisablePeerAccess(int peer);
__WARPSCOPE_API cudaDeviceGetP2PAttribute(int *value, enum cudaDeviceP2PAttr attribute, int source, int target);

__WARPSCOPE_API cudaProfilerStart(void);
__WARPSCOPE_API cudaProfilerStop(void);

// Removed from CUDA.
__WARPSCOPE_API cudaThreadSynchronize(void);
__WARPSCOPE_API cudaThreadExit(void);
__WARPSCOPE_API cudaThreadSetLimit(enum cudaLimit limit, size_t value);
__WARPSCOPE_API cudaThreadGetLimit(size_t *value, enum cudaLimit limit);
__WARPSCOPE_API cudaThreadSetCacheConfig(enum cudaFuncCache config);
__WARPSCOPE_API cudaThreadGetCacheConfig(enum cudaFuncCache *config);
