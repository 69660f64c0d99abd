// A worker thread that runs Clang once per message.
import { parentPort } from 'node:worker_threads';
import { FileView } from './file-view';
import { runProcess } from './wasi';
import type { ClangJob, ClangRun } from './worker-pool';

parentPort?.on('message', ({ module, job }: { module: WebAssembly.Module; job: ClangJob }) => {
  const files = new FileView(job.overlays, job.generated);
  const { status, trap, stdout, stderr } = runProcess(
    module,
    ['llvm', 'clang', '-cc1', ...job.args],
    files,
    job.megabytes,
  );
  const run: ClangRun = {
    outcome: trap ? 'crashed' : status === 0 ? 'succeeded' : 'failed',
    output: stdout,
    messages: new TextDecoder().decode(stderr) + (trap ? `\n${trap}` : ''),
    dependencies: files.dependencies(),
  };
  parentPort?.postMessage(run, [stdout.buffer as ArrayBuffer]);
});
