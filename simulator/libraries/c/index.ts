import type { Pointer } from '../../layout/pointers';
import type { NativeTable } from '../../lir/natives';
import { fileSystemFunctions } from './io/file-system';
import { printfFunctions } from './io/printf';
import { scanfFunctions } from './io/scanf';
import { stdioFunctions } from './io/stdio';
import { descriptorFunctions } from './io/unistd';
import type { Context } from './state/context';
import { STANDARD_STREAMS } from './state/streams';
import { allocationFunctions } from './system/allocation';
import { calendarFunctions } from './system/calendar';
import { environ, environmentFunctions } from './system/environment';
import type { Lifetime } from './system/process';
import { processFunctions } from './system/process';
import { randomFunctions } from './system/random';
import { timeFunctions } from './system/time';
import { conversionFunctions } from './text/conversion';
import { CTYPE_FUNCTIONS } from './text/ctype';
import { stringFunctions } from './text/string';
import { wideFunctions } from './text/wide';
import { lockingFunctions } from './threads/locks';
import { openMpFunctions } from './threads/openmp';
import { threadFunctions } from './threads/pthreads';
import { turnFunctions } from './threads/turns';

/** The part of the C library that only the host has. */
export function hostCFunctions(context: Context, lifetime: Lifetime): NativeTable {
  return {
    ...allocationFunctions(context),
    ...calendarFunctions(context),
    ...conversionFunctions(context),
    ...CTYPE_FUNCTIONS,
    ...descriptorFunctions(context),
    ...environmentFunctions(context),
    ...fileSystemFunctions(context),
    ...lockingFunctions(context),
    ...openMpFunctions(context, lifetime),
    ...printfFunctions(context),
    ...processFunctions(context, lifetime),
    ...randomFunctions(context),
    ...scanfFunctions(context),
    ...stdioFunctions(context),
    ...stringFunctions(context),
    ...threadFunctions(context, lifetime),
    ...timeFunctions(context),
    ...turnFunctions(context),
    ...wideFunctions(context.machine),
  };
}

export function cVariable(context: Context, name: string): Pointer | undefined {
  const stream = STANDARD_STREAMS.find((standard) => standard === name);
  if (stream) return context.streams.variable(stream);
  if (name === 'environ') return environ(context);
  return name === '__dso_handle' ? context.statics.buffer(name, 8) : undefined;
}
