import type { Category, Rule } from './rule';

export const GUIDELINES_VERSION = '3.0.1';

const SEVERITIES: Record<Category, Rule['severity']> = {
  Mandatory: { recommended: 'error', safety: 'error' },
  Required: { recommended: 'warning', safety: 'error' },
  Advisory: { recommended: 'info', safety: 'warning' },
  Directive: { recommended: 'off', safety: 'info' },
};

/** Valid CUDA that only the safety subset forbids. */
const SUBSET_ONLY: Rule['severity'] = { recommended: 'info', safety: 'error' };

/** A directive whose violation is a fault in any program. */
const FAULTY_DIRECTIVE: Rule['severity'] = { recommended: 'warning', safety: 'warning' };

type Row = [number: string, id: string, category: Category, title: string, severity?: Rule['severity']];

// prettier-ignore
const ROWS: Row[] = [
  ['CUDA 1.1', 'device-dependent', 'Mandatory', 'Keep CUDA work between the start and the end of main'],
  ['CUDA 1.2', 'synchronize.termination', 'Advisory', 'Wait for queued work before the program ends'],
  ['CUDA 1.3', 'error.interface', 'Advisory', 'Look at every status that CUDA returns'],
  ['CUDA 1.4', 'error.kernel-launch', 'Advisory', 'Follow each launch with a checked cudaGetLastError'],
  ['CUDA 1.5', 'cudevice.handles', 'Required', 'Get a CUdevice from the driver, never from an integer'],
  ['CUDA 1.6', 'fork', 'Required', 'Leave CUDA alone between fork and exec'],
  ['CUDA 1.7', 'specifiers.consistency', 'Mandatory', 'Give every declaration of a function the same specifiers'],
  ['CUDA 1.8', 'kernel-launch.parameter.value.trivial', 'Required', 'Pass only trivial types to a kernel by value'],
  ['CUDA 1.9', 'kernel-launch.parameter.reference', 'Required', 'Pass only managed objects to a kernel by reference'],
  ['CUDA 1.10', 'preprocessing.guarded-declarations', 'Required', 'Declare kernels and device variables in every pass'],
  ['CUDA 1.11', 'preprocessing.reserved-macros', 'Required', "Leave the CUDA compiler's macros as they are"],
  ['CUDA 1.12', 'memory.constant_writes', 'Mandatory', 'Only read constant memory in device code'],
  ['CUDA 1.13', 'storage.thread_local', 'Mandatory', 'Keep thread_local out of device code'],
  ['CUDA 1.14', 'synchronize.active_threads', 'Mandatory', 'Bring all threads of a block to a barrier, or none'],
  ['CUDA 2.1', 'collective.warp.participants.active', 'Advisory', 'Name in a mask only the lanes that take part'],
  ['CUDA 2.2', 'collective.warp.shuffle.width', 'Mandatory', 'Shuffle with a width of 1, 2, 4, 8, 16 or 32'],
  ['CUDA 2.3', 'collective.warp.include_self', 'Mandatory', 'Name in a mask the calling lane and the lane it reads'],
  ['CUDA 2.4', 'collective.warp.in_convergence', 'Mandatory', 'On old targets, meet at one and the same __syncwarp'],
  ['CUDA 3.1', 'share.function', 'Required', 'Call a function only on a side that it is compiled for'],
  ['CUDA 3.2', 'share.pointer.function', 'Advisory', 'Use a function pointer on the side that took the address'],
  ['CUDA 3.3', 'share.object.usage', 'Required', 'Use an object only where its memory can be reached'],
  ['CUDA 3.4', 'shared.object.dynamic_arrays', 'Mandatory', 'Give a kernel one dynamic shared array at most'],
  ['CUDA 3.5', 'restricted_pointers', 'Required', 'Give restricted parameters separate memory'],
  ['CUDA 4.1', 'kernel.unconfigured_call', 'Mandatory', 'Start a kernel only with a launch configuration'],
  ['CUDA 4.2', 'kernel.configured_call', 'Mandatory', 'Give a launch configuration only to a kernel'],
  ['CUDA 4.3', 'kernel.virtual_kernel_parameters', 'Mandatory', 'Keep anything virtual out of kernel arguments'],
  ['CUDA 4.4', 'kernel.launch_bounds', 'Mandatory', 'Give every declaration of a kernel the same launch bounds'],
  ['CUDA SAFETY 1.1', 'safety.cuda.callback', 'Mandatory', 'Register no stream callbacks', SUBSET_ONLY],
  ['CUDA SAFETY 1.2', 'safety.inline_ptx', 'Mandatory', 'Keep assembly out of device code', SUBSET_ONLY],
  ['CUDA SAFETY 1.3', 'safety.unsupported_type_operators', 'Mandatory', 'Keep dynamic_cast and typeid out of device code'],
  ['CUDA SAFETY 1.4', 'safety.unsupported_type', 'Mandatory', 'Keep long double out of device code', SUBSET_ONLY],
  ['CUDA SAFETY 1.5', 'safety.non_odr_use_host_variables', 'Mandatory', 'In device code, take only the value of a simple host constant'],
  ['CUDA SAFETY 1.6', 'safety.constexpr_host_variables', 'Mandatory', 'In device code, take only the value of a scalar host constexpr'],
  ['CUDA SAFETY 2.1', 'execution_space.deduced', 'Mandatory', 'Do not call through a pointer what gets its side by deduction'],
  ['CUDA SAFETY 3.1', 'safety.kernel.nested_configurations', 'Mandatory', 'Launch nothing while a launch configuration is evaluated'],
  ['CUDA SAFETY 3.2', 'safety.kernel.device_side_launch', 'Mandatory', 'Launch kernels only from the host', SUBSET_ONLY],
  ['CUDA DIRECTIVE 1.1', 'file.extensions', 'Directive', 'Name CUDA sources .cu and CUDA headers .cuh'],
  ['CUDA DIRECTIVE 1.2', 'raii', 'Directive', 'Let an object own each CUDA resource'],
  ['CUDA DIRECTIVE 1.3', 'initiation.object.device-thread-block', 'Directive', 'Write shared memory before reading it', FAULTY_DIRECTIVE],
  ['CUDA DIRECTIVE 1.4', 'device-dependent.callback', 'Directive', 'Leave CUDA alone in a stream callback', FAULTY_DIRECTIVE],
  ['CUDA DIRECTIVE 1.5', 'synchronize.callback', 'Directive', 'Never make one stream callback wait for another'],
];

export const GUIDELINES: readonly Rule[] = ROWS.map(([number, id, category, title, severity]) => ({
  id,
  title,
  guideline: { number, category },
  severity: severity ?? SEVERITIES[category],
}));

/** The guidelines that the simulator reports as well. */
export const SIMULATED_GUIDELINES: ReadonlySet<string> = new Set([
  'device-dependent',
  'device-dependent.callback',
  'synchronize.termination',
  'synchronize.active_threads',
  'memory.constant_writes',
  'share.object.usage',
  'share.pointer.function',
  'restricted_pointers',
  'initiation.object.device-thread-block',
  ...GUIDELINES.map(({ id }) => id).filter((id) => id.startsWith('collective.')),
]);
