// Headers that only include another. pack-compiler.mjs adds them to ours.

/** Our headers, each with the other names that it or a part of it goes by. A name with no extension ends in `.h`. */
const ALIASES = {
  cuda_runtime: `
    builtin_types channel_descriptor common_functions cuda_device_runtime_api cuda_profiler_api cuda_surface_types
    cuda_texture_types device_atomic_functions device_double_functions device_functions device_launch_parameters
    device_types driver_functions driver_types host_config host_defines math_functions sm_11_atomic_functions
    sm_12_atomic_functions sm_13_double_functions sm_20_atomic_functions sm_20_intrinsics sm_30_intrinsics
    sm_32_atomic_functions sm_32_intrinsics sm_35_atomic_functions sm_35_intrinsics sm_60_atomic_functions
    sm_61_intrinsics surface_functions surface_indirect_functions surface_types texture_fetch_functions
    texture_indirect_functions texture_types vector_functions crt/host_defines crt/device_functions crt/math_functions`,
  cooperative_groups: 'cooperative_groups/reduce cooperative_groups/scan cooperative_groups/memcpy_async',
  cuda_pipeline: 'cuda_pipeline_primitives',
  nvToolsExt: 'nvToolsExtCuda nvToolsExtCudaRt nvtx3/nvToolsExtCuda nvtx3/nvToolsExt nvtx3/nvToolsExtCudaRt',
  windows: 'Windows WINDOWS.H mmsystem MMSystem Mmsystem timeapi',
  sdkddkver: 'SDKDDKVer',
  'ATen/ATen': `
    ATen/AccumulateType ATen/Context ATen/Device ATen/DeviceGuard ATen/Dispatch ATen/ExpandUtils ATen/Functions
    ATen/NativeFunctions ATen/OpMathType ATen/Operators ATen/ScalarType ATen/Tensor ATen/TensorIndexing
    ATen/TensorOperators ATen/TensorUtils ATen/Utils ATen/WrapDimUtils ATen/core/ScalarType ATen/core/Tensor ATen/core/TensorAccessor
    ATen/core/TensorBase ATen/core/TensorBody ATen/cuda/CUDAEvent ATen/cuda/Exceptions ATen/cuda/EmptyTensor
    ATen/ops/arange ATen/ops/cat ATen/ops/empty ATen/ops/empty_like ATen/ops/empty_strided ATen/ops/from_blob
    ATen/ops/full ATen/ops/ones ATen/ops/ones_like ATen/ops/sum ATen/ops/tensor ATen/ops/zeros ATen/ops/zeros_like
    c10/core/Device c10/core/DeviceGuard c10/core/DeviceType c10/core/Layout c10/core/MemoryFormat c10/core/Scalar
    c10/core/ScalarType c10/core/Stream c10/core/SymInt c10/core/TensorImpl c10/core/TensorOptions
    c10/cuda/CUDACachingAllocator c10/cuda/CUDAException c10/cuda/CUDAFunctions c10/cuda/CUDAGuard c10/cuda/CUDAMacros
    c10/cuda/CUDAStream c10/macros/Export c10/macros/Macros c10/util/ArrayRef c10/util/BFloat16 c10/util/BFloat16-math
    c10/util/Exception c10/util/Float8_e4m3fn c10/util/Float8_e4m3fnuz c10/util/Float8_e5m2 c10/util/Half
    c10/util/Logging c10/util/Optional c10/util/SmallVector c10/util/StringUtil c10/util/accumulate c10/util/irange
    c10/util/string_view torch/version ATen/Config ATen/core/Scalar ATen/core/grad_mode ATen/cuda/CUDAConfig
    ATen/cuda/CUDATensorMethods.cuh ATen/ops/full_like ATen/ops/matmul ATen/ops/mm ATen/ops/stack ATen/ops/where
    c10/util/Float8_e5m2fnuz c10/util/MaybeOwned c10/util/TypeCast c10/util/typeid`,
  'ATen/NumericUtils': 'ATen/cuda/NumericLimits.cuh',
  'ATen/cuda/detail/TensorInfo.cuh': 'ATen/cuda/detail/IndexUtils.cuh ATen/native/CanUse32BitIndexMath',
  'pybind11/pybind11': 'pybind11/cast pybind11/functional pybind11/operators pybind11/pytypes pybind11/stl',
  'THC/THC': 'THC/THCDeviceUtils.cuh THC/THCGeneral',
  'torch/library': `
    ATen/core/op_registration/op_registration c10/core/DispatchKey c10/util/intrusive_ptr torch/custom_class`,
  'ATen/ceil_div': 'ATen/cuda/CUDAApplyUtils.cuh',
  'ATen/cuda/Atomic.cuh': 'ATen/native/cuda/KernelUtils.cuh THC/THCAtomics.cuh',
  'ATen/cuda/CUDAContext': 'ATen/cuda/CUDAContextLight ATen/cuda/CUDABlas ATen/cuda/CUDAUtils',
  'torch/all':
    'torch/autograd torch/csrc/autograd/custom_function torch/cuda torch/nn/functional torch/script torch/serialize/tensor torch/torch torch/types',
  'torch/extension': 'torch/python torch/csrc/utils/pybind',
};

const withExtension = (name) => (name.includes('.') ? name : `${name}.h`);

export function aliasFiles() {
  return Object.entries(ALIASES).flatMap(([header, names]) =>
    names
      .match(/\S+/g)
      .map((name) => [`include/${withExtension(name)}`, Buffer.from(`#include <${withExtension(header)}>\n`)]),
  );
}
