// A program that outgrows 4 GB starts again with large memory. A run depends only on its input, so the second repeats
// the first up to that point, and the user need not see it.
import { SMALL_SPACE } from '../layout/pointers';
import { mostMemory } from '../machine/memory/capacity';
import type { Plugin } from '../machine/plugin';
import type { RunSettings, Terminal } from '../settings/run-settings';
import { DiskTape } from './disk-tape';
import { OutputTape } from './output-tape';

export class Outgrown extends Error {}

const ENDS_WHEN_SHORT: Plugin = {
  runningShort() {
    throw new Outgrown();
  },
};

/** Each terminal that the result gives starts from the beginning, and leaves out what an earlier one has done. */
function rewindable(terminal: Terminal): () => Terminal {
  const input: Uint8Array[] = [];
  const tapes = { stdout: new OutputTape(), stderr: new OutputTape(), disk: new DiskTape() };
  return () => {
    let reads = 0;
    for (const tape of Object.values(tapes)) tape.rewind();
    return {
      read: () => (input[reads++] ??= terminal.read()),
      write: (stream, bytes) => terminal.write(stream, tapes[stream].advance(bytes)),
      onDisk: (access, act) => tapes.disk.advance(access, act),
    };
  };
}

/** `run` must attach the plugin that it is given, and let `Outgrown` pass. */
export function withEnoughMemory<Result>(
  settings: RunSettings,
  terminal: Terminal,
  run: (settings: RunSettings, terminal: Terminal, plugin?: Plugin) => Result,
): Result {
  if (settings.largeMemory || mostMemory() === SMALL_SPACE) return run(settings, terminal);
  const fromTheStart = rewindable(terminal);
  try {
    return run(settings, fromTheStart(), ENDS_WHEN_SHORT);
  } catch (error) {
    if (!(error instanceof Outgrown)) throw error;
    return run({ ...settings, largeMemory: true }, fromTheStart());
  }
}
