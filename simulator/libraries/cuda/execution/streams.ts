import type { Pointer } from '../../../layout/pointers';
import type { Value } from '../../../machine/contract/library-machine';
import { ERRORS } from '../definitions/error-codes';
import { CallFailure, fail, requireFlags, requireValue, STICKY_ERRORS } from '../definitions/errors';
import { FLOAT, INT, POINTER, SIZE } from '../definitions/layouts';
import type { Calls } from '../state/calls';
import type { Cuda } from '../state/cuda';
import type { Stream, StreamEvent } from '../state/timeline';
import type { Work } from '../state/work';
import { Continuation } from '../state/work';

const NON_BLOCKING = 1;
const DISABLE_TIMING = 2;
const INTERPROCESS = 4;
const EXTERNAL = 1;
const GREATEST_PRIORITY = -5;
const ATTRIBUTE_SIZE = 64;
/** The access policy, the synchronization policy, the priority, and those of memory domains and links. */
const STREAM_ATTRIBUTES = [1, 3, 8, 9, 10, 16];

export function callbackWork(cuda: Cuda, target: Pointer, argumentsFor: (stream: Stream) => Value[]): Work {
  requireValue(target, 'the function is null');
  const { threads } = cuda.library;
  const perform = (stream: Stream, mayPark = false) => {
    cuda.output.flush();
    const body = function* () {
      yield* threads.call(target, ...argumentsFor(stream));
      cuda.machine.unwinder.refuseEscape();
    };
    const thread = threads.create("a stream's callback", body, { isCallback: true });
    // A callback that wakes a thread tells it that the stream has come this far.
    cuda.timeline.clocks.learn(stream.clock, thread);
    const run = (mayWait: boolean): Continuation | undefined =>
      threads.advanceCallback(thread, mayWait) ? undefined : new Continuation(run, false);
    return run(mayPark);
  };
  return cuda.work('host', perform, { mustFinish: true });
}

/** The nodes of a graph that record an event, or wait for one, at each launch. */
export function eventWork(cuda: Cuda, kind: 'record' | 'wait', event: StreamEvent): Work {
  const { timeline } = cuda;
  return cuda.work(kind, (stream) =>
    kind === 'record' ? timeline.record(event, stream) : timeline.wait(stream, event),
  );
}

/** Returns whether the flags ask for such a node. */
function isExternal(flags: number, stream: Stream): boolean {
  requireFlags(flags, EXTERNAL);
  if (flags && !stream.captured)
    fail('IllegalState', 'the flag for an external event is only for a stream that is being captured');
  return flags === EXTERNAL;
}

export function streamCalls(cuda: Cuda): Calls {
  const { marshal, timeline } = cuda;
  /** They only tune performance, so they are merely kept. */
  const attributes = new WeakMap<Stream, Map<number, Uint8Array>>();

  function create(result: Pointer, flags = 0, priority = 0): void {
    requireFlags(flags, NON_BLOCKING);
    const clamped = Math.max(GREATEST_PRIORITY, Math.min(priority, 0));
    const stream = timeline.createStream(cuda.device, flags ? 'non-blocking' : 'blocking', clamped);
    marshal.write(POINTER, result, cuda.streams.add(stream));
  }

  return {
    cudaStreamCreate: create,
    cudaStreamCreateWithFlags: create,
    cudaStreamCreateWithPriority: create,
    cudaStreamDestroy: (handle: Pointer) => timeline.destroyStream(cuda.streams.remove(handle)),
    cudaStreamSynchronize: (handle: Pointer) => timeline.synchronizeStream(cuda.stream(handle)),
    // An answer of "done" orders the host after it.
    cudaStreamQuery: (handle: Pointer) => timeline.synchronizeStream(cuda.stream(handle), { flushes: false }),
    cudaStreamWaitEvent(handle: Pointer, eventHandle: Pointer, flags: number) {
      const [stream, event] = [cuda.stream(handle), cuda.events.get(eventHandle)];
      if (isExternal(flags, stream)) timeline.issue(stream, eventWork(cuda, 'wait', event));
      else timeline.wait(stream, event);
    },
    cudaStreamGetFlags: (handle: Pointer, flags: Pointer) =>
      marshal.write(INT, flags, cuda.stream(handle).kind === 'non-blocking' ? NON_BLOCKING : 0),
    cudaStreamGetPriority: (handle: Pointer, result: Pointer) =>
      marshal.write(INT, result, cuda.stream(handle).priority),
    cudaStreamGetId: (handle: Pointer, result: Pointer) => marshal.write(SIZE, result, cuda.stream(handle).id),
    cudaStreamGetDevice: (handle: Pointer, result: Pointer) =>
      marshal.write(INT, result, cuda.stream(handle).device.index),
    cudaDeviceGetStreamPriorityRange(least: Pointer, greatest: Pointer) {
      marshal.writeIfWanted(INT, least, 0);
      marshal.writeIfWanted(INT, greatest, GREATEST_PRIORITY);
    },
    cudaStreamSetAttribute(handle: Pointer, id: number, value: Pointer) {
      requireValue(STREAM_ATTRIBUTES.includes(id), `a stream has no attribute ${id}`);
      const stream = cuda.stream(handle);
      attributes.set(stream, new Map(attributes.get(stream)).set(id, marshal.copyBytes(value, ATTRIBUTE_SIZE)));
    },
    cudaStreamGetAttribute(handle: Pointer, id: number, value: Pointer) {
      cuda.machine.checked.write(value, attributes.get(cuda.stream(handle))?.get(id) ?? new Uint8Array(ATTRIBUTE_SIZE));
    },
    cudaStreamCopyAttributes: (target: Pointer, source: Pointer) =>
      attributes.set(cuda.stream(target), new Map(attributes.get(cuda.stream(source)))),
    cudaStreamAddCallback(handle: Pointer, target: Pointer, data: Pointer, flags: number) {
      requireFlags(flags, 0);
      const stream = cuda.stream(handle);
      timeline.captures.forbidIn(
        stream,
        'a graph cannot hold such a callback, only a function from cudaLaunchHostFunc',
      );
      const statusOf = ({ device: { state } }: Stream) => (state.failure ? ERRORS[STICKY_ERRORS[state.failure]][0] : 0);
      const work = callbackWork(cuda, target, () => [handle, statusOf(stream), data]);
      timeline.issue(stream, { ...work, survivesFailure: true });
    },
    cudaLaunchHostFunc: (handle: Pointer, target: Pointer, data: Pointer) =>
      cuda.issue(
        handle,
        callbackWork(cuda, target, () => [data]),
      ),
  };
}

export function eventCalls(cuda: Cuda): Calls {
  const { marshal, timeline, events } = cuda;

  function create(result: Pointer, flags = 0): void {
    requireFlags(flags, 7);
    requireValue(
      !(flags & INTERPROCESS) || flags & DISABLE_TIMING,
      'cudaEventInterprocess needs cudaEventDisableTiming',
    );
    marshal.write(POINTER, result, events.add({ device: cuda.device, timed: !(flags & DISABLE_TIMING) }));
  }

  function record(handle: Pointer, streamHandle: Pointer, flags = 0): void {
    const [event, stream] = [events.get(handle), cuda.stream(streamHandle)];
    if (event.device !== stream.device)
      fail('InvalidResourceHandle', 'the event and the stream are on different devices');
    if (isExternal(flags, stream)) timeline.issue(stream, eventWork(cuda, 'record', event));
    else timeline.record(event, stream);
  }

  function timeOf(handle: Pointer, which: string): number {
    const event = events.get(handle);
    timeline.captures.forbidWaitingForEvent(event);
    if (!event.timed) fail('InvalidResourceHandle', `the ${which} event was created with cudaEventDisableTiming`);
    if (event.captured) {
      const help = 'to have the graph record it, capture cudaEventRecordWithFlags with cudaEventRecordExternal.';
      fail('InvalidValue', `the ${which} event was last recorded in a capture, where it only orders nodes`, help);
    }
    return event.recorded?.nanoseconds ?? fail('InvalidResourceHandle', `the ${which} event was never recorded`);
  }

  /** The call does not wait, so it succeeds only where a query would. */
  function requireDone(start: StreamEvent, end: StreamEvent): void {
    const unfinished = [start, end].filter((event) => {
      try {
        timeline.synchronizeEvent(event, { flushes: false });
        return false;
      } catch (error) {
        if (error instanceof CallFailure && error.code === ERRORS.NotReady[0]) return true;
        throw error;
      }
    });
    if (unfinished.length === 0) return;
    const reason = `it does not wait, and nothing has waited for the ${unfinished.includes(end) ? 'second' : 'first'} event`;
    fail('NotReady', reason, 'call cudaEventSynchronize first.');
  }

  return {
    cudaEventCreate: create,
    cudaEventCreateWithFlags: create,
    cudaEventDestroy: (handle: Pointer) => events.remove(handle),
    cudaEventRecord: record,
    cudaEventRecordWithFlags: record,
    cudaEventSynchronize: (handle: Pointer) => timeline.synchronizeEvent(events.get(handle)),
    cudaEventQuery: (handle: Pointer) => timeline.synchronizeEvent(events.get(handle), { flushes: false }),
    cudaEventElapsedTime(result: Pointer, start: Pointer, end: Pointer) {
      const from = timeOf(start, 'first');
      marshal.write(FLOAT, result, (timeOf(end, 'second') - from) / 1e6);
      if (events.get(start).device !== events.get(end).device)
        fail('InvalidResourceHandle', 'the events are on different devices');
      requireDone(events.get(start), events.get(end));
    },
  };
}
