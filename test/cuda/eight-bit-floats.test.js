const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { simulate } = require('../runtime/programs');

// Each line is a digest of one conversion: of every half and bfloat16, of the doubles beside them, or of every code.
const SOURCE = `#include <cuda_fp8.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

template <class T> unsigned mix(unsigned digest, T value) {
  unsigned char bytes[sizeof value];
  memcpy(bytes, &value, sizeof value);
  for (unsigned char byte : bytes) digest = digest * 31 + byte;
  return digest;
}
#define DIGEST(count, ...) { unsigned digest = 0; \\
  for (int i = 0; i < count; i++) digest = mix(digest, __VA_ARGS__); \\
  printf("%s %u\\n", #__VA_ARGS__, digest); }

__half h(int i) { return __ushort_as_half(i); }
__nv_bfloat16 b(int i) { return __ushort_as_bfloat16(i); }
template <class T> T seeded() {
  static unsigned long long state = 2024;
  T value;
  memcpy(&value, (char *)&(state = state * 6364136223846793005 + 1442695040888963407) + 8 - sizeof value, sizeof value);
  return value;
}
template <class T> T coded(unsigned bits) { T value; value.__x = bits; return value; }

void convertScales() {
  for (__nv_saturation_t mode : {__NV_NOSAT, __NV_SATFINITE})
    for (cudaRoundMode rounding : {cudaRoundZero, cudaRoundPosInf}) {
      DIGEST(65536, __nv_cvt_bfloat16raw_to_e8m0(b(i), mode, rounding))
      DIGEST(9999, __nv_cvt_float2_to_e8m0x2({seeded<float>(), seeded<float>()}, mode, rounding))
      DIGEST(9999, __nv_cvt_double2_to_e8m0x2({seeded<double>(), float(b(i * 64)) * (1 + 1e-15)}, mode, rounding))
    }
  DIGEST(256, __nv_cvt_e8m0x2_to_bf162raw(i * 255))
}

void convert(__nv_fp8_interpretation_t format) {
  for (__nv_saturation_t mode : {__NV_NOSAT, __NV_SATFINITE}) {
    DIGEST(65536, __nv_cvt_halfraw_to_fp8(h(i), mode, format))
    DIGEST(65536, __nv_cvt_bfloat16raw_to_fp8(b(i), mode, format))
    DIGEST(65536, __nv_cvt_double2_to_fp8x2({float(h(i)) * (1 + 1e-15), float(h(i)) * (1 - 1e-15)}, mode, format))
  }
  DIGEST(256, __nv_cvt_fp8x2_to_halfraw2(i * 255, format))
}

template <class One, class Two, class Four> void construct() {
  DIGEST(256, __half2(coded<Two>(i * 255)))
  DIGEST(999, One(i * i - 999)) DIGEST(999, One(1ull << i % 64)) DIGEST(999, Two(__half2(h(i * 61), h(i * 67))))
  DIGEST(999, Four(make_float4(i, -i / 7.f, i * 1e-3f, i * 99))) DIGEST(999, Four(__nv_bfloat162(b(i * 61), b(i * 17)), __nv_bfloat162(b(i * 3), b(i * 19))))
  DIGEST(256, float(coded<One>(i))) DIGEST(256, __nv_bfloat16(coded<One>(i))) DIGEST(256, bool(coded<One>(i)))
  DIGEST(256, int(coded<One>(i))) DIGEST(256, short(coded<One>(i))) DIGEST(256, (unsigned char)coded<One>(i))
  DIGEST(256, (long long)coded<One>(i)) DIGEST(256, (unsigned long)coded<One>(i)) DIGEST(256, (signed char)coded<One>(i))
  DIGEST(256, float4(coded<Four>(i * 0x01030507u)))
  printf("%zu %zu %zu\\n", alignof(One), alignof(Two), alignof(Four));
}

int main() {
  convert(__NV_E4M3), convert(__NV_E5M2), convertScales();
  construct<__nv_fp8_e4m3, __nv_fp8x2_e4m3, __nv_fp8x4_e4m3>();
  construct<__nv_fp8_e5m2, __nv_fp8x2_e5m2, __nv_fp8x4_e5m2>();
  construct<__nv_fp8_e8m0, __nv_fp8x2_e8m0, __nv_fp8x4_e8m0>();
}`;

const hasToolkit = process.platform === 'linux' && spawnSync('nvcc', ['--version']).status === 0;

describe('cuda_fp8.h', () => {
  it(`converts as the toolkit's host code does${hasToolkit ? '' : ' (skipped: nvcc is not installed)'}`, function () {
    if (!hasToolkit) this.skip();
    const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'warpscope-test-'));
    fs.writeFileSync(path.join(cwd, 'probe.cu'), SOURCE);
    const build = spawnSync('nvcc', ['-w', 'probe.cu', '-o', 'probe'], { cwd, encoding: 'utf8' });
    const expected = spawnSync(path.join(cwd, 'probe'), { encoding: 'utf8' }).stdout;
    fs.rmSync(cwd, { recursive: true });
    assert.equal(build.status, 0, build.stderr);
    const { stdout, findings } = simulate('probe.cu', SOURCE);
    assert.deepEqual(findings, []);
    assert.deepEqual(stdout.split('\n'), expected.split('\n'));
  });
});
