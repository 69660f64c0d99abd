import { ADVICE } from './advice';
import { CALLS } from './calls';
import { DEVICE_GUIDELINES } from './device-guidelines';
import { GENERAL_GUIDELINES } from './general-guidelines';
import { KERNELS } from './kernels';
import { LAMBDAS } from './lambdas';
import { LAUNCHES } from './launches';
import { OTHER } from './other';
import { RUN_TIME } from './run-time';
import { SAFETY_GUIDELINES } from './safety-guidelines';
import { TARGETS } from './targets';
import { VARIABLES } from './variables';
import type { Pages } from './page';

export const PAGES: Pages = {
  ...GENERAL_GUIDELINES,
  ...DEVICE_GUIDELINES,
  ...SAFETY_GUIDELINES,
  ...OTHER,
  ...RUN_TIME,
  ...KERNELS,
  ...VARIABLES,
  ...LAMBDAS,
  ...TARGETS,
  ...LAUNCHES,
  ...CALLS,
  ...ADVICE,
};
