import { isLaunch, withoutCasts, type Call, type Expr } from '../../model/code';
import { constantOf } from '../../model/constants';
import { bodiesRunBy, Effect, isUnseenCode } from '../../model/effects';
import { explore, ordinaryRun } from '../../model/flow/paths';
import { isApiCall, isLibraryCall } from '../../model/library/functions';
import { pathOf } from '../../model/flow/definitions';
import { Frame } from '../../model/frames';
import { decayed, typeName } from '../../model/types';
import type { Unit } from '../../model/unit';
import { addStatement, checkFor, insertBefore } from '../fixes';
import { defineRule, type Fix } from '../rule';

const QUEUES_WORK =
  /^cu(da)?(Mem(cpy|set|Prefetch)\w*Async|Launch(Cooperative)?Kernel(Ex|ExC)?|GraphLaunch|LaunchHostFunc|StreamAddCallback)$/;

/** Freeing memory and resetting the device wait as well. Which event or blocking copy covers what is not followed. */
const WAITS =
  /^cu(da)?((Device|Thread|Ctx|Event)Synchronize|(Event|Stream)Query|Memcpy(?!.*Async)\w*|Free(Host|Array)?|MemFree(Host)?|DeviceReset|ThreadExit|CtxDestroy|Stream(EndCapture|WaitEvent))$/;

function streamOf({ config, args }: Call): Expr | undefined {
  return config ? config[3] : args.find(({ type }) => typeName(decayed(type)) === 'CUstream_st*');
}

/** Whether two streams are certainly not the same: each is a local that a create call of its own filled. */
function areDistinct(one: Expr | undefined, other: Expr | undefined): boolean {
  const creationOf = (stream: Expr | undefined): Call | undefined => {
    const path = stream && pathOf(withoutCasts(stream));
    const [only, more] = (path && Frame.of().sourcesOf(path, stream)) ?? [];
    const step = only && !more && 'definition' in only ? only.definition.step : undefined;
    return step && isLibraryCall(step, /StreamCreate/) ? step : undefined;
  };
  const [first, second] = [creationOf(one), creationOf(other)];
  return first !== undefined && second !== undefined && first !== second;
}

const isStreamWait = (step: Expr): step is Call => isLibraryCall(step, /^cu(da)?StreamSynchronize$/);
const waiting = (isIncomplete: boolean): Effect =>
  new Effect((step) => isLibraryCall(step, WAITS) || isStreamWait(step) || isUnseenCode(step, isIncomplete));

/** A status other than 0 is a failure that is being reported already. */
const isNormalEnd = (status: Expr | undefined): boolean => !status || !constantOf(status);

/** The steps at which the program may end with the work unfinished. Nothing stands for the end of main. */
function endsAfter(unit: Unit, work: Call, mayWait: Effect, inMain: ReadonlySet<unknown>): (Expr | undefined)[] {
  const { program } = unit.host;
  const ends = new Set<Expr | undefined>();
  const starts = new Set([work]);
  for (const start of starts) {
    const isMain = start.body === program.main;
    // An object that is destroyed on the way out may wait.
    const hasOwner = start.body.expressions.some(
      (step) =>
        step.kind === 'declare' &&
        (mayWait.of(step) ||
          (step.variable.type.kind === 'unknown' &&
            /^(thrust::|(std::)?(unique|shared)_ptr$)/.test(step.variable.type.name ?? ''))),
    );
    if (start.body.isDamaged || hasOwner) continue;
    const returns = explore(start, {
      entersLoops: true,
      takes: ordinaryRun(start),
      stopsAt(step) {
        const isEnd = (isMain && step.kind === 'return') || isLibraryCall(step, /^(exit|quick_exit)$/);
        if (isEnd && isNormalEnd(step.operands[0])) ends.add(step);
        if (isStreamWait(step) && start === work) return !areDistinct(streamOf(work), step.args[0]);
        return isEnd || mayWait.of(step) !== undefined;
      },
    });
    if (returns && isMain) ends.add(undefined);
    else if (returns)
      for (const call of program.callsOf(start.body.function)) if (inMain.has(call.body)) starts.add(call);
  }
  return [...ends];
}

function synchronizeBefore(unit: Unit, ends: (Expr | undefined)[]): Fix | undefined {
  const { main } = unit.host.program;
  const brace = main?.function.declarations.at(-1)?.syntax.lastToken;
  const edits = ends.map((end) => {
    const check = main && checkFor(unit, end?.body ?? main, (end ?? main.function).syntax);
    const statement = `${check?.name}(cudaDeviceSynchronize());`;
    if (!check || !brace || brace.expansion) return undefined;
    const { file } = brace;
    const { line, column } = file.placeAt(brace.start);
    const atBrace = insertBefore(
      brace,
      column === 1 ? `${file.indentOf(line - 1) || '  '}${statement}${file.lineBreak}` : `${statement} `,
    );
    const added = end ? addStatement(end, 'before', statement) : [atBrace];
    return added && [...check.setUp, ...added];
  });
  return edits.every((each) => each !== undefined)
    ? { title: 'Synchronize before the program ends', edits: edits.flat() }
    : undefined;
}

export const termination = defineRule('synchronize.termination', function* (unit) {
  const { main, declarations } = unit.host.program;
  if (!main || unit.host.calls.some((call) => isLibraryCall(call, /^atexit$|StreamBeginCapture/))) return;
  const inMain = new Set(bodiesRunBy(main.function));
  const mayWait = waiting(declarations.isIncomplete);
  for (const work of [...inMain].flatMap(({ calls }) => calls)) {
    const ends =
      isLaunch(work) || (isApiCall(work) && QUEUES_WORK.test(work.library))
        ? endsAfter(unit, work, mayWait, inMain)
        : [];
    if (ends.length === 0) continue;
    const brace = main.function.declarations.at(-1)?.syntax.lastToken ?? main.function;
    yield {
      at: work,
      message: `the program may end while '${work.name}' is still running, so an error in it would go unseen`,
      help: 'call cudaDeviceSynchronize() before the end, and check its result.',
      related: ends.map((end) => ({ at: end ?? brace, message: 'the program ends here' })),
      fix: synchronizeBefore(unit, ends),
    };
  }
});
