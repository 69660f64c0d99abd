import type { Detector } from '../rule';
import { activeThreads } from './active-threads';
import { callbackWaits, cudaInCallback } from './callbacks';
import { launchBounds, specifiersConsistency } from './consistent-declarations';
import { constantWrites } from './constant-writes';
import { deviceDependent } from './cuda-lifetime';
import { deviceHandles } from './device-handles';
import * as subset from './device-subset';
import { errorInterface, errorKernelLaunch } from './error-checks';
import { fork } from './fork';
import { deducedSpaces, functionPointers } from './function-pointers';
import { constexprHostVariables, constHostVariables } from './host-constants';
import { referenceArguments, trivialArguments, virtualArguments } from './kernel-arguments';
import { configuredCall, unconfiguredCall } from './launch-syntax';
import { objectUsage } from './object-usage';
import { fileExtensions, guardedDeclarations, reservedMacros } from './preprocessing';
import { raii } from './raii';
import { restrictedPointers } from './restricted-pointers';
import { shareFunction } from './share-function';
import { dynamicArrays, sharedInitialization } from './shared-memory';
import { termination } from './termination';
import { activeParticipants, includeSelf, inConvergence, shuffleWidth } from './warp-collectives';

/** In the order of the guidelines' numbers. */
export const GUIDELINE_DETECTORS: readonly Detector[] = [
  deviceDependent,
  termination,
  errorInterface,
  errorKernelLaunch,
  deviceHandles,
  fork,
  specifiersConsistency,
  trivialArguments,
  referenceArguments,
  guardedDeclarations,
  reservedMacros,
  constantWrites,
  subset.threadLocal,
  activeThreads,
  activeParticipants,
  shuffleWidth,
  includeSelf,
  inConvergence,
  shareFunction,
  functionPointers,
  objectUsage,
  dynamicArrays,
  restrictedPointers,
  unconfiguredCall,
  configuredCall,
  virtualArguments,
  launchBounds,
  subset.noCallbacks,
  subset.inlinePtx,
  subset.typeOperators,
  subset.unsupportedType,
  constHostVariables,
  constexprHostVariables,
  deducedSpaces,
  subset.nestedConfigurations,
  subset.deviceSideLaunch,
  fileExtensions,
  raii,
  sharedInitialization,
  cudaInCallback,
  callbackWaits,
];
