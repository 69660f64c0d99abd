// The client's thread list, which stays short whatever the grid: the host's threads, and the warps of the block in focus.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { InputError } from '../../common/errors';
import { describeThread } from '../../common/protocols/focus-syntax';
import type { StackFrame } from '../../simulator/inspect/inspection';
import { sourceOf } from '../finding-output';
import { findThread, leadThread, warpState, type DeviceThread, type ThreadId } from './device-thread';
import { instructionReference } from './disassembly';
import type { Execution } from './execution';
import { Handles } from './handles';

const MAIN_THREAD = 1;
/** Whichever warp has the focus goes by this id, so that a client shows the focus without being told of a new one. */
export const FOCUS_THREAD = 2;
const FIRST_WARP_THREAD = 100;
const HOST_THREADS = 1000;

export function idOfHostThread(host: number): number {
  return host === MAIN_THREAD ? host : HOST_THREADS + host;
}

/** The simulator's id for one of the client's, unless that is a warp's. */
export function hostThreadOf(threadId: number): number | undefined {
  if (threadId === MAIN_THREAD) return threadId;
  return threadId > HOST_THREADS ? threadId - HOST_THREADS : undefined;
}

export interface FrameId {
  /** Absent on the host. */
  thread?: ThreadId;
  /** The host's thread, if not the running one. */
  host?: number;
  depth: number;
}

export class Threads {
  private readonly frames: Handles<FrameId>;

  constructor(private readonly execution: Execution) {
    this.frames = new Handles(execution);
  }

  list(): DebugProtocol.Thread[] {
    const focus = this.focused();
    const warps = focus?.block.warps.map((warp) => {
      const name = `Warp ${warp.index}: ${warpState(warp)}`;
      return warp.index === focus.id.warp
        ? { id: FOCUS_THREAD, name: `${name}, ${describeThread({ block: focus.id.block, thread: focus.lane.thread })}` }
        : { id: FIRST_WARP_THREAD + warp.index, name };
    });
    const hosts = this.execution.inspector.hostThreads().map(({ id, name, activity }, _, all) => {
      const title = id === MAIN_THREAD ? 'Host' : name[0].toUpperCase() + name.slice(1);
      return { id: idOfHostThread(id), name: all.length > 1 ? `${title}: ${activity}` : title };
    });
    return [...hosts, ...(warps ?? [])];
  }

  /** Nothing for the host. */
  resolve(threadId: number): ThreadId | undefined {
    const host = hostThreadOf(threadId);
    if (this.execution.inspector.hostThreads().some(({ id }) => id === host)) return undefined;
    const focus = this.focused();
    if (threadId === FOCUS_THREAD) return focus?.id;
    const warp = focus?.block.warps[threadId - FIRST_WARP_THREAD];
    if (!focus || !warp) throw new InputError(`there is no thread ${threadId}`);
    return leadThread(focus.block, warp);
  }

  stackTrace({
    threadId,
    startFrame = 0,
    levels,
  }: DebugProtocol.StackTraceArguments): DebugProtocol.StackTraceResponse['body'] {
    const { finding } = this.execution.requireStop();
    const thread = this.resolve(threadId);
    const host = hostThreadOf(threadId);
    const stack = this.stackOf({ thread, host });
    const stackFrames: DebugProtocol.StackFrame[] = stack
      .slice(startFrame, levels ? startFrame + levels : undefined)
      .map(({ functionName, place, instruction }, index) => ({
        id: this.frames.add({ thread, host, depth: startFrame + index }),
        name: functionName,
        source: sourceOf(place.file),
        line: place.line,
        instructionPointerReference: instruction === undefined ? undefined : instructionReference(instruction),
        // A line that is about to start has no point of its own to mark.
        column: finding || startFrame + index > 0 ? place.column : 1,
      }));
    if (stack.length > 0 || startFrame > 0) return { stackFrames, totalFrames: stack.length };
    // Without a frame, a client would offer no scopes and no console for this thread.
    const name = thread ? 'The thread has exited' : 'Outside your code';
    const id = this.frames.add({ thread, host, depth: 0 });
    return { stackFrames: [{ id, name, line: 0, column: 0, presentationHint: 'subtle' }], totalFrames: 1 };
  }

  /** With no id, the innermost frame of the thread in focus. */
  frame(frameId: number | undefined): FrameId {
    this.execution.requireStop();
    return frameId === undefined ? { thread: this.execution.focus, depth: 0 } : this.frames.get(frameId);
  }

  stackOf({ thread, host }: Omit<FrameId, 'depth'>): StackFrame[] {
    const { inspector } = this.execution;
    return thread ? (findThread(inspector, thread)?.lane.stack() ?? []) : inspector.hostStack(host);
  }

  private focused(): DeviceThread | undefined {
    const { inspector, focus } = this.execution;
    return focus && findThread(inspector, focus);
  }
}
