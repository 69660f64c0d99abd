import { plainRule, type Rule } from './rule';

/** What depends on the toolkit and the targets of a build, and what only costs time. */
export const ADVICE_RULES: readonly Rule[] = [
  plainRule('compat.removed-api', 'error', 'The chosen toolkit no longer has this API'),
  plainRule('compat.deprecated-api', 'warning', 'The chosen toolkit deprecates this API'),
  plainRule('compat.feature-above-target', 'error', 'A feature needs a newer GPU than the lowest target'),
  plainRule('compat.no-ptx', 'warning', 'The build embeds no PTX for later GPUs'),
  plainRule('compat.target-unsupported', 'error', 'The chosen toolkit cannot build for a target'),
  plainRule('perf.block-size', 'info', "A block's size is no multiple of the warp's"),
  plainRule('perf.double-literal', 'info', 'A double literal widens float arithmetic'),
  plainRule('perf.bank-conflict', 'info', 'A constant stride conflicts on the banks of shared memory'),
  plainRule('perf.uncoalesced', 'info', 'A constant stride keeps global accesses from coalescing'),
];
