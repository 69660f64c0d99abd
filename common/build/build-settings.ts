import path from 'node:path';

const NAMES = ['profile', 'includePaths', 'defines', 'standard', 'arch', 'toolkit', 'cccl'];

/** Those of an editor's `warpscope` settings that decide how files are read and judged, as warpscope.json would have them. */
export function buildSettingsOf(settings: Readonly<Record<string, unknown>>, folder: string): Record<string, unknown> {
  const absolute = (value: unknown): unknown =>
    typeof value === 'string'
      ? path.resolve(
          folder,
          value.replaceAll('${workspaceFolder}', () => folder),
        )
      : value;
  const given = NAMES.filter((name) => settings[name]).map((name) => {
    const value = settings[name];
    if (name === 'cccl' && value !== 'none') return [name, absolute(value)];
    return [name, name === 'includePaths' && Array.isArray(value) ? value.map(absolute) : value];
  });
  return Object.fromEntries(given);
}
