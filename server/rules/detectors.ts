import { launchBounds, specifiersConsistency } from './guidelines/consistent-declarations';
import { configuredCall, unconfiguredCall } from './guidelines/launch-syntax';
import { shareFunction } from './guidelines/share-function';
import type { Detector } from './rule';

export const DETECTORS: readonly Detector[] = [
  specifiersConsistency,
  shareFunction,
  unconfiguredCall,
  configuredCall,
  launchBounds,
];
