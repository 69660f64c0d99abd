// Takes a workload's name, its size, and the path of kernels.cl.
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>

#include <fstream>
#include <iterator>
#include <string>

#include "workloads.h"

static void require(cl_int status, const char *what) {
  if (status == CL_SUCCESS) return;
  fprintf(stderr, "%s failed with OpenCL error %d\n", what, status);
  exit(2);
}

int main(int, char **argv) {
  Workload w = prepare(argv);
  std::ifstream file(argv[3]);
  const std::string source(std::istreambuf_iterator<char>(file), {});
  const char *text = source.c_str();

  cl_platform_id platform;
  cl_device_id device;
  require(clGetPlatformIDs(1, &platform, nullptr), "finding a platform");
  require(clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 1, &device, nullptr), "finding a device");
  cl_context context = clCreateContext(nullptr, 1, &device, nullptr, nullptr, nullptr);
  cl_command_queue queue = clCreateCommandQueue(context, device, 0, nullptr);
  cl_program program = clCreateProgramWithSource(context, 1, &text, nullptr, nullptr);
  require(clBuildProgram(program, 1, &device, "", nullptr, nullptr), "building the kernels");
  cl_kernel kernel = clCreateKernel(program, NAMES[w.kind], nullptr);

  const size_t in_bytes = w.inputs * sizeof(float), out_bytes = w.outputs * sizeof(float);
  cl_mem buffers[] = {clCreateBuffer(context, CL_MEM_COPY_HOST_PTR, in_bytes, w.a, nullptr),
                      clCreateBuffer(context, CL_MEM_COPY_HOST_PTR, in_bytes, w.b, nullptr),
                      clCreateBuffer(context, CL_MEM_COPY_HOST_PTR, out_bytes, w.out, nullptr)};
  for (int i = 0; i < 3; i++) clSetKernelArg(kernel, i, sizeof(cl_mem), &buffers[i]);
  clSetKernelArg(kernel, 3, sizeof(int), &w.n);
  const size_t all[] = {(size_t)w.n, (size_t)w.n}, group[] = {w.square ? 16u : 256u, 16};
  for (int count; (count = launches_wanted()) > 0;) {
    while (count-- > 0) {
      if (w.kind == HISTOGRAM) clEnqueueWriteBuffer(queue, buffers[2], CL_FALSE, 0, out_bytes, w.out, 0, nullptr, nullptr);
      require(clEnqueueNDRangeKernel(queue, kernel, w.square ? 2 : 1, nullptr, all, group, 0, nullptr, nullptr), "a launch");
    }
    clFinish(queue);
  }
  require(clEnqueueReadBuffer(queue, buffers[2], CL_TRUE, 0, out_bytes, w.out, 0, nullptr, nullptr), "reading back");
  return is_right(w) ? 0 : 3;
}
