import { GUIDELINE_DETECTORS } from './guidelines';
import type { Detector } from './rule';

export const DETECTORS: readonly Detector[] = [...GUIDELINE_DETECTORS];
