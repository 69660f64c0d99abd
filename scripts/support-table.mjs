// Writes docs/supported.md from the headers and the simulator's own tables.
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import prettier from 'prettier';
import { require as requireTypeScript } from 'tsx/cjs/api';
import { functionsIn, preprocessedHeaders } from './declarations.mjs';

export const SUPPORT_PAGE = fileURLToPath(new URL('../docs/supported.md', import.meta.url));

const FAMILIES = {
  'Runtime API': {
    Errors: 'warpscope/api/errors',
    Devices: 'warpscope/api/devices',
    Memory: 'warpscope/api/memory',
    Arrays: 'warpscope/api/arrays',
    Copies: 'warpscope/api/copies',
    'Streams and events': 'warpscope/api/streams',
    Launches: 'warpscope/api/launches',
    'Entry points, for tensor maps': 'warpscope/api/entry_points',
    Graphs: 'warpscope/api/graphs',
    'Textures and surfaces': 'warpscope/api/textures',
    'C++ overloads': 'warpscope/api/overloads',
  },
  'Device code': {
    'C library, besides `<math.h>`': 'warpscope/device/standard_library',
    'Barriers and warps, besides `__syncthreads`': 'warpscope/device/synchronization',
    'Barrier objects and clusters': 'warpscope/device/asynchronous cuda_awbarrier_primitives',
    Atomics: 'warpscope/device/atomics',
    Memory: 'warpscope/device/memory cuda_pipeline',
    Math: 'warpscope/device/math',
    Integers: 'warpscope/device/integers',
    'Packed integers': 'warpscope/device/simd',
    'Textures and surfaces': 'warpscope/device/textures warpscope/device/surfaces',
    'half and bfloat16': 'warpscope/narrow/conversions warpscope/narrow/arithmetic',
    '8-bit floats': 'cuda_fp8',
    'Cooperative groups':
      'warpscope/groups/groups warpscope/groups/clusters warpscope/groups/tiles warpscope/groups/algorithms',
    wmma: 'mma',
  },
  Libraries: {
    cuBLAS: 'cublas_v2',
    'cuRAND, host': 'curand',
    'cuRAND, device': 'warpscope/random/generators warpscope/random/distributions warpscope/random/sobol',
    NVRTC: 'nvrtc',
    'Driver API': 'cuda warpscope/driver/tensor_maps',
    'NVTX (does nothing)': 'nvToolsExt',
    'Complex numbers': 'cuComplex',
  },
};

/** What succeeds and, beyond checking its arguments, does nothing; and why a program's results cannot depend on that. */
const IDLE = [
  [
    'Hints about caches and banks',
    'cudaFuncSetCacheConfig cudaFuncSetSharedMemConfig cudaDeviceSetCacheConfig cudaDeviceSetSharedMemConfig cudaCtxResetPersistingL2Cache cudaStreamSetAttribute __builtin_prefetch',
    "They change only speed, as do a launch's priority and access policy, and PTX's `prefetch` and cache policies.",
  ],
  [
    'Hints about where memory lies',
    'cudaMemAdvise cudaMemPrefetchAsync cudaStreamAttachMemAsync mlock munlock madvise',
    'The simulated device may use managed memory together with the host, wherever it lies.',
  ],
  [
    'Reserves',
    'cudaMemPoolTrimTo cudaDeviceGraphMemTrim cudaGraphUpload c10::cuda::CUDACachingAllocator::emptyCache',
    'Nothing is held in reserve or prepared ahead.',
  ],
  [
    'Profilers',
    'cudaProfilerStart cudaProfilerStop __prof_trigger',
    "Like NVTX and PTX's `pmevent`, they act only when a profiler is attached.",
  ],
  ['Pauses', '__nanosleep', 'A pause orders nothing on a GPU either.'],
  ['cuBLAS', 'cublasSetAtomicsMode', 'It only permits another order of summation.'],
  [
    'The C library',
    'flockfile funlockfile tzset freelocale',
    'Host threads take turns, and there is one time zone and one locale.',
  ],
];

/** What is accepted although a mistake in its use goes unnoticed, and which mistake that is. */
const UNCHECKED = [
  [
    'In a kernel, `cudaEventRecord` and `cudaStreamWaitEvent`',
    'Child grids run in the order of their launch, so a race between two of them is missed.',
  ],
  [
    "PTX's `wgmma.fence` and `setmaxnreg`",
    'Registers are neither reordered nor counted, so a missing fence or too large a budget is missed.',
  ],
  [
    '`cublasSetWorkspace`',
    'The workspace is never touched, so one that is too small or that two streams share is missed.',
  ],
  ['`Tensor::record_stream`', "A tensor's memory is not reused, so a missing call is not found."],
  ["OpenMP's regions", 'A race between their threads is missed.'],
  ['`pthread_attr_setstacksize`', 'Frames have other sizes here, so too small a stack is missed.'],
];

const quoted = (names) => [...new Set(names)].map((name) => `\`${name}\``).join(' ');

function familyNames(headers, files) {
  const functions = files.split(' ').map((file) => functionsIn(headers.get(`${file}.h`)));
  const names = functions.flatMap(({ external, inline }) => [...external.map(({ name }) => name), ...inline]);
  // In a namespace, two underscores mark what is ours alone.
  const hidden = /groups|mma/.test(files)
    ? /^(__|operator)/
    : /^(__(warpscope|cuda|assert|half2?$|nv_bfloat16$)|operator|(bool|char|short|int|long|float\d?|double)$)/;
  const shown = names.filter((name) => !hidden.test(name));
  return shown
    .map((name) => (shown.includes(name.replace(/_r[nzud]$/, '_ru')) ? name.replace(/_r[nzud]$/, '_r*') : name))
    .sort();
}

function profileTable() {
  const { DEVICE_PROFILES } = requireTypeScript('../common/devices.ts', import.meta.url);
  const rows = DEVICE_PROFILES.map((profile) => [
    `sm_${profile.arch}`,
    profile.threadsPerMultiprocessor,
    profile.blocksPerMultiprocessor,
    profile.sharedPerMultiprocessor / 1024,
    profile.sharedPerBlockOptIn / 1024,
    profile.lockStep ? 'lock-step' : 'independent',
  ]);
  const head = ['`-arch`', 'Threads per SM', 'Blocks per SM', 'Shared KB per SM', 'Shared KB per block', 'Lanes'];
  return [head, head.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
}

export async function supportPage() {
  const headers = await preprocessedHeaders();
  const { PTX_INSTRUCTIONS } = requireTypeScript('../simulator/lower/ptx/assembly.ts', import.meta.url);
  const { ABSENT_LIBRARIES } = requireTypeScript('../compiler/missing-headers.ts', import.meta.url);
  const { ABSENT_FEATURES } = requireTypeScript('../compiler/missing-names.ts', import.meta.url);
  const sections = Object.entries(FAMILIES).map(([title, families]) => {
    const rows = Object.entries(families).map(
      ([family, files]) => `| ${family} | ${quoted(familyNames(headers, files))} |`,
    );
    // Aligning rows this long would only add spaces.
    return `## ${title}\n\n<!-- prettier-ignore -->\n| Family | Functions |\n| --- | --- |\n${rows.join('\n')}`;
  });
  const page = [
    '# What is supported',
    "`npm run docs:supported` generates this page. [CUDA in the simulator](cuda.md) says where the behaviour differs from a\nGPU's, [host libraries](host-libraries.md) covers C and C++, and\n[PyTorch extensions](pytorch.md) covers tensors. `_r*` stands for `_rn`, `_rz`, `_ru` and `_rd`.",
    ...sections,
    `## Inline PTX\n\n${quoted(PTX_INSTRUCTIONS)}`,
    '## Functions that do nothing',
    'These succeed with no effect, and no result can depend on that.',
    IDLE.map(([title, names, why]) => `- **${title}:** ${quoted(names.split(' '))}. ${why}`).join('\n'),
    'These have no effect either, and that can hide a mistake. Apart from the PTX instructions, they give a `run.unchecked` info where it matters.',
    UNCHECKED.map(([what, hidden]) => `- ${what}. ${hidden}`).join('\n'),
    `## Devices\n\n${profileTable()}`,
    '## Not supported\n\nEach of these ends a run with `run.unsupported`, at the line that needs it.',
    `Libraries: ${ABSENT_LIBRARIES.map(([, library]) => library).join('; ')}.`,
    `Features: ${ABSENT_FEATURES.map(({ feature }) => feature).join('; ')}.`,
  ];
  return prettier.format(page.join('\n\n'), { parser: 'markdown' });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) fs.writeFileSync(SUPPORT_PAGE, await supportPage());
