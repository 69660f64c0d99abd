// The thread whose event loop runs the compiler for `compileBlocking`.
import { parentPort } from 'node:worker_threads';
import { messageOf } from '../common/errors';
import type { BlockingJob, BlockingReply } from './blocking';
import { Compiler } from './compiler';

const compiler = new Compiler();

parentPort?.on('message', async ({ request, reply, done }: BlockingJob) => {
  const answer: BlockingReply = await compiler.compile(request).then(
    (result) => ({ result }),
    (error: unknown) => ({ failure: messageOf(error) }),
  );
  reply.postMessage(answer);
  Atomics.store(done, 0, 1);
  Atomics.notify(done, 0);
});
