import { MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from 'node:worker_threads';
import { distPath } from '../common/installation';
import type { CompileRequest, CompileResult } from './requests';

export interface BlockingJob {
  request: CompileRequest;
  reply: MessagePort;
  /** Set to 1 once the reply has been sent. */
  done: Int32Array;
}

export type BlockingReply = { result: CompileResult } | { failure: string };

const POLL_MILLISECONDS = 50;

let worker: Worker | undefined;

/**
 * Compiles for a caller that cannot return to its event loop, as a simulated program cannot. `whileWaiting` is called
 * many times a second, and may throw to give up.
 */
export function compileBlocking(request: CompileRequest, whileWaiting: () => void): CompileResult {
  worker ??= new Worker(distPath('blocking-compiler.js'), { execArgv: [] });
  worker.unref();
  const { port1: replies, port2: reply } = new MessageChannel();
  const done = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  worker.postMessage({ request, reply, done } satisfies BlockingJob, [reply]);
  try {
    while (Atomics.wait(done, 0, 0, POLL_MILLISECONDS) === 'timed-out') whileWaiting();
    const answer: BlockingReply = receiveMessageOnPort(replies)?.message;
    if ('failure' in answer) throw new Error(answer.failure);
    return answer.result;
  } finally {
    replies.close();
  }
}
