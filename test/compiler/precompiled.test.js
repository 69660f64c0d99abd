const assert = require('node:assert/strict');
const path = require('node:path');
const { DEFAULT_BUILD_OPTIONS } = require('../../common/build/build-options');
const { Attempt } = require('../../compiler/attempt');
const { WorkerPool } = require('../../compiler/clang/worker-pool');
const { Preambles } = require('../../compiler/precompiled');

describe("PyTorch's header under an #if", () => {
  const pool = new WorkerPool(240);
  after(() => pool.dispose());

  /** The cache has every precompiled header, and each holds only the name of its last include. */
  const cache = {
    share: async (key) => ({ outcome: 'succeeded', output: Buffer.from(key.at(-1)), dependencies: {} }),
    seenBefore: async () => true,
  };

  async function precompiledFor(source, defines = []) {
    const file = path.resolve('conditional', 'a.cpp');
    const options = { ...DEFAULT_BUILD_OPTIONS, defines };
    const attempt = Attempt.first({ file, overlays: new Map([[file, source]]), options, output: 'ir' });
    const { generated } = await new Preambles(pool, cache).choose('c++', attempt);
    return [...generated.values()].map((bytes) => Buffer.from(bytes).toString()).at(-1);
  }

  it('is precompiled exactly where the condition holds', async () => {
    const source = `#if LEVEL > 1
      #include <torch/types.h>
      #include <torch/extension.h>
      #elif defined(LEVEL) && __has_include(<ATen/ATen.h>)
      #include <ATen/ATen.h>
      #endif`;
    assert.equal(await precompiledFor(source, ['LEVEL=2']), 'torch/extension.h');
    assert.equal(await precompiledFor(source, ['LEVEL=1']), 'ATen/ATen.h');
    assert.equal(await precompiledFor(source), undefined);
    assert.equal(await precompiledFor(`#define _GLIBCXX_ASSERTIONS\n${source}`, ['LEVEL=2']), undefined);
  });
});
