import type { NativeTable } from '../../machine/machine';
import type { Pointer } from '../../machine/objects';
import { allocationFunctions } from './allocation';
import { calendarFunctions } from './calendar';
import type { Context } from './context';
import { conversionFunctions } from './conversion';
import { CTYPE_FUNCTIONS } from './ctype';
import { environ, environmentFunctions } from './environment';
import { fileSystemFunctions } from './file-system';
import { openMpFunctions } from './openmp';
import { printfFunctions } from './printf';
import { type Lifetime, processFunctions } from './process';
import { randomFunctions } from './random';
import { scanfFunctions } from './scanf';
import { stdioFunctions } from './stdio';
import { STANDARD_STREAMS } from './streams';
import { stringFunctions } from './string';
import { HostThreads, threadFunctions, type ThreadObserver } from './threads';
import { timeFunctions } from './time';
import { descriptorFunctions } from './unistd';
import { wideFunctions } from './wide';

/** The part of the C library that only the host has. */
export function hostCFunctions(context: Context, lifetime: Lifetime, observer: ThreadObserver): NativeTable {
  const threads = new HostThreads(context.machine, observer);
  return {
    ...allocationFunctions(context),
    ...calendarFunctions(context),
    ...conversionFunctions(context),
    ...CTYPE_FUNCTIONS,
    ...descriptorFunctions(context),
    ...environmentFunctions(context),
    ...fileSystemFunctions(context),
    ...openMpFunctions(context.machine, lifetime),
    ...printfFunctions(context),
    ...processFunctions(context, lifetime),
    ...randomFunctions(context),
    ...scanfFunctions(context),
    ...stdioFunctions(context),
    ...stringFunctions(context),
    ...threadFunctions(context, threads, lifetime),
    ...timeFunctions(context, () => threads.runAll()),
    ...wideFunctions(context.machine),
  };
}

export function cVariable(context: Context, name: string): Pointer | undefined {
  const stream = STANDARD_STREAMS.find((standard) => standard === name);
  if (stream) return context.streams.variable(stream);
  if (name === 'environ') return environ(context);
  return name === '__dso_handle' ? context.statics.buffer(name, 8) : undefined;
}
