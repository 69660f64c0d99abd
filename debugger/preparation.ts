// Compiles a program before anyone launches it, so that the launch finds it in the cache and Clang warm. Nothing is run.
import { setTimeout as delay } from 'node:timers/promises';
import { tryReadSource } from '../common/source';
import { compileForRun } from '../simulator/compile-entry';
import { readLaunch, type Launch } from './launch-configuration';

/** The file's diagnostics come first, and a file that is only passed through costs nothing. */
const PATIENCE_MS = 2000;

let current: { key: string; cancellation: AbortController; compiling?: Promise<unknown> } | undefined;

function keyOf({ settings: { files, build, entry }, workspace }: Launch): string {
  return JSON.stringify([files, files.map((file) => tryReadSource(file)), build, entry, workspace]);
}

/** Takes the place of any earlier preparation, and resolves to whether the program is ready. */
export async function prepare(request: unknown): Promise<boolean> {
  const launch = readLaunch(request);
  cancelPreparation();
  const own: typeof current = (current = { key: keyOf(launch), cancellation: new AbortController() });
  const { signal } = own.cancellation;
  await delay(PATIENCE_MS, undefined, { signal });
  const { units } = await (own.compiling = compileForRun(launch.settings, { signal, workspace: launch.workspace }));
  return units !== undefined;
}

export function cancelPreparation(): void {
  current?.cancellation.abort();
  current = undefined;
}

/** A launch waits for a compile of the same program that is under way, and ends any other. */
export async function takeOverPreparation(launch: Launch): Promise<void> {
  if (current?.compiling && current.key === keyOf(launch)) await current.compiling.catch(() => {});
  else cancelPreparation();
}
