// Builds dist/: one bundle per process or worker, and the assets that they load.
import { build } from 'esbuild';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundledLicenses } from './bundled-licenses.mjs';
import { buildLibrary } from './build-library.mjs';
import { packCompiler } from './pack-compiler.mjs';

const root = path.resolve(path.dirname(fileURLToPath(import.meta.url)), '..');

const BUNDLES = {
  cli: 'cli/main.ts',
  extension: 'client/extension.ts',
  'clang-worker': 'compiler/clang/worker.ts',
};

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: BUNDLES,
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  external: ['vscode'],
  // The UMD builds of some packages hide their requires from the bundler.
  alias: { 'jsonc-parser': 'jsonc-parser/lib/esm/main.js' },
  metafile: true,
  logLevel: 'warning',
});
fs.writeFileSync(path.join(root, 'dist', 'BUNDLED-LICENSES.txt'), bundledLicenses(root, metafile));

packCompiler(root);
await buildLibrary(root);
