import path from 'node:path';

/** A built file in dist/. Both this source and the bundles that contain it lie one folder below the package's root. */
export function distPath(...parts: string[]): string {
  return path.join(__dirname, '..', 'dist', ...parts);
}
