import type { DiskCache } from './cache';
import { bundledHeaders } from './clang/bundled-headers';
import { FileView } from './clang/file-view';
import type { ClangRun } from './clang/worker-pool';

const FORMAT = 1;
const NEWLINE = 10;

/** Clang's runs by their arguments, each good for as long as every path that it looked at holds the same. */
export class RunCache {
  /** `shipped` comes with the package, and holds the precompiled prelude for the default options. */
  constructor(
    private readonly disk: DiskCache,
    private readonly shipped: DiskCache,
  ) {}

  async get(key: readonly string[], files: FileView): Promise<ClangRun | undefined> {
    for (const cache of [this.shipped, this.disk]) {
      const stored = await cache.get(diskKey(key));
      if (!stored) continue;
      const headerEnd = stored.indexOf(NEWLINE);
      const header: Omit<ClangRun, 'output'> = JSON.parse(stored.toString('utf8', 0, headerEnd));
      if (files.matches(header.dependencies)) return { ...header, output: stored.subarray(headerEnd + 1) };
    }
    return undefined;
  }

  /** A crash or a time-out may come from the machine's load, so it is not kept. */
  async set(key: readonly string[], { output, ...header }: ClangRun): Promise<void> {
    if (header.outcome !== 'succeeded' && header.outcome !== 'failed') return;
    await this.disk.set(diskKey(key), Buffer.concat([Buffer.from(`${JSON.stringify(header)}\n`), output]));
  }

  /** For a costly run that reads no file of the user's. Of the processes that want it at one time, one makes it. */
  async share(key: readonly string[], make: () => Promise<ClangRun>): Promise<ClangRun> {
    const stored = () => this.get(key, new FileView());
    const makeOnce = async () => {
      const meanwhile = await stored();
      if (meanwhile) return meanwhile;
      const run = await make();
      await this.set(key, run);
      return run;
    };
    return (await stored()) ?? this.disk.inTurn(diskKey(key), makeOnce);
  }

  /** Whether this key has been asked about before, by any process. */
  async seenBefore(key: readonly string[]): Promise<boolean> {
    const marker = diskKey(['seen', ...key]);
    if (await this.disk.get(marker)) return true;
    await this.disk.set(marker, new Uint8Array());
    return false;
  }
}

function diskKey(key: readonly string[]): string {
  return JSON.stringify([FORMAT, bundledHeaders().clangVersion, key]);
}
