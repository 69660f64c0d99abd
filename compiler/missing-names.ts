import { OWN_HEADERS } from './clang/bundled-headers';
import type { Dependencies } from './clang/file-view';
import type { ClangDiagnostic } from './diagnostics';

interface AbsentFeature {
  feature: string;
  names: RegExp;
  /** The header that would declare them. Without its #include, such a name is the user's mistake. */
  header?: string;
}

const runtime = (feature: string, ...stems: string[]): AbsentFeature => ({
  feature,
  names: new RegExp(`^cuda(${stems.join('|')})`),
});

/** What the toolkit declares and our headers do not. A program that names it is right, and we are lacking. */
export const ABSENT_FEATURES: readonly AbsentFeature[] = [
  runtime('graphics interoperability', 'Graphics', 'GL[A-Z]', 'EGL', 'D3D', 'ArrayColorAttachment'),
  runtime('sharing memory between processes', 'Ipc', 'MemPool(Export|Import|PtrExport)', 'MemFabric'),
  runtime('external memory and semaphores', '\\w*External(Memory|Semaphore)', '\\w*NvSci', '\\w*GPUDirect'),
  runtime(
    'loading libraries of device code',
    'Library',
    'Jit',
    'Kernel(_t|SetAttr)',
    'Prefer(Binary|Ptx)',
    'Get(Kernel|FuncBySymbol)',
  ),
  runtime("the driver's export tables", 'GetExportTable'),
  runtime(
    'sparse, planar and compressed arrays',
    '\\w*Array(Sparse|Deferred|Get|MemoryReq)',
    'ChannelFormatKind\\w*\\d',
    'CreateChannelDescNV12',
  ),
  runtime('texture resource views', 'ResViewFormat', '\\w*ResourceView'),
  runtime(
    'batched and three-dimensional peer copies',
    'Mem\\w+Batch',
    'Memcpy(3DPeer|3DOperand|Attributes|Flag|Operand|SrcAccess)',
    'Offset3D',
  ),
  runtime('conditional graph nodes', 'Graph(Cond|SetConditional)', 'ConditionalNode'),
  runtime(
    'graphs launched or changed from the device',
    'GetCurrentGraphExec',
    'StreamGraph',
    'GraphDeviceNode',
    'GraphKernelNode(Field|Update|Set(Enabled|GridDim|Param$))',
  ),
  runtime('user objects', '(Graph\\w*)?UserObject'),
  runtime(
    'the less common graph calls',
    ...['\\w*Node(Params|Attr)', 'Graph(AddNode|Debug|Dependency|Instantiate[A-Z]|ChildGraph\\w*Ownership)'],
    ...[
      'Graph\\w*Node\\w*(Event|Attributes?|[GS]etParams)$',
      'GraphKernelNodePort',
      'MemsetParamsV2',
      'DeviceSetGraphMem',
    ],
  ),
  runtime('notifications and logs', '\\w*AsyncNotification', 'AsyncCallback', 'Log(s|Level|Iterator)'),
  runtime(
    'the less common queries and settings',
    ...[
      'Atomic(Capability|Operation)',
      '\\w*AtomicCapabilities',
      'Device(Numa|Mask|SyncMemops|GetTexture1D)',
      'InitDeviceFlags',
    ],
    ...[
      'FuncGet(Name|ParamInfo)',
      '\\w*MemSyncDomain',
      'Mem[GS]et\\w*MemPool',
      'MemPoolCreateUsage',
      'MemRangeGetAttributes',
    ],
    ...['Emulation', '(Surface)?FormatMode', '\\w*VariableSMemWithFlags'],
  ),
  runtime('the launch calls that CUDA 10 removed', 'ConfigureCall$', 'SetupArgument$', 'Launch$'),
  { feature: 'multicast pointers to the shared memory of a cluster', names: /^__cluster_map_shared_multicast$/ },
  {
    feature: 'launches across several devices',
    names: /^(cuda\w+MultiDevice|cudaLaunchParams$|this_multi_grid$|multi_grid_group$)/,
  },
  {
    feature: "nvcc's own built-in functions",
    names: /^__(nv_|vib(max|min)_|\w*[gG]rid_?[cC]onstant|pm\d$)/,
  },
  { feature: "C++'s parallel algorithms", names: /^std::execution$/ },
  { feature: 'wmma on fewer than eight bits', names: /^(experimental|bmma_sync)$/, header: 'mma.h' },
  {
    feature: 'the rest of the Windows API',
    names: new RegExp(
      [
        '^(Get|Set|Create|Close|WaitFor|Enter|Leave|Initialize|Interlocked|Load|Free|Find|Global|Virtual|Heap)[A-Z]\\w+',
        '^((Read|Write|Delete|Copy|Move)(File|Console)|MessageBox|OutputDebug|Beep$|MultiByte|WideChar|ShellExecute|ExitProcess)',
        '^(H(ANDLE|WND|DC|GLRC|INSTANCE|MODULE|RESULT|BITMAP)|LP[A-Z_]+|[LW]PARAM|LRESULT|MSG|RECT|POINT|COORD|WCHAR|TEXT)$',
        '^(BITMAP|RGB|CRITICAL_SECTION|SYSTEM_INFO|MEMORYSTATUS|WIN32_|CONSOLE_|STD_\\w+_HANDLE|FOREGROUND_|VK_|WM_)',
      ].join('|'),
    ),
    header: 'windows.h',
  },
  { feature: 'the rest of cuBLAS', names: /^(cublas[A-Z]|CUBLAS_)/, header: 'cublas_v2.h' },
  { feature: 'the rest of cuRAND', names: /^(curand[A-Z_]|CURAND_)/, header: 'curand.h' },
  { feature: 'the rest of NVRTC', names: /^nvrtc[A-Z]/, header: 'nvrtc.h' },
  { feature: 'the rest of NVTX', names: /^(nvtx[A-Z]|NVTX_)/, header: 'nvToolsExt.h' },
  {
    feature: 'the rest of the driver API',
    names: /^(cu[A-Z][a-z]+[A-Z]|CU[a-z_]|CUDA_[A-Z0-9_]+(DESC|DESCRIPTOR|PARAMS|2D|3D)$)/,
    header: 'cuda.h',
  },
];

const UNKNOWN_NAME =
  /^(?:use of undeclared identifier|unknown type name|no (?:member|type|template) named|variable has incomplete type) '(?:struct )?(\w+)'/;

/** The name that an error is about, if it is CUDA's, and the feature that it belongs to. */
export function missingNameOf(
  { text }: ClangDiagnostic,
  read: Dependencies,
): { name: string; feature: string } | undefined {
  const name = (/ in namespace '(std::execution)'/.exec(text) ?? UNKNOWN_NAME.exec(text))?.[1] ?? '';
  const absent = ABSENT_FEATURES.find(
    ({ names, header }) => names.test(name) && (!header || read[`${OWN_HEADERS}/${header}`]),
  );
  return absent && { name, feature: absent.feature };
}
