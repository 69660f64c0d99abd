// What programs do around their kernels. Takes `fill` or `multiply`.
#include "workloads.h"

static void fill(float *data, int count) {
  for (int i = 0; i < count; i++) data[i] = rand() / (float)RAND_MAX;
}

static void multiply(const float *a, const float *b, float *out, int n) {
  for (int row = 0; row < n; row++) {
    for (int column = 0; column < n; column++) {
      float sum = 0;
      for (int k = 0; k < n; k++) sum += a[row * n + k] * b[k * n + column];
      out[row * n + column] = sum;
    }
  }
}

int main(int, char **argv) {
  const int n = 200;
  const bool fills = strcmp(argv[1], "fill") == 0;
  float *a = (float *)malloc(n * n * sizeof(float)), *out = (float *)malloc(n * n * sizeof(float));
  for (int i = 0; i < n * n; i++) a[i] = 1;
  for (int count; (count = launches_wanted()) > 0;) {
    while (count-- > 0) fills ? fill(out, n * n) : multiply(a, a, out, n);
  }
  double mean = 0;
  for (int i = 0; i < n * n; i++) mean += out[i] / (double)(n * n);
  return fabs(mean - (fills ? 0.5 : n)) < 0.01 ? 0 : 3;
}
