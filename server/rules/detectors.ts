import { COMPATIBILITY } from './compatibility';
import { GUIDELINE_DETECTORS } from './guidelines';
import { FUNCTIONS } from './language/functions';
import { HOST_API } from './language/host-api';
import { INTRINSICS } from './language/intrinsics';
import { KERNEL_DECLARATIONS } from './language/kernel-declarations';
import { LAMBDAS } from './language/lambdas';
import { LAUNCHES } from './language/launches';
import { NAMESPACES } from './language/namespaces';
import { PASSES } from './language/passes';
import { VARIABLES } from './language/variables';
import { PERFORMANCE } from './performance';
import type { Detector } from './rule';

/** Every static check. A restriction that Clang reports has a row in compiler/messages.ts instead. */
export const DETECTORS: readonly Detector[] = [
  GUIDELINE_DETECTORS,
  KERNEL_DECLARATIONS,
  FUNCTIONS,
  VARIABLES,
  NAMESPACES,
  LAMBDAS,
  PASSES,
  LAUNCHES,
  INTRINSICS,
  HOST_API,
  COMPATIBILITY,
  PERFORMANCE,
].flat();
