import type { Finding } from '../common/findings';
import type { ClangDiagnostic } from './diagnostics';

interface MessageRule {
  rule: string;
  text: RegExp;
  /** What else must hold of the diagnostic. */
  when?: (diagnostic: ClangDiagnostic) => boolean;
  /** Where nvcc compiles what Clang rejects: whether the code is faulty all the same, or a rule has to decide. */
  withNvcc?: 'suspect' | 'undecided';
}

const hasNote =
  (pattern: RegExp) =>
  ({ notes }: ClangDiagnostic): boolean =>
    notes.some(({ text }) => pattern.test(text));

/** Clang marks a variable's initializer. That of an implicit constructor call is the variable's own name. */
const marksItsOwnPlace = ({ place, ranges }: ClangDiagnostic): boolean =>
  ranges.some(({ line, column }) => line === place?.line && column === place.column);

const NO_MATCH = /^no matching (member )?(function|constructor)/;
const SHARED_INITIALIZATION = /^initialization is not supported for __shared__/;

/** The rule that covers each of Clang's messages. The first row that fits counts. */
const MESSAGE_RULES: readonly MessageRule[] = [
  {
    rule: 'lang.builtin-var-in-host',
    text: /^reference to __device__ function '__[xyz]'|^cannot find suitable getter|exist only in device code$/,
    withNvcc: 'undecided',
  },
  { rule: 'lang.builtin-var-assigned', text: /^no setter defined for property '[xyz]'/ },
  {
    rule: 'share.function',
    text: /^reference to __(host|device)__ function .* in __host__( __device__)? function/,
    withNvcc: 'suspect',
  },
  { rule: 'share.function', text: /^reference to __(host|device)__ function/ },
  { rule: 'share.function', text: NO_MATCH, when: hasNote(/call to __(host|device)__ function from/) },
  { rule: 'share.object.usage', text: /^reference to __host__ variable/ },
  { rule: 'specifiers.consistency', text: /^__\w+__( __device__)? function .* cannot overload __\w+__/ },
  { rule: 'kernel.unconfigured_call', text: /^call to global function .* not configured/ },
  { rule: 'kernel.configured_call', text: /^kernel call to non-global function/ },
  { rule: 'preprocessing.reserved-macros', text: /^'__(CUDA|NVCC)\w*__' macro redefined/ },
  { rule: 'storage.thread_local', text: /^thread-local storage is not supported/ },

  {
    rule: 'lang.global-with-device',
    text: /^'(device' and 'global|global' and 'device)' attributes are not compatible/,
  },
  { rule: 'lang.global-with-host', text: /^'(host' and 'global|global' and 'host)' attributes are not compatible/ },
  { rule: 'lang.kernel-non-void', text: /^kernel function type .* must have void return type/ },
  { rule: 'lang.kernel-non-void', text: NO_MATCH, when: hasNote(/kernel function type .* must have void return type/) },
  { rule: 'lang.kernel-is-member', text: /^kernel function .* must be a free function/ },
  { rule: 'lang.exceptions-in-device', text: /^cannot use '(throw|try|catch)' in __/ },
  { rule: 'lang.host-extension-in-device', text: /^cannot use variable-length arrays in __/ },
  { rule: 'lang.float128-unsupported', text: /requires 128 bit size '__float128' type support/ },
  { rule: 'lang.trigraph', text: /^trigraph ignored/ },

  {
    rule: 'lang.conflicting-memory-spaces',
    text: /^'(shared|constant)' and '(shared|constant)' attributes are not compatible/,
  },
  { rule: 'lang.memory-space-on-host-local', text: /^__shared__ local variables not allowed in __host__/ },
  // nvcc takes `__device__ __shared__` on a local, and ignores a space on a parameter.
  {
    rule: 'lang.memory-space-on-device-local',
    text: /are not allowed on non-static local variables/,
    withNvcc: 'undecided',
  },
  { rule: 'lang.device-var-nonempty-ctor', text: /^dynamic initialization is not supported for __device__/ },
  { rule: 'lang.device-var-nonempty-ctor', text: SHARED_INITIALIZATION, when: marksItsOwnPlace, withNvcc: 'suspect' },
  { rule: 'lang.shared-initializer', text: SHARED_INITIALIZATION },
  { rule: 'lang.extern-shared-not-array', text: /^__shared__ variable .* cannot be 'extern'/, withNvcc: 'suspect' },

  { rule: 'lang.launch-config-shape', text: /^too few execution configuration arguments/, withNvcc: 'suspect' },
  { rule: 'lang.launch-config-shape', text: /^too many execution configuration arguments/ },
  {
    rule: 'lang.cdp-without-rdc',
    text: /^kernel launch from .* requires relocatable device code/,
    withNvcc: 'suspect',
  },

  {
    rule: 'lang.shuffle-type-unsupported',
    text: /^no matching function for call to '__shfl\w*_sync'/,
    when: hasNote(/conversion/),
  },
  {
    rule: 'lang.match-type-unsupported',
    text: /^no matching function for call to '__match_\w+_sync'/,
    when: hasNote(/conversion/),
  },
  {
    rule: 'lang.atomic-type-unsupported',
    text: /^no matching function for call to 'atomic[A-Z]/,
    when: hasNote(/conversion.* 1st argument/),
  },
  { rule: 'lang.wmma-fragment-combination', text: /^static assertion failed .*wmma has no fragment/ },
  { rule: 'lang.wmma-accumulator-layout', text: /^static assertion failed .*__is_same\(nvcuda::wmma::accumulator, / },
  {
    rule: 'lang.wmma-operand-layout-missing',
    text: /^static assertion failed .*__is_same\(nvcuda::wmma::matrix_[ab], /,
  },
  {
    rule: 'lang.wmma-shape-mismatch',
    text: /^no matching function for call to 'mma_sync'/,
    when: hasNote(/conflicting values/),
  },
  { rule: 'lang.cg-tile-size', text: /^static assertion failed .*a tile's size/ },
  {
    rule: 'lang.cg-shuffle-on-dynamic-tile',
    text: /^no member named '(shfl\w*|any|all|ballot|match_\w+)' in '.*thread_group'/,
  },
  { rule: 'lang.printf-argument-mismatch', text: /^format specifies type|^more '%' conversions than data arguments/ },
];

export function ruleOf(diagnostic: ClangDiagnostic): string {
  return (
    MESSAGE_RULES.find(({ text, when }) => text.test(diagnostic.text) && (when?.(diagnostic) ?? true))?.rule ??
    'compile'
  );
}

/** The ids that Clang's pass can report. */
export const COMPILER_RULES: ReadonlySet<string> = new Set(['compile', ...MESSAGE_RULES.map(({ rule }) => rule)]);

/** For a check, where users write for nvcc: what it compiles is no error, and neither is what follows from that. */
export function asNvccJudges(findings: readonly Finding[]): Finding[] {
  const verdictOn = ({ rule, message }: Finding): MessageRule['withNvcc'] =>
    MESSAGE_RULES.find((row) => row.rule === rule && row.text.test(message))?.withNvcc;
  const tolerated = findings.filter(verdictOn);
  const follows = ({ related }: Finding): boolean =>
    related.some(({ file, line, column }) =>
      tolerated.some((each) => each.file === file && each.line === line && each.column === column),
    );
  return findings.flatMap((finding): Finding[] => {
    const verdict = verdictOn(finding);
    if (verdict === 'suspect') return [{ ...finding, severity: 'warning' }];
    return verdict === 'undecided' || follows(finding) ? [] : [finding];
  });
}
